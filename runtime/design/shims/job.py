"""The response of the field to each shim, and the search among them."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field, Sum
from ...sources.between_poles import BetweenPoles
from ...sources.shims import Column, Shim

if TYPE_CHECKING:
    from ...numerics.linear import Problem

_PASSES = 40  # in which the responses of thick shims are taken afresh
_SETTLED = 1e-5  # the relative change of the amounts at which those passes end


class Index:
    """The band for n = -(r/B) dB/dr, which is linear in the shims once it is multiplied by B."""

    def __init__(self, measured: Any, values: Array, points: Array, band: ArrayLike | None) -> None:
        self.band = (
            None if band is None else checks.increasing("index", checks.array("index", band, (2,)))
        )
        self._points = points
        self._signs = np.sign(values)
        if self.band is None:
            return
        if not isinstance(measured, Field):
            raise InputError(
                "a band for the field index needs the measured field as a field, not as values"
            )
        self.bounds = -self.rows(measured)
        if not (self._signs.all() and np.isfinite(self.bounds).all()):
            raise InputError(
                "the field index is undefined where the measured Bz is zero or has no slope; "
                "leave out those points"
            )

    def rows(self, field: Field) -> Array:
        assert self.band is not None
        values = field.B(self._points)[:, 2] * self._signs
        slopes = field.gradient(self._points)[:, 2, :2]
        fall = -np.sum(slopes * self._points[:, :2], axis=1) * self._signs
        return np.append(self.band[0] * values - fall, fall - self.band[1] * values)


class Job:
    """The `errors` of Bz at the `points`, and the limits within which shims must cancel them."""

    def __init__(
        self,
        points: Array,
        errors: Array,
        objective: str,
        free_level: bool,
        poles: float | None,
        index: Index,
        channel: Any,
    ) -> None:
        self.points = points
        self.errors = errors
        self.objective = objective
        self.free_level = free_level
        self.poles = poles
        self._index = index
        self._channel = None if channel is None else _checked_channel(channel)

    def placed(self, shims: Field) -> Field:
        return shims if self.poles is None else BetweenPoles(shims, self.poles, tolerance=1e-7)

    def after(self, pieces: dict[int, Column]) -> Array:
        return self.errors + self.placed(Sum(pieces.values())).B(self.points)[:, 2]

    def choose(self, sites: dict[int, Column], stock: Array | None, most: int) -> dict[int, Column]:
        """The pieces, by the numbers of their sites. `stock` starts with zero."""
        shims = list(sites.values())
        steps = None
        if stock is not None:
            steps = [stock[stock <= shim._size * (1 + 1e-12)] / shim._size for shim in shims]
        amounts = self._settled(shims, steps, most)
        return {
            number: shim._resized(amount * shim._size)
            for (number, shim), amount in zip(sites.items(), amounts, strict=True)
            if amount
        }

    def slopes(self, piece: Column) -> Array:
        """dBz at each point by the piece's x, y, gap and size."""
        field = self.placed(piece)
        if isinstance(piece, Shim):
            others = [
                field._evaluate(f"by_{name}", self.points, (3,))[:, 2]
                for name in ("gap", piece._size_name)
            ]
        else:  # a curved shim is a quadrature, with no generated derivatives
            sizes = np.array([piece._size, piece.gap])
            scales = np.array([piece._size, min(piece.gap, piece.height)])
            others = []
            for step in np.diag(1e-4 * scales)[::-1]:
                more = self.placed(piece._resized(*(sizes + step))).B(self.points)[:, 2]
                less = self.placed(piece._resized(*(sizes - step))).B(self.points)[:, 2]
                others.append((more - less) / (2 * step.sum()))
        return np.column_stack([-field.gradient(self.points)[:, 2, :2], *others])

    def _settled(self, shims: list[Column], steps: list[Array] | None, most: int) -> Array:
        """The share of each site to use, such that the real pieces keep every limit.

        A thick shim's field is not quite proportional to its thickness. So each pass takes the
        responses afresh at the amounts that it chose, which also makes their cost exact.
        """
        columns = np.array([self._column(shim) for shim in shims]).T
        thick = np.array([not shim.thin for shim in shims])
        taken_at = np.ones(len(shims))
        problem = self._problem(columns)
        tried: list[tuple[float, Array]] = []
        for _ in range(_PASSES):
            amounts = _search(problem, steps, most)
            close = _SETTLED * amounts.max()
            stale = np.flatnonzero(thick & (amounts > 0) & (amounts != taken_at))
            for k in stale:
                piece = shims[k]._resized(amounts[k] * shims[k]._size)
                columns[:, k] = self._column(piece) / amounts[k]
            taken_at[stale] = amounts[stale]
            if len(stale):
                problem = self._problem(columns)
            cost = problem.cost(amounts)
            # A choice among stock sizes or sites may alternate, so any repeat is an end.
            repeated = any(np.abs(amounts - earlier).max() <= close for _, earlier in tried)
            tried.append((cost, amounts))
            least, best = min(tried, key=lambda trial: trial[0])
            if not len(stale) or (repeated and least < np.inf):
                break
        else:
            # Where many choices are equally good, the amounts wander but the error is settled.
            if least < np.inf and not np.isclose(cost, tried[-2][0], rtol=0.01, atol=0):
                warnings.warn(
                    "the thicknesses did not settle, so better ones may exist; use thinner sites",
                    AccuracyWarning,
                    stacklevel=4,
                )
        if least == np.inf:
            raise ConvergenceError(
                "the search ended on pieces that break a limit; relax the limits a little, "
                "or use thinner sites"
            )
        return best

    def _column(self, shim: Column) -> Array:
        """Bz at the points, then the rows of the index's band, then Bz in the channel."""
        field = self.placed(shim)
        parts = [field.B(self.points)[:, 2]]
        if self._index.band is not None:
            parts.append(self._index.rows(field))
        if self._channel:
            parts.append(field.B(self._channel[0])[:, 2])
        if not np.isfinite(column := np.concatenate(parts)).all():
            raise InputError(f"a point lies on the site {shim!r}; move one of them")
        return column

    def _problem(self, columns: Array) -> Problem:
        from ...numerics.linear import Problem

        count = len(self.points)
        # A reversed field must pose the very same problem, or ties would be broken differently.
        first = columns[:count, 0]
        sign = np.sign(first[np.abs(first).argmax()]) or 1.0
        limits = {}
        if self._index.band is not None:
            limits["the band of the field index"] = (columns[count : 3 * count], self._index.bounds)
        if self._channel:
            rows = sign * columns[-len(self._channel[0]) :]
            bounds = np.full(2 * len(rows), self._channel[1])
            limits["the limit on the field in the channel"] = (np.vstack([rows, -rows]), bounds)
        return Problem(
            sign * columns[:count], sign * self.errors, limits, self.objective, self.free_level
        )


def _search(problem: Problem, steps: list[Array] | None, most: int) -> Array:
    problem.require_feasible()
    smooth = problem.solve(np.full(problem.count, np.nan))
    amounts = problem.fewest(smooth, most) if np.count_nonzero(smooth) > most else smooth
    if steps:
        amounts = problem.stocked(amounts, steps)
    if problem.cost(amounts) == np.inf:
        amounts = problem.nearest_allowed(smooth, steps, most)
    return problem.exchanged(amounts, steps, most) if steps else amounts


def _checked_channel(channel: Any) -> tuple[Array, float]:
    if not isinstance(channel, tuple | list) or len(channel) != 2 or not np.size(channel[0]):
        raise InputError("channel must be a pair: its points, and the most Bz in tesla there")
    points = checks.points(channel[0]).reshape(-1, 3)
    return points, checks.non_negative("the channel's limit", channel[1])
