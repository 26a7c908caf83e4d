"""From a measured field to a list of shims."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_SHIM_RESPONSES, MU0
from ..errors import AccuracyWarning, InputError
from ..fields.field import Field, Sum
from ..poles.correction import values_at
from ..sources.between_poles import BetweenPoles
from ..sources.shims import Column, Shim

_KNEE = 0.1  # tesla; soft iron needs about this much mu0 H to saturate


@dataclass(frozen=True, eq=False)
class ShimDesign:
    """`pieces` is the cut list, from the candidates numbered `sites`. `field` is theirs alone.

    `before` and `after` are errors of Bz at the points. `sensitivity[i]` is the largest change of Bz
    there, in T/m, as piece i moves along x, along y, and in its gap.
    """

    pieces: tuple[Any, ...]
    sites: tuple[int, ...]
    field: Field
    points: Array
    before: Array
    after: Array
    sensitivity: Array


def design_shims(
    measured: Field | ArrayLike,
    wanted: Field | ArrayLike,
    points: ArrayLike,
    sites: Sequence[Column],
    objective: str = "rms",
    *,
    free_level: bool = False,
    poles: float | None = None,
    clearance: float = 0.0,
    index: ArrayLike | None = None,
    channel: tuple[ArrayLike, float] | None = None,
    stock: ArrayLike | None = None,
    max_pieces: int | None = None,
    travel: float = 0.0,
) -> ShimDesign:
    """Choose shims that bring the `measured` Bz to the `wanted` one, in the "rms" or at the "peak".

    Each of the `sites` is a placed `FlatShim`, `CurvedShim` or `RodShim`, as thick as it may be.
    With `travel`, the chosen ones may also move, and change their gaps, by that much.
    docs/shims.md lists the limits.
    """
    from .linear import size

    places = checks.array("points", checks.points(points).reshape(-1, 3))
    objective, clearance = (
        checks.choice("objective", objective, ("rms", "peak")),
        checks.non_negative("clearance", clearance),
    )
    if (
        not len(places)
        or not len(sites := list(sites))
        or not all(isinstance(site, Column) for site in sites)
    ):
        raise InputError("give at least one point, and sites that are flat, curved or rod shims")
    checks.whole(
        "the number of points times sites", len(places) * len(sites), 1, MAX_SHIM_RESPONSES
    )
    numbers = [n for n, site in enumerate(sites) if site.gap >= clearance]
    if not numbers:
        raise InputError(
            f"the beam clearance cannot be met: no site has a gap of {clearance:g} m; widen their gaps"
        )
    field, target = (
        values_at(name, given, checks.points(points)).ravel()
        for name, given in [("measured", measured), ("wanted", wanted)]
    )
    job = _Job(
        places,
        field - target,
        objective,
        free_level,
        poles,
        _Index(measured, field, places, index),
        channel,
    )
    sizes = (
        None if stock is None else np.unique(np.append(checks.positives("stock", stock, (-1,)), 0))
    )
    most = len(sites) if max_pieces is None else checks.whole("max_pieces", max_pieces, 1, 10**9)

    chosen = job.choose({n: sites[n] for n in numbers}, sizes, most)
    if checks.non_negative("travel", travel) and chosen:
        moved = job.refined(chosen, sites, travel, clearance)
        try:
            again = job.choose(moved, sizes, most)
            chosen = min(chosen, again, key=lambda own: size(job.after(own), objective, free_level))
        except InputError:  # the moved pieces cannot keep a limit, so the first choice stands
            pass

    pieces = tuple(chosen.values())
    _warn_unsaturated(pieces, float(np.median(np.abs(field))))
    errors = [
        e - free_level * (e.mean() if objective == "rms" else (e.max() + e.min()) / 2)
        for e in (job.errors, job.after(chosen))
    ]
    sensitivity = np.array(
        [np.abs(job.slopes(piece)[:, :3]).max(axis=0) for piece in pieces]
    ).reshape(-1, 3)
    return ShimDesign(
        pieces, tuple(chosen), job.placed(Sum(pieces)), places, errors[0], errors[1], sensitivity
    )


class _Index:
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


class _Job:
    def __init__(
        self,
        points: Array,
        errors: Array,
        objective: str,
        free_level: bool,
        poles: float | None,
        index: _Index,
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


def _warn_unsaturated(pieces: Sequence[Column], main_field: float) -> None:
    """A shim must be saturated from a quarter of its half-gap behind its end, against its own field."""
    for number, piece in enumerate(pieces, 1):
        probe = piece._pose.place(np.array([0, 0, 0.625 * piece.gap]))
        needed = _KNEE + MU0 * np.linalg.norm(piece.H(probe))
        if main_field < needed:
            message = (
                f"piece {number} needs a main field of about "
                f"{needed:.2g} T to saturate, but has {main_field:.2g} T"
            )
            warnings.warn(
                f"{message}; it will be weaker than designed", AccuracyWarning, stacklevel=3
            )
            return
