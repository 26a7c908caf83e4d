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


def spoilt(values, fault):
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
        values = spoilt(on_polar_grid(field, R, phi), fault)
        assert mf.MedianPlane.from_grid(values, r=R, phi=phi, smoothing=0).period == period


def test_uneven_steps_need_no_closing_angle():
    phi = FIFTH * (np.arange(60) / 60 + 0.05 * np.sin(np.arange(60) * np.pi / 30))
    plane = mf.MedianPlane.from_grid(on_polar_grid(five, R, phi), r=R, phi=phi)
    assert plane.B([-0.3, 0.1, 0.01]) == pytest.approx(five([-0.3, 0.1, 0.01]), abs=1e-4)


def test_a_field_that_has_died_away_leaves_it_to_the_user():
    values = spoilt(np.outer(1 + R, np.exp(-((PHI / 0.12) ** 2))), "noise")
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
