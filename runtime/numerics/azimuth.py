"""Integrate a generated integrand over the azimuth, to a tolerance.

theta runs from the field point to the source, and the integrand peaks at theta = 0 with a known
width. Panels grow geometrically from there, and any that misses the tolerance is halved.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core.backend import Kernel
from ..core.checks import Array, Indices, Mask
from ..core.errors import AccuracyWarning

BLOCK = 2048  # points; one that is very near the body needs some 25 panels
_NARROWEST, _GROWTH, _HALVINGS = 1e-16, 4.0, 5
_NODES = 21


class Span:
    """The angles from `start` to `stop` as seen from each point, brought into (-pi, pi]."""

    def __init__(self, start: Array, extent: float) -> None:
        self.full = extent >= math.tau * (1 - 1e-15)
        self.start, self.stop = (
            a - math.tau * np.round(a / math.tau) for a in (start, start + extent)
        )

    def covers(self, theta: ArrayLike) -> Mask:
        after, before = np.greater_equal(theta, self.start), np.less_equal(theta, self.stop)
        return np.where(self.start <= self.stop, after & before, after | before) | self.full

    def ends_at_point(self, tolerance: ArrayLike) -> Mask:
        return (np.minimum(np.abs(self.start), np.abs(self.stop)) <= tolerance) & (not self.full)


def integrate(
    kernel: Kernel,
    place: Array,
    span: Span,
    width: Array,
    parameters: Sequence[ArrayLike],
    tolerance: float,
) -> Array:
    """The integral at each point, along r, phi and z. `width` is that of the peak, in radians."""
    owner, panels = _graded(span, np.clip(np.nan_to_num(width / 4), _NARROWEST, 0.5))
    count, components = len(place), math.prod(kernel.arrays.results[0])
    total = np.zeros((count, components))

    def gather(owners: Indices, values: Array) -> Array:
        return np.column_stack([np.bincount(owners, column, count) for column in values.T])

    for halvings in range(_HALVINGS + 1):
        values, errors = kernel(_NODES * len(owner), place[owner], panels, *parameters)
        values, (miss, size) = values.reshape(-1, components), errors.T
        with np.errstate(invalid="ignore", divide="ignore"):
            # Kronrod's rule has half as many correct digits again as the Gauss rule inside it.
            error = size * (10 * miss / size) ** 1.5
        estimate = total + gather(owner, values)
        allowed = tolerance * np.abs(estimate).sum(axis=1)[owner] + 1e-17 * size
        rough = error > allowed
        if not rough.any() or halvings == _HALVINGS:
            break
        total += gather(owner[~rough], values[~rough])
        owner, panels = owner[rough].repeat(2), panels[rough].repeat(2, axis=0)
        panels[::2, 1] = panels[1::2, 0] = panels[::2, :2].mean(axis=1)
    if (error > 1e4 * allowed).any():
        worst = np.nanmax(error / allowed) * tolerance
        message = f"next to a surface, an integral reached only a relative error of {worst:.0e}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return estimate


def _graded(span: Span, width: Array) -> tuple[Indices, Array]:
    """The point that each panel serves, and its limits in tan(theta/4) and its two weights."""
    ends = np.sort(np.abs([span.start, span.stop]), axis=0)
    zero = np.zeros((1, len(width)))
    cuts = np.vstack([zero, zero + math.pi] if span.full else [zero, ends, zero + math.pi])
    middle = (cuts[:-1] + cuts[1:]) / 2
    ahead, behind = span.covers(middle).astype(float), span.covers(-middle).astype(float)
    limits = np.tan(cuts / 4)
    stretch, owner = np.nonzero((ahead + behind > 0) & (limits[1:] > limits[:-1]))
    lower, upper = limits[stretch, owner], limits[stretch + 1, owner]
    unit = 0.6 * np.hypot(width[owner], lower)
    counts = np.ceil(np.log1p((upper - lower) / unit) / math.log(_GROWTH)).astype(int)
    row = np.arange(len(counts)).repeat(counts)
    growth = _GROWTH ** (np.arange(len(row)) - (counts.cumsum() - counts)[row])
    starts, stops = (
        np.minimum(lower[row] + unit[row] * (g - 1), upper[row]) for g in (growth, growth * _GROWTH)
    )
    weights = [(ahead + sign * behind)[stretch, owner][row] for sign in (1, -1)]
    return owner[row], np.column_stack([starts, stops, *weights])


def from_polar(values: Array, angle: Array) -> Array:
    """Rows of vectors, or of flattened tensors, from the polar frame at each angle."""
    cosine, sine = np.cos(angle), np.sin(angle)
    frames = np.zeros((len(angle), 3, 3))
    frames[:, 0, 0] = frames[:, 1, 1] = cosine
    frames[:, 0, 1], frames[:, 1, 0], frames[:, 2, 2] = -sine, sine, 1
    if values.shape[1] == 3:
        return np.einsum("nij,nj->ni", frames, values)
    return (frames @ values.reshape(-1, 3, 3) @ frames.transpose(0, 2, 1)).reshape(-1, 9)
