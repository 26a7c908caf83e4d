"""The main shim against Budker's closed forms, typed afresh."""

from dataclasses import dataclass

import numpy as np
import pytest
from real_shims import plate
from scipy import optimize

import magforge as mf
from magforge.runtime.design.shims import matching
from magforge.runtime.design.shims.main_shim import _chosen_offset
from magforge.runtime.design.shims.matching import Family, Pair


def test_budkers_example_and_a_narrower_gap():
    his = mf.main_shim(0.08, 0.256)
    near = mf.main_shim(0.08, 0.256, least_gap=0.02 * np.sqrt(7))
    assert (his.offset, his.gap, his.channel_field) == pytest.approx((0.04, 0.08, 0.256))
    assert (his.thickness, his.worst_residual) == pytest.approx((0.03064, -0.0130), rel=5e-3)
    assert (near.offset, near.channel_field) == pytest.approx((0.01, 0.256 / 7))
    assert (np.diff(his.trade["channel_field"]) > 0).all() and (
        np.diff(his.trade["worst_residual"]) > 0
    ).all()
    with pytest.raises(mf.InputError, match="least_gap.*0.08"):
        mf.main_shim(0.08, 0.256, least_gap=0.09)


@pytest.mark.parametrize(
    "options",
    [{"thin": False}, {"thin": False, "radius": 2, "length": 0.8}, {"poles": 0.6}],
    ids=str,
)
def test_other_main_shims_match_the_dip_and_its_slope(options):
    found = mf.main_shim(0.08, 0.256, least_gap=0.06, **options)
    assert found.gap == pytest.approx(0.06)
    assert (found.field.B([0, 0, 0])[2], found.field.gradient([0, 0, 0])[2, 0]) == pytest.approx(
        (0.256, -6.4)
    )


@pytest.mark.parametrize("poles", [None, pytest.param(0.6, marks=pytest.mark.slow)])
def test_a_thick_main_shim_against_a_scan_of_the_closed_form(poles):
    def matched(offset):
        def misses(sizes):
            left, middle, right = plate(offset + np.array([-1e-6, 0, 1e-6]), *sizes, poles)
            return [middle / 0.3 - 1, (left - right) / 2e-6 / (2 * 0.3 / 0.1) - 1]

        return optimize.fsolve(misses, [0.04, 0.1], xtol=1e-9)

    found = mf.main_shim(0.1, 0.3, thin=False, poles=poles)
    assert (found.thickness, found.gap) == pytest.approx(matched(found.offset), rel=1e-9)
    widest = max(matched(offset)[1] for offset in np.linspace(0.03, 0.09, 61))
    assert widest <= found.gap * (1 + 1e-8) < 1.0001 * widest
    shim = plate(found.x + found.offset, found.thickness, found.gap, poles)
    np.testing.assert_allclose(found.residual, shim - 0.3 / (1 + found.x / 0.1) ** 2, atol=1e-9)
    in_channel = plate(found.offset - 0.1, found.thickness, found.gap, poles)
    assert found.channel_field == pytest.approx(in_channel)


def test_a_slight_dip_or_a_long_shim_gives_budkers():
    budker = mf.main_shim(0.1, 1e-3)
    for options in ({"thin": False}, {"length": 1e3}):
        found = mf.main_shim(0.1, 1e-3, **options)
        assert (found.gap, found.thickness) == pytest.approx((0.1, budker.thickness), rel=2e-6)


def test_a_very_narrow_gap_is_met():
    found = mf.main_shim(0.1, 0.2, least_gap=0.001, thin=False)
    assert (found.gap, plate(found.offset, found.thickness, found.gap)) == pytest.approx(
        (1e-3, 0.2)
    )


@pytest.mark.slow
def test_poles_that_leave_no_widest_pair_are_reported(monkeypatch):
    """Between poles less than pi distances apart, a thin pair's gap grows until it meets them."""
    # Each search that finds no pair is slow, so the end of the family is found only roughly.
    monkeypatch.setattr(matching, "_END", 0.05)
    monkeypatch.setattr(matching, "_IMAGE_TOLERANCE", 1e-7)
    with pytest.warns(mf.AccuracyWarning) as seen:
        found = mf.main_shim(0.1, 0.2, poles=0.25)
    assert "choose a least_gap" in str(seen[0].message)
    assert found.field.B([0, 0, 0])[2] == pytest.approx(0.2)


@pytest.mark.parametrize("options", [{}, {"thin": False, "least_gap": 0.05}], ids=str)
def test_the_main_shim_of_a_reversed_field_is_the_mirror(options):
    up = mf.main_shim(0.1, 0.2, **options)
    for polarization in (2.1, -2.1):
        down = mf.main_shim(0.1, -0.2, polarization, main_field=-1.8, **options)
        assert (down.gap, down.thickness) == pytest.approx((up.gap, up.thickness))
        assert down.field.B([0, 0, 0])[2] == pytest.approx(-0.2)
        np.testing.assert_allclose(down.residual, -up.residual, atol=1e-10)
    for against in ({"main_field": -1.8}, {"polarization": -2.1}):
        with pytest.raises(mf.InputError, match="negative dip"):
            mf.main_shim(0.1, 0.2, **against)


def test_the_trade_lists_budkers_pairs():
    found = mf.main_shim(0.16, 0.1, polarization=2.0)
    offsets = 0.01 * np.arange(1, 16)
    half_gaps = np.sqrt(offsets * (0.16 - offsets))
    np.testing.assert_allclose(found.trade["offset"], offsets, rtol=1e-14)
    np.testing.assert_allclose(found.trade["gap"], 2 * half_gaps, rtol=1e-14)
    thickness = np.pi * 0.1 * 0.16 * offsets / (2.0 * half_gaps)
    np.testing.assert_allclose(found.trade["thickness"], thickness, rtol=1e-14)
    in_channel = 0.1 * offsets / (0.16 - offsets)
    np.testing.assert_allclose(found.trade["channel_field"], in_channel, rtol=1e-13)
    np.testing.assert_allclose(found.x, 0.0016 * np.arange(601), rtol=1e-14)
    np.testing.assert_allclose(found.dip, 0.1 / (1 + found.x / 0.16) ** 2, rtol=1e-14)


@pytest.mark.parametrize("gap", [0.1, 0.0999, 0.05, 1e-3])
def test_a_least_gap_gives_the_nearer_of_its_two_pairs(gap):
    found = mf.main_shim(0.1, 0.01, least_gap=gap)
    assert found.offset == pytest.approx((0.1 - np.sqrt(0.1**2 - gap**2)) / 2, rel=1e-10)


@dataclass(frozen=True)
class Hump(Family):
    """Its gaps are a parabola with its crest at 0.43, and it has pairs only between its `ends`."""

    ends: tuple[float, float] = (0, 1)

    def gap(self, offset):
        return 1 - (offset - 0.43) ** 2 if self.ends[0] < offset < self.ends[1] else 0.0


def hump(*ends):
    return Hump(1, 1, 1, True, np.inf, None, None, ends=ends)


OFFSETS = np.arange(1, 16) / 16


@pytest.mark.parametrize(
    ("ends", "widest", "is_end"),
    [
        ((0, 1), 0.43, False),
        ((0.42, 0.44), 0.43, False),
        ((0, 0.4), 0.4, True),
        ((0.6, 1), 0.6, True),
    ],
)
def test_the_widest_pair_lies_between_the_offsets_or_ends_the_family(ends, widest, is_end):
    family = hump(*ends)
    found = family.widest(OFFSETS)
    assert found == pytest.approx(widest, rel=1e-3 if is_end else 1e-7)
    assert family.gap(found) and family.ends_at(found) == is_end


def test_a_family_that_never_gets_so_narrow_gives_its_first_pair():
    assert hump(0.2, 1).nearest(OFFSETS, 0.5) == pytest.approx(0.2, rel=1e-3)
    assert 1e-10 < hump(0, 1).nearest(OFFSETS, 0.5) < 1e-9


def test_an_extreme_pair_draws_a_warning(monkeypatch):
    monkeypatch.setattr(Family, "ends_at", lambda self, offset: True)
    with pytest.warns(mf.AccuracyWarning, match="choose a least_gap") as seen:
        mf.main_shim(0.1, 0.1)
    assert seen[0].filename == __file__


def test_a_least_gap_that_only_a_pair_between_the_offsets_has():
    assert _chosen_offset(hump(0, 1), OFFSETS, 1 - 0.005**2) == pytest.approx(0.425, rel=1e-10)


def test_a_dip_beyond_saturation_has_no_pair(monkeypatch):
    assert Family(0.1, 2.2, 2.1, False, np.inf, None, None).pair_at(0.05) is None
    monkeypatch.setattr(Family, "pair_at", lambda self, offset: None)
    with pytest.raises(mf.InputError, match="no pair of this kind"):
        mf.main_shim(0.1, 2.2, thin=False)


def test_an_endless_curved_shim_is_a_ring():
    ring = Family(0.1, 0.2, 2.1, False, np.inf, 0.5, None).shim(Pair(0.03, 0.06, 0.01))
    assert (ring.length, ring.radius, ring.thickness, ring.gap) == (np.pi, 0.5, 0.01, 0.06)


@pytest.mark.parametrize("name", ["dip", "polarization", "main_field"])
def test_a_field_of_zero_is_refused(name):
    with pytest.raises(mf.InputError, match="above zero"):
        mf.main_shim(**{"distance": 0.1, "dip": 0.2, name: 0})


def test_a_gap_that_the_family_jumps_over_is_reported(monkeypatch):
    monkeypatch.setattr(Hump, "gap", lambda self, offset: 0.9 if offset > 0.3 else 0.5)
    with pytest.raises(mf.ConvergenceError, match="no pair with a gap of 0.7 m"):
        hump(0, 1).nearest(OFFSETS, 0.7)


def test_a_crest_just_short_of_the_familys_end_is_the_widest_pair():
    assert hump(0, 0.434).widest(OFFSETS) == pytest.approx(0.43, rel=1e-7)
