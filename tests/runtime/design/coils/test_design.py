"""The searches for coils, against closed forms and exhaustive scans."""

import itertools
import math

import numpy as np
import pytest
from limits import lower_limit
from scipy import optimize
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.design.coils.ranges import Ranges
from magforge.runtime.design.coils.sampling import enough_nodes

PAIR = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.7, mirror="same")})
TURN = Rotation.from_euler("y", 0.4)
TRIO = mf.CoilSystem({"middle": mf.Coil(1, 1), "ends": mf.Coil(0.8, 0.8, 0.65, mirror="same")})


def test_a_coil_does_not_cancel_its_harmonics_by_growing_for_ever():
    close = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.1, mirror="same")})
    solved = mf.cancel_harmonics(close, ["pair.radius"], [2])
    assert solved.value("pair.radius") == pytest.approx(0.2)
    with pytest.raises((mf.InputError, mf.ConvergenceError)):
        mf.cancel_harmonics(mf.CoilSystem({"loop": mf.Coil(1, 1)}), ["loop.radius"], [2])


def test_each_coil_cancels_its_own_harmonic():
    coils = {"a": mf.Coil(1, 1, 0.7, mirror="same"), "b": mf.Coil(3, -2, 1, mirror="same")}
    solved = mf.cancel_harmonics(mf.CoilSystem(coils), ["a.z", "b.z"], orders=[], each=[2])
    assert (solved.value("a.z"), solved.value("b.z")) == pytest.approx((0.5, 1.5))


def test_what_is_left_of_a_harmonic_is_said():
    """For a pair of radius 1, b2/b0 is 1.5 (4 z**2 - 1)/(1 + z**2), in units of its distance."""
    with pytest.raises(mf.InputError, match=r"cannot be cancelled; 0\.49 of the field"):
        mf.cancel_harmonics(PAIR, {"pair.z": (0.6, 1)}, [2])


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


def test_turns_may_be_wound_the_other_way():
    """A loop's second harmonic goes as 1/radius**3, so these two cancel it at -1 to 8."""
    coils = {"small": mf.Coil(1, -0.26), "large": mf.Coil(2, 2)}
    wound = mf.whole_turns(mf.CoilSystem(coils), mf.Volume(0.01), max_turns=20)
    assert wound.turns == {"small": -1, "large": 8}
    assert wound.current == pytest.approx(0.74 / 3, rel=1e-6)


def test_a_system_that_was_moved_into_the_volume_is_refused():
    for placed in (
        PAIR.moved([0.95, 0, 0.7]),
        PAIR.rotated(TURN).moved([0, 1, 0]).moved([0.3, 0, 0.6]),
    ):
        with pytest.raises(mf.InputError, match="lies in the volume"):
            mf.whole_turns(placed, mf.Volume(0.1), 9)


def test_a_search_that_runs_into_the_volume_says_so():
    coils = {"a": mf.Coil(1, 1), "b": mf.Coil(0.5, -1e-3)}
    with pytest.warns(
        mf.AccuracyWarning, match="stopped where the coil 'b' lies in the volume, at"
    ):
        mf.optimise_coils(mf.CoilSystem(coils), mf.Volume(0.49, 0.01), ["b.radius"])


def test_a_volume_beside_a_wire_needs_more_samples():
    loop = mf.CoilSystem({"a": mf.Coil(1, 1)})
    assert enough_nodes(loop, mf.Volume(0.3)) == 10
    assert 10 < enough_nodes(loop, mf.Volume(0.9, 2)) < 80
    assert enough_nodes(loop, mf.Volume(0.999, 20)) == 80


def test_two_free_dimensions_keep_the_clearance_together():
    can = mf.FiniteShield([(0.1, 0.3, 1e-3, 1e4)], resolution=8)
    guess = mf.CoilSystem({"a": mf.Coil(0.07, 1, 0.07, 0.1, mirror="same")}, can)
    free = {"a.z": (0.06, 1), "a.length": (0.05, 1)}
    best = mf.optimise_coils(guess, mf.Volume(0.03, 0.2), free, clearance=0.02).coils["a"]
    assert best.z + best.length / 2 == pytest.approx(0.13)


@pytest.mark.parametrize(
    ("mirror", "free", "expected"),
    [
        ("none", ["a.radius", "a.current"], [(0, 8.5), (-math.inf, math.inf)]),
        ("none", ["a.thickness", "a.length"], [(0, 4.5), (0, 27)]),
        ("none", ["a.z"], [(-9.5, 25.5)]),
        ("same", ["a.z"], [(-9.5, 9.5)]),
        ("same", ["a.length"], [(0, 19)]),
        ("none", ["a.radius", "a.thickness"], [(0, 9.5), (0, 9.5)]),
        ("none", ["a.z", "a.length"], [(-11.5, 27.5), (0, 39)]),
        ("same", ["a.z", "a.length"], [(-11.5, 11.5), (0, 23)]),
        ("none", {"a.radius": (2, 99), "a.thickness": (3, 99)}, [(2, 6.5), (3, 7.5)]),
    ],
)
def test_the_room_that_a_shield_leaves(mirror, free, expected):
    """The bore reaches r = 10, and from z = -12 to 28. The clearance is 0.5."""
    can = mf.FiniteShield([(10, 40, 0.1, 9)]).moved([0, 0, 8])
    system = mf.CoilSystem({"a": mf.Coil(5, 1, z=2, length=4, thickness=1, mirror=mirror)}, can)
    ranges = Ranges(system, free, clearance=0.5)
    assert list(zip(ranges.lowest, ranges.highest, strict=True)) == expected


def test_a_search_at_its_limit_is_no_optimum_and_proves_nothing_impossible(monkeypatch):
    lower_limit(monkeypatch, "least_squares", 1)
    with pytest.warns(mf.AccuracyWarning, match="may not be the least") as caught:
        mf.optimise_coils(PAIR, mf.Volume(0.1), ["pair.z"])
    assert caught[0].filename == __file__
    with pytest.raises(mf.ConvergenceError, match="limit"):
        mf.optimise_coils(PAIR, mf.Volume(0.1), ["pair.z"], target=1e-4)
    with pytest.raises(mf.ConvergenceError, match="limit"):
        mf.cancel_harmonics(PAIR, ["pair.z"], [2])


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: mf.cancel_harmonics(PAIR, ["pair.z"], []), "at least one order"),
        (lambda: mf.cancel_harmonics(PAIR, ["pair.z"], [0]), "an order must be"),
        (lambda: mf.cancel_harmonics(PAIR, "pair.z", [2]), "free must list"),
        (lambda: mf.cancel_harmonics(PAIR, {"pair.z": (1, 1)}, [2]), "pair.z has no room"),
        (lambda: mf.optimise_coils(PAIR, mf.Volume(0.1), ["pair.z"], 1e-6), "least found is 2e-05"),
        (lambda: mf.optimise_coils(PAIR, mf.Volume(2), ["pair.z"]), "lies in the volume"),
        (lambda: mf.whole_turns(PAIR, mf.Volume(0.1), 0), "max_turns"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(mf.InputError, match=message):
        job()


def test_the_search_stops_at_the_end_of_a_range():
    """Helmholtz's optimum, at z = 0.5, lies beyond it."""
    close = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.3, mirror="same")})
    best = mf.optimise_coils(close, mf.Volume(0.05), {"pair.z": (0.2, 0.4)})
    assert best.coils["pair"].z == pytest.approx(0.4, abs=1e-6)
