"""Integrals of a field along a straight line."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field, lookout_of
from ..numerics.gauss import unit_gauss

_NODES = 8
_FIRST_PANELS = 256
_MOST_PANELS = 100_000
_NARROWEST = 1e-13  # of the line
_NUDGE = 1e-15  # of the coordinates: a shift that changes little but the rounding
_GOOD_ENOUGH = 1e-7  # a jump is placed only to the narrowest panel, which is no cause for a warning


@dataclass(frozen=True, eq=False)
class LineIntegral:
    """What `line_integral` gives.

    Attributes
    ----------
    first : array of shape (3,)
        The integral of B, in T m.
    second : array of shape (3,)
        The integral of that, in T m**2.
    peak : array of shape (3,)
        B where its greatest component is greatest, in T.
    effective_length : float
        `first` over `peak` for that component, in m. It is NaN where the field vanishes all along
        the line, as on the axis of a quadrupole.
    error_estimate : float
        Of `first`, in T m.
    """

    first: Array
    second: Array
    peak: Array
    effective_length: float
    error_estimate: float


def line_integral(
    field: Field, start: ArrayLike, stop: ArrayLike, tolerance: float = 1e-10
) -> LineIntegral:
    """The first and the second integral of B from one point to another.

    Parameters
    ----------
    field : Field
    start, stop : array of shape (3,)
        In m.
    tolerance : float
        The error allowed, relative to the integral of the size of B.

    Examples
    --------
    >>> import magforge as mf
    >>> found = mf.line_integral(mf.Loop(0.01, 1000), [0, 0, -10], [0, 0, 10])
    >>> round(float(found.first[2] / mf.MU0)), round(found.effective_length, 6)
    (1000, 0.02)
    """
    checks.instance("field", field, Field)
    tolerance = checks.positive("tolerance", tolerance)
    line = _Line(field, checks.array("start", start, (3,)), checks.array("stop", stop, (3,)))
    lefts, widths = line.first_panels()
    coarse, _ = line.panels(lefts, widths)
    noise = line.noise(lefts, widths)
    # Each panel may take an equal share of the error, however narrow it has become.
    size = np.abs(coarse).sum(axis=0).max()
    target = max(tolerance * size, 30 * noise)
    allowed = target / len(lefts)
    total = np.zeros(6)
    error = noise
    while len(lefts):
        lefts, widths = _halved(lefts, widths)
        fine, unseen = line.panels(lefts, widths)
        misses = np.abs(fine[::2] + fine[1::2] - coarse).max(axis=1) + unseen[::2] + unseen[1::2]
        done = misses <= np.maximum(allowed, 30 * noise * widths[::2])
        done |= (widths[::2] < _NARROWEST) | (len(lefts) > _MOST_PANELS)
        error += float(misses[done].sum())
        done = done.repeat(2)
        total += fine[done].sum(axis=0)
        lefts, widths, coarse = lefts[~done], widths[~done], fine[~done]
    length = line.length
    if error > max(40 * target, _GOOD_ENOUGH * size):
        message = f"the integral is good only to {error * length:.1g} T m"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    peak, vanishes = line.peak()
    main = np.abs(peak).argmax()
    effective = math.nan if vanishes else float(length * total[main] / peak[main])
    return LineIntegral(length * total[:3], length**2 * total[3:], peak, effective, error * length)


class _Line:
    """Places on it are shares of its length. It keeps every sample, for the search for the peak."""

    def __init__(self, field: Field, start: Array, stop: Array) -> None:
        self._field = field
        self._start = start
        self._span = stop - start
        self.length = checks.positive("the line's length", np.linalg.norm(self._span))
        self._shares: list[Array] = []
        self._samples: list[Array] = []
        self._worst_noise = 0.0

    def _points(self, shares: Array | float) -> Array:
        return self._start + np.multiply.outer(shares, self._span)

    def _flux(self, shares: Array) -> Array:
        flux = self._field.B(self._points(shares))
        if not np.isfinite(flux).all():
            raise InputError(
                "the field is undefined on part of the line; keep within its map and off its wires"
            )
        return flux

    def first_panels(self) -> tuple[Array, Array]:
        """Their left ends and their widths, such that no magnet fits between two samples."""
        lefts = np.arange(_FIRST_PANELS) / _FIRST_PANELS
        widths = np.full(_FIRST_PANELS, 1 / _FIRST_PANELS)
        while len(lefts) < _MOST_PANELS:
            directions = np.tile(self._span / self.length, (len(lefts), 1))
            strides = lookout_of(self._field).stride(self._points(lefts), directions) / self.length
            if not (wide := widths > np.maximum(strides, 1e-10)).any():
                break
            narrow_lefts, narrow_widths = _halved(lefts[wide], widths[wide])
            lefts = np.append(lefts[~wide], narrow_lefts)
            widths = np.append(widths[~wide], narrow_widths)
        return lefts, widths

    def panels(self, lefts: Array, widths: Array) -> tuple[Array, Array]:
        """Both integrals over each, and a bound on the error from a jump of the field in it."""
        nodes, weights = unit_gauss(_NODES)
        shares = lefts[:, None] + widths[:, None] * nodes
        flux = self._flux(shares)
        self._shares.append(shares.ravel())
        self._samples.append(flux.reshape(-1, 3))
        both = np.concatenate([flux, flux * (1 - shares[..., None])], axis=-1)
        rims = np.array([1e-9, 1 - 1e-9])
        with probing():
            beyond = self._field.B(self._points(lefts[:, None] + widths[:, None] * rims))
        extrapolate = np.vander(rims - 0.5, _NODES) @ np.linalg.inv(np.vander(nodes - 0.5))
        jumps = np.nan_to_num(np.abs(beyond - extrapolate @ flux)).max(axis=2).sum(axis=1)
        return widths[:, None] * (weights @ both), weights.max() / 2 * widths * jumps

    def noise(self, lefts: Array, widths: Array) -> float:
        """The rounding of the field in T, which is all that is left where its parts cancel."""
        shares = lefts + 0.37 * widths
        nudge = _NUDGE * (1 + np.abs(self._start).max() / self.length)
        changes = np.abs(self._flux(shares + nudge) - self._flux(shares)).max(axis=1)
        self._worst_noise = float(changes.max())
        return float(widths @ changes)

    def peak(self) -> tuple[Array, bool]:
        """B where a component is greatest, and whether even that is only rounding."""
        shares = np.concatenate(self._shares)
        flux = np.vstack(self._samples)
        main = np.abs(flux).max(axis=0).argmax()
        for _ in range(12):  # zoom in between the neighbours of the best sample
            best = np.abs(flux[:, main]).argmax()
            place, peak = shares[best], flux[best]
            low = shares[shares < place].max(initial=0)
            high = shares[shares > place].min(initial=1)
            shares = np.append(place, np.linspace(low, high, 12))
            with probing():
                flux = np.vstack([peak, np.nan_to_num(self._field.B(self._points(shares[1:])))])
        # A map, or a long magnet, is rounded alike all along the line. So look beside it too.
        aside = self._points(place) + 1e-4 * self.length * np.vstack([np.eye(3), -np.eye(3)])
        with probing():
            nearby = np.nan_to_num(np.abs(self._field.B(aside))).max()
        return peak, bool(abs(peak[main]) <= max(30 * self._worst_noise, 1e-8 * nearby))


def _halved(lefts: Array, widths: Array) -> tuple[Array, Array]:
    return np.column_stack([lefts, lefts + widths / 2]).ravel(), widths.repeat(2) / 2
