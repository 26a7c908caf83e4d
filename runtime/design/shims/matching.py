"""The family of shim pairs that cancel a channel's dip, and its slope, at the edge x = 0."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....generated.lazy import main_shim as budker
from ...core.checks import Array
from ...core.errors import ConvergenceError
from ...core.field import Field
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, FlatShim
from .geometry import with_images

_EDGE = np.zeros(3)
_MATCHED = 1e-8  # the relative miss of the dip and its slope that counts as none
_EVALUATIONS = 500
_LARGEST = 8  # the most gap or thickness, in distances to the channel
_END = 1e-3  # the relative error of the offset at which the family ends
_IMAGE_TOLERANCE = 1e-11


class Pair(NamedTuple):
    """Two shims at x = -`offset`, one above the other."""

    offset: float
    gap: float
    thickness: float


@dataclass(frozen=True)
class Family:
    """One pair for each offset from the edge, where there is one. The arguments are `main_shim`'s."""

    distance: float
    dip: float
    polarization: float
    thin: bool
    length: float
    radius: float | None
    poles: float | None
    _known: dict[float, Pair | None] = field(default_factory=dict)

    def shim(self, pair: Pair) -> Column:
        shim: Column
        if self.radius is None:
            shim = FlatShim(
                pair.thickness, pair.gap, self.polarization, self.length, thin=self.thin
            )
        else:
            length = min(self.length, math.tau * self.radius)
            shim = CurvedShim(
                pair.thickness, pair.gap, self.polarization, length, self.radius, thin=self.thin
            )
        return shim.moved([-pair.offset, 0, 0])

    def field_of(self, pair: Pair) -> Field:
        """The shim with its images."""
        return with_images(self.shim(pair), self.poles, _IMAGE_TOLERANCE)

    def pair_at(self, offset: float) -> Pair | None:
        """None where no pair matches."""
        if offset not in self._known:
            self._known[offset] = self._matched(float(offset))
        return self._known[offset]

    def gap(self, offset: float) -> float:
        """Zero where no pair matches."""
        pair = self.pair_at(offset)
        return pair.gap if pair else 0.0

    def widest(self, offsets: Array) -> float:
        """The offset of the widest gap, which lies near one of these evenly spaced ones."""
        from scipy import optimize  # slow to import

        best = max(offsets, key=self.gap)
        step = 0.95 * (offsets[1] - offsets[0])
        ends = [self._last_match(best, best - step), self._last_match(best, best + step)]
        for end in ends:
            just_inside = end + _END * (best - end)
            if self.gap(end) > max(self.gap(best), self.gap(just_inside)):
                return end
        found = optimize.minimize_scalar(
            lambda offset: -self.gap(offset), bounds=ends, options={"xatol": 1e-9 * self.distance}
        )
        if not found.success:
            raise ConvergenceError(
                f"the search for the widest gap failed ({found.message}); give least_gap"
            )
        # The maximum is flat, so a round offset that is as good to rounding is preferred.
        candidates = [best, found.x, *ends]
        return max(candidates, key=lambda offset: round(self.gap(offset) / self.distance, 13))

    def ends_at(self, offset: float) -> bool:
        """Whether the pairs run out just beside this one."""
        return not (self.gap(offset * (1 - 2 * _END)) and self.gap(offset * (1 + 2 * _END)))

    def nearest(self, offsets: Array, least_gap: float) -> float:
        """The least offset with at least this gap, given increasing ones of which some have it."""
        from scipy import optimize  # slow to import

        outer = next(offset for offset in offsets if self.gap(offset) >= least_gap)
        inner = max(offsets[offsets < outer], default=outer / 2)
        while self.gap(inner) >= least_gap:
            if inner < 1e-9 * self.distance:  # even a shim on the edge has the gap
                return inner
            outer = inner
            inner /= 4
        inner = self._last_match(outer, inner)
        if self.gap(inner) >= least_gap:  # the family ends before its gap is so narrow
            return inner
        offset, search = optimize.brentq(
            lambda offset: self.gap(offset) - least_gap,
            inner,
            outer,
            xtol=1e-15 * self.distance,
            full_output=True,
            disp=False,
        )
        if not (search.converged and math.isclose(self.gap(offset), least_gap, rel_tol=1e-5)):
            raise ConvergenceError(
                f"no pair with a gap of {least_gap:g} m was found; "
                "try a slightly different least_gap"
            )
        return offset

    def _last_match(self, matching: float, towards: float) -> float:
        """The furthest offset on the way that still has a pair, by bisection."""
        if self.gap(towards):
            return towards
        while abs(towards - matching) > _END * matching:
            middle = (matching + towards) / 2
            if self.gap(middle):
                matching = middle
            else:
                towards = middle
        return matching

    def _matched(self, offset: float) -> Pair | None:
        if not 0 < offset < self.distance:
            return None
        gap, thickness = budker.matched(
            offset, distance=self.distance, depth=self.dip, polarization=self.polarization
        )
        closed_form = Pair(offset, float(gap), float(thickness))
        is_straight_sheet = self.thin and self.radius is None and self.length == math.inf
        return closed_form if is_straight_sheet and not self.poles else self._fitted(closed_form)

    def _fitted(self, guess: Pair) -> Pair | None:
        """The unknowns are the logarithms of the gap and the thickness, over those of the guess."""
        from scipy import optimize  # slow to import

        dip_and_slope = np.array(budker.dip(0.0, distance=self.distance, depth=self.dip))
        guessed_sizes = np.array([guess.gap, guess.thickness])

        def pair_of(logarithms: Array) -> Pair:
            gap, thickness = guessed_sizes * np.exp(logarithms)
            return Pair(guess.offset, float(gap), float(thickness))

        def misses(logarithms: Array) -> Array:
            shim = self.field_of(pair_of(logarithms))
            return np.array([shim.B(_EDGE)[2], shim.gradient(_EDGE)[2, 0]]) / dip_and_slope - 1

        widest = min(_LARGEST * self.distance, 0.999 * (self.poles or math.inf))
        thickest = min(_LARGEST * self.distance, 1.999 * (self.radius or math.inf))
        upper = np.log([widest, thickest] / guessed_sizes)
        start = np.minimum(0, upper - 0.1)
        found = optimize.least_squares(
            misses,
            start,
            bounds=(start - 9, upper),
            xtol=1e-14,
            ftol=1e-5,  # this ends the search only where no pair matches
            gtol=1e-14,
            max_nfev=_EVALUATIONS,
        )
        if np.abs(found.fun).max() < _MATCHED:
            return pair_of(found.x)
        if found.status <= 0:
            raise ConvergenceError(
                f"the search for a matching pair {guess.offset:.4g} m from the edge stopped at its "
                "limit of steps; change the shim's length or radius"
            )
        return None
