"""Remove noise from a grid before it is differentiated.

Along each axis this is Whittaker's smoother, which penalises a high derivative. Its response to a
wavelength L is 1/(1 + (cutoff/L)**(2 p)). That falls faster than any derivative that the series
needs can rise, and it leaves long waves almost untouched.
"""

import math

import numpy as np

from ..checks import Array
from .grid import Grid

_PENALISED = 6  # p
_CANDIDATES = 28


def smoothed(grid: Grid, cutoff: float | None) -> tuple[Array, float]:
    """The values, and the cutoff in metres along the first axis. None asks for cross-validation."""
    if cutoff == 0:
        return grid.values, 0.0
    first_modes, first_waves = _modes(grid.first, None)
    second_modes, second_waves = _modes(grid.second, grid.period)
    if grid.chart == "polar":  # an angle is a longer arc further out
        second_waves = second_waves / np.maximum(grid.first, grid.first[1] / 2)[:, None]
    spectrum = grid.values @ second_modes

    def fit(across: float, along: float) -> tuple[Array, float]:
        """The smoothed spectrum, and how many numbers it effectively keeps."""
        outer, inner = _response(first_waves, across), _response(second_waves, along)
        kept = (first_modes**2 @ outer)[:, None] * inner
        return first_modes @ (outer[:, None] * (first_modes.T @ (spectrum * inner))), kept.sum()

    def score(across: float, along: float) -> float:
        values, kept = fit(across, along)
        # Counting each kept number 1.4 times cures cross-validation's habit of smoothing too little.
        freedom = spectrum.size - 1.4 * kept
        noisy = np.sum((values - spectrum) ** 2)
        return noisy / freedom**2 if freedom > 0.02 * spectrum.size else math.inf

    if cutoff is None:
        across, along = _candidates(first_waves), _candidates(second_waves)
        best = min(zip(across, along, strict=True), key=lambda pair: score(*pair))
        best = min(((c, best[1]) for c in across), key=lambda pair: score(*pair))
        best = min(((best[0], c) for c in along), key=lambda pair: score(*pair))
    else:
        best = (cutoff, cutoff)
    return fit(*best)[0] @ second_modes.T, float(best[0])


def _response(waves: Array, cutoff: float) -> Array:
    with np.errstate(over="ignore"):
        return 1 / (1 + (waves * cutoff / math.tau) ** (2 * _PENALISED))


def _candidates(waves: Array) -> Array:
    """Cutoffs from well below the grid's step to half its extent."""
    present = waves[waves > 1e-3 * waves.max()]
    if not present.size:
        return np.zeros(_CANDIDATES)
    return np.geomspace(0.5 / present.max(), math.tau / present.min(), _CANDIDATES)


def _modes(nodes: Array, period: float | None) -> tuple[Array, Array]:
    """Orthonormal columns that diagonalise the penalty, and the wavenumber of each."""
    count = len(nodes)
    if count <= _PENALISED and not period:
        return np.eye(count), np.zeros(count)
    rows = np.arange(count + _PENALISED if period else count)
    places = nodes[rows % count] + (period or 0) * (rows // count)
    derivative = np.eye(count)[rows % count]
    for order in range(1, _PENALISED + 1):  # divided differences, so that steps may be uneven
        derivative = (
            order * np.diff(derivative, axis=0) / (places[order:] - places[:-order])[:, None]
        )
    _, strengths, modes = np.linalg.svd(derivative)
    strengths[strengths < 1e-14 * strengths[0]] = 0
    return modes.T, np.pad(strengths, (0, count - len(strengths))) ** (1 / _PENALISED)
