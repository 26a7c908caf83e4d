"""The integral of B along straight paths, which is the potential that shapes a pole."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, probing
from ...core.field import Field, Scaled, Sum, quiet_sum
from ...expansions.median_plane.plane import MedianPlane
from ...numerics.gauss import unit_gauss

_NODES = 8
_TOLERANCE = 1e-10  # of each piece of a path, relative to the field times the whole length
_HALVINGS = 40
_MOST_PIECES = 2000  # of one path, at a time


@contextmanager
def trial_points() -> Iterator[None]:
    """For points that may stray off a map, or out of a series' range; the caller checks them."""
    with probing(), warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        yield


def split(field: Field) -> tuple[list[tuple[float, MedianPlane]], list[Field]]:
    """A field's series, each with its factor, and its other parts."""
    series = []
    others: list[Field] = []
    for part in field.parts if isinstance(field, Sum) else [field]:
        if isinstance(part, MedianPlane):
            series.append((1.0, part))
        elif isinstance(part, Scaled) and isinstance(part.field, MedianPlane):
            series.append((part.factor, part.field))
        else:
            others.append(part)
    return series, others


def series_error(field: Field, points: Array) -> Array:
    """What truncation leaves out of B, in T; inf where a series diverges."""
    error = np.zeros(len(points))
    for factor, plane in split(field)[0]:
        if factor:
            error += abs(factor) * plane.truncation_error(points)
    return error


class Potential:
    """The integral of B in T m, from an `anchor` on the plane z = 0. A series has it exactly."""

    def __init__(self, field: Field, anchor: Array) -> None:
        self._series, others = split(field)
        self._anchor = anchor
        # These parts were added together before, so they need no second warning about coupling.
        self.others: Field | None = quiet_sum(others) if others else None

    def on_plane(self, feet: Array) -> Array:
        """At points of the plane. It is zero there only if the field is symmetric about it."""
        starts = np.broadcast_to(self._anchor, feet.shape)
        potential = self._of_series(feet) - self._of_series(self._anchor[None])
        if self.others is not None:
            samples = self.others.B(np.vstack([starts[:1], (starts + feet) / 2, feet]))
            sizes = np.abs(np.nan_to_num(samples))
            # A symmetric field need not be known between the points: a map may have a hole.
            if sizes[:, :2].max() > 1e-12 * sizes.max():
                potential += _integral(self.others, starts, feet)
        return potential

    def rise(self, starts: Array, ends: Array) -> Array:
        """From each start to its end. It is NaN where the field is undefined on the way."""
        rise = self._of_series(ends) - self._of_series(starts)
        return rise if self.others is None else rise + _integral(self.others, starts, ends)

    def _of_series(self, points: Array) -> Array:
        potential = np.zeros(len(points))
        for factor, plane in self._series:
            potential -= factor * plane.potential(points)
        return potential


def _integral(field: Field, starts: Array, ends: Array) -> Array:
    """By Gauss's rule on every path at once, halving each piece until its halves agree with it."""
    shares, weights = unit_gauss(_NODES)

    def rule(starts: Array, spans: Array) -> tuple[Array, Array]:
        flux = field.B(starts[:, None] + shares[:, None] * spans[:, None])
        return np.einsum("pnk,pk,n->p", flux, spans, weights), np.abs(flux).max(axis=(1, 2))

    spans = ends - starts
    paths = np.arange(len(starts))
    total = np.zeros(len(starts))
    whole, strongest = rule(starts, spans)
    allowed = _TOLERANCE * strongest * np.linalg.norm(spans, axis=1)
    for _ in range(_HALVINGS):
        spans = np.repeat(spans / 2, 2, axis=0)
        starts = np.repeat(starts, 2, axis=0)
        starts[1::2] += spans[1::2]
        halves = rule(starts, spans)[0]
        refined = halves[::2] + halves[1::2]
        rough = np.abs(refined - whole) > allowed[paths]
        np.add.at(total, paths[~rough], refined[~rough])
        if not rough.any():
            return total
        kept = np.repeat(rough, 2)
        starts = starts[kept]
        spans = spans[kept]
        whole = halves[kept]
        paths = np.repeat(paths[rough], 2)
        if np.bincount(paths).max() > _MOST_PIECES:
            break
    place = ", ".join(f"{coordinate:.4g}" for coordinate in starts[0])
    raise ConvergenceError(
        f"the integral of the field does not converge near ({place}) m; keep the gap clear of sources"
    )
