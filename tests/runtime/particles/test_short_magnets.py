"""A path or a line integral must see every magnet, however short, and reach the edge of a map."""

import math

import numpy as np
import pytest
from accuracy import SKEW
from scipy.integrate import quad

import magforge as mf

C = 299_792_458
PROTON = mf.Beam("proton", [0, 0, 0], [0, 0, 5 * C])  # 5 T m
WIDE = [-1, 1]


def slab(thickness):
    """0.8 T along y, with hard edges."""
    uniform = mf.UniformField([0, 0.8, 0])
    return mf.FieldMap.sample(uniform, WIDE, WIDE, [0, thickness], outside="zero")


def kick(field, beam=PROTON, length=12):
    """The integral of By over z, which px follows exactly where Bz = 0."""
    final = mf.track(field, beam, length).final
    return (beam.momentum - final.momentum)[0, 0] / C


@pytest.mark.parametrize("thickness", [2e-2, 1e-5])
@pytest.mark.parametrize("z", [0.37, 3.111, 9.3])
def test_a_short_map_in_a_long_line(thickness, z):
    field = slab(thickness).moved([0, 0, z])
    assert kick(field) == pytest.approx(0.8 * thickness, abs=2e-7)
    found = mf.line_integral(field, [0, 0, 0], [0, 0, 12])
    assert found.first[1] == pytest.approx(0.8 * thickness, rel=1e-7)
    assert abs(found.first[1] - 0.8 * thickness) <= 3 * found.error_estimate
    assert found.effective_length == pytest.approx(thickness, rel=1e-7)


def test_copies_and_turns_keep_their_landmarks():
    field = -2 * mf.mirrored([slab(1e-3).moved([0, 0, -4.321])], "z")[1] + mf.Loop(1, 0)
    assert kick(field) == pytest.approx(1.6e-3, abs=2e-7)
    turned = mf.Beam("proton", [0, 0, 0], SKEW.apply(PROTON.momentum.copy()))
    final = mf.track(field.rotated(SKEW), turned, 12).final
    assert -SKEW.inv().apply(final.momentum)[0, 0] / C == pytest.approx(1.6e-3, abs=2e-7)


def test_one_node_of_a_long_map():
    """A cubic spline through one unit node, on an even grid, has the area of one cell."""
    z = np.linspace(0, 6, 601)
    values = np.zeros((2, 2, len(z), 3))
    values[:, :, 437, 1] = 1
    assert kick(mf.FieldMap(WIDE, WIDE, z, values), length=5.9) == pytest.approx(0.01, abs=3e-7)


def test_a_path_that_cuts_a_corner_of_a_map():
    heading = np.array([1, 0, 1]) / math.sqrt(2)
    beam = mf.Beam("proton", np.array([0.999, 0, 0]) - 3.3 * heading, 5000 * C * heading)
    turn = np.linalg.norm(mf.track(slab(1), beam, 10).final.momentum - beam.momentum) / C
    assert turn == pytest.approx(0.8 * 0.001 * math.sqrt(2), rel=0.02)


SQUARE = [[-50, -50], [50, -50], [50, 50], [-50, 50]]


@pytest.mark.parametrize(
    "foil",
    [mf.Cuboid([100, 100, 1e-4], [0, 2, 0]), mf.ExtrudedPolygon(SQUARE, 1e-4, [0, 2, 0])],
    ids=["cuboid", "polyhedron"],
)
def test_a_magnetised_foil(foil):
    """J times its thickness, and the little that returns outside it, by quadrature."""
    field = foil.moved([0, 0, 5.123])
    outside = sum(
        quad(lambda z: field.B([0, 0, z])[1], *ends)[0] for ends in [(0, 5.12), (5.13, 10)]
    )
    assert kick(field, length=10) == pytest.approx(2e-4 + outside, rel=1e-3)


def test_the_wall_of_a_shield():
    """Against SciPy's quadrature of each region by itself."""
    shield = mf.Shield([0.05], 1e-5, 1e5, applied=1e-4)
    line = ([0, -7.1, 0], [0, 9.3, 0])
    pieces = [(-7.1, -0.05001), (-0.05001, -0.05), (-0.05, 0.05), (0.05, 0.05001), (0.05001, 9.3)]
    expected = sum(quad(lambda y: shield.B([0, y, 0])[0], *ends)[0] for ends in pieces)
    assert mf.line_integral(shield, *line).first[0] == pytest.approx(expected, rel=1e-7)
    final = mf.track(
        shield, mf.Beam("proton", line[0], [0, 50 * C, 0]), 16.4, tolerance=1e-11
    ).final
    assert -final.momentum[0, 2] / C == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", ["dop853", "boris"])
@pytest.mark.parametrize("goal", ["target", "screen", "length"])
def test_the_edge_of_a_map_is_reached(method, goal):
    """On an arc of radius 6.25 m, sin(angle) = z/6.25."""
    field = mf.FieldMap.sample(mf.UniformField([0, 0.8, 0]), WIDE, WIDE, [0, 0.1 + 0.2])
    angle = math.asin(0.3 / 6.25)
    options = {"method": method, "step": 1e-3 if method == "boris" else None}
    if goal == "screen":
        end = mf.track(field, PROTON, 2, screens=[0.3], **options).screens[0]
    else:
        limits = (2, 0.3) if goal == "target" else (6.25 * angle,)
        end = mf.track(field, PROTON, *limits, **options).survivors
    np.testing.assert_allclose(end.position, [[6.25 * (math.cos(angle) - 1), 0, 0.3]], atol=1e-8)


def test_a_target_beyond_the_edge_is_not_reached():
    field = mf.FieldMap.sample(mf.UniformField([0, 0.8, 0]), WIDE, WIDE, [0, 0.3])
    assert mf.track(field, PROTON, 2, 0.30001).fate[0] == "undefined field"


@pytest.mark.parametrize("slant", [0, 0.2])
def test_the_matrix_of_a_map_from_edge_to_edge(slant):
    """The same as in the endless field, whose matrix test_tracking.py holds to a closed form."""
    uniform = mf.UniformField([0, 0.8, 0.3])
    field = mf.FieldMap.sample(uniform, WIDE, WIDE, [0, 0.7])
    beam = mf.Beam("proton", [0, 0, 0], [slant * C, 0, 2 * C])
    np.testing.assert_allclose(
        mf.transfer_matrix(field, beam, 2, 0.7),
        mf.transfer_matrix(uniform, beam, 2, 0.7),
        atol=1e-6,
    )


def test_the_matrix_across_hard_edges():
    """A rectangular bend entered squarely has the dispersion's slope tan(angle)."""
    matrix = mf.transfer_matrix(slab(0.5).moved([0, 0, 1]), PROTON, 3)
    assert matrix[1, 5] == pytest.approx(math.tan(math.asin(0.5 / 6.25)), abs=1e-6)
    assert np.linalg.det(matrix[:2, :2]) == pytest.approx(1, abs=1e-6)


ALONG_X = mf.Beam("proton", [0, 0.2, 0], [5 * C, 0, 0])


def bend(field, length=12):
    """The integral of Bz over x, which py follows exactly."""
    return -mf.track(field, ALONG_X, length).final.momentum[0, 1] / C


@pytest.mark.parametrize(
    ("law", "area"),
    [
        ("exp(-((x - c)/w)^2)", math.sqrt(math.pi)),
        ("1/cosh((x - c)/w)^2", 2),
        ("(tanh((x - c)/w + 2) - tanh((x - c)/w - 2))/2", 4),
        ("1/(1 + exp((x - c)/w - 3))/(1 + exp((c - x)/w - 3))", 6 / (1 - math.exp(-6))),
        ("1/(1 + ((x - c)/w)^20)", math.pi / 10 / math.sin(math.pi / 20)),
        ("exp(-((x^2 - c^2)/(2*c*w))^2)", math.sqrt(math.pi)),
        ("exp(-((r - sqrt(c^2 + 0.04))/w)^2)*cos(phi)", math.sqrt(math.pi)),
    ],
)
def test_a_short_magnet_in_a_law(law, area):
    """`area` is the textbook integral of the profile, in widths."""
    for centre in (3.111, 8.7):
        field = mf.MedianPlane.from_formula(law, order=3, c=centre, w=1e-4)
        assert bend(field) == pytest.approx(1e-4 * area, abs=2e-7)
        found = mf.line_integral(field, [0, 0.2, 0], [12, 0.2, 0])
        assert found.first[2] == pytest.approx(1e-4 * area, rel=1e-6)


def test_one_node_of_a_long_median_plane():
    x = np.linspace(0, 6, 1201)
    values = np.outer(np.arange(1201) == 873, np.ones(4))
    field = mf.MedianPlane.from_grid(values, x=x, y=np.linspace(-1, 1, 4), order=1, smoothing=0)
    assert bend(field, 5.9) == pytest.approx(0.005, abs=3e-7)


def test_a_median_planes_edge_is_reached_quietly_but_not_passed():
    grid = np.linspace(0, 0.3, 9)
    field = mf.MedianPlane.from_grid(np.ones((9, 9)), x=grid, y=grid)
    assert mf.track(field, ALONG_X, 2, mf.Plane([0.3, 0, 0], [1, 0, 0])).transmission == 1
    with pytest.warns(mf.AccuracyWarning, match="outside the map"):
        assert mf.track(field, ALONG_X, 2).fate[0] == "undefined field"


def test_a_path_where_the_series_fails_warns():
    field = mf.MedianPlane.from_formula("1/(1 + ((x - 1)/0.05)^2)")
    with pytest.warns(mf.AccuracyWarning):
        mf.track(field, ALONG_X.moved([0, 0, 0.06]), 2, tolerance=1e-5)
