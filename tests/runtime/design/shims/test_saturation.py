"""The warning that a piece is unlike its model, against stored results of the iron solver."""

import numpy as np
import pytest
import real_shims
from real_shims import POINTS, POLES
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.design.shims import saturation
from magforge.runtime.design.shims.departure import Departure, departure

CASES = real_shims.stored()


def model(case):
    """The shim, the gap of any poles, its Bz, and the share of that by which the solver differs."""
    shim = real_shims.shim(case["kind"], case["width"], case["height"], case["gap"])
    poles = POLES if "poles" in case["kind"] else None
    bz = (mf.BetweenPoles(shim, poles) if poles else shim).B(POINTS)[:, 2]
    return shim, poles, bz, np.abs(bz - case["bz"]).max() / np.abs(bz).max()


def test_the_estimate_follows_the_true_error():
    ratios = []
    for case in CASES:
        shim, poles, _, error = model(case)
        ratios.append(departure(shim, np.full(2, case["main_field"]), POINTS, poles).total / error)
    assert min(ratios) > 0.455 and max(ratios) < 1.465


@pytest.mark.parametrize("kind", ["rod", "ring", "flat", "thin flat", "flat on poles"])
def test_a_design_warns_above_the_threshold_and_not_below(kind):
    verdicts = set()
    for number, case in enumerate(case for case in CASES if case["kind"] == kind):
        shim, poles, bz, error = model(case)
        sign = (-1) ** number
        level = sign * case["main_field"]
        arguments = (level, level + sign * bz, POINTS, [shim])
        if error > 0.045:
            with pytest.warns(mf.AccuracyWarning, match="saturate|too thick"):
                mf.design_shims(*arguments, poles=poles)
            verdicts.add("warned")
        elif error < 0.03:
            assert mf.design_shims(*arguments, poles=poles).sites == (0,)
            verdicts.add("quiet")
    assert verdicts == {"warned", "quiet"}


def test_the_stored_fields_are_the_solvers():
    case = dict(CASES[0])
    stored = case.pop("bz")
    np.testing.assert_allclose(real_shims.solved(**case), stored, atol=2e-3 * max(stored))


def test_a_fat_rod_is_thin_only_from_afar():
    """On its axis, a real rod of radius a gives 1 - z/sqrt(z^2 + a^2) for the model's a^2/(2 z^2)."""
    rod = mf.RodShim(np.pi * 0.007**2, 0.03, 2.1, pair=False, height=0.5)
    far = [[0, 0, -0.2]]
    assert mf.design_shims(1.8, 1.8 + rod.B(far)[:, 2], far, [rod]).sites == (0,)
    true = 1 - (1 - 15 / np.hypot(15, 7)) / (7**2 / (2 * 15**2))
    assert departure(rod, None, np.zeros((1, 3)), None).thinness == pytest.approx(true, rel=0.06)
    with pytest.warns(mf.AccuracyWarning, match="too thick for its thin model"):
        mf.design_shims(1.8, 1.8 + rod.B([0, 0, 0])[2], [0, 0, 0], [rod])


def test_close_neighbours_keep_each_other_from_saturating():
    """Touching plates make a slab, whose own field is nearly J = 2.1 T."""
    plate = mf.FlatShim(0.001, 0.06, 2.1, height=0.01)
    assert mf.design_shims(0.9, 2.0, POINTS, [plate]).sites == (0,)
    with pytest.warns(mf.AccuracyWarning, match="saturate"):
        mf.design_shims(0.9, 2.0, POINTS, [plate.moved([0.001 * n, 0, 0]) for n in range(30)])


def test_a_main_shim_that_is_unlike_its_model_is_reported():
    with pytest.warns(mf.AccuracyWarning, match="thin=False"):
        mf.main_shim(0.1, 0.7)
    with pytest.warns(mf.AccuracyWarning, match="saturate"):
        mf.main_shim(0.1, 0.2, least_gap=0.04, main_field=0.25)


@pytest.mark.parametrize(
    ("site", "remedy"),
    [
        (mf.RodShim(4e-4, 0.04, 2.1), "use thinner rods"),
        (mf.FlatShim(0.02, 0.04, 2.1, thin=True), "use thin=False$"),
        (mf.CurvedShim(0.001, 0.04, 2.1, 0.18, 0.03, first_order=True), "without first_order"),
    ],
    ids=["rod", "flat", "curved"],
)
def test_the_remedy_suits_the_kind_of_piece(site, remedy):
    with pytest.warns(mf.AccuracyWarning, match=f"^the shim is too thick.*{remedy}") as seen:
        mf.design_shims(5, 6, [0, 0, 0], [site])
    assert seen[0].filename == __file__


def test_the_first_piece_at_fault_is_named_with_its_main_field():
    sound = mf.FlatShim(0.001, 0.06, 2.1)
    squat = mf.FlatShim(0.02, 0.06, 2.1, height=0.005)
    sites = [sound, squat.moved([0.05, 0, 0]), squat.moved([0.1, 0, 0])]
    with pytest.warns(mf.AccuracyWarning, match="^piece 2 will not .* field of 0.7 T") as seen:
        mf.design_shims(-0.7, -2, POINTS, sites)
    assert len(seen) == 1


def test_a_thin_plate_misses_what_the_closed_forms_say():
    """Midway between a pair, Bz goes as atan(t/gap) for the sheet's t/gap."""
    found = departure(mf.FlatShim(0.03, 0.06, 2.1, thin=True), None, np.zeros((1, 3)), None)
    missed = 1 - np.arctan(0.5) / 0.5
    assert found == pytest.approx((missed, 0, missed), rel=1e-12)


def test_the_departure_is_the_same_wherever_the_piece_and_its_points_are():
    piece = mf.FlatShim(0.01, 0.06, 2.1, length=0.05, thin=True, height=0.02)
    turn = Rotation.from_euler("z", 1)
    here = departure(piece, np.full(2, 0.8), POINTS, None)
    moved = piece.rotated(turn).moved([1, 2, 0])
    there = departure(moved, np.full(2, 0.8), turn.apply(POINTS[::-1]) + np.array([1, 2, 0]), None)
    assert there == pytest.approx(here, rel=1e-9)


@pytest.mark.parametrize(("slope", "is_tilted"), [(0.17, False), (0.18, True)])
def test_a_tilt_counts_from_ten_degrees(slope, is_tilted, recwarn):
    main = mf.UniformField([0, 1.6 * slope, 1.6])
    mf.design_shims(main, 2, POINTS, [mf.FlatShim(0.001, 0.06, 2.1)])
    assert len(recwarn) == is_tilted


@pytest.mark.parametrize(
    ("changes", "main_field", "is_solved"),
    [
        ({}, 1.06, False),
        ({}, 1.04, True),
        ({"thickness": 0.0046}, 1.06, True),
        ({"height": 0.028}, 1.06, True),
        ({"height": 0.028, "length": 0.004}, 1.06, False),
    ],
)
def test_only_a_slender_piece_in_a_strong_field_is_passed_without_a_solve(
    changes, main_field, is_solved, monkeypatch
):
    """Slender is below 0.15 of its height and of its distance, and strong is above J/2."""
    solves = []

    def noted(*given):
        solves.append(given)
        return Departure(0, 0, 0)

    monkeypatch.setattr(saturation, "departure", noted)
    plate = mf.FlatShim(**{"thickness": 0.0044, "gap": 0.06, "polarization": 2.1} | changes)
    mf.design_shims(main_field, 3, [0, 0, 1], [plate.moved([0, 0, 1])])
    assert len(solves) == is_solved
