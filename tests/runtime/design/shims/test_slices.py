"""Soft iron in slices, against Frohlich's law and the field of a charged strip."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.design.shims.slices import polarizations, slices_of, soft_iron


@pytest.mark.parametrize("applied", [1e-4, 0.2, -0.2, 2])
@pytest.mark.parametrize("factor", [0, 0.3])
def test_one_slice_follows_frohlichs_law(applied, factor):
    def excess(share):
        field = 2000 * (applied - factor * share)
        return share - field / (1 + abs(field))

    expected = brentq(excess, -1, 1, xtol=1e-15)
    (found,) = soft_iron(np.array([applied]), np.array([[-factor]]))
    assert found == pytest.approx(expected, abs=2e-6 * (1 - abs(expected)))


def test_slices_double_from_each_end_and_saturated_ones_leave_only_the_ends_charged():
    slices = slices_of(mf.FlatShim(0.5, 2, 2.1, height=1), None)
    upper = 1 + np.array([0, 1, 2, 4, 8, 12, 14, 15, 16]) / 16
    np.testing.assert_allclose(slices.faces, [*upper, *-upper])
    np.testing.assert_allclose(slices.middles[:8], (upper[1:] + upper[:-1]) / 2)
    assert slices.columns.tolist() == [0] * 8 + [1] * 8
    between = [0] * 7
    assert slices.charges.sum(axis=1).tolist() == [-1, *between, 1, 1, *between, -1]


@pytest.mark.parametrize(("thickness", "first", "reach"), [(1e-6, 0.002, 200), (4, 0.5, 400)])
def test_an_endless_column_has_no_far_face(thickness, first, reach):
    slices = slices_of(mf.FlatShim(thickness, 2, 2.1, pair=False), None)
    assert slices.faces[:2] == pytest.approx([1, 1 + first])
    assert 2 * slices.middles[-1] - slices.faces[-1] == pytest.approx(1 + reach)
    assert slices.charges.sum() == -1


@pytest.mark.parametrize("turn", [0, 180])
def test_images_are_reflected_in_the_poles_wherever_the_piece_stands(turn):
    rod = mf.RodShim(0.01, 0.2, 2.1, pair=False, height=0.1).moved([0, 0, 0.05])
    slices = slices_of(rod.rotated(Rotation.from_euler("x", turn, degrees=True)), poles=1)
    charges = slices.charges.sum(axis=1)
    # The poles are at 0.45 and -0.55 in the rod's frame. Its tip has the charge -1 at 0.1.
    for height, charge in [(0.1, -1), (0.8, 1), (-1.2, 1), (2.1, -1), (-3.9, -1), (0.7, -1)]:
        assert charges[np.isclose(slices.faces, height)].tolist() == [charge]
    assert np.count_nonzero(charges) == 2 * 9


def test_a_wide_slab_takes_the_polarization_that_cancels_the_applied_field():
    slab = mf.FlatShim(10, 1e3, 2.1, length=10, height=0.01)
    slices = slices_of(slab, None)
    shares = polarizations(slab, slices, np.array([0.3, -0.6]))
    np.testing.assert_allclose(shares, np.where(slices.columns, -0.6, 0.3), rtol=2e-3)
