"""Expected values are mpmath quadratures of Coulomb's law over the shim's end face."""

import numpy as np
import pytest
from measures import BACKENDS, differences, relative_error
from scipy.spatial.transform import Rotation
from shim_quadratures import AREA, GAP, LENGTH, POINTS, THICKNESS, J, plate_name, stored

import magforge as mf
from magforge.runtime.core.field import cut_at_poles, lookout_of
from magforge.runtime.sources.shims import far_ends, resized, size_name, size_of

EXTENTS = {"infinite": {}, "semi_infinite": {"semi_infinite": True}, "finite": {"length": LENGTH}}
SHAPES = [(extent, thin) for extent in EXTENTS for thin in (True, False)]


def shim(extent, thin, thickness=THICKNESS, gap=GAP, **options):
    return mf.FlatShim(thickness, gap, J, thin=thin, **EXTENTS[extent], **options)


@pytest.mark.parametrize(("extent", "thin"), SHAPES)
@pytest.mark.parametrize("backend", BACKENDS, indirect=True)
def test_flat_shims_meet_quadrature(extent, thin, backend):
    exact = stored()[plate_name(extent, thin)]
    assert relative_error(mf.MU0 * shim(extent, thin, pair=False).H(POINTS), exact) < 3e-15


def test_a_rod_is_a_column_of_dipoles():
    assert relative_error(mf.RodShim(AREA, GAP, J).B(POINTS), stored()["rods"]) < 2e-13


@pytest.mark.parametrize(("extent", "thin"), SHAPES)
def test_derivatives_meet_differences(extent, thin):
    pair = shim(extent, thin)
    points = [*POINTS[:4], (1, 0.5, 2)]
    assert relative_error(pair.gradient(points), differences(pair.B, points, 1e-3)) < 3e-10
    points.append((0, 0, 0))
    for name, value in [("gap", GAP), ("thickness", THICKNESS)]:
        upper = shim(extent, thin, **{name: value + 1e-5}).B(points)
        lower = shim(extent, thin, **{name: value - 1e-5}).B(points)
        derivative = getattr(pair, f"{name}_derivative")(points)
        assert relative_error(derivative, (upper - lower) / 2e-5) < 5e-9


def test_a_thick_shim_is_a_very_long_cuboid():
    block = mf.Cuboid([THICKNESS, LENGTH, 1e7], [0, 0, J]).moved([0, 0, 2 + 5e6])
    points = [*POINTS[:3], (0, 0, 2), (0.3, 0, 3)]
    assert relative_error(shim("finite", False, pair=False).B(points), block.B(points)) < 3e-10


def test_infinite_fields_are_nan():
    assert np.isnan(shim("infinite", False).B([0.3, 5, 2])).all()
    assert np.isnan(mf.RodShim(0.1, GAP, J).B([0, 0, 3])).all()
    assert np.isfinite(mf.RodShim(0.1, GAP, J).H([0, 0, 3])).all()


def test_a_rods_derivatives():
    rods = mf.RodShim(AREA, GAP, J)
    assert relative_error(rods.area_derivative(POINTS), np.divide(stored()["rods"], AREA)) < 2e-13
    on_axis = -4 * J * AREA / (np.pi * GAP**3)
    assert rods.gap_derivative([0, 0, 0]) == pytest.approx([0, 0, on_axis])


@pytest.mark.parametrize("quantity", ["B", "H", "gradient"])
def test_a_pair_with_a_height_is_two_cuboids(quantity):
    block = mf.Cuboid([THICKNESS, LENGTH, 1.5], [0, 0, J])
    blocks = block.moved([0, 0, 2.75]) + block.moved([0, 0, -2.75])
    points = [*POINTS[:3], (0.1, 0.2, -3), (0.1, 0.2, 3.9), (0.1, 0.2, -3.9)]
    ours = getattr(shim("finite", False, height=1.5), quantity)(points)
    assert relative_error(ours, getattr(blocks, quantity)(points)) < 1e-13


def test_beyond_a_thin_shims_far_end_the_field_is_finite():
    """There it is that of two point charges."""
    rod = mf.RodShim(AREA, GAP, J, pair=False, height=1)
    assert rod.B([0, 0, 5])[2] == pytest.approx(J * AREA / (4 * np.pi) * (1 / 4 - 1 / 9))


def test_a_change_of_gap_leaves_the_far_ends():
    short = shim("finite", False, height=1.5)
    wider = resized(short, THICKNESS, GAP + 1e-5)
    narrower = resized(short, THICKNESS, GAP - 1e-5)
    change = (wider.B(POINTS[:3]) - narrower.B(POINTS[:3])) / 2e-5
    assert relative_error(short.gap_derivative(POINTS[:3]), change) < 1e-9


def test_a_shim_is_resized_in_place():
    rod = mf.RodShim(AREA, GAP, J, height=3).moved([1, 0, 0])
    rod.B(POINTS)  # what this caches must not pass to the copy
    larger = resized(rod, 0.3, gap=6)
    assert (size_name(rod), size_of(rod), size_of(larger)) == ("area", AREA, 0.3)
    assert (larger.gap, larger.height, far_ends(larger)) == (6, 2, (5, 5))
    expected = mf.RodShim(0.3, 6, J, height=2).moved([1, 0, 0])
    np.testing.assert_array_equal(larger.B(POINTS), expected.B(POINTS))
    plate = resized(shim("finite", True), 0.2)
    assert (size_name(plate), plate.thickness, plate.gap) == ("thickness", 0.2, GAP)


def test_an_endless_shim_ends_at_the_poles():
    raised = mf.RodShim(AREA, GAP, J).moved([0, 0, 1])
    over = Rotation.from_euler("x", 180, degrees=True)
    assert far_ends(cut_at_poles(raised, 10)) == (4, 6)
    assert far_ends(cut_at_poles(raised.rotated(over), 10)) == (4, 6)
    assert far_ends(cut_at_poles(mf.RodShim(AREA, GAP, J, height=9), 10)) == (11, 11)
    assert (
        far_ends(cut_at_poles(mf.RodShim(AREA, GAP, J, pair=False).moved([0, 0, -4]), 10))[0] == 9
    )


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.FlatShim(1, 1, 2, length=1, semi_infinite=True), "has no length"),
        (lambda: mf.RodShim(1, 1, 2, height=0), "height must be above zero"),
        (lambda: cut_at_poles(mf.RodShim(1, 4, 2), 4), "starts inside a pole"),
        (lambda: cut_at_poles(mf.RodShim(1, 4, 2).moved([0, 0, -1]), 5), "starts inside a pole"),
        (
            lambda: cut_at_poles(
                mf.RodShim(1, 1, 2).rotated(Rotation.from_rotvec([0.01, 0, 0])), 9
            ),
            "tilted",
        ),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("source", "low", "high"),
    [
        (mf.RodShim(np.pi / 4, 4, J, height=1), [-0.5, -0.5, -3], [0.5, 0.5, 3]),
        (shim("finite", False, pair=False), [-0.3, -1.5, 2], [0.3, 1.5, 4]),
        (shim("semi_infinite", False), [-0.3, 0, -4], [0.3, 16, 4]),
        (shim("infinite", True), [-0.3, -8, -4], [0.3, 8, 4]),
    ],
)
def test_outlines(source, low, high):
    corners = np.vstack(source.local_outline())
    np.testing.assert_allclose([corners.min(axis=0), corners.max(axis=0)], [low, high])


@pytest.mark.parametrize(
    ("extent", "height", "point", "is_seen"),
    [
        ("infinite", 1, [-1, 1e3, 2.5], True),
        ("finite", 1, [-1, 1e3, 2.5], False),
        ("finite", np.inf, [-1, 0, 1e3], True),
        ("finite", 1, [-1, 0, 1e3], False),
    ],
)
def test_paths_slow_down_all_along_an_endless_shim(extent, height, point, is_seen):
    lookout = lookout_of(shim(extent, False, height=height))
    (stride,) = lookout.stride(np.array([point]), np.array([[1.0, 0, 0]]))
    assert (stride < 1) == is_seen


def test_endless_plates_that_touch_have_no_seam():
    half = shim("infinite", False, thickness=THICKNESS / 2)
    halves = half.moved([-THICKNESS / 4, 0, 0]) + half.moved([THICKNESS / 4, 0, 0])
    far_along = [0, 100, GAP / 2]
    assert relative_error(halves.B(far_along), shim("infinite", False).B(far_along)) < 1e-7


def test_a_plate_is_drawn_with_an_upright_at_each_corner_and_a_rod_with_four():
    for source in (shim("finite", False, pair=False), mf.RodShim(AREA, GAP, J, pair=False)):
        _, _, *uprights = source.local_outline()
        assert len({tuple(line[0].round(9)) for line in uprights}) == 4
