"""Remove noise from a grid before it is differentiated.

Along each axis this is Whittaker's smoother, which penalises a high derivative. Its response to a
wavelength L is 1/(1 + (cutoff/L)**(2 p)). That falls faster than any derivative that the series
needs can rise, and it leaves long waves almost untouched.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter

from ...core.checks import Array
from ...core.errors import AccuracyWarning
from ...numerics.modes import PENALISED, Modes
from .drift import line_offsets
from .grid import Grid
from .noise import evident_noise, local_noise, scatter, typical_size

_CANDIDATES = 28  # cutoffs that are tried along each axis
_LARGEST_MOVE = 5.0  # times the noise: the furthest that the default moves a value near an edge
_LARGEST_STREAK = 5e-4  # of the field: a larger streak or step is taken to be real
_NOTABLE = 1e-3  # of the field: a larger change that noise does not explain draws a warning
_FEW_STEPS = 4


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`cutoff` is in m, along the first axis. `noise` is the typical rms of what was removed."""

    values: Array
    cutoff: float = 0.0
    noise: float = 0.0


class _Cutoffs(NamedTuple):
    """The wavelength that is halved along each axis, in m."""

    first: float
    second: float


def smoothed(grid: Grid, cutoff: float | None) -> Smoothed:
    """A `cutoff` of None asks for the default: remove drift, cross-validate, and keep edges."""
    if cutoff == 0:
        return Smoothed(grid.values)
    smoother = _Smoother(grid)
    if cutoff is not None:
        values = smoother.apply(grid.values, _Cutoffs(cutoff, cutoff))
        return Smoothed(values, cutoff, typical_size(grid.values - values))

    scale = np.abs(grid.values).max()
    steady = smoother.without_drift(grid.values)
    cutoffs = smoother.cross_validated(steady)
    evident = evident_noise(steady)
    scatters = [scatter(steady, 6, axis) for axis in (0, 1) if steady.shape[axis] > 12]
    noise = min(
        typical_size(steady - smoother.apply(steady, cutoffs)),
        # What is removed at a sharp edge rings far from it, and would pass for noise.
        2 * max(scatters, default=math.inf),
        # A real wave of a few steps, as in an undulator, would pass for noise too.
        max(2 * evident, _LARGEST_STREAK * scale / _LARGEST_MOVE),
    )
    cutoffs = _against_streaks(grid, cutoffs)
    values = smoother.keeping_edges(steady, cutoffs, noise)

    change = np.abs(values - grid.values).max()
    if change > max(_NOTABLE * scale, 2 * _LARGEST_MOVE * evident):
        warnings.warn(
            f"smoothing moved the map by up to {change:.2g} T, taking that for drift or noise; "
            "if it is real detail, give smoothing=0, or a cutoff of your own",
            AccuracyWarning,
            stacklevel=4,
        )
    return Smoothed(values, cutoffs.first, noise)


class _Smoother:
    """For any values on one grid."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._first = Modes.along(grid.first, None)
        self._second = Modes.along(grid.second, grid.period)

    def apply(self, values: Array, cutoffs: _Cutoffs) -> Array:
        filtered, _ = self._filtered(values @ self._second.shapes, cutoffs)
        return filtered @ self._second.shapes.T

    def without_drift(self, values: Array) -> Array:
        """Less the offsets of whole columns, and then those of whole rows."""
        radii = self._grid.first if self._grid.chart == "polar" else None
        values = values - line_offsets(values, self._second, radii)
        return values - line_offsets(values.T, self._first)[:, None]

    def cross_validated(self, values: Array) -> _Cutoffs:
        """By generalised cross-validation: both cutoffs together, and then each in turn."""
        spectrum = values @ self._second.shapes

        def score(cutoffs: _Cutoffs) -> float:
            filtered, kept = self._filtered(spectrum, cutoffs)
            # Counting each kept number 1.4 times cures a habit of smoothing too little.
            freedom = spectrum.size - 1.4 * kept
            removed = np.sum((filtered - spectrum) ** 2)
            return removed / freedom**2 if freedom > 0.02 * spectrum.size else math.inf

        firsts = _candidates(self._first.wavenumbers)
        seconds = _candidates(self._second_wavenumbers(self._grid.first[1] / 2))
        best = min(map(_Cutoffs, firsts, seconds), key=score)
        best = min([_Cutoffs(first, best.second) for first in firsts], key=score)
        return min([_Cutoffs(best.first, second) for second in seconds], key=score)

    def keeping_edges(self, data: Array, cutoffs: _Cutoffs, noise: float) -> Array:
        """Smooth, then give back the detail that stands well above the noise, longest waves first."""
        borders = ("nearest", "wrap" if self._grid.period else "nearest")
        values = self.apply(data, cutoffs)
        largest_streak = _LARGEST_STREAK * np.abs(data).max()
        noise_here = np.maximum(noise, np.minimum(local_noise(data), largest_streak))
        strict = _LARGEST_MOVE * noise_here
        # A slight step, such as a drift leaves where the last scan meets the first, is no edge.
        lenient = np.maximum(strict, min(_LARGEST_MOVE**2 * noise, largest_streak))
        near_edge = maximum_filter(np.abs(data - values) > lenient, 9, mode=borders)
        limit = np.where(near_edge, strict, lenient)
        for _ in range(8):
            removed = data - values
            too_far = np.abs(removed) > limit
            if not too_far.any():
                break
            cutoffs = _Cutoffs(cutoffs.first / 1.5, cutoffs.second / 1.5)
            nearby = maximum_filter(too_far, 7, mode=borders).astype(float)
            detail = gaussian_filter(nearby, 1.5, mode=borders) * removed
            values = values + self.apply(detail, cutoffs)
        return data - np.clip(data - values, -limit, limit)

    def _second_wavenumbers(self, innermost: float) -> Array:
        """In 1/m. An angle is a longer arc further out, so a polar grid has a row for each ring."""
        if self._grid.chart != "polar":
            return self._second.wavenumbers
        return self._second.wavenumbers / np.maximum(self._grid.first, innermost)[:, None]

    def _filtered(self, spectrum: Array, cutoffs: _Cutoffs) -> tuple[Array, float]:
        """Smooth rows that are given as spectra. Also, how many numbers that effectively keeps."""
        radii = self._grid.first
        # A plain slope across the axis is a short wave round a small ring, and must be kept.
        innermost = max(min(0.75 * cutoffs.second, radii[-1] / 4), radii[1] / 2)
        first_response = _response(self._first.wavenumbers, cutoffs.first)
        second_response = _response(self._second_wavenumbers(innermost), cutoffs.second)
        shapes = self._first.shapes
        both_spectra = shapes.T @ (spectrum * second_response)
        filtered = shapes @ (first_response[:, None] * both_spectra)
        diagonal = (shapes**2 @ first_response)[:, None] * second_response
        return filtered, float(diagonal.sum())


def _against_streaks(grid: Grid, cutoffs: _Cutoffs) -> _Cutoffs:
    """Cross-validation takes streaks along the scans for detail, since each node confirms the next.

    So waves of a few steps are removed in both directions if they are in one.
    """
    longer = max(cutoffs)
    first_step = float(np.median(np.diff(grid.first)))
    second_step = (
        float(np.median(np.diff(grid.second))) if grid.chart == "cartesian" else first_step
    )
    return _Cutoffs(
        first=max(cutoffs.first, min(longer, _FEW_STEPS * first_step)),
        second=max(cutoffs.second, min(longer, _FEW_STEPS * second_step)),
    )


def _response(wavenumbers: Array, cutoff: float) -> Array:
    with np.errstate(over="ignore"):
        return 1 / (1 + (wavenumbers * cutoff / math.tau) ** (2 * PENALISED))


def _candidates(wavenumbers: Array) -> list[float]:
    """Cutoffs from well below the grid's step to half its extent."""
    present = wavenumbers[wavenumbers > 1e-3 * wavenumbers.max()]
    if not present.size:
        return [0.0] * _CANDIDATES
    return np.geomspace(0.5 / present.max(), math.tau / present.min(), _CANDIDATES).tolist()
