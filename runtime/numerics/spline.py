"""A tensor-product spline that gives all its partial derivatives at once."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import factorial

from ..core.checks import Array, Indices

_ROUNDING = 1e-9  # of the extent: a point this far outside still counts as on the border


class _Axis:
    """The B-splines of one coordinate, and the coefficients that interpolate along it."""

    def __init__(self, nodes: Array, values: Array, degree: int, period: float | None) -> None:
        self._period, self._low, self._high = period, nodes[0], nodes[-1]
        if period:
            # SciPy's periodic spline needs more nodes than its degree.
            rows = np.arange(len(nodes) * (degree // len(nodes) + 1) + 1)
            places = nodes[rows % len(nodes)] + period * (rows // len(nodes))
            spline = make_interp_spline(
                places, values[rows % len(nodes)], degree, bc_type="periodic"
            )
            self._high = self._low + period
        elif len(nodes) == 1:
            spline = BSpline([nodes[0], nodes[0] + 1], values, 0)
        else:
            spline = make_interp_spline(nodes, values, min(degree, len(nodes) // 2 * 2 - 1))
        self.coefficients, self.size = spline.c, spline.k + 1
        self._breaks = spline.t[spline.k : len(spline.c)]
        # Taylor series about the middle of an interval lose the fewest digits.
        self._middles = (self._breaks + spline.t[spline.k + 1 : len(spline.c) + 1]) / 2
        # The splines that overlap on an interval differ in their index modulo `size`.
        colours = np.eye(self.size)[np.arange(len(spline.c)) % self.size]
        painted = BSpline(spline.t, colours, spline.k)
        table = np.stack([painted(self._middles, nu=n) for n in range(self.size)], axis=1)
        active = (np.arange(len(self._breaks))[:, None, None] + np.arange(self.size)) % self.size
        self._taylor = np.take_along_axis(table, active, axis=2)

    def basis(self, places: Array, highest: int) -> tuple[Indices, Array]:
        """The indices of the splines at each place, and their derivatives; NaN outside."""
        if self._period:
            places = self._low + np.mod(places - self._low, self._period)
        interval = np.maximum(np.searchsorted(self._breaks, places, side="right") - 1, 0)
        powers = np.arange(self.size)
        monomials = np.vander(places - self._middles[interval], self.size + 1, increasing=True)
        monomials /= np.append(factorial(powers), np.inf)  # the last column is a zero to index
        margin = _ROUNDING * (self._high - self._low)
        monomials[(places < self._low - margin) | (places > self._high + margin)] = np.nan
        lowered = powers - np.arange(highest + 1)[:, None]
        shift = monomials[:, np.where(lowered >= 0, lowered, self.size)]
        return interval[:, None] + powers, shift @ self._taylor[interval]


class Spline:
    """Interpolates values[i, j] at (first[i], second[j]). The second axis may be periodic."""

    def __init__(
        self, first: Array, second: Array, values: Array, degree: int, period: float | None = None
    ) -> None:
        self._first = _Axis(first, values, degree, None)
        self._second = _Axis(second, self._first.coefficients.T, degree, period)
        self._coefficients = np.ascontiguousarray(self._second.coefficients.T)

    def derivatives(self, first: Array, second: Array, highest: int) -> Array:
        """result[n, i, j] is the (i, j)-th partial derivative at the n-th place."""
        rows, across = self._first.basis(first, highest)
        columns, along = self._second.basis(second, highest)
        patches = self._coefficients[rows[:, :, None], columns[:, None, :]]
        return across @ patches @ along.transpose(0, 2, 1)
