"""A B-H curve through measured points, and other curves that those points would allow.

Throughout, h = mu0 H, b = B and the polarization b - h are in tesla.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property
from typing import Self

import numpy as np

from ....generated.lazy import elements
from ...core.checks import Array
from ...core.constants import MU0
from ...core.errors import InputError

# About iron's anisotropy field. Below it, steel gains as much J in one decade of H as in the last.
_ANISOTROPY = MU0 * 5e4
_HIGHEST_SATURATION = 2.45  # T, of cobalt iron


def frohlich_curve(chi: float, saturation: float, flux: Array) -> tuple[Array, Array]:
    """h/b and dh/db."""
    return elements.frohlich(flux, chi=chi, saturation=saturation)


class TabulatedCurve:
    """h(b) as a monotone cubic. Past the last point, J approaches its limit as 1/h does."""

    def __init__(self, h: Array, b: Array) -> None:
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator  # slow to import

        self.h, self.b = _rising(h, b)
        secants = np.diff(self.h) / np.diff(self.b)
        slopes = PchipInterpolator(self.b, self.h).derivative()(self.b)
        slopes[[0, -1]] = secants[[0, -1]]
        self._spline = CubicHermiteSpline(self.b, self.h, slopes)
        self._last_chi = max(1 / secants[-1] - 1, 1e-12)
        self._reserve = self._last_chi * self.h[-1]  # what J still gains past the last point

    def __call__(self, flux: Array) -> tuple[Array, Array]:
        """h/b and dh/db."""
        within = np.clip(flux, 1e-30, self.b[-1])
        beyond = np.maximum(flux - self.b[-1], 0)
        secant_beyond, slope_beyond = frohlich_curve(self._last_chi, self._reserve, beyond)
        strength = self._spline(within) + secant_beyond * beyond
        slope = np.where(beyond > 0, slope_beyond, self._spline(within, 1))
        return strength / (within + beyond), slope

    @property
    def last_point(self) -> str:
        return f"{self.h[-1] / MU0:.4g} A/m, {self.b[-1]:.3g} T"

    @property
    def saturates(self) -> bool:
        """Whether so little J is left to gain that the continuation does not matter."""
        share = 0.06 if self.h[-1] > 0.6 * _ANISOTROPY else 0.01
        return bool(self._reserve < max(share * (self.b[-1] - self.h[-1]), 1e-9))

    def continued_otherwise(self) -> Self:
        """The same points and the same last slope, with another plausible saturation."""
        room = _HIGHEST_SATURATION - (self.b[-1] - self.h[-1])
        growth = max(2, 1 + math.log(_ANISOTROPY / self.h[-1]))
        reserve = min(self._reserve * growth, room)
        if reserve < 1.5 * self._reserve:  # there is little room above, so the doubt lies below
            reserve = min(self._reserve / 2, max(room, self._reserve / 10))
        other = copy.copy(self)
        other._reserve = reserve
        return other

    @cached_property
    def interpolated_otherwise(self) -> Self | None:
        """The same points joined as B against log H, or None if that makes no difference."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        if len(self.h) < 3:
            return None
        logarithms = np.log(self.h[1:])
        places = np.arange(8 * len(logarithms) - 7) / 8  # eight to each interval
        between = np.interp(places, np.arange(len(logarithms)), logarithms)
        h = np.exp(between)
        b = PchipInterpolator(logarithms, self.b[1:] - self.h[1:])(between) + h
        secant, slope = self(b)
        relative_change_of_b = np.abs((h - secant * b) / (slope * b))
        if relative_change_of_b.max() < 0.01 or (np.diff(b) <= 0).any():
            return None
        other = type(self)(h, b)
        other._last_chi = self._last_chi
        other._reserve = self._reserve
        return other

    def suspicion(self) -> str | None:
        """What is probably wrong with these points, if anything."""
        if np.diff(self.h)[-1] > 1.01 * np.diff(self.b)[-1]:
            return (
                f"above {self.b[-2]:.4g} T the curve rises more slowly than that of vacuum, which "
                "is unphysical; check its last points and its units"
            )
        # Oersteds, read as A/m, make steel 80 times as soft. Of real alloys only annealed cobalt
        # iron comes near that, and its tables go on to high fields.
        early = np.flatnonzero((self.b > 1.6) & (self.h < MU0 * 60))
        very_early = (self.b > 1.9) & (self.h < MU0 * 300)
        if self.h[-1] < MU0 * 1e4 and (len(early) or very_early.any()):
            point = early[0] if len(early) else np.argmax(very_early)
            return (
                f"the curve reaches {self.b[point]:.3g} T at only {self.h[point] / MU0:.3g} A/m, "
                "which hardly any material does; if H is in Oe or kA/m, convert it (1 Oe is 79.58 A/m)"
            )
        return None


def _rising(h: Array, b: Array) -> tuple[Array, Array]:
    """The points in order of h, from the origin, which replaces any other point without flux."""
    points = np.unique(np.column_stack([h, b]), axis=0)
    if (points < 0).any():
        raise InputError("the curve has negative values; give its first quadrant only")
    if not b.any():
        raise InputError("the curve needs a point with B above zero")
    first_with_flux = np.argmax(points[:, 1] > 0)
    h, b = np.vstack([[0, 0], points[first_with_flux:]]).T
    falling = (np.diff(b) <= 0) | (np.diff(h) <= 0)
    if falling.any():
        k = int(np.argmax(falling))
        raise InputError(
            f"the curve does not rise from H = {h[k] / MU0:.6g} A/m, B = {b[k]:.6g} T to "
            f"H = {h[k + 1] / MU0:.6g} A/m, B = {b[k + 1]:.6g} T; correct or remove a point"
        )
    if (b < 0.5 * h).any() or b[-1] - h[-1] > 4:
        raise InputError(
            f"no material has such a curve, which ends at {h[-1] / MU0:.4g} A/m and {b[-1]:.4g} T; "
            "check the order and the units of its columns (1 T is 10 kG, or 10,000 G)"
        )
    return h, b
