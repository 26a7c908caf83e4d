"""Find the offsets that a drifting probe gives to whole scan lines.

Across the lines, drift has waves of every length, and each is the same all along the lines. A real
wave fades somewhere along them, as a harmonic does towards the axis. So the offset of each wave is
read where that wave is weakest, and is kept only if it fits the broad spectrum of a drift.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ...core.checks import Array
from ...numerics.modes import Modes

_FEWEST_LINES = 16
_SHORTEST_LINE = 8
_MEDIAN_SQUARE = 0.455  # of a normal deviate
_STANDS_OUT = 16  # times the drift's power: a wave this strong is real
_LARGEST = 3e-3  # of the field: scatter beyond this is not a probe's drift


def line_offsets(values: Array, modes: Modes, radii: Array | None = None) -> Array:
    """The offset of each column. `radii` are those of the rows, if the columns are radial scans."""
    length, count = values.shape
    if count < _FEWEST_LINES or length < _SHORTEST_LINE or not values.any():
        return np.zeros(count)
    spectrum = values @ modes.shapes
    scale = np.abs(values).max()
    short = slice(0, count // 2)
    # The variance of the noise that differs from point to point.
    white = np.median(np.diff(spectrum[:, short], axis=0) ** 2) / (2 * _MEDIAN_SQUARE)
    white = max(white, (1e-15 * scale) ** 2, np.finfo(float).tiny)
    on_axis = radii is not None and radii[0] == 0
    amplitudes, doubts = _where_weakest(spectrum, white, on_axis)

    offsets = modes.shapes @ amplitudes
    coarse, fine = (scatter(offsets, order) for order in (4, 8))
    power = min(np.median(amplitudes[short] ** 2) / _MEDIAN_SQUARE, 2 * fine**2)
    # The field's own detail, unlike drift, falls off towards the shortest waves.
    shortest = np.median(amplitudes[: count // 4] ** 2) / _MEDIAN_SQUARE
    broad = shortest > power / 10 and (coarse < 3 * fine or shortest > power / 3)
    seen = broad and power > 2 * np.median(doubts[short])
    if not (seen or on_axis) or fine > _LARGEST * scale:
        return np.zeros(count)

    # A wandering probe has more power in long waves, as a random walk does. Only near the axis
    # can the longest of those be told from the field.
    waves = modes.wavenumbers
    longest = waves[0] / 10
    walk = np.maximum((waves[count // 4] / np.maximum(waves, longest)) ** 2, 1)
    if radii is None or radii[0] > radii[-1] / 10:
        walk = np.minimum(walk, 9)
    nearby = median_filter(amplitudes**2, 15, mode="mirror") / _MEDIAN_SQUARE
    expected = np.clip(nearby, power, power * walk)
    if on_axis:  # there, any broad spectrum is drift
        expected = np.clip(nearby, power, max(power, (_LARGEST * scale) ** 2))
    shares = 1 - doubts / np.maximum(expected, doubts)
    shares[expected < 3 * doubts] = 0
    shares[amplitudes**2 > _STANDS_OUT * expected] = 0
    # The longest waves do no harm off the plane, and may well be a real low harmonic.
    shares[waves <= (0 if on_axis else longest)] = 0
    return modes.shapes @ (shares * amplitudes)


def _where_weakest(spectrum: Array, white: float, starts_on_axis: bool) -> tuple[Array, Array]:
    """The part of each wave that is common to all rows, and the variance of that estimate."""
    amplitudes = np.zeros(spectrum.shape[1])
    for _ in range(4):
        local = uniform_filter1d((spectrum - amplitudes) ** 2, 7, axis=0, mode="mirror")
        real = np.maximum(local - 2 * white, 0)
        if starts_on_axis:  # every scan starts at the same point, so only drift and noise show
            real[0] = 0
        weights = (white / (white + real)) ** 2
        weights /= weights.sum(axis=0)
        amplitudes = np.sum(weights * spectrum, axis=0)
    return amplitudes, np.sum(weights * real + weights**2 * white, axis=0)


def scatter(values: Array, order: int, axis: int = 0) -> float:
    """The rms of white noise with the same median difference, which an edge does not sway."""
    differences = np.diff(values, order, axis) ** 2
    return math.sqrt(np.median(differences) / _MEDIAN_SQUARE / math.comb(2 * order, order))
