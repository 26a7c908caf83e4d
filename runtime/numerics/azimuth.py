"""Integrate a generated integrand over the azimuth, to a tolerance.

theta runs from the field point to the source, and the integrand peaks at theta = 0 with a known
width. Panels grow geometrically from there, and any that misses the tolerance is halved. Their
variable is tan(theta/4), and each stands for both signs of theta.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import Array, Mask
from ..core.errors import AccuracyWarning
from . import adaptive
from .adaptive import Estimates, Panels

BLOCK = 2048  # points; one that is very near the body needs some 25 panels
NODES = 21  # of the Gauss-Kronrod rule that a kernel applies to each panel
_NARROWEST = 1e-16  # rad
_GROWTH = 4.0  # from one panel to the next
_HALVINGS = 5
_ROUNDING = 1e-17  # of the integral of the integrand's size
_WARN_FROM = 1e4  # tolerances

# A generated kernel, as a function of its `place` and `panel`. It gives the integrals, and for each
# Kronrod's sum less Gauss's, and the sum of the sizes.
Rule: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]


def is_full_turn(extent: float) -> bool:
    return bool(extent >= math.tau * (1 - 1e-15))


class Span:
    """The angles that a body covers, as seen from each point, brought into [-pi, pi]."""

    def __init__(self, start: Array, extent: float) -> None:
        self.full = is_full_turn(extent)
        self.start = _wrapped(start)
        self.stop = _wrapped(start + extent)

    def covers(self, theta: ArrayLike) -> Mask:
        after = np.greater_equal(theta, self.start)
        before = np.less_equal(theta, self.stop)
        wraps_round = self.start > self.stop
        return np.where(wraps_round, after | before, after & before) | self.full

    def ends_at_point(self, tolerance: ArrayLike) -> Mask:
        """Whether the body has an end within this angle of each point."""
        nearer_end = np.minimum(np.abs(self.start), np.abs(self.stop))
        return (nearer_end <= tolerance) & (not self.full)


def integrate(rule: Rule, places: Array, span: Span, peak_widths: Array, tolerance: float) -> Array:
    """The integral at each point, along r, phi and z. `peak_widths` are in radians."""
    first_widths = np.clip(np.nan_to_num(peak_widths / 4), _NARROWEST, 0.5)
    first_panels, weights = _graded(span, first_widths)

    def estimates(panels: Panels) -> Estimates:
        described = np.column_stack([panels.lower, panels.upper, weights[panels.origins]])
        values, indicators = rule(places[panels.lines], described)
        difference, size = indicators.T
        with np.errstate(invalid="ignore", divide="ignore"):
            # Kronrod's rule has half as many correct digits again as the Gauss rule inside it.
            errors = size * (10 * difference / size) ** 1.5
        return Estimates(values.reshape(-1, math.prod(values.shape[1:])), errors, _ROUNDING * size)

    def allowed_error(panels: Panels, integrals: Array) -> Array:
        return tolerance * np.abs(integrals).sum(axis=1)[panels.lines]

    found = adaptive.integrate(estimates, first_panels, len(places), allowed_error, _HALVINGS)
    if found.excess > _WARN_FROM:
        reached = found.excess * tolerance
        message = f"next to a surface, an integral reached only a relative error of {reached:.0e}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return found.values


def from_polar(values: Array, angle: Array) -> Array:
    """Rows of vectors, or of flattened tensors, from the polar frame at each angle."""
    cosine = np.cos(angle)
    sine = np.sin(angle)
    frames = np.zeros((len(angle), 3, 3))
    frames[:, 0, 0] = cosine
    frames[:, 0, 1] = -sine
    frames[:, 1, 0] = sine
    frames[:, 1, 1] = cosine
    frames[:, 2, 2] = 1
    if values.shape[1] == 3:
        return np.einsum("nij,nj->ni", frames, values)
    return (frames @ values.reshape(-1, 3, 3) @ frames.transpose(0, 2, 1)).reshape(-1, 9)


def _wrapped(angles: Array) -> Array:
    return angles - math.tau * np.round(angles / math.tau)


def _graded(span: Span, first_widths: Array) -> tuple[Panels, Array]:
    """Panels that grow away from theta = 0, and the weights of each, as `_stretches` has them."""
    stretches, weights = _stretches(span)
    scales = 0.6 * np.hypot(first_widths[stretches.lines], stretches.lower)
    counts = np.ceil(np.log1p(stretches.widths / scales) / math.log(_GROWTH)).astype(int)
    parents = np.arange(len(counts)).repeat(counts)
    ranks = np.arange(len(parents)) - (counts.cumsum() - counts)[parents]

    def limits(growth: Array) -> Array:
        unbounded = stretches.lower[parents] + scales[parents] * (growth - 1)
        return np.minimum(unbounded, stretches.upper[parents])

    growth = _GROWTH**ranks
    panels = Panels.first(stretches.lines[parents], limits(growth), limits(growth * _GROWTH))
    return panels, weights[parents]


def _stretches(span: Span) -> tuple[Panels, Array]:
    """|theta| from 0 to pi, cut at the body's ends, and without the parts where there is no body.

    The body may lie ahead of the point, behind it or both. Counting each as 1, the two weights of a
    stretch are their sum and their difference.
    """
    zero = np.zeros((1, len(span.start)))
    if span.full:
        cuts = np.vstack([zero, zero + math.pi])
    else:
        ends = np.sort(np.abs([span.start, span.stop]), axis=0)
        cuts = np.vstack([zero, ends, zero + math.pi])
    middles = (cuts[:-1] + cuts[1:]) / 2
    limits = np.tan(cuts / 4)
    is_ahead = span.covers(middles)
    is_behind = span.covers(-middles)
    used = (is_ahead | is_behind) & (limits[1:] > limits[:-1])
    _, points = np.nonzero(used)
    ahead = is_ahead[used].astype(float)
    behind = is_behind[used].astype(float)
    stretches = Panels.first(points, limits[:-1][used], limits[1:][used])
    return stretches, np.column_stack([ahead + behind, ahead - behind])
