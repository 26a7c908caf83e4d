"""Choose amounts x in [0, 1] so that `errors + responses @ x` is small, under linear limits."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, optimize, sparse

from ..checks import Array
from ..errors import ConvergenceError, InputError

Limits = Mapping[str, tuple[Array, Array]]  # by name: rows @ x <= bounds
_STIFF = 1e5  # the weight that turns a limit into a row of the least-squares problem
_SLACK = 1e-6
_BATCH = 200


class Problem:
    def __init__(
        self, responses: Array, errors: Array, limits: Limits, objective: str, free_level: bool
    ) -> None:
        self._scale = max(np.abs(errors).max(), np.abs(responses).max())
        self._responses, self._errors = responses / self._scale, errors / self._scale
        self._objective, self._free_level, self.count = objective, free_level, responses.shape[1]
        sizes = {
            name: np.maximum(np.abs(rows).max(axis=1), 1e-300) for name, (rows, _) in limits.items()
        }
        self._limits = {
            name: (rows / sizes[name][:, None], bounds / sizes[name])
            for name, (rows, bounds) in limits.items()
        }
        self._rows, self._bounds = _joined(self._limits, self.count)

    def cost(self, amounts: Array) -> float:
        """The rms or the peak error; infinite if a limit is broken."""
        if (self._rows @ amounts > self._bounds + _SLACK).any():
            return np.inf
        return (
            size(self._errors + self._responses @ amounts, self._objective, self._free_level)
            * self._scale
        )

    def require_feasible(self) -> None:
        names = list(self._limits)
        for group in [*([name] for name in names), *([names] if len(names) > 1 else [])]:
            rows, bounds = _joined({name: self._limits[name] for name in group}, self.count)
            if optimize.linprog(np.zeros(self.count), rows, bounds, bounds=(0, 1)).status == 2:
                raise InputError(
                    f"{' and '.join(group)} cannot be met within the thickness limits; "
                    f"relax {'them' if group[1:] else 'it'}, or add sites"
                )

    def solve(self, fixed: Array) -> Array:
        """The best amounts where `fixed` is NaN."""
        free, amounts = np.isnan(fixed), np.nan_to_num(fixed)
        if free.any():
            solver = self._least_squares if self._objective == "rms" else self._least_peak
            amounts[free] = np.clip(
                solver(free, amounts, self._rows[:, free], self._bounds - self._rows @ amounts),
                0,
                1,
            )
        return np.where(amounts < 1e-9, 0, amounts)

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
        matrix, load = self._reduced[:, :-1][:, free], -self._reduced @ np.append(amounts, 1)
        count = matrix.shape[1]
        rows, bounds = np.vstack([rows, np.eye(count)]), np.append(bounds, np.ones(count))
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
            except RuntimeError:
                raise ConvergenceError(
                    "the least-squares solver stalled; remove sites that are alike"
                ) from None
            if not _activate(active, rows @ found - bounds - 1e-9):
                return found

    def _least_peak(self, free: np.ndarray, amounts: Array, rows: Array, bounds: Array) -> Array:
        """A linear programme on the worst points so far, until no other point is worse."""
        matrix, errors = self._responses[:, free], self._errors + self._responses @ amounts
        active = np.arange(len(errors)) % (1 + len(errors) // _BATCH) == 0
        ranges = [(0, 1)] * matrix.shape[1] + [
            (None, None) if self._free_level else (0, 0),
            (0, None),
        ]
        while True:
            own = np.column_stack([matrix[active], np.ones(np.count_nonzero(active))])
            peak = np.column_stack([np.vstack([own, -own]), -np.ones(2 * len(own))])
            whole = np.vstack([peak, np.pad(rows, ((0, 0), (0, 2)))])
            found = optimize.linprog(
                np.eye(len(ranges))[-1],
                whole,
                np.concatenate([-errors[active], errors[active], bounds]),
                bounds=ranges,
            )
            if found.x is None:  # the caller sees the broken limit in the cost
                return np.zeros(matrix.shape[1])
            if not _activate(
                active,
                np.abs(errors + matrix @ found.x[:-2] + found.x[-2])
                - found.x[-1] * (1 + 1e-4)
                - 1e-9,
            ):
                return found.x[:-2]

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

    def nearest_allowed(self, amounts: Array, stock: Sequence[Array] | None, most: int) -> Array:
        """By HiGHS's integer search, where rounding broke a limit."""
        options = [own[1:] for own in stock] if stock else [np.ones(1)] * self.count
        site = np.arange(self.count).repeat([len(own) for own in options])
        member = sparse.csr_array((np.ones(len(site)), (site, np.arange(len(site)))))
        unit = sparse.eye_array(self.count)
        # The unknowns are the amounts, their distances from the wanted ones, and the choices.
        matrix = sparse.block_array(
            [
                [sparse.csr_array(self._rows), None, None],
                [unit, -unit, None],
                [-unit, -unit, None],
                [None, None, sparse.vstack([member, np.ones((1, len(site)))])],
                [unit, None, -member * np.concatenate(options)],
            ]
        )
        upper = np.concatenate(
            [self._bounds, amounts, -amounts, np.ones(self.count), [most], np.zeros(self.count)]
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
            options={"time_limit": 60},
        )
        if found.x is None:
            cause = "the stock thicknesses" if stock else f"at most {most} pieces"
            raise InputError(
                f"{' and '.join(self._limits)} cannot be met with {cause}; relax one of them"
            )
        chosen = member @ (np.rint(found.x[kinds == 2]) * np.concatenate(options))
        return chosen if stock else self.solve(np.where(chosen > 0, np.nan, 0))


def size(errors: Array, objective: str, free_level: bool) -> float:
    if objective == "rms":
        return float(np.std(errors) if free_level else np.sqrt(np.mean(errors**2)))
    return float(np.ptp(errors) / 2 if free_level else np.abs(errors).max())


def _joined(limits: Limits, count: int) -> tuple[Array, Array]:
    rows = np.vstack([np.empty((0, count)), *(rows for rows, _ in limits.values())])
    return rows, np.concatenate([[], *(bounds for _, bounds in limits.values())])


def _activate(active: np.ndarray, excess: Array) -> bool:
    """Mark the worst rows that are broken and not yet active. False if there are none."""
    broken = np.flatnonzero((excess > 0) & ~active)
    active[broken[np.argsort(-excess[broken])[:_BATCH]]] = True
    return bool(len(broken))
