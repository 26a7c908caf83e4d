"""Amounts at few sites, or from a stock of sizes, found by rounding and exchange.

A `stock` lists for each site the amounts that it may have, from zero up. A site whose amount is not
zero has a piece, and there may be at `most` so many.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.checks import Array
from .amounts import AmountProblem
from .integer_search import nearest_allowed

_GAIN = 0.999  # an exchange must bring the cost below this share
_NEWCOMERS = 3  # sites that are tried in each exchange of a piece
_TRIED_CHANGES = 200  # of stock sizes, in each exchange
_MOST_CHANGES = 600  # sites times stock sizes, past which exchanging them in pairs is too slow


def select(problem: AmountProblem, stock: Sequence[Array] | None, most: int) -> Array:
    """Good amounts that keep the limits. Without a stock or a binding `most`, they are the best."""
    problem.require_feasible()
    continuous = problem.best_with_only(range(problem.site_count))
    amounts = continuous
    if np.count_nonzero(amounts) > most:
        amounts = thinned(problem, amounts, most)
    if stock:
        amounts = rounded(problem, amounts, stock)
    if problem.cost(amounts) == np.inf:
        amounts = nearest_allowed(problem, continuous, stock, most)
    if stock:
        amounts = exchanged(problem, amounts, stock, most)
    return amounts


def thinned(problem: AmountProblem, amounts: Array, most: int) -> Array:
    """Drop the least useful pieces until `most` remain, then exchange pieces while that helps."""
    while np.count_nonzero(amounts) > most:
        amounts = _with_fewer(problem, amounts, most)
    for _ in range(min(3 * most, 30)):
        steepness = problem.slopes(amounts) / np.maximum(problem.strengths, 1e-300)
        trials = []
        for newcomer in np.argsort(steepness)[:_NEWCOMERS]:
            trial = problem.best_with_only([*np.flatnonzero(amounts), newcomer])
            if np.count_nonzero(trial) > most:
                trial = _with_fewer(problem, trial, most)
            trials.append(trial)
        best = min(trials, key=problem.cost)
        if not _is_gain(problem, best, amounts):
            break
        amounts = best
    return amounts


def rounded(problem: AmountProblem, amounts: Array, stock: Sequence[Array]) -> Array:
    """Round one piece at a time, the largest first, and let the others make up for it."""
    free = amounts > 0
    while free.any():
        site = int(np.argmax(np.where(free, amounts, -1)))
        free[site] = False
        nearest_two = np.argsort(np.abs(stock[site] - amounts[site]))[:2]
        trials = []
        for size in stock[site][nearest_two]:
            trial = amounts.copy()
            trial[site] = size
            trials.append(problem.best_changing(trial, free))
        amounts = min(trials, key=problem.cost)
    return amounts


def exchanged(problem: AmountProblem, amounts: Array, stock: Sequence[Array], most: int) -> Array:
    """Change the stock size at one or two sites at a time, for as long as that helps."""
    # A change gives one of these sites the size beside it.
    sites = np.arange(problem.site_count).repeat([len(sizes) for sizes in stock])
    sizes = np.concatenate(stock)
    if len(sizes) > _MOST_CHANGES:
        return amounts
    overlaps = problem.overlaps()[np.ix_(sites, sites)]
    at_two_sites = np.triu(sites[:, None] != sites)
    while True:
        steps = sizes - amounts[sites]
        # Entry [i, j] is for changes i and j together, and [i, i] for change i alone.
        rise_alone = steps * (2 * problem.slopes(amounts)[sites] + steps * overlaps.diagonal())
        rise = rise_alone[:, None] + rise_alone + 2 * np.outer(steps, steps) * overlaps
        np.fill_diagonal(rise, rise_alone)

        room = most - np.count_nonzero(amounts)
        new_pieces = np.sign(sizes) - np.sign(amounts[sites])
        changes = steps != 0
        allowed = at_two_sites & np.outer(changes, changes)
        allowed &= new_pieces[:, None] + new_pieces <= room
        np.fill_diagonal(allowed, changes & (new_pieces <= room))

        # The rise of the mean square error ranks the pairs, also where the cost is the peak.
        pairs = np.argwhere(allowed)[np.argsort(rise[allowed])[:_TRIED_CHANGES]]
        trials = np.tile(amounts, (len(pairs), 1))
        np.put_along_axis(trials, sites[pairs], sizes[pairs], axis=1)
        best = min(trials, key=problem.cost, default=amounts)
        if not _is_gain(problem, best, amounts):
            return amounts
        amounts = best


def _with_fewer(problem: AmountProblem, amounts: Array, most: int) -> Array:
    """Without the piece that is missed least; or, if there are far too many, the weakest fifth."""
    effects = amounts * problem.strengths
    weakest_first = sorted(np.flatnonzero(amounts).tolist(), key=lambda site: effects[site])
    count = len(weakest_first)
    if count > max(2 * most, 40):
        return problem.best_with_only(weakest_first[count // 5 :])
    # Among many pieces each matters less, and each trial costs more.
    candidates = weakest_first[: min(12, 1 + 120 // count)]
    trials = [problem.best_with_only(set(weakest_first) - {site}) for site in candidates]
    return min(trials, key=problem.cost)


def _is_gain(problem: AmountProblem, new: Array, old: Array) -> bool:
    return problem.cost(new) < _GAIN * problem.cost(old)
