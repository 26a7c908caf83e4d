"""Amounts under linear limits, on problems that can be solved by hand or by trying everything."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import magforge as mf
from magforge.runtime.numerics import selection
from magforge.runtime.numerics.amounts import AmountProblem
from magforge.runtime.numerics.constrained import Inequalities
from magforge.runtime.numerics.integer_search import nearest_allowed
from magforge.runtime.numerics.objective import Objective

RMS = Objective("rms", free_level=False)
PEAK = Objective("peak", free_level=False)
HALVES = np.array([0, 0.5, 1])


def limit(rows, bounds):
    return Inequalities(np.array(rows, float), np.array(bounds, float))


def separate(wanted, objective=RMS, **limits):
    """Each site acts at a point of its own."""
    return AmountProblem(3 * np.eye(len(wanted)), -3 * np.array(wanted), limits, objective)


def overlapping(seed, sites, objective=RMS):
    """Bumps along a line, which must fill a rough dip."""
    random = np.random.default_rng(seed)
    x = np.linspace(0, 1, 3 * sites)
    responses = 1 / (1 + ((x[:, None] - np.linspace(0, 1, sites)) * sites) ** 2)
    return AmountProblem(responses, -responses @ random.uniform(0.05, 0.6, sites), {}, objective)


@pytest.mark.parametrize(
    ("norm", "free_level", "level", "size"),
    [("rms", False, 0, np.sqrt(10)), ("rms", True, 2, np.sqrt(6)), ("peak", True, 2, 3)],
)
def test_the_size_of_errors(norm, free_level, level, size):
    objective = Objective(norm, free_level)
    errors = np.array([-1.0, 2, 5])
    np.testing.assert_allclose(objective.levelled(errors), errors - level)
    assert objective.size(errors) == pytest.approx(size)
    assert objective.centred(errors[:, None]).ravel().tolist() == (errors - level).tolist()


def test_the_best_level_is_the_mean_or_the_middle():
    errors = np.array([0.0, 0, 6])
    assert Objective("rms", True).levelled(errors).tolist() == [-2, -2, 4]
    assert Objective("peak", True).levelled(errors).tolist() == [-3, -3, 3]
    assert PEAK.size(-errors) == 6


def test_limits_are_scaled_to_their_largest_entry():
    rows, bounds = limit([[2, -4], [0, 0], [0, 0]], [8, 3, 0]).normalised()
    assert rows.tolist() == [[0.5, -1], [0, 0], [0, 0]]
    assert bounds == pytest.approx([2, 1e6, 0])


def test_amounts_keep_between_zero_and_one():
    problem = separate([-0.5, 0.25, 2])
    amounts = problem.best_with_only(range(3))
    assert amounts == pytest.approx([0, 0.25, 1], abs=1e-9)
    assert problem.cost(amounts) == pytest.approx(3 * np.sqrt(1.25 / 3))
    assert problem.best_with_only([1]).tolist() == pytest.approx([0, 0.25, 0])


@pytest.mark.parametrize("objective", [RMS, PEAK], ids=["rms", "peak"])
@pytest.mark.parametrize("scale", [1, 1e-4])
def test_a_limit_is_shared_between_the_free_sites(objective, scale):
    problem = separate(
        scale * np.array([0.8, 0.6, 0.3]), objective, total=limit([[2, 2, 2]], [2.6 * scale])
    )
    amounts = problem.best_changing(
        scale * np.array([0.9, 0.9, 0.3]), np.array([True, True, False])
    )
    assert amounts / scale == pytest.approx([0.6, 0.4, 0.3], rel=1e-8)
    assert problem.cost(amounts * (1 + 1e-7)) < np.inf == problem.cost(amounts * (1 + 1e-5))


def test_sites_that_cannot_keep_a_limit_have_an_infinite_cost():
    for objective in (RMS, PEAK):
        problem = separate([0.5, 0.5], objective, floor=limit([[-1, 0]], [-0.2]))
        assert problem.cost(problem.best_with_only([1])) == np.inf


def test_the_worst_of_many_points_is_found_between_the_first_samples():
    errors = np.full(1000, -0.4)
    errors[[501, 502]] = [-0.401, -0.398]
    problem = AmountProblem(np.ones((1000, 1)), errors, {}, PEAK)
    assert problem.best_with_only([0]) == pytest.approx([0.3995], rel=1e-9)


def test_the_interior_point_method_takes_over_from_a_troubled_simplex(monkeypatch):
    real = optimize.linprog

    def troubled(*given, method=None, **options):
        return (
            real(*given, **options) if method == "highs-ipm" else optimize.OptimizeResult(status=4)
        )

    monkeypatch.setattr(optimize, "linprog", troubled)
    assert separate([0.3], PEAK).best_with_only([0]) == pytest.approx([0.3])


def test_the_derivatives_are_those_of_the_mean_square():
    responses = np.array([[1, 0.5], [0, 1], [0.5, 0]])
    errors = np.array([-0.5, 0.2, -1])
    problem = AmountProblem(responses, errors, {}, RMS)
    amounts = np.array([0.3, 0.4])
    np.testing.assert_allclose(problem.overlaps(), responses.T @ responses / 3)
    np.testing.assert_allclose(
        problem.slopes(amounts), (errors + responses @ amounts) @ responses / 3
    )
    np.testing.assert_allclose(problem.strengths, np.sqrt(1.25 / 3))


def test_a_refusal_names_the_fewest_limits():
    high = limit([[-1]], [-0.6])
    low = limit([[1]], [0.4])
    separate([0.01], high=limit([[-1]], [-0.99])).require_feasible()
    with pytest.raises(mf.InputError, match="^beyond cannot be met.* relax it"):
        separate([0.01], low=low, beyond=limit([[-1]], [-1.01])).require_feasible()
    with pytest.raises(mf.InputError, match="^high and low cannot be met.* relax them"):
        separate([0.5], high=high, low=low).require_feasible()


@pytest.mark.parametrize("most", [1, 2, 3])
def test_few_pieces_against_every_choice_of_sites(most):
    """The search is not proved best, but it mostly is."""
    ratios = []
    for seed in range(12):
        problem = overlapping(seed, 6)
        choices = itertools.combinations(range(6), most)
        least = min(problem.cost(problem.best_with_only(sites)) for sites in choices)
        amounts = selection.select(problem, None, most)
        assert np.count_nonzero(amounts) == most
        ratios.append(problem.cost(amounts) / least)
    assert np.isclose(ratios, 1).sum() >= 10 and max(ratios) < 1.3


def test_of_very_many_pieces_the_strongest_remain():
    wanted = np.random.default_rng(0).permutation(60) / 100 + 0.1
    amounts = selection.select(separate(wanted), None, 5)
    np.testing.assert_allclose(amounts, np.where(wanted > 0.645, wanted, 0))


def test_the_smaller_pieces_make_up_for_the_rounding_of_the_larger():
    """Only the sum matters much. Rounded separately, these would be 0.5 and 0."""
    responses = np.array([[1, 1], [0.1, 0]])
    problem = AmountProblem(responses, -responses @ [0.7, 0.2], {}, RMS)
    assert selection.rounded(problem, np.array([0.7, 0.2]), [HALVES] * 2).tolist() == [0.5, 0.5]


@pytest.mark.parametrize("most", [3, 30])
def test_no_change_at_one_or_two_sites_betters_an_exchanged_choice(most):
    """There are far more pairs of changes than are tried, so their ranking must be right."""
    problem = overlapping(1, 14)
    sizes = np.linspace(0, 1, 6)
    amounts = selection.exchanged(problem, np.zeros(14), [sizes] * 14, most)
    assert np.count_nonzero(amounts) <= most and set(amounts) <= set(sizes)
    for sites in itertools.combinations(range(14), 2):
        for pair in itertools.product(sizes, repeat=2):
            trial = amounts.copy()
            trial[list(sites)] = pair
            assert np.count_nonzero(trial) > most or problem.cost(trial) > 0.999 * problem.cost(
                amounts
            )


@pytest.mark.parametrize("seed", range(3))
def test_the_change_that_is_ranked_first_is_the_best(seed, monkeypatch):
    problem = overlapping(seed, 6)
    stock = [np.linspace(0, 1, 6)] * 6
    with_all_tried = selection.exchanged(problem, np.zeros(6), stock, 6)
    monkeypatch.setattr(selection, "_TRIED_CHANGES", 1)
    assert selection.exchanged(problem, np.zeros(6), stock, 6).tolist() == with_all_tried.tolist()


def test_the_integer_search_takes_the_nearest_stock_that_keeps_the_limit():
    wanted = np.array([0.7, 0.22, 0.6, 0.1])
    problem = separate(wanted, floor=limit([[-1, -1, -1, -1]], [-1.6]))
    assert nearest_allowed(problem, wanted, [HALVES] * 4, 4).tolist() == [1, 0.5, 0.5, 0]
    assert nearest_allowed(problem, wanted, [HALVES] * 4, 2).tolist() == [1, 0, 1, 0]
    assert nearest_allowed(problem, wanted, None, 2) == pytest.approx([0.85, 0, 0.75, 0])


def test_a_site_takes_one_whole_piece_of_stock():
    problem = separate([0.7], band=limit([[1], [-1]], [0.8, -0.65]))
    with pytest.raises(mf.InputError, match="^band cannot be met with the stock thicknesses;"):
        selection.select(problem, [np.array([0, 0.3, 0.4, 0.9])], 3)


@pytest.mark.parametrize(
    ("stock", "causes"),
    [(None, "at most 1"), ([HALVES] * 2, "the stock thicknesses and at most 1")],
)
def test_too_few_pieces_are_named_as_the_cause(stock, causes):
    problem = separate([0.8, 0.8], floor=limit([[-1, -1]], [-1.5]))
    with pytest.raises(mf.InputError, match=f"^floor cannot be met with {causes} pieces"):
        selection.select(problem, stock, 1)
