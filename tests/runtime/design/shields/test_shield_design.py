"""The lightest shield and the inferred mu, against exhaustive searches and stored factors."""

import json
import math

import numpy as np
import pytest
from limits import lower_limit

import magforge as mf
from magforge.generated import shielding

JOB = (2e4, 0.1, 0.3, 1e-3, 1e4)


def test_one_layer_is_enough_for_a_small_factor():
    design = mf.design_shield(2, 0.1, 0.3, 1e-3, 1e4, density=1000)
    assert design.inner_radii.tolist() == [0.1]
    assert design.mass == pytest.approx(1000 * math.pi * (0.101**2 - 0.1**2))
    with pytest.raises(mf.InputError, match="the most is 1,"):
        mf.design_shield(2, 0.1, 0.3, 1e-3, 1, max_layers=4)


@pytest.mark.parametrize(("limit", "gap"), [(0.3, 1e-3), (0.3, 0.04), (0.1835, 1e-3)])
def test_no_three_layers_on_a_grid_are_lighter(limit, gap):
    """The gap binds in the second case, and the outer limit in the third."""
    design = mf.design_shield(1.2e4, 0.1, limit, 1e-3, 1e4, least_gap=gap, max_layers=3)
    grid = np.linspace(0.101 + gap, limit - 1e-3, 600)
    radii = np.stack(np.broadcast_arrays(0.1, grid[:, None], grid), axis=-1)
    radii = radii[radii[..., 2] - radii[..., 1] >= 1e-3 + gap]
    enough = shielding.factor_3(radii, [1e-3] * 3, [1e4] * 3, 1, 2) >= 1.2e4
    least = (8600 * math.pi * 1e-3 * (2 * radii[enough] + 1e-3)).sum(axis=1).min()
    assert 0.998 * least < design.mass < least * (1 + 1e-7)
    assert np.diff(design.inner_radii).min() >= 1e-3 + gap - 1e-12
    assert design.inner_radii[-1] <= limit - 1e-3 + 1e-12


def test_a_holed_design_would_fail_if_it_were_narrower():
    design = mf.design_shield(300, 0.1, 0.2, 1e-3, 2e4, length=0.4, holes=0.03, max_layers=2)
    outer = design.inner_radii[1]
    for radius, enough in ((outer, True), (outer - 0.01 * (outer - 0.1), False)):
        layers = [(r, 0.2 + 2 * r, 1e-3, 2e4) for r in (0.1, radius)]
        assert (mf.finite_shielding_factor(layers, "axial", 0.03) >= 300) == enough


@pytest.mark.parametrize("optimiser", ["minimize", "brentq"])
def test_a_search_at_its_limit_is_no_optimum(monkeypatch, optimiser):
    lower_limit(monkeypatch, optimiser, 1)
    with pytest.warns(mf.AccuracyWarning, match="a lighter shield may exist"):
        assert mf.design_shield(*JOB, max_layers=4).factor >= JOB[0]


def test_a_search_at_its_limit_proves_nothing_impossible(monkeypatch):
    """With no outer limit to speak of, the best second layer lies far inside it."""
    job = (1000, 0.1, 10, 1e-3, 1e4, "uniform")
    assert mf.design_shield(*job, max_layers=2).factor >= 1000
    lower_limit(monkeypatch, "minimize_scalar", 1)
    with pytest.raises(mf.ConvergenceError, match="stopped early"):
        mf.design_shield(*job, max_layers=2)


def test_mu_is_inferred_from_finite_elements(checkout):
    cases = json.loads((checkout / "tests/cases/shield_spread.json").read_text())
    case = next(case for case in cases if case["name"] == "thick wall, holed")
    shape = mf.FiniteShield([(*case["layers"][0][:3], 7)], case["holes"])
    for direction in ("axial", "transverse"):
        found = mf.infer_mu(shape, case[direction]["factor"], direction)
        assert found == pytest.approx(case["layers"][0][3], rel=3e-4)


def test_a_mu_that_is_not_known_is_not_given_silently(monkeypatch):
    leaky = mf.FiniteShield([(0.1, 0.2, 5e-3, 3e7)], 0.06, resolution=8)
    with pytest.warns(mf.AccuracyWarning, match="hardly depends on mu"):
        mf.infer_mu(leaky, leaky.factor("axial"), "axial")
    with pytest.raises(mf.InputError, match="no mu gives"):
        mf.infer_mu(leaky, 1e5, "axial")
    lower_limit(monkeypatch, "brentq", 2)
    with pytest.raises(mf.ConvergenceError, match="mu was not found"):
        mf.infer_mu(mf.Shield([0.1], 1e-3, 1), 50)


def test_endless_cylinders_have_no_axial_factor():
    with pytest.raises(mf.InputError, match="give a length"):
        mf.design_shield(*JOB, direction="axial")
    with pytest.raises(mf.InputError, match="no axial factor"):
        mf.infer_mu(mf.Shield([0.1], 1e-3, 1), 50, "axial")
