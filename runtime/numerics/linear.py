"""Choose amounts x in [0, 1] so that `errors + responses @ x` is small, under linear limits."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, optimize, sparse

from ..core.checks import Array
from ..core.errors import AccuracyWarning, ConvergenceError, InputError

Limits = Mapping[str, tuple[Array, Array]]  # by name: rows @ x <= bounds
_STIFF = 1e5  # the weight that turns a limit into a row of the least-squares problem
_SLACK = 1e-6
_BATCH = 200
_MOST_CHANGES = 600  # sites times stock sizes, past which exchanging them in pairs is too slow
_SECONDS = 60  # for the integer search
_SOLVED, _STOPPED, _INFEASIBLE, _NUMERICAL = 0, 1, 2, 4  # SciPy's statuses of HiGHS


class Problem:
    """`responses[i, k]` is the field of the whole of site k at point i."""

    def __init__(
        self, responses: Array, errors: Array, limits: Limits, objective: str, free_level: bool
    ) -> None:
        errors = levelled(errors, objective, free_level)
        strongest = np.abs(responses).max()
        self._scale = max(np.abs(errors).max(), strongest) or 1.0
        self._responses = responses / self._scale
        self._errors = errors / self._scale
        # The solvers' tolerances are absolute, so they work in the amount that the errors call for.
        self._unit = float(np.clip(np.abs(self._errors).max(), 1e-5, 1))
        self._objective = objective
        self._free_level = free_level
        self.count = responses.shape[1]
        self._limits = {name: _normalised(*limit) for name, limit in limits.items()}
        self._rows, self._bounds = _joined(self._limits, self.count)

    def cost(self, amounts: Array) -> float:
        """The rms or the peak error; infinite if a limit is broken."""
        slack = _SLACK * max(self._unit, amounts.max())
        if (self._rows @ amounts > self._bounds + slack).any():
            return np.inf
        remaining = self._errors + self._responses @ amounts
        return size(remaining, self._objective, self._free_level) * self._scale

    def require_feasible(self) -> None:
        """Refuse limits that no amounts can keep, naming the fewest."""
        names = list(self._limits)
        for group in [*([name] for name in names), *([names] if len(names) > 1 else [])]:
            rows, bounds = _joined({name: self._limits[name] for name in group}, self.count)
            ranges = (0, 1 / self._unit)
            if _programme(np.zeros(self.count), rows, bounds / self._unit, ranges) is None:
                raise InputError(
                    f"{' and '.join(group)} cannot be met within the thickness limits; "
                    f"relax {'them' if group[1:] else 'it'}, or add sites"
                )

    def solve(self, fixed: Array) -> Array:
        """The best amounts where `fixed` is NaN."""
        free = np.isnan(fixed)
        amounts = np.nan_to_num(fixed)
        if free.any():
            solver = self._least_squares if self._objective == "rms" else self._least_peak
            amounts[free] = np.clip(
                solver(free, amounts, self._rows[:, free], self._bounds - self._rows @ amounts),
                0,
                1,
            )
        return np.where(amounts < 1e-9 * self._unit, 0, amounts)

    @cached_property
    def _reduced(self) -> Array:
        """A triangle with the same sums of squares as all the points."""
        whole = np.column_stack([self._responses, self._errors])
        whole -= whole.mean(axis=0) * self._free_level
        return linalg.qr(whole, mode="raw", overwrite_a=True, check_finite=False)[1] / np.sqrt(
            len(whole)
        )

    def _least_squares(self, free: np.ndarray, amounts: Array, rows: Array, bounds: Array) -> Array:
        """Non-negative least squares. Each limit that it breaks comes back as a stiff row with a slack."""
        matrix = self._reduced[:, :-1][:, free]
        load = -self._reduced @ np.append(amounts, 1)
        count = matrix.shape[1]
        rows = np.vstack([rows, np.eye(count)])
        bounds = np.append(bounds, np.ones(count))
        active = np.zeros(len(rows), dtype=bool)
        while True:
            slack = int(active.sum())
            whole = np.block(
                [
                    [matrix, np.zeros((len(matrix), slack))],
                    [_STIFF * rows[active], _STIFF * np.eye(int(slack))],
                ]
            )
            try:
                found = optimize.nnls(
                    whole, np.append(load, _STIFF * bounds[active]), maxiter=50 * whole.shape[1]
                )[0][:count]
            except (RuntimeError, np.linalg.LinAlgError):
                raise ConvergenceError(
                    "the least-squares solver stalled; remove sites that are alike"
                ) from None
            if not _activate(active, rows @ found - bounds - 1e-9 * self._unit):
                return found

    def _least_peak(self, free: np.ndarray, amounts: Array, rows: Array, bounds: Array) -> Array:
        """A linear programme on the worst points so far, until no other point is worse."""
        matrix = self._responses[:, free]
        errors = (self._errors + self._responses @ amounts) / self._unit
        active = np.arange(len(errors)) % (1 + len(errors) // _BATCH) == 0
        # The unknowns are the amounts, the level and the peak.
        level_range = (None, None) if self._free_level else (0, 0)
        ranges = [*[(0, 1 / self._unit)] * matrix.shape[1], level_range, (0, None)]
        while True:
            changes = np.column_stack([matrix[active], np.ones(np.count_nonzero(active))])
            below_peak = np.column_stack(
                [np.vstack([changes, -changes]), -np.ones(2 * len(changes))]
            )
            found = _programme(
                np.eye(len(ranges))[-1],
                np.vstack([below_peak, np.pad(rows, ((0, 0), (0, 2)))]),
                np.concatenate([-errors[active], errors[active], bounds / self._unit]),
                ranges,
            )
            if found is None:  # these sites alone cannot keep a limit, which shows in the cost
                return np.zeros(matrix.shape[1])
            level, peak = found[-2:]
            excess = np.abs(errors + matrix @ found[:-2] + level) - peak * (1 + 1e-4) - 1e-9
            if not _activate(active, excess):
                return found[:-2] * self._unit

    def fewest(self, amounts: Array, most: int) -> Array:
        """Drop the least useful pieces until `most` remain, then exchange pieces while that helps."""
        strengths = np.linalg.norm(self._reduced[:, :-1], axis=0)

        def with_only(kept: Sequence[int]) -> Array:
            fixed = np.zeros(self.count)
            fixed[list(kept)] = np.nan
            return self.solve(fixed)

        def one_fewer(amounts: Array) -> Array:
            used = sorted(np.flatnonzero(amounts).tolist(), key=lambda k: amounts[k] * strengths[k])
            if len(used) > max(2 * most, 40):
                return with_only(used[len(used) // 5 :])
            # Among many pieces each matters less, and each trial costs more.
            weakest = used[: min(12, 1 + 120 // len(used))]
            return min((with_only([j for j in used if j != k]) for k in weakest), key=self.cost)

        while np.count_nonzero(amounts) > most:
            amounts = one_fewer(amounts)
        for _ in range(min(3 * most, 30)):
            pull = (
                self._reduced[:, :-1].T
                @ (self._reduced @ np.append(amounts, 1))
                / np.maximum(strengths, 1e-300)
            )
            trials = [with_only([*np.flatnonzero(amounts), k]) for k in np.argsort(pull)[:3]]
            best = min(
                (one_fewer(t) if np.count_nonzero(t) > most else t for t in trials), key=self.cost
            )
            if not self.cost(best) < 0.999 * self.cost(amounts):
                break
            amounts = best
        return amounts

    def stocked(self, amounts: Array, stock: Sequence[Array]) -> Array:
        """Round one piece at a time, the largest first, and let the others make up for it."""
        fixed = np.where(amounts > 0, np.nan, 0)
        while np.isnan(fixed).any():
            k = int(np.argmax(np.where(np.isnan(fixed), amounts, -1)))
            trials = []
            for value in stock[k][np.argsort(np.abs(stock[k] - amounts[k]))[:2]]:
                fixed[k] = value
                trials.append(self.solve(fixed))
            amounts = min(trials, key=self.cost)
            fixed[k] = amounts[k]
        return amounts

    def exchanged(self, amounts: Array, stock: Sequence[Array], most: int) -> Array:
        """Change the stock size at one or two sites at a time, for as long as that helps."""
        site = np.arange(self.count).repeat([len(steps) for steps in stock])
        if len(site) > _MOST_CHANGES:
            return amounts
        sizes = np.concatenate(stock)
        overlaps = (self._reduced[:, :-1].T @ self._reduced[:, :-1])[np.ix_(site, site)]
        while True:
            steps = sizes - amounts[site]
            added = (sizes > 0).astype(int) - (amounts[site] > 0)
            slopes = self._reduced[:, :-1].T @ (self._reduced @ np.append(amounts, 1))
            # The change of the mean square error ranks the pairs, also for the peak.
            alone = steps * (2 * slopes[site] + steps * overlaps.diagonal())
            together = alone[:, None] + alone + 2 * np.outer(steps, steps) * overlaps
            allowed = np.count_nonzero(amounts) + added[:, None] + added <= most
            allowed &= np.triu(np.outer(steps, steps) != 0) & (site[:, None] != site)
            singly = (steps != 0) & (np.count_nonzero(amounts) + added <= most)
            np.fill_diagonal(together, alone)
            np.fill_diagonal(allowed, singly)
            changes = np.argwhere(allowed)[np.argsort(together[allowed])[:_BATCH]]
            trials = np.tile(amounts, (len(changes), 1))
            np.put_along_axis(trials, site[changes], sizes[changes], axis=1)
            best = min(trials, key=self.cost, default=amounts)
            if not self.cost(best) < 0.999 * self.cost(amounts):
                return amounts
            amounts = best

    def nearest_allowed(self, amounts: Array, stock: Sequence[Array] | None, most: int) -> Array:
        """By HiGHS's integer search, where rounding broke a limit."""
        options = [steps[1:] for steps in stock] if stock else [np.ones(1)] * self.count
        site = np.arange(self.count).repeat([len(steps) for steps in options])
        member = sparse.csr_array((np.ones(len(site)), (site, np.arange(len(site)))))
        unit = sparse.eye_array(self.count)
        tightening = self._unit / 10  # HiGHS may break a row by as much as `cost` allows
        # The unknowns are the amounts, their distances from the wanted ones, and the choices.
        matrix = sparse.block_array(
            [
                [sparse.csr_array(self._rows / tightening), None, None],
                [unit, -unit, None],
                [-unit, -unit, None],
                [None, None, sparse.vstack([member, np.ones((1, len(site)))])],
                [unit, None, -member * np.concatenate(options)],
            ]
        )
        upper = np.concatenate(
            [
                self._bounds / tightening,
                amounts,
                -amounts,
                np.ones(self.count),
                [most],
                np.zeros(self.count),
            ]
        )
        lower = np.append(
            np.full(len(upper) - self.count, -np.inf), np.full(self.count, 0 if stock else -np.inf)
        )
        kinds = np.arange(3).repeat([self.count, self.count, len(site)])
        found = optimize.milp(
            1.0 * (kinds == 1),
            constraints=(matrix, lower, upper),
            integrality=kinds == 2,
            bounds=(0, 1),
            # After a presolve, HiGHS may print to standard output, where the results go.
            options={"time_limit": _SECONDS, "presolve": False},
        )
        limits = " and ".join(self._limits)
        if found.status == _INFEASIBLE:
            causes = ["the stock thicknesses"] * bool(stock)
            causes += [f"at most {most} pieces"] * (most < self.count or not stock)
            raise InputError(
                f"{limits} cannot be met with {' and '.join(causes)}; relax one of them"
            )
        if found.x is None or found.status not in (_SOLVED, _STOPPED):
            raise ConvergenceError(
                f"the search for pieces that keep {limits} stopped before it found any; "
                f"use fewer sites or stock sizes. HiGHS says: {found.message}"
            )
        if found.status == _STOPPED:
            warnings.warn(
                f"the search for pieces that keep {limits} stopped at its own limit, so better "
                "ones may exist; use fewer sites or stock sizes",
                AccuracyWarning,
                stacklevel=5,
            )
        chosen = member @ (np.rint(found.x[kinds == 2]) * np.concatenate(options))
        return chosen if stock else self.solve(np.where(chosen > 0, np.nan, 0))


def levelled(errors: Array, objective: str, free_level: bool) -> Array:
    """The errors, less the constant that is best for the objective if the level is free."""
    if not free_level:
        return errors
    return errors - (errors.mean() if objective == "rms" else (errors.max() + errors.min()) / 2)


def size(errors: Array, objective: str, free_level: bool) -> float:
    errors = levelled(errors, objective, free_level)
    return float(np.sqrt(np.mean(errors**2)) if objective == "rms" else np.abs(errors).max())


def _programme(costs: Array, rows: Array, bounds: Array, ranges: Any) -> Array | None:
    """The best x with rows @ x <= bounds, or None where HiGHS proves that there is none."""
    found = optimize.linprog(costs, rows, bounds, bounds=ranges)
    if found.status == _NUMERICAL:  # sites that are nearly alike can defeat the simplex method
        found = optimize.linprog(costs, rows, bounds, bounds=ranges, method="highs-ipm")
    if found.status not in (_SOLVED, _INFEASIBLE):
        raise ConvergenceError(
            "the linear programme for the shims was not solved; use fewer sites, or remove some "
            f"that are alike. HiGHS says: {found.message}"
        )
    return found.x if found.status == _SOLVED else None


def _normalised(rows: Array, bounds: Array) -> tuple[Array, Array]:
    """Rows of largest entry 1. One that no site affects keeps a bound of moderate size."""
    sizes = np.maximum(np.abs(rows).max(axis=1), 1e-6 * np.abs(bounds))
    sizes[sizes == 0] = 1
    return rows / sizes[:, None], bounds / sizes


def _joined(limits: Limits, count: int) -> tuple[Array, Array]:
    rows = np.vstack([np.empty((0, count)), *(rows for rows, _ in limits.values())])
    return rows, np.concatenate([[], *(bounds for _, bounds in limits.values())])


def _activate(active: np.ndarray, excess: Array) -> bool:
    """Mark the worst rows that are broken and not yet active. False if there are none."""
    broken = np.flatnonzero((excess > 0) & ~active)
    active[broken[np.argsort(-excess[broken])[:_BATCH]]] = True
    return bool(len(broken))
