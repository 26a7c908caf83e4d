"""Remove noise from a grid before it is differentiated.

Along each axis this is Whittaker's smoother, which penalises a high derivative. Its response to a
wavelength L is 1/(1 + (cutoff/L)**(2 p)). That falls faster than any derivative that the series
needs can rise, and it leaves long waves almost untouched.
"""

from __future__ import annotations

import itertools
import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter

from ...core.checks import Array
from ...core.errors import AccuracyWarning
from ...numerics.modes import PENALISED, Modes
from .drift import line_offsets, scatter
from .grid import Grid

_CANDIDATES = 28
_MEDIAN_SIZE = 0.6745  # of a normal deviate
_MOST = 5.0  # times the noise: the furthest that the default moves a value near an edge
_LARGEST_SLIP = 5e-4  # of the field: a larger streak or step is taken to be real
_NOTABLE = 1e-3  # of the field: a larger change that noise does not explain draws a warning
_FEW_STEPS = 4
_TILE = 24  # nodes to a side, over which the noise is taken to be even


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`cutoff` is in m, along the first axis. `noise` is the typical rms of what was removed."""

    values: Array
    cutoff: float = 0.0
    noise: float = 0.0


def smoothed(grid: Grid, cutoff: float | None) -> Smoothed:
    """A `cutoff` of None asks for the default: remove drift, cross-validate, and keep edges."""
    if cutoff == 0:
        return Smoothed(grid.values)
    smoother = _Smoother(grid)
    if cutoff is not None:
        values = smoother.apply(grid.values, cutoff, cutoff)
        return Smoothed(values, cutoff, _typical(grid.values - values))
    steady = smoother.without_drift(grid.values)
    across, along = smoother.cross_validated(steady)
    noise = _typical(steady - smoother.apply(steady, across, along))
    # What is removed at a sharp edge rings far from it, and would pass for noise.
    scatters = [scatter(steady, 6, axis) for axis in (0, 1) if steady.shape[axis] > 12]
    noise = min(noise, 2 * max(scatters, default=math.inf))
    # A real wave of a few steps, as in an undulator, would pass for noise too.
    evident = _evident_noise(steady)
    scale = np.abs(grid.values).max()
    noise = min(noise, max(2 * evident, _LARGEST_SLIP * scale / _MOST))
    across, along = _evened(grid, across, along)
    values = _keeping_edges(smoother, steady, across, along, noise)
    change = np.abs(values - grid.values).max()
    if change > max(_NOTABLE * scale, 2 * _MOST * evident):
        warnings.warn(
            f"smoothing moved the map by up to {change:.2g} T, taking that for drift or noise; "
            "if it is real detail, give smoothing=0, or a cutoff of your own",
            AccuracyWarning,
            stacklevel=4,
        )
    return Smoothed(values, across, noise)


def _evident_noise(values: Array) -> float:
    """The scatter that cannot be the field's own.

    Noise is as rough along one axis as along the other, and in high differences as in low ones.
    """
    scatters = []
    for axis, count in enumerate(values.shape):
        if count > 3:
            orders = [order for order in (3, 6, 12, 24) if order == 3 or 2 * order <= count]
            scatters += [scatter(values, order, axis) for order in orders]
    return min(scatters) if scatters and values.size >= _TILE else 0.0


def _evened(grid: Grid, across: float, along: float) -> tuple[float, float]:
    """Cross-validation takes streaks along the scans for detail, since each node confirms the next.

    So waves of a few steps are removed in both directions if they are in one.
    """
    longer = max(across, along)
    first_step = np.median(np.diff(grid.first))
    second_step = np.median(np.diff(grid.second)) if grid.chart == "cartesian" else first_step
    return (
        max(across, min(longer, _FEW_STEPS * float(first_step))),
        max(along, min(longer, _FEW_STEPS * float(second_step))),
    )


class _Smoother:
    """`across` is the cutoff along the first axis, and `along` that along the second."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._first = Modes.along(grid.first, None)
        self._second = Modes.along(grid.second, grid.period)

    def without_drift(self, values: Array) -> Array:
        radii = self.grid.first if self.grid.chart == "polar" else None
        values = values - line_offsets(values, self._second, radii)
        return values - line_offsets(values.T, self._first)[:, None]

    def apply(self, values: Array, across: float, along: float) -> Array:
        spectrum = values @ self._second.shapes
        return self._filtered(spectrum, across, along)[0] @ self._second.shapes.T

    def cross_validated(self, values: Array) -> tuple[float, float]:
        spectrum = values @ self._second.shapes

        def score(cutoffs: tuple[float, float]) -> float:
            filtered, kept = self._filtered(spectrum, *cutoffs)
            # Counting each kept number 1.4 times cures a habit of smoothing too little.
            freedom = spectrum.size - 1.4 * kept
            removed = np.sum((filtered - spectrum) ** 2)
            return removed / freedom**2 if freedom > 0.02 * spectrum.size else math.inf

        across = _candidates(self._first.wavenumbers)
        along = _candidates(self._second_waves(self.grid.first[1] / 2))
        best = min(zip(across, along, strict=True), key=score)
        best = min(((cutoff, best[1]) for cutoff in across), key=score)
        best = min(((best[0], cutoff) for cutoff in along), key=score)
        return float(best[0]), float(best[1])

    def _second_waves(self, innermost: float) -> Array:
        if self.grid.chart != "polar":
            return self._second.wavenumbers
        # An angle is a longer arc further out.
        return self._second.wavenumbers / np.maximum(self.grid.first, innermost)[:, None]

    def _filtered(self, spectrum: Array, across: float, along: float) -> tuple[Array, float]:
        """The smoothed spectrum, and how many numbers it effectively keeps."""
        outer = _response(self._first.wavenumbers, across)
        # A plain slope across the axis is a short wave round a small ring, and must be kept.
        innermost = max(min(0.75 * along, self.grid.first[-1] / 4), self.grid.first[1] / 2)
        inner = _response(self._second_waves(innermost), along)
        shapes = self._first.shapes
        kept = (shapes**2 @ outer)[:, None] * inner
        return shapes @ (outer[:, None] * (shapes.T @ (spectrum * inner))), float(kept.sum())


def _keeping_edges(
    smoother: _Smoother, data: Array, across: float, along: float, noise: float
) -> Array:
    """Smooth, then give back the detail that stands well above the noise, longest waves first."""
    scale = np.abs(data).max()
    limit = _MOST * np.maximum(noise, np.minimum(_local_noise(data), _LARGEST_SLIP * scale))
    values = smoother.apply(data, across, along)
    borders = ("nearest", "wrap" if smoother.grid.period else "nearest")
    # A slight step, such as a drift leaves where the last scan meets the first, is no edge.
    slight = np.maximum(limit, min(_MOST**2 * noise, _LARGEST_SLIP * scale))
    edges = maximum_filter(np.abs(data - values) > slight, 9, mode=borders)
    limit = np.where(edges, limit, slight)
    for _ in range(8):
        removed = data - values
        too_far = np.abs(removed) > limit
        if not too_far.any():
            break
        across /= 1.5
        along /= 1.5
        near = maximum_filter(too_far, 7, mode=borders).astype(float)
        detail = gaussian_filter(near, 1.5, mode=borders) * removed
        values = values + smoother.apply(detail, across, along)
    return data - np.clip(data - values, -limit, limit)


def _local_noise(values: Array) -> Array:
    """The scatter from node to node in each tile, along the rougher axis.

    A probe's jitter makes it large on slopes, and a change of gain where the field is strong.
    """
    noise = np.zeros(values.shape)
    tiles = [np.array_split(np.arange(count), max(1, count // _TILE)) for count in values.shape]
    for rows, columns in itertools.product(*tiles):
        tile = np.ix_(rows, columns)
        for axis, count in enumerate((len(rows), len(columns))):
            if count < _TILE:
                continue
            coarse, fine = (scatter(values[tile], order, axis) for order in (3, 6))
            if fine > coarse / 2:  # noise is as rough in high differences as in low ones
                noise[tile] = np.maximum(noise[tile], fine)
    return noise


def _typical(deviations: Array) -> float:
    """Their rms if they are normal. A few large ones do not sway it."""
    return float(np.median(np.abs(deviations))) / _MEDIAN_SIZE


def _response(waves: Array, cutoff: float) -> Array:
    with np.errstate(over="ignore"):
        return 1 / (1 + (waves * cutoff / math.tau) ** (2 * PENALISED))


def _candidates(waves: Array) -> Array:
    """Cutoffs from well below the grid's step to half its extent."""
    present = waves[waves > 1e-3 * waves.max()]
    if not present.size:
        return np.zeros(_CANDIDATES)
    return np.geomspace(0.5 / present.max(), math.tau / present.min(), _CANDIDATES)
