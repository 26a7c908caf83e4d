"""A ring of equal magnets repeats, and one magnet does not. Both are made of point poles."""

import numpy as np
import pytest
from poles import on_polar_grid, pole_pair, ring_of_poles

import magforge as mf

R = np.linspace(0.2, 0.5, 16)
PHI = np.radians(np.linspace(-36, 36, 49))
FIFTH = 2 * np.pi / 5


def one(points):
    return pole_pair(points, 0.2, 0.35)


def five(points):
    return ring_of_poles(points, 5, 0.12, 0.35)


def with_fault(values, fault):
    normal = np.random.default_rng(5).normal
    scans = values.shape[1]
    return (
        values
        + {
            "clean": 0,
            "noise": normal(0, 1e-4, values.shape),
            "drift": normal(0, 1e-4, scans),
            "creep": np.cumsum(normal(1e-5, 3e-5, scans)),
            "rounded": values.round(4) - values,
        }[fault]
    )


@pytest.mark.parametrize("fault", ["clean", "noise", "drift", "creep", "rounded"])
@pytest.mark.parametrize("phi", [PHI, PHI[:-1], PHI[:-1] + np.radians(0.75), PHI + 0.5])
def test_a_sector_repeats_and_a_magnet_does_not(phi, fault):
    for field, period in ((five, FIFTH), (one, None)):
        values = with_fault(on_polar_grid(field, R, phi), fault)
        assert mf.MedianPlane.from_grid(values, r=R, phi=phi, smoothing=0).period == period


def test_uneven_steps_need_no_closing_angle():
    phi = FIFTH * (np.arange(60) / 60 + 0.05 * np.sin(np.arange(60) * np.pi / 30))
    plane = mf.MedianPlane.from_grid(on_polar_grid(five, R, phi), r=R, phi=phi)
    assert plane.B([-0.3, 0.1, 0.01]) == pytest.approx(five([-0.3, 0.1, 0.01]), abs=1e-4)


def test_a_field_that_has_died_away_leaves_it_to_the_user():
    values = with_fault(np.outer(1 + R, np.exp(-((PHI / 0.12) ** 2))), "noise")
    with pytest.warns(mf.AccuracyWarning, match="periodic=False"):
        mf.MedianPlane.from_grid(values, r=R, phi=PHI)
    assert mf.MedianPlane.from_grid(values, r=R, phi=PHI, periodic=True).period == FIFTH
    assert mf.MedianPlane.from_grid(values, r=R, phi=PHI, periodic=False).period is None


def test_opals_layout_repeats_unless_the_user_says_otherwise(tmp_path):
    path = tmp_path / "map.dat"
    rows = 10 * on_polar_grid(one, R, PHI[:-1])
    np.savetxt(path, rows, "%.9f", header="200\n20\n-36\n1.5\n48\n16", comments="")
    assert mf.MedianPlane.read(path).period == FIFTH
    assert mf.MedianPlane.read(path, periodic=False).period is None


@pytest.mark.parametrize(
    ("grid", "periodic", "message"),
    [
        ({"r": R, "phi": 0.9 * PHI}, True, "no whole fraction"),
        ({"x": R, "y": PHI}, True, "only a map in r and phi"),
        ({"r": R, "phi": PHI}, "no", "True, False or None"),
    ],
)
def test_refusals(grid, periodic, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MedianPlane.from_grid(np.ones((16, 49)), **grid, periodic=periodic)


FOUR = [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("values", "arguments", "message"),
    [
        (np.ones(4), {"x": FOUR}, "needs r and phi, or r alone, or x and y"),
        (np.ones((4, 4)), {"r": FOUR, "y": FOUR}, "needs r and phi"),
        (np.ones(5), {"r": FOUR}, "shape"),
        (np.ones(3), {"r": FOUR[:3]}, "values of r must be a whole number from 4"),
        (np.ones((4, 2)), {"r": FOUR, "phi": [0, 1]}, "values of phi"),
        (np.ones(4), {"r": [-0.1, 1, 2, 3]}, "starts at -0.1"),
        (np.ones(4), {"r": [0, 2, 1, 3]}, "must increase"),
        ([1, 1, -2e20, 1], {"r": FOUR}, r"reaches 2e\+20 T"),
        (np.ones((4, 4)), {"r": FOUR, "phi": [1, 3, 5, 7.5]}, "spans 6.5 rad"),
        (np.ones(4), {"r": FOUR, "smoothing": -1}, "zero or more"),
        (np.ones(4), {"r": FOUR, "order": 22}, "from 1 to 21"),
    ],
)
def test_a_wrong_grid_is_refused(values, arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MedianPlane.from_grid(values, **arguments)


@pytest.mark.parametrize("periodic", [False, np.False_])
def test_a_whole_turn_may_be_kept_open(periodic):
    phi = np.linspace(0, 2 * np.pi + 1e-3, 9)  # as after rounding
    values = np.ones((16, 9))
    assert mf.MedianPlane.from_grid(values, r=R, phi=phi, periodic=periodic).period is None


def test_the_closing_angle_is_averaged_with_the_first():
    values = np.ones((16, 49))
    values[5, -1] = 1.04
    with pytest.warns(mf.AccuracyWarning, match="closing angle differ by up to 0.04 T") as caught:
        plane = mf.MedianPlane.from_grid(values, r=R, phi=PHI, smoothing=0, periodic=True)
    assert caught[0].filename == __file__
    node = R[5] * np.array([np.cos(PHI[0]), np.sin(PHI[0]), 0])
    assert plane.B(node)[2] == pytest.approx(1.02)
    assert plane.largest_change == pytest.approx(0.02)
    assert plane.largest_change_at == pytest.approx(node)
    values[5, -1] = 1.009  # under 1% passes in silence
    mf.MedianPlane.from_grid(values, r=R, phi=PHI, smoothing=0, periodic=True)


def test_a_difference_at_the_closing_angle_that_noise_explains_passes():
    values = np.random.default_rng(0).normal(1, 0.02, (16, 49))
    mf.MedianPlane.from_grid(values, r=R, phi=PHI, smoothing=0, periodic=True)
