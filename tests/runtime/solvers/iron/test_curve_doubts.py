"""Warnings about B-H tables. The truth is the same solve with the whole, analytic curve."""

import numpy as np
import pytest
from iron_cases import CASES, arguments

import magforge as mf

STEEL = mf.Material.named("steel_1010")


def cut(last, count=25):
    strength = np.geomspace(30, last, count)
    return mf.Material.table(strength, STEEL.B(strength))


def dipole(material, excitations):
    iron, windings, _ = arguments(CASES["h_dipole_frohlich_10kAt"])
    iron = [mf.Iron(body.outline, material, body.holes) for body in iron]
    return mf.sweep_iron(iron, windings, excitations, tolerance=1e-2)


def centre(fields):
    return np.array([field.B([0, 0, 0])[1] for field in fields])


def core(material, ampere_turns, **options):
    """A closed ring round a wire: H is known, and the field in the air is blind to the material."""
    ring = mf.Iron(mf.arc_points(0.06, step=0.2), material, [mf.arc_points(0.05, step=0.2)])
    wire = mf.Winding(mf.arc_points(0.01, step=0.4), ampere_turns)
    return mf.solve_iron([ring], [wire], tolerance=1e-2, **options)


def test_a_gap_field_that_rests_on_the_continuation_warns():
    with pytest.warns(mf.AccuracyWarning, match="excitation -3.*iron 1 ends at 2500 A/m.*extend"):
        short = dipole(cut(2500), [0.5, -3])
    errors = np.abs(centre(short) / centre(dipole(STEEL, [0.5, -3])) - 1)
    assert errors[0] < 1e-4 and errors[1] > 0.03


@pytest.mark.parametrize(("last", "excitation"), [(2500, 1), (1e5, 6)])
def test_corners_and_saturated_ends_are_no_alarm(last, excitation):
    material = cut(last)
    fields = dipole(material, [excitation])
    assert fields[0]._flux.max() > material._table.b[-1]
    assert centre(fields) == pytest.approx(centre(dipole(STEEL, [excitation])), rel=2e-3)


def test_a_closed_core_warns_though_the_air_does_not_change():
    with pytest.warns(mf.AccuracyWarning, match="100% of that body") as caught:
        core(cut(900), 1e4)
    assert caught[0].filename == __file__


def test_the_papers_method_warns_too():
    rod = mf.Iron([[0, -0.1], [0.01, -0.1], [0.01, 0.1], [0, 0.1]], cut(900))
    method = mf.Dzyuba(60, alpha=1, iteration="simple")
    with pytest.warns(mf.AccuracyWarning, match="ends at 900 A/m"):
        mf.solve_iron([rod], [], "axisymmetric", 1e-2, applied=(0, 0.1), method=method)


def test_a_sparse_table_warns_where_the_iron_works_between_its_points():
    strength = np.array([50, 300, 3e4, 3e5])
    with pytest.warns(mf.AccuracyWarning, match=r"between 300 and 3e\+04 A/m.*add points"):
        field = core(mf.Material.table(strength, STEEL.B(strength)), 700)
    truth = STEEL.B(700 / (2 * np.pi * 0.055))  # Ampere's law
    assert abs(field.B([0.055, 0, 0])[1] / truth - 1) > 0.02


def test_a_curve_warns_only_far_past_its_end():
    short = cut(2500)
    assert short.B(2800) == pytest.approx(STEEL.B(2800), rel=2e-3)
    assert cut(1e5).B(1e7) == pytest.approx(STEEL.B(1e7), rel=2e-3)
    for call in (lambda: short.B([1, -5e4]), lambda: short.H(2.0)):
        with pytest.warns(mf.AccuracyWarning, match="ends at 2500 A/m"):
            call()


def test_slips_of_units():
    strength = np.geomspace(30, 5e4, 20)
    flux = STEEL.B(strength)
    for slip, remedy in [
        (lambda: mf.Material.frohlich(900, 1.6e6), "A/m is 2.01 T"),
        (lambda: mf.Material.linear(700 * mf.MU0), "relative one, 700"),
        (lambda: mf.Material.table(strength / 79.58, flux), "Oe"),
        (lambda: mf.Material.table(strength / 1000, flux), "kA/m"),
    ]:
        with pytest.warns(mf.AccuracyWarning, match=remedy):
            slip()
    for factor in (10, 1e4):
        with pytest.raises(mf.InputError, match="kG"):
            mf.Material.table(strength, factor * flux)


@pytest.mark.parametrize("mu", [1e-6, 1e12])
def test_extreme_permeabilities(mu):
    assert mf.Material.linear(mu).B(3) == pytest.approx(3 * mu * mf.MU0, rel=1e-12, abs=0)
