import numpy as np
import pytest
from accuracy import BOX, QUADS, TRIANGLES, J

import magforge as mf
from magforge.runtime.core.field import lookout_of
from magforge.runtime.sources.surface import Surface

TETRAHEDRON = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]
# Every edge has two faces, but no choice of senses suits them all.
PROJECTIVE_PLANE = [
    *([0, 1 + k, 1 + (k + 1) % 5] for k in range(5)),
    *([1 + k, 1 + (k + 1) % 5, 1 + (k + 3) % 5] for k in range(5)),
]


@pytest.mark.parametrize("sense", [1, -1])
def test_triangles_in_one_plane_become_one_outward_facet(sense):
    surface = Surface(BOX, [face[::sense] for face in TRIANGLES])
    assert [len(facet.edges) for facet in surface.facets] == [4] * 6
    for facet in surface.facets:
        middle = surface.vertices[np.ravel(facet.edges)].mean(axis=0)
        np.testing.assert_allclose(facet.normal, 2 * middle)


def test_a_face_may_repeat_a_corner_or_have_no_area():
    vertices = np.vstack([BOX, BOX[[0, 1]].mean(axis=0)])
    faces = [[0, 8, 1, 3, 3, 2], [0, 1, 8], *QUADS[1:]]
    point = [0.7, 0.2, 0.1]
    assert mf.Polyhedron(vertices, faces, J).B(point) == pytest.approx(
        mf.Cuboid([1, 1, 1], J).B(point), rel=1e-13
    )


def test_a_path_takes_short_steps_at_every_face():
    lookout = lookout_of(mf.Polyhedron(BOX, QUADS, J))
    (stride,) = lookout.stride(np.array([[0.49, 0, 0]]), np.array([[1.0, 0, 0]]))
    assert stride == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("vertices", "faces", "message"),
    [
        (BOX, [0, 1, 2, 3], "lists of vertex numbers"),
        (BOX, QUADS[:3], "number of faces"),
        (BOX, [[0, 1, 1], *QUADS], "face 0 has fewer than three"),
        (BOX, [*QUADS, []], "face 6 has fewer than three"),
        (BOX, [[-1, 1, 3, 2], *QUADS[1:]], "from 0 to 7"),
        (BOX, [*QUADS, QUADS[0]], r"of face 0 belongs to 3 face\(s\)"),
        (BOX[:4], TETRAHEDRON, "enclose no volume"),
        (BOX[:6], PROJECTIVE_PLANE, "has no outside"),
    ],
)
def test_refusals(vertices, faces, message):
    with pytest.raises(mf.InputError, match=message):
        mf.Polyhedron(vertices, faces, J)
