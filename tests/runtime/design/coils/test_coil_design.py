"""The coil tools, against closed forms, exhaustive searches and coils made of straight wires."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from limits import lower_limit
from scipy import optimize
from scipy.spatial.transform import Rotation

import magforge as mf

PAIR = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.7, mirror="same")})
TRIO = mf.CoilSystem({"middle": mf.Coil(1, 1), "ends": mf.Coil(0.8, 0.8, 0.65, mirror="same")})
TURN = Rotation.from_euler("y", 0.4)


@pytest.mark.parametrize(
    ("radius", "thickness", "length"), [(0.5, 0.3, 0.7), (1e-3, 1, 2e-3), (1, 0.2, 1e-11)]
)
def test_harmonics_are_the_taylor_series_of_a_thick_coil(radius, thickness, length):
    level = 0.3 * radius
    with mpmath.workdps(50):
        inner, half = mpmath.mpf(radius), mpmath.mpf(length) / 2

        def on_axis(z):
            ends = [
                s * mpmath.asinh((inner + thickness) / abs(s)) - s * mpmath.asinh(inner / abs(s))
                for s in (z - level + half, z - level - half)
            ]
            return mf.MU0 * 7 * (ends[0] - ends[1]) / (2 * thickness * length)

        expected = [float(c * inner**n) for n, c in enumerate(mpmath.taylor(on_axis, 0, 5))]
    system = mf.CoilSystem({"a": mf.Coil(radius, 7, level, length, thickness)})
    np.testing.assert_allclose(system.harmonics(5, radius), expected, rtol=1e-10)


def test_a_coil_does_not_cancel_its_harmonics_by_growing_for_ever():
    close = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.1, mirror="same")})
    solved = mf.cancel_harmonics(close, ["pair.radius"], [2])
    assert solved.value("pair.radius") == pytest.approx(0.2)
    with pytest.raises((mf.InputError, mf.ConvergenceError)):
        mf.cancel_harmonics(mf.CoilSystem({"loop": mf.Coil(1, 1)}), ["loop.radius"], [2])


def test_what_is_already_best_stays():
    helmholtz = PAIR.changed({"pair.z": 0.5}).moved([1, 2, 3])
    assert mf.cancel_harmonics(helmholtz, ["pair.z"], [2]).value("pair.z") == pytest.approx(0.5)
    assert mf.whole_turns(PAIR, mf.Volume(0.1), 50).turns == {"pair": 1}
    exact = mf.coil_tolerances(PAIR, mf.Volume(0.1), {"z": 0}, samples=2)
    assert exact.sensitivity == {"pair": {"z": 0}}
    assert exact.rms == pytest.approx([mf.inhomogeneity(PAIR, mf.Volume(0.1)).rms] * 2)


@pytest.mark.parametrize(
    "system", [TRIO, TRIO.rotated(TURN).moved([0.15, 0.1, 0.05])], ids=["centred", "placed"]
)
def test_the_optimum_is_that_of_a_scan(system):
    volume = mf.Volume(0.3, 0.4)
    scan = optimize.minimize_scalar(
        lambda current: mf.inhomogeneity(system.changed({"ends.current": current}), volume).rms,
        bounds=(0.1, 2),
    )
    best = mf.optimise_coils(system, volume, ["ends.current"])
    assert best.value("ends.current") == pytest.approx(scan.x, rel=1e-4)

    wound = mf.whole_turns(best, volume, 12)
    points, weights = volume.samples()
    singles = [
        best.changed({"middle.current": n, "ends.current": 1 - n}).B(points)[:, 2] for n in (1, 0)
    ]

    def scatter(turns):
        values = np.array(turns) @ singles
        return round(weights @ (values / (weights @ values) - 1) ** 2, 14)

    assert tuple(wound.turns.values()) == min(
        itertools.product(range(1, 13), repeat=2), key=scatter
    )
    means = [mf.inhomogeneity(each, volume).mean for each in (wound.system, best)]
    assert means[0] == pytest.approx(means[1], rel=1e-6)


def test_a_system_that_was_moved_into_the_volume_is_refused():
    for placed in (
        PAIR.moved([0.95, 0, 0.7]),
        PAIR.rotated(TURN).moved([0, 1, 0]).moved([0.3, 0, 0.6]),
    ):
        with pytest.raises(mf.InputError, match="lies in the volume"):
            mf.whole_turns(placed, mf.Volume(0.1), 9)


def test_two_free_dimensions_keep_the_clearance_together():
    can = mf.FiniteShield([(0.1, 0.3, 1e-3, 1e4)], resolution=8)
    guess = mf.CoilSystem({"a": mf.Coil(0.07, 1, 0.07, 0.1, mirror="same")}, can)
    free = {"a.z": (0.06, 1), "a.length": (0.05, 1)}
    best = mf.optimise_coils(guess, mf.Volume(0.03, 0.2), free, clearance=0.02).coils["a"]
    assert best.z + best.length / 2 == pytest.approx(0.13)


def test_a_search_at_its_limit_is_no_optimum_and_proves_nothing_impossible(monkeypatch):
    lower_limit(monkeypatch, "least_squares", 1)
    with pytest.warns(mf.AccuracyWarning, match="may not be the least"):
        mf.optimise_coils(PAIR, mf.Volume(0.1), ["pair.z"])
    with pytest.raises(mf.ConvergenceError, match="limit"):
        mf.optimise_coils(PAIR, mf.Volume(0.1), ["pair.z"], target=1e-4)
    with pytest.raises(mf.ConvergenceError, match="limit"):
        mf.cancel_harmonics(PAIR, ["pair.z"], [2])


def wound(current=0, radius=0, length=0, z=0, offset=0, tilt=0, ellipticity=0):
    """A solenoid of radius 1 and length 3 at z = 0.4, as polygons at Gauss's points."""
    angles = np.linspace(0, math.tau, 241)
    # This polygon has the area of its circle.
    reach = (1 + radius) * (1 + ellipticity * np.cos(2 * angles)) * (1 + angles[1] ** 2 / 12)
    ring = mf.Polyline(
        np.column_stack([reach * np.cos(angles), reach * np.sin(angles), 0 * reach]), 1
    )
    levels, weights = np.polynomial.legendre.leggauss(20)
    rings = sum(
        ring.moved([0, 0, level * (3 + length) / 2]) * (weight * (1 + current) / 2)
        for level, weight in zip(levels, weights, strict=True)
    )
    return rings.rotated(Rotation.from_rotvec([tilt, 0, 0])).moved([offset, 0, 0.4 + z])


@pytest.mark.parametrize("placed", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_every_error_is_that_of_a_coil_of_wires(placed):
    def place(field):
        return field.rotated(TURN).moved([0.1, 0, 0]) if placed else field

    volume = mf.Volume(0.4)
    points, weights = volume.samples(9, 7)
    points, weights = points[weights > 0], weights[weights > 0]

    def shape(**error):
        values = place(wound(**error) + mf.Loop(1.2, 0.3)).B(points)[:, 2]
        return values / (weights @ values)

    system = mf.CoilSystem({"long": mf.Coil(1, 1, 0.4, 3), "loop": mf.Coil(1.2, 0.3)})
    kinds = ("current", "radius", "length", "z", "offset", "tilt", "ellipticity")
    found = mf.coil_tolerances(place(system), volume, dict.fromkeys(kinds, 1e-4), samples=0)
    exact = shape()
    expected = {kind: math.sqrt(weights @ (shape(**{kind: 1e-4}) - exact) ** 2) for kind in kinds}
    assert found.sensitivity["long"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("error", ["offset", "tilt", "ellipticity"])
def test_random_errors_across_the_axis_have_two_components(error):
    """Each of two twins adds two components of like size, on a field that is otherwise flat."""
    helmholtz = PAIR.changed({"pair.z": 0.5})
    found = mf.coil_tolerances(helmholtz, mf.Volume(0.01), {error: 0.003}, samples=150, seed=2)
    assert math.sqrt(np.mean(found.rms**2)) == pytest.approx(
        2 * found.sensitivity["pair"][error], rel=0.15
    )
    if error == "tilt":  # a gradient in any direction has a peak of sqrt(5) times its rms
        assert np.median(found.peak / found.rms) == pytest.approx(math.sqrt(5), rel=0.01)
