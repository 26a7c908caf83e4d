"""Faces shaped with the iron solver, and with a gap rule in its place."""

import numpy as np
import pytest
from pole_magnets import ROUND, STRAIGHT

import magforge as mf


def test_a_face_that_meets_the_tolerance_is_left_alone():
    design = mf.optimise_pole(mf.UniformField([0, 0, -0.4]), 0.02, ROUND, [(0.04, 0.01)])
    assert design.within_tolerance and design.limits == ()
    np.testing.assert_allclose(design.z, 0.02)
    # Ampere's law, with little drop in the steel.
    assert design.excitation * 8000 == pytest.approx(-0.4 * 0.02 / mf.MU0, rel=0.02)


@pytest.mark.parametrize(
    ("magnet", "law", "zones"),
    [
        (ROUND, "-0.5*(1 + 10*r^2)", [(0.0613, 2e-4), (0.08, 3e-3)]),
        (STRAIGHT, "-0.5*(1 + 2*x)", [(0.075, 1e-3)]),
    ],
    ids=["round", "straight"],
)
def test_an_optimised_face_holds_in_a_finer_solve_between_the_samples(magnet, law, zones):
    wanted = mf.MedianPlane.from_formula(law)
    design = mf.optimise_pole(wanted, 0.02, magnet, zones, knots=7)
    assert design.within_tolerance and np.abs(design.before).max() > zones[-1][1]
    assert np.interp(0, design.r, design.z) == pytest.approx(0.02)
    field = magnet.solve(design.r, design.z, design.excitation, 1e-5)
    for reach, allowed in zones:
        points = np.outer(np.linspace(-reach, reach, 301), [1, 0, 0])
        ratio = field.B(points)[:, 2 if magnet is ROUND else 1] / wanted.B(points)[:, 2]
        assert np.abs(ratio - 1).max() < allowed


def test_a_pole_that_cannot_follow_the_law_says_why():
    design = mf.optimise_pole(
        mf.UniformField([0, 0, 0.5]), 0.02, ROUND, [(0.09, 1e-3)], (0.0198, 0.03), knots=3, rounds=1
    )
    assert not design.within_tolerance and "the least half-gap" in design.limits
    with pytest.warns(mf.AccuracyWarning, match="changes with phi"):
        mf.optimise_pole(mf.MedianPlane.from_formula("0.5 + y"), 0.02, ROUND, [(0.04, 0.01)])


class MidplaneField(mf.Field):
    def __init__(self, bz, axis):
        self.bz = bz
        self.axis = axis

    def local_B(self, points):
        return np.outer(self.bz(points[:, 0]), np.eye(3)[self.axis])


def gap_rule(symmetry="axisymmetric", sag=0.1, central=lambda excitation: excitation):
    """A magnet whose field goes as 1/gap, and sags towards its edge. It lists its solves."""
    solves = []

    class GapRule(mf.PoleMagnet):
        def solve(self, r, z, excitation, tolerance):
            def bz(x):
                return central(excitation) * 0.02 / np.interp(x, r, z) * (1 - sag * (x / 0.1) ** 2)

            solves.append({"excitation": excitation, "tolerance": tolerance})
            return MidplaneField(bz, 1 if symmetry == "planar" else 2)

    return GapRule(0.1, 0.04, None, [], [], symmetry), solves


UNIFORM = mf.UniformField([0, 0, 0.5])


@pytest.mark.parametrize(("symmetry", "knots"), [("axisymmetric", 4), ("planar", 5), ("planar", 6)])
def test_the_gap_narrows_as_the_field_sags(symmetry, knots):
    magnet, solves = gap_rule(symmetry)
    design = mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.09, 2e-3)], knots=knots)
    start = -1 if symmetry == "planar" else 0
    np.testing.assert_allclose(design.r, np.linspace(0.1 * start, 0.1, 3 * knots + 1), atol=1e-16)
    np.testing.assert_allclose(design.sampled, np.linspace(0.09 * start, 0.09, 51), atol=1e-16)
    np.testing.assert_allclose(design.ideal, 0.02, rtol=1e-12)
    np.testing.assert_allclose(design.before, -10 * design.sampled**2, atol=1e-12)

    face = np.interp(design.sampled, design.r, design.z)
    expected = 0.02 * (1 - 10 * design.sampled**2) / face - 1
    np.testing.assert_allclose(design.after, expected, atol=1e-9)
    assert design.within_tolerance and np.abs(design.after).max() < 1e-3
    assert design.excitation == pytest.approx(0.5)
    # Two to set the current, one for each control point and one to compare with, and a few steps.
    assert len(solves) <= 2 + (knots + 4) + 2


def test_each_zone_is_sampled_to_its_edge_and_has_its_own_tolerance():
    magnet, solves = gap_rule("planar")
    # The errors at the edges are 0.00961 and 0.081.
    fixed = {"gap_limits": (0.02, 0.0200001), "rounds": 1, "knots": 20}
    for zones, is_met in [
        ([(0.031, 0.0097), (0.09, 0.082)], True),
        ([(0.031, 0.0095), (0.09, 0.082)], False),
        ([(0.031, 0.0097), (0.09, 0.080)], False),
    ]:
        design = mf.optimise_pole(UNIFORM, 0.02, magnet, zones, **fixed)
        assert design.within_tolerance == is_met
    assert len(design.sampled) == 91 + 2 and {-0.031, 0.031} < set(design.sampled)
    assert {solve["tolerance"] for solve in solves} == {3e-4}


@pytest.mark.parametrize(("error", "accuracy"), [(3e-5, 1e-5), (1e-9, 1e-7)])
def test_the_solver_works_to_a_third_of_the_tightest_tolerance(error, accuracy):
    magnet, solves = gap_rule(sag=0)
    mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.03, error), (0.05, 0.1)])
    assert [solve["tolerance"] for solve in solves] == pytest.approx([accuracy] * 2)


@pytest.mark.parametrize("steepness", [0.3, 3, -3])
def test_the_current_is_found_in_a_magnet_that_saturates(steepness):
    magnet, solves = gap_rule(sag=0, central=lambda excitation: np.tanh(steepness * excitation))
    design = mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.05, 0.01)])
    assert design.excitation == pytest.approx(np.arctanh(0.5) / steepness, rel=4e-4)
    assert len(solves) <= 8


def test_a_field_that_no_current_gives_is_reported():
    magnet, _ = gap_rule(central=lambda excitation: 0.25)
    with pytest.raises(mf.ConvergenceError, match="current") as failure:
        mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.05, 0.01)])
    np.testing.assert_allclose(failure.value.history, [(1, 0.5), (2, 0.5)])
    magnet, _ = gap_rule(central=lambda excitation: 0)
    with pytest.raises(mf.InputError, match="windings cannot set"):
        mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.05, 0.01)])


@pytest.mark.parametrize(
    ("sag", "options", "limits"),
    [
        (0.1, {"gap_limits": (0.019, 0.03)}, ("the least half-gap",)),
        (-0.1, {"gap_limits": (0.01, 0.021)}, ("the greatest half-gap",)),
        (0.1, {"gap_limits": (0.019, 0.03), "rounds": 1}, ("the least half-gap", "the rounds")),
        (0.1, {"smoothness": 1e5}, ("the face's smoothness, its knots, or the rounds",)),
    ],
)
def test_the_limit_that_stopped_a_face_is_named(sag, options, limits):
    magnet, _ = gap_rule(sag=sag)
    design = mf.optimise_pole(UNIFORM, 0.02, magnet, [(0.1, 1e-3)], knots=4, **options)
    assert (design.within_tolerance, design.limits) == (False, limits)
    least, greatest = options.get("gap_limits", (0, 1))
    assert least - 1e-12 < design.z.min() and design.z.max() < greatest + 1e-12


def test_by_default_the_face_keeps_between_a_quarter_of_the_gap_and_the_root():
    magnet, _ = gap_rule("planar", sag=0)
    steep = mf.MedianPlane.from_formula("0.5*exp(15*x)", order=1)
    with pytest.warns(mf.AccuracyWarning, match="raise its order"):
        design = mf.optimise_pole(steep, 0.02, magnet, [(0.01, 0.1)])
    assert design.ideal[[0, -1]] == pytest.approx([0.98 * 0.04, 0.005])


def test_the_warning_of_sectors_points_at_the_caller():
    wanted = mf.MedianPlane.from_formula("0.5 + y")
    magnet, _ = gap_rule(sag=0)
    mf.optimise_pole(wanted, 0.02, magnet, [(0.04, 0.07)])  # 0.08 sin(1) is 0.067
    with pytest.warns(mf.AccuracyWarning, match="changes with phi") as seen:
        mf.optimise_pole(wanted, 0.02, magnet, [(0.04, 0.06)])
    assert seen[0].filename == __file__


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wanted": 0.5}, "must be a field"),
        ({"magnet": None}, "PoleMagnet"),
        ({"wanted": mf.MedianPlane.from_formula("1 - 30*x")}, "passes through zero; keep"),
        ({"tolerances": np.empty((0, 2))}, "must not be empty"),
        ({"tolerances": [(0.05, 0.01), (0.04, 0.02)]}, "must increase"),
        ({"gap_limits": (0.021, 0.03)}, "gap_limits"),
        ({"gap_limits": (0.01, 0.019)}, "gap_limits"),
        ({"gap_limits": (0.01, 0.04)}, "gap_limits"),
        ({"gap_limits": (0.02, 0.02)}, "gap_limits"),
        ({"knots": 2}, "knots .* from 3 to 40"),
        ({"rounds": 0}, "rounds .* from 1 to 100"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(changes, message):
    request = {"wanted": UNIFORM, "half_gap": 0.02, "magnet": ROUND, "tolerances": [(0.05, 0.01)]}
    with pytest.raises(mf.InputError, match=message):
        mf.optimise_pole(**request | changes)


def test_a_magnet_needs_a_whole_face():
    with pytest.raises(mf.InputError, match="two corners"):
        ROUND.solve([0], [0.02])
    with pytest.raises(mf.InputError, match="z must have the shape"):
        ROUND.solve([0, 0.1], [0.02])
