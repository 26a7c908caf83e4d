"""`factor` and `error_estimate` are asked for alike on every kind of shield."""

import copy
import json
import pickle
import warnings

import pytest

import magforge as mf
from magforge.runtime.solvers.shields import solver

TUBES = mf.Shield([0.45, 0.51], 1e-3, 3e4)
CAN = mf.FiniteShield([(0.1, 0.4, 1e-3, 3e4)], resolution=8)


def test_the_factor_of_tubes_is_a_plain_float():
    factor = TUBES.factor
    assert isinstance(factor, float)
    assert factor == factor("transverse") == pytest.approx(275.794, rel=1e-5)
    assert f"{2 * factor:.0f} {factor:.1f}" == "552 275.8"
    assert json.dumps(factor) == repr(factor) == str(float(factor))
    assert type(factor("transverse")) is type(mf.shielding_factor([1], 0.1, 9)) is float


def test_only_spheres_are_the_same_in_both_directions():
    spheres = mf.Shield([0.45], 1e-3, 3e4, "sphere")
    assert spheres.factor("axial") == spheres.factor("transverse") == spheres.factor
    with pytest.raises(mf.InputError, match="no axial factor"):
        TUBES.factor("axial")
    with pytest.raises(mf.InputError, match="did you mean 'axial'"):
        spheres.error_estimate("axal")


def test_as_a_float_a_figure_is_that_of_the_worse_direction():
    flat = mf.FiniteShield([(0.3, 0.08, 2e-3, 1e4)], 0.1, resolution=4)
    for shield in (CAN, flat):
        assert shield.factor == shield.factor("axial") < shield.factor("transverse")
        errors = [shield.error_estimate(direction) for direction in ("axial", "transverse")]
        assert shield.error_estimate == max(errors)
    assert errors[0] != errors[1]
    assert mf.FiniteShield.factor(CAN, "transverse") == CAN.factor(direction="transverse")


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_keeps_both_directions(duplicate):
    factor = duplicate(CAN.factor)
    assert (factor, factor("transverse")) == (CAN.factor, CAN.factor("transverse"))


def test_the_factor_of_a_multiple_is_its_multiplier():
    assert (1000 * CAN).factor == (1000 * TUBES).factor == 1000


@pytest.mark.parametrize(
    ("rough", "asked", "count"),
    [("axial", "axial", 1), ("transverse", "transverse", 1), ("transverse", "axial", 0)],
)
def test_a_rough_factor_warns_once(rough, asked, count, monkeypatch):
    monkeypatch.setattr(solver.CanSolver, "error", lambda _, way: 0.011 if way == rough else 0.009)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        CAN.factor(asked)
        mf.finite_shielding_factor(CAN.layers, asked)
    message = f"the {rough} factor is good only to 1.1%; raise the resolution"
    assert [(str(one.message), one.filename) for one in caught] == [(message, __file__)] * 2 * count
