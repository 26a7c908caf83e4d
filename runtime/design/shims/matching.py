"""The family of shim pairs that cancel a channel's dip, and its slope, at the edge x = 0."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...core import backend
from ...core.checks import Array
from ...core.errors import ConvergenceError
from ...core.field import Field
from ...sources.between_poles import BetweenPoles
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, FlatShim

_EDGE = np.zeros(3)
_MATCHED = 1e-8  # the relative miss of the dip and its slope that counts as none
_EVALUATIONS = 500
_LARGEST = 8  # the most gap or thickness, in distances to the channel
_END = 1e-3  # the relative error of the offset at which the family ends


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
    _known: dict[float, Array] = field(default_factory=dict)

    def shim(self, offset: float, gap: float, thickness: float) -> Column:
        shim: Column
        if self.radius is None:
            shim = FlatShim(thickness, gap, self.polarization, self.length, thin=self.thin)
        else:
            length = min(self.length, math.tau * self.radius)
            shim = CurvedShim(thickness, gap, self.polarization, length, self.radius, self.thin)
        return shim.moved([-offset, 0, 0])

    def pair(self, offset: float, gap: float, thickness: float) -> Field:
        """The shim with its images."""
        shim = self.shim(offset, gap, thickness)
        return shim if self.poles is None else BetweenPoles(shim, self.poles)

    def sizes(self, offset: float) -> Array:
        """The gap and the thickness, or NaN where no pair matches."""
        if offset not in self._known:
            self._known[offset] = self._match(offset)
        return self._known[offset]

    def gap(self, offset: float) -> float:
        """Zero where no pair matches."""
        return float(np.nan_to_num(self.sizes(offset)[0]))

    def widest(self, offsets: Array) -> float:
        """The offset of the widest gap, which lies near one of these evenly spaced ones."""
        from scipy import optimize

        best = max(offsets, key=self.gap)
        step = 0.95 * (offsets[1] - offsets[0])
        ends = [self._last_match(best, best + side * step) for side in (-1, 1)]
        for end in ends:
            if self.gap(end) > max(self.gap(best), self.gap(end + _END * (best - end))):
                return end
        found = optimize.minimize_scalar(
            lambda offset: -self.gap(offset), bounds=ends, options={"xatol": 1e-9 * self.distance}
        )
        if not found.success:
            raise ConvergenceError(
                f"the search for the widest gap failed ({found.message}); give least_gap"
            )
        # The maximum is flat, so a round offset that is as good to rounding is preferred.
        return max([best, found.x, *ends], key=lambda x: round(self.gap(x) / self.distance, 13))

    def ends_at(self, offset: float) -> bool:
        """Whether the pairs run out just beside this one."""
        return not all(self.gap(offset * (1 + 2 * side * _END)) for side in (-1, 1))

    def nearest(self, offsets: Array, least_gap: float) -> float:
        """The least offset with at least this gap, given increasing ones of which some have it."""
        from scipy import optimize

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
                f"no pair with a gap of {least_gap:g} m was found; try a slightly different least_gap"
            )
        return offset

    def _last_match(self, matching: float, towards: float) -> float:
        """The furthest offset on the way that still has a pair."""
        if self.gap(towards):
            return towards
        while abs(towards - matching) > _END * matching:
            middle = (matching + towards) / 2
            if self.gap(middle):
                matching = middle
            else:
                towards = middle
        return matching

    def _match(self, offset: float) -> Array:
        from scipy import optimize

        if not 0 < offset < self.distance:
            return np.full(2, np.nan)
        closed_form = backend.kernel("main_shim", "matched").arrays
        budker = np.array(closed_form(offset, self.distance, self.dip, self.polarization))
        if self.thin and self.radius is None and self.poles is None and self.length == math.inf:
            return budker
        wanted = np.array(backend.kernel("main_shim", "dip").arrays(0.0, self.distance, self.dip))

        def misses(logs: Array) -> Array:
            pair = self.pair(offset, *(budker * np.exp(logs)))
            return np.array([pair.B(_EDGE)[2], pair.gradient(_EDGE)[2, 0]]) / wanted - 1

        widest = min(_LARGEST * self.distance, 0.999 * (self.poles or math.inf))
        thickest = min(_LARGEST * self.distance, 1.999 * (self.radius or math.inf))
        upper = np.log([widest, thickest] / budker)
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
            return budker * np.exp(found.x)
        if found.status <= 0:
            raise ConvergenceError(
                f"the search for a matching pair {offset:.4g} m from the edge stopped at its limit "
                "of steps; change the shim's length or radius"
            )
        return np.full(2, np.nan)
