"""Files of pole faces, read back."""

import numpy as np
import pytest

import magforge as mf


@pytest.mark.parametrize(
    ("inner", "turn"), [(0, np.pi / 2), (0.1, np.pi / 2), (0, 2 * np.pi), (0.1, 2 * np.pi)]
)
def test_the_stl_solid_is_closed_and_has_the_right_volume(inner, turn, tmp_path):
    r = np.linspace(inner, 0.3, 5)
    phi = np.linspace(0, turn, 200)
    mf.write_pole(
        tmp_path / "pole.stl", r, 0.02 + 0.01 * np.outer(r, np.sin(4 * phi)), phi, top=0.05
    )
    corners = np.fromfile(tmp_path / "pole.stl", "(3,)<f4, (3, 3)<f4, <u2", offset=84)["f1"].astype(
        float
    )
    edges = [
        (*a, *b)
        for face in corners.tolist()
        for a, b in zip(face, face[1:] + face[:1], strict=True)
    ]
    assert len(set(edges)) == len(edges) and set(edges) == {edge[3:] + edge[:3] for edge in edges}
    assert np.linalg.det(corners).sum() / 6e9 == pytest.approx(
        0.03 * turn * (0.09 - inner**2) / 2, rel=1e-3
    )


def test_the_drawing_is_in_millimetres(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    mf.write_pole(tmp_path / "pole.dxf", [0, 0.1], [0.08, 0.07])
    (line,) = ezdxf.readfile(tmp_path / "pole.dxf").modelspace()
    np.testing.assert_allclose(line.get_points("xy"), [[0, 80], [100, 70]])


def facets(path):
    """The normals, and the corners in mm."""
    rows = np.fromfile(path, "(3,)<f4, (3, 3)<f4, <u2", offset=84)
    assert int.from_bytes(path.read_bytes()[80:84], "little") == len(rows)
    return rows["f0"], rows["f1"].astype(float)


def volume(path):
    return np.linalg.det(facets(path)[1]).sum() / 6e9


def test_a_round_face_is_a_disc_a_quarter_higher_than_itself(tmp_path):
    path = tmp_path / "pole.STL"
    mf.write_pole(path, [0, 0.1], [0.04, 0.04])
    polygon = 90 * np.sin(np.pi / 90) * 0.1**2
    assert volume(path) == pytest.approx(0.01 * polygon, rel=2e-7)
    normals, corners = facets(path)
    for height, outwards in [(40, -1), (50, 1)]:
        is_level = (corners[..., 2] == height).all(axis=1)
        assert normals[is_level].tolist() == [[0, 0, outwards]] * 180
    assert path.read_bytes()[:80].rstrip() == b"magforge pole, in mm"


@pytest.mark.parametrize(("count", "sectors"), [(6, 6), (5, 4), (2, 1)])
def test_a_turn_is_closed_only_if_one_step_is_missing(count, sectors, tmp_path):
    phi = 0.2 + np.arange(count) * np.pi / 3
    mf.write_pole(tmp_path / "pole.stl", [0, 0.1], np.full((2, count), 0.02), phi, top=0.05)
    triangle = np.sqrt(3) / 4 * 0.1**2
    assert volume(tmp_path / "pole.stl") == pytest.approx(0.03 * sectors * triangle, rel=2e-7)


def test_the_closing_angle_has_the_heights_of_the_first(tmp_path):
    phi = np.linspace(0, 2 * np.pi, 5)
    z = 0.02 + np.outer([0.001, 0.002], [0, 1, 2, 3, 0])
    mf.write_pole(tmp_path / "open.stl", [0.1, 0.2], z[:, :4], phi[:4])
    mf.write_pole(tmp_path / "closed.stl", [0.1, 0.2], z, phi)
    assert (tmp_path / "open.stl").read_bytes() == (tmp_path / "closed.stl").read_bytes()


def test_a_table_has_a_row_for_each_point(tmp_path):
    mf.write_pole(tmp_path / "pole.csv", [1, 2], [[5, 6], [7, 8]], phi=[3, 4])
    assert (tmp_path / "pole.csv").read_text().splitlines() == [
        "r [m],phi [rad],z [m]",
        "1.0,3.0,5.0",
        "1.0,4.0,6.0",
        "2.0,3.0,7.0",
        "2.0,4.0,8.0",
    ]


def test_a_drawing_has_a_line_for_each_angle_and_they_meet_on_the_axis(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    mf.write_pole(tmp_path / "pole.dxf", [0, 0.1], [[0.07, 0.09], [0.06, 0.05]], [0, np.pi / 2])
    lines = [list(line.points()) for line in ezdxf.readfile(tmp_path / "pole.dxf").modelspace()]
    expected = [[[0, 0, 80], [100, 0, 60]], [[0, 0, 80], [0, 100, 50]]]
    np.testing.assert_allclose(lines, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"top": 0.03}, "a solid needs"),
        ({"r": [-0.1, 0.1]}, "a solid needs"),
        ({"r": [0.1], "z": [0.02]}, "a solid needs"),
        ({"phi": [0], "z": [[0.02], [0.02]]}, "a solid needs"),
        ({"phi": [0, 6.3], "z": np.ones((2, 2))}, "a solid needs"),
        ({"r": [], "z": []}, "no points"),
        ({"z": [0.02]}, "z must have the shape"),
        ({"path": "pole.step"}, "extension"),
    ],
)
def test_a_face_that_cannot_be_written_says_why(changes, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mf.InputError, match=message):
        mf.write_pole(**{"path": "pole.stl", "r": [0, 0.1], "z": [0.03, 0.02]} | changes)
    assert not list(tmp_path.iterdir())
