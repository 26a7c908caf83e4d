"""Adaptive quadrature along many lines at once: each panel that misses its tolerance is halved.

`integrate` takes any rule. `along_segments` is ready-made for the integral of a vector field.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.checks import Array, Indices, Mask
from .gauss import unit_gauss

_NODES = 8


class Panels(NamedTuple):
    """Intervals of the variable of integration, each on the line whose number is in `lines`.

    `origins` tells which of the first panels each is a part of, for a rule that has data for them.
    """

    lines: Indices
    origins: Indices
    lower: Array
    upper: Array

    @classmethod
    def first(cls, lines: Indices, lower: Array, upper: Array) -> Panels:
        return cls(lines, np.arange(len(lines)), lower, upper)

    @property
    def widths(self) -> Array:
        return self.upper - self.lower

    def at(self, shares: Array) -> Array:
        """The variable at these shares of each panel, of shape (panels, shares)."""
        return self.lower[:, None] + self.widths[:, None] * shares

    def where(self, chosen: Mask) -> Panels:
        return Panels(*(column[chosen] for column in self))

    def halved(self) -> Panels:
        """The two halves of each panel, one after the other."""
        middle = (self.lower + self.upper) / 2
        lower = self.lower.repeat(2)
        upper = self.upper.repeat(2)
        lower[1::2] = middle
        upper[::2] = middle
        return Panels(self.lines.repeat(2), self.origins.repeat(2), lower, upper)


class Estimates(NamedTuple):
    """What a rule finds on each panel."""

    values: Array  # of shape (panels, components)
    errors: Array  # as far as the rule itself can see them
    rounding: Array | float = 0.0  # an error that halving cannot remove, and that is always allowed


class Integrals(NamedTuple):
    """What `integrate` finds."""

    values: Array  # of shape (lines, components)
    errors: Array  # for each line, the sum over its panels
    unfinished: Panels  # those that still missed their tolerance when the halving stopped
    excess: float  # the worst error among those, over what it was allowed; 0 if there are none


def integrate(
    rule: Callable[[Panels], Estimates],
    panels: Panels,
    count: int,
    allowed_error: Callable[[Panels, Array], Array],
    halvings: int,
    most_panels: float = math.inf,
    coarse: Array | None = None,
) -> Integrals:
    """The integrals along `count` lines. A line on which the rule gives NaN has NaN.

    `allowed_error` takes panels and the best integrals so far, and gives a limit for each panel.
    The work stops after so many `halvings`, or when one line has over `most_panels` at a time.

    A rule that cannot estimate its own error needs `coarse`, its values on the first panels. Each
    panel is then judged by how well its two halves agree with it.
    """
    finished: Array | float = 0.0
    finished_errors = np.zeros(count)
    for halving in range(halvings + 1):
        if coarse is None:
            found = rule(panels)
        else:
            halves = rule(panels.halved())
            found = _compared(halves, coarse)
        values = finished + _by_line(panels.lines, found.values, count)
        allowed = allowed_error(panels, values) + found.rounding
        rough = found.errors > allowed
        if not rough.any() or halving == halvings or np.bincount(panels.lines).max() > most_panels:
            break
        smooth = ~rough
        finished = finished + _by_line(panels.lines[smooth], found.values[smooth], count)
        finished_errors += np.bincount(panels.lines[smooth], found.errors[smooth], count)
        panels = panels.where(rough).halved()
        if coarse is not None:
            coarse = halves.values[rough.repeat(2)]
    errors = finished_errors + np.bincount(panels.lines, found.errors, count)
    excess = 0.0
    if rough.any():
        with np.errstate(divide="ignore"):
            excess = float(np.max(found.errors[rough] / allowed[rough]))
    return Integrals(values, errors, panels.where(rough), excess)


def along_segments(
    function: Callable[[Array], Array],
    starts: Array,
    ends: Array,
    tolerance: float,
    halvings: int = 40,
    most_panels: int = 1000,
) -> Integrals:
    """The integral of a vector function's tangential part, from each (n, 3) start to its end.

    It is in `values[:, 0]`, and the panels are shares of their segments. The `tolerance` is that of
    each panel, relative to the function's greatest component times the length of the segment.
    """
    shares, weights = unit_gauss(_NODES)
    spans = ends - starts

    def sampled(panels: Panels) -> Array:
        steps = panels.at(shares)[..., None] * spans[panels.lines, None]
        return function(starts[panels.lines, None] + steps)

    def summed(panels: Panels, vectors: Array) -> Array:
        means = np.einsum("pnk,pk,n->p", vectors, spans[panels.lines], weights)
        return (means * panels.widths)[:, None]

    def rule(panels: Panels) -> Estimates:
        return Estimates(summed(panels, sampled(panels)), np.zeros(len(panels.lines)))

    count = len(starts)
    whole = Panels.first(np.arange(count), np.zeros(count), np.ones(count))
    vectors = sampled(whole)
    allowed = tolerance * np.abs(vectors).max(axis=(1, 2)) * np.linalg.norm(spans, axis=1)
    return integrate(
        rule,
        whole,
        count,
        lambda panels, _: allowed[panels.lines],
        halvings,
        most_panels,
        coarse=summed(whole, vectors),
    )


def _compared(halves: Estimates, coarse: Array) -> Estimates:
    """Join each pair of halves, and count their difference from the whole as an error."""
    values = halves.values[::2] + halves.values[1::2]
    errors = np.abs(values - coarse).max(axis=1) + halves.errors[::2] + halves.errors[1::2]
    rounding = np.broadcast_to(halves.rounding, halves.errors.shape)
    return Estimates(values, errors, rounding[::2] + rounding[1::2])


def _by_line(lines: Indices, values: Array, count: int) -> Array:
    return np.column_stack([np.bincount(lines, column, count) for column in values.T])
