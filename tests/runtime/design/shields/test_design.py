"""The lightest shield, against exhaustive searches."""

import math

import numpy as np
import pytest
from limits import lower_limit

import magforge as mf
from magforge.generated import shielding
from magforge.runtime.design.shields import family

JOB = (2e4, 0.1, 0.3, 1e-3, 1e4)


def test_one_layer_is_enough_for_a_small_factor():
    design = mf.design_shield(2, 0.1, 0.3, 1e-3, 1e4, density=1000)
    assert design.inner_radii.tolist() == [0.1]
    assert design.mass == pytest.approx(1000 * math.pi * (0.101**2 - 0.1**2))
    with pytest.raises(mf.InputError, match=r"the most is 1, with 1 layers\. Raise the outer"):
        mf.design_shield(2, 0.1, 0.3, 1e-3, 1, max_layers=4)


def test_the_lightest_endless_shield():
    """An independent search gave five layers out to 66.96 cm, and 151 kg/m."""
    even, geometric, free = (
        mf.design_shield(5e4, 0.45, 1.2, 1e-3, 3e4, spacing)
        for spacing in ("uniform", "geometric", "free")
    )
    assert (len(even.inner_radii), even.inner_radii[-1], even.mass) == pytest.approx(
        (5, 0.6696, 151.4), rel=3e-4
    )
    assert free.mass < geometric.mass < even.mass
    assert (
        mf.shielding_factor(free.inner_radii, 1e-3, 3e4) == pytest.approx(5e4, rel=1e-6)
        and free.factor >= 5e4
    )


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


@pytest.mark.parametrize(
    ("spacing", "mean"), [("uniform", np.mean), ("geometric", lambda r: math.sqrt(r[0] * r[1]))]
)
def test_the_options_are_the_best_with_each_number_of_layers(spacing, mean):
    design = mf.design_shield(1e4, 0.1, 0.3, 1e-3, 1e4, spacing, max_layers=3)
    first, middle, last = design.inner_radii
    assert middle == pytest.approx(mean([first, last]))
    assert design.factor("transverse") == design.factor == pytest.approx(1e4, rel=1e-6)
    options = design.options
    assert options["layers"].tolist() == [1, 2, 3]
    assert (options["outer_radius"][-1], options["mass"][-1]) == (last, design.mass)
    assert options["factor"][0] == pytest.approx(mf.shielding_factor(0.1, 1e-3, 1e4))
    # Two layers cannot reach the factor, so they are as strong as they can be.
    radii = np.column_stack([np.full(500, 0.1), np.linspace(0.102, 0.299, 500)])
    strongest = shielding.factor_2(radii, [1e-3] * 2, [1e4] * 2).max()
    assert options["factor"][1] == pytest.approx(strongest, rel=1e-5)


def test_no_more_layers_are_tried_than_can_be_lighter_or_can_fit():
    assert mf.design_shield(2, 0.1, 0.3, 1e-3, 1e4).options["layers"].tolist() == [1]
    with pytest.raises(mf.InputError, match="with 3 layers"):
        mf.design_shield(1e9, 0.1, 0.1069, 1e-3, 1e4)
    with pytest.raises(mf.InputError, match="with 2 layers. Raise max_layers, the"):
        mf.design_shield(1e9, 0.1, 0.3, 1e-3, 1e4, max_layers=2)


def test_free_layers_reach_what_evenly_spaced_ones_cannot():
    job = (1.03 * mf.shielding_factor([0.1, 0.2, 0.3], 1e-3, 1e4), 0.1, 0.301, 1e-3, 1e4)
    assert mf.design_shield(*job, max_layers=3).factor >= job[0]


@pytest.mark.slow
def test_a_finite_design_just_meets_its_factor():
    design = mf.design_shield(3000, 0.1, 0.2, 1e-3, 3e4, length=0.4, max_layers=3)
    assert 3000 <= mf.finite_shielding_factor(design.shield.layers, "axial") < 3006


def test_a_holed_design_would_fail_if_it_were_narrower():
    design = mf.design_shield(300, 0.1, 0.2, 1e-3, 2e4, length=0.4, holes=0.03, max_layers=2)
    assert 300 <= design.factor == design.factor("axial") < 300.6
    assert design.factor("transverse") == design.shield.factor("transverse")
    outer = design.inner_radii[1]
    for radius, enough in ((outer, True), (outer - 0.01 * (outer - 0.1), False)):
        layers = [(r, 0.2 + 2 * r, 1e-3, 2e4) for r in (0.1, radius)]
        assert (mf.finite_shielding_factor(layers, "axial", 0.03) >= 300) == enough


def test_only_the_direction_that_was_asked_for_counts():
    design = mf.design_shield(100, 0.1, 0.2, 1e-3, 3e4, length=0.4, direction="transverse")
    assert design.shield.layers.tolist() == [[0.1, 0.4, 1e-3, 3e4]]
    assert (design.factor, design.factor("axial")) == pytest.approx((151.59, 74.374), rel=5e-5)
    assert design.mass == pytest.approx(design.shield.mass(8600))


@pytest.fixture
def cans_as_tubes(monkeypatch):
    """Endless tubes stand in for both models of finite cans. The coarse one errs by this ratio."""

    def install(ratio):
        def fine(_, radii):
            return mf.shielding_factor(radii, 1e-3, 1e4)

        monkeypatch.setattr(family.FiniteCans, "fine_factor", fine)
        monkeypatch.setattr(family.FiniteCans, "checked_factor", fine)
        monkeypatch.setattr(
            family.FiniteCans, "log_factor", lambda _, radii: math.log(ratio * fine(_, radii))
        )

    return install


@pytest.mark.parametrize("ratio", [0.97, 1.03])
def test_the_coarse_models_error_is_allowed_for(ratio, cans_as_tubes):
    cans_as_tubes(ratio)
    job = (1.2e4, 0.1, 0.3, 1e-3, 1e4)
    free = mf.design_shield(*job, length=0.4, max_layers=3)
    geometric = mf.design_shield(*job, "geometric", length=0.4, max_layers=3)
    assert free.factor == pytest.approx(1.2e4 * (1 + 5e-4), rel=2e-4)
    assert free.mass < geometric.mass


@pytest.mark.parametrize("optimiser", ["minimize", "brentq"])
def test_a_search_at_its_limit_is_no_optimum(monkeypatch, optimiser):
    lower_limit(monkeypatch, optimiser, 1)
    with pytest.warns(mf.AccuracyWarning, match="a lighter shield may exist") as caught:
        assert mf.design_shield(*JOB, max_layers=4).factor >= JOB[0]
    assert caught[0].filename == __file__


def test_a_search_at_its_limit_proves_nothing_impossible(monkeypatch):
    """With no outer limit to speak of, the best second layer lies far inside it."""
    job = (1000, 0.1, 10, 1e-3, 1e4, "uniform")
    assert mf.design_shield(*job, max_layers=2).factor >= 1000
    lower_limit(monkeypatch, "minimize_scalar", 1)
    with pytest.raises(mf.ConvergenceError, match="stopped early"):
        mf.design_shield(*job, max_layers=2)


@pytest.mark.parametrize(
    ("job", "options", "message"),
    [
        (JOB, {"direction": "axial"}, "give a length"),
        (JOB, {"holes": 0.01}, "give a length"),
        (JOB, {"max_layers": 41}, "from 1 to 40"),
        ((2, 0.1, 0.1009, 1e-3, 1e4), {}, "no room for one layer"),
        ((1e9, 0.45, 0.5, 1e-3, 3e4), {}, r"the most is \d"),
    ],
)
def test_refusals(job, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.design_shield(*job, **options)
