"""The response of the field to each shim, and the search among them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Field, Sum
from ..sources.between_poles import BetweenPoles
from ..sources.shims import Column, Shim


class Index:
    """The band for n = -(r/B) dB/dr, which is linear in the shims once it is multiplied by B."""

    def __init__(self, measured: Any, values: Array, points: Array, band: ArrayLike | None) -> None:
        self.band = (
            None if band is None else checks.increasing("index", checks.array("index", band, (2,)))
        )
        self._points, self._signs = points, np.sign(values)
        if self.band is not None:
            if not isinstance(measured, Field):
                raise InputError(
                    "a band for the field index needs the measured field as a field, not as values"
                )
            self.bounds = -self.rows(measured)

    def rows(self, field: Field) -> Array:
        assert self.band is not None
        values = field.B(self._points)[:, 2] * self._signs
        fall = (
            -np.sum(field.gradient(self._points)[:, 2, :2] * self._points[:, :2], axis=1)
            * self._signs
        )
        return np.append(self.band[0] * values - fall, fall - self.band[1] * values)


class Job:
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
        self._points, self.errors, self._objective, self._free_level = (
            points,
            errors,
            objective,
            free_level,
        )
        self._poles, self._index, self._channel = poles, index, None
        if channel is not None:
            self._channel = (
                checks.points(channel[0]).reshape(-1, 3),
                checks.non_negative("the channel's limit", channel[1]),
            )

    def placed(self, shims: Field) -> Field:
        return shims if self._poles is None else BetweenPoles(shims, self._poles, tolerance=1e-7)

    def after(self, pieces: dict[int, Column]) -> Array:
        return self.errors + self.placed(Sum(pieces.values())).B(self._points)[:, 2]

    def _column(self, shim: Column) -> Array:
        """Bz at the points, then the rows of the index's band, then Bz in the channel."""
        field = self.placed(shim)
        parts = [field.B(self._points)[:, 2]]
        if self._index.band is not None:
            parts.append(self._index.rows(field))
        if self._channel:
            parts.append(field.B(self._channel[0])[:, 2])
        if not np.isfinite(column := np.concatenate(parts)).all():
            raise InputError(f"a point lies on the site {shim!r}; move one of them")
        return column

    def choose(self, sites: dict[int, Column], stock: Array | None, most: int) -> dict[int, Column]:
        from .linear import Problem

        shims, count = list(sites.values()), len(self._points)
        columns, amounts = np.array([self._column(shim) for shim in shims]).T, np.ones(len(shims))
        steps = (
            None
            if stock is None
            else [stock[stock <= shim._size * (1 + 1e-12)] / shim._size for shim in shims]
        )
        for _ in range(12):
            limits = {}
            if self._index.band is not None:
                limits["the band of the field index"] = (
                    columns[count : 3 * count],
                    self._index.bounds,
                )
            if self._channel:
                rows = columns[-len(self._channel[0]) :]
                limits["the limit on the field in the channel"] = (
                    np.vstack([rows, -rows]),
                    np.full(2 * len(rows), self._channel[1]),
                )
            problem = Problem(
                columns[:count], self.errors, limits, self._objective, self._free_level
            )
            problem.require_feasible()
            last, smooth = amounts, problem.solve(np.full(len(shims), np.nan))
            amounts = problem.fewest(smooth, most) if np.count_nonzero(smooth) > most else smooth
            amounts = problem.stocked(amounts, steps) if steps else amounts
            if problem.cost(amounts) == np.inf:
                amounts = problem.nearest_allowed(smooth, steps, most)
            # A thick shim's field is not quite proportional to its thickness, so take it afresh.
            stale = [
                k
                for k in np.flatnonzero((amounts > 0) & (np.abs(amounts - last) > 1e-5))
                if not shims[k].thin
            ]
            for k in stale:
                columns[:, k] = (
                    self._column(shims[k]._resized(amounts[k] * shims[k]._size)) / amounts[k]
                )
            if not stale:
                break
        return {
            n: shim._resized(amount * shim._size)
            for (n, shim), amount in zip(sites.items(), amounts, strict=True)
            if amount
        }

    def slopes(self, piece: Column) -> Array:
        """dBz at each point by the piece's x, y, gap and size."""
        field = self.placed(piece)
        if isinstance(piece, Shim):
            others = [
                field._evaluate(f"by_{name}", self._points, (3,))[:, 2]
                for name in ("gap", piece._size_name)
            ]
        else:  # a curved shim is a quadrature, with no generated derivatives
            sizes, others = np.array([piece._size, piece.gap]), []
            for step in np.diag(1e-4 * sizes)[::-1]:
                more, less = (
                    self.placed(piece._resized(*own)).B(self._points)[:, 2]
                    for own in (sizes + step, sizes - step)
                )
                others.append((more - less) / (2 * step.sum()))
        return np.column_stack([-field.gradient(self._points)[:, 2, :2], *others])

    def refined(
        self, pieces: dict[int, Column], sites: Sequence[Column], travel: float, clearance: float
    ) -> dict[int, Column]:
        """The sites of these pieces, moved to where the rms error is least."""
        from scipy.optimize import least_squares

        own = [sites[n] for n in pieces]
        units = np.array([[travel, travel, travel, site._size] for site in own])
        start = np.array(
            [
                [0, 0, 0, piece._size / site._size]
                for piece, site in zip(pieces.values(), own, strict=True)
            ]
        )
        ceiling = math.inf if self._poles is None else 0.999 * self._poles
        lower = np.array(
            [
                [-1, -1, max(-1, (max(clearance, site.gap / 10) - site.gap) / travel), 1e-9]
                for site in own
            ]
        )
        upper = np.array(
            [[1, 1, min(1, max(ceiling - site.gap, 1e-9) / travel), 1] for site in own]
        )

        def build(values: Array) -> list[Column]:
            rows = values.reshape(-1, 4) * units
            return [
                site._resized(size, site.gap + gap).moved([x, y, 0])
                for site, (x, y, gap, size) in zip(own, rows, strict=True)
            ]

        def centred(values: Array) -> Array:
            return (values - self._free_level * values.mean(axis=0)) / (
                np.abs(self.errors).max() or 1
            )

        found = least_squares(
            lambda values: centred(self.after(dict(enumerate(build(values))))),
            np.clip(start, lower, upper).ravel(),
            lambda values: centred(
                np.hstack([self.slopes(piece) for piece in build(values)]) * units.ravel()
            ),
            (lower.ravel(), upper.ravel()),
            max_nfev=60,
            gtol=1e-12,
        )
        return {
            n: piece._resized(site._size)
            for n, piece, site in zip(pieces, build(found.x), own, strict=True)
        }
