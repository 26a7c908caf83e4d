"""HiGHS's integer search for amounts that keep the limits, where rounding has broken one."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.errors import AccuracyWarning, ConvergenceError, InputError
from .amounts import AmountProblem
from .constrained import INFEASIBLE, SOLVED, STOPPED

_SECONDS = 60


def nearest_allowed(
    problem: AmountProblem, wanted: Array, stock: Sequence[Array] | None, most: int
) -> Array:
    """At `most` so many pieces, whose distances from the `wanted` amounts have the least sum.

    `stock` lists for each site the amounts that it may have, from zero up. Without it the search
    only picks the sites, and their amounts are then the best.
    """
    from scipy import optimize  # slow to import

    count = problem.site_count
    # An option puts a piece of one size at one site. Without a stock, that size is a ceiling.
    options = [sizes[1:] for sizes in stock] if stock else [np.ones(1)] * count
    sites = np.arange(count).repeat([len(sizes) for sizes in options])
    sizes = np.concatenate(options)

    # The unknowns are the amounts, their distances from the wanted ones, and 0 or 1 for each option.
    group_lengths = [count, count, len(sizes)]
    found = optimize.milp(
        np.repeat([0.0, 1.0, 0.0], group_lengths),
        constraints=_constraints(problem, wanted, sites, sizes, most, is_exact=bool(stock)),
        integrality=np.repeat([False, False, True], group_lengths),
        bounds=(0, 1),
        # After a presolve, HiGHS may print to standard output, where the results go.
        options={"time_limit": _SECONDS, "presolve": False},
    )
    _check_outcome(found, problem, bool(stock), most)
    taken = np.rint(found.x[2 * count :])
    amounts = np.bincount(sites, taken * sizes, count)
    return amounts if stock else problem.best_with_only(np.flatnonzero(amounts))


def _constraints(
    problem: AmountProblem, wanted: Array, sites: Array, sizes: Array, most: int, is_exact: bool
) -> tuple[Any, Array, Array]:
    """A sparse matrix, and the lower and the upper bounds on its product with the unknowns."""
    from scipy import sparse  # slow to import

    count = problem.site_count
    identity = sparse.eye_array(count)
    options_at_site = sparse.csr_array((np.ones(len(sites)), (sites, np.arange(len(sites)))))
    all_options = sparse.csr_array(np.ones((1, len(sites))))
    # HiGHS may break a row by as much as the cost allows, so the limits are given in a finer unit.
    unit = problem.typical_amount / 10
    limit_rows = sparse.csr_array(problem.limits.rows / unit)

    # Each has the blocks for the three groups of unknowns, and its upper bounds.
    conditions = [
        ([limit_rows, None, None], problem.limits.bounds / unit),
        ([identity, -identity, None], wanted),  # amount - distance <= wanted
        ([-identity, -identity, None], -wanted),  # amount + distance >= wanted
        ([None, None, options_at_site], np.ones(count)),  # one piece at a site
        ([None, None, all_options], np.array([most])),
        ([identity, None, -options_at_site * sizes], np.zeros(count)),  # amount <= size taken
    ]
    matrix = sparse.block_array([blocks for blocks, _ in conditions])
    upper = np.concatenate([bounds for _, bounds in conditions])
    lower = np.full(len(upper), -np.inf)
    if is_exact:
        lower[-count:] = 0  # amount = size taken
    return matrix, lower, upper


def _check_outcome(found: Any, problem: AmountProblem, has_stock: bool, most: int) -> None:
    limits = " and ".join(problem.named_limits)
    if found.status == INFEASIBLE:
        causes = ["the stock thicknesses"] if has_stock else []
        if most < problem.site_count or not has_stock:
            causes.append(f"at most {most} pieces")
        raise InputError(f"{limits} cannot be met with {' and '.join(causes)}; relax one of them")
    if found.x is None or found.status not in (SOLVED, STOPPED):
        raise ConvergenceError(
            f"the search for pieces that keep {limits} stopped before it found any; "
            f"use fewer sites or stock sizes. HiGHS says: {found.message}"
        )
    if found.status == STOPPED:
        warnings.warn(
            f"the search for pieces that keep {limits} stopped at its own limit, so better "
            "ones may exist; use fewer sites or stock sizes",
            AccuracyWarning,
            stacklevel=7,
        )
