"""Find the offsets that a drifting probe gives to whole scan lines.

Across the lines, drift has waves of every length, and each is the same all along the lines. A real
wave fades somewhere along them, as a harmonic does towards the axis. So the offset of each wave is
read where that wave is weakest, and is kept only if it fits the broad spectrum of a drift.

Waves are in the order of `Modes`, from the shortest to the longest.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ...core.checks import Array
from ...numerics.modes import Modes
from .noise import MEDIAN_SQUARE, scatter, typical_power

_FEWEST_LINES = 16
_SHORTEST_LINE = 8  # nodes
_STANDS_OUT = 16  # times the drift's power: a wave this strong is real
_LARGEST = 3e-3  # of the field: scatter beyond this is not a probe's drift


def line_offsets(values: Array, modes: Modes, radii: Array | None = None) -> Array:
    """The offset of each column. `radii` are those of the rows, if the columns are radial scans."""
    length, count = values.shape
    if count < _FEWEST_LINES or length < _SHORTEST_LINE or not values.any():
        return np.zeros(count)
    scale = np.abs(values).max()
    on_axis = radii is not None and radii[0] == 0
    near_axis = radii is not None and radii[0] <= radii[-1] / 10
    amplitudes, variances = _common_to_all_rows(values @ modes.shapes, scale, on_axis)

    offsets = modes.shapes @ amplitudes
    fine = scatter(offsets, 8)
    short = slice(0, count // 2)
    power = min(typical_power(amplitudes[short]), 2 * fine**2)
    # The detail of a field, unlike drift, falls off towards the shortest waves.
    shortest = typical_power(amplitudes[: count // 4])
    rough = scatter(offsets, 4) < 3 * fine
    broad = shortest > power / 3 or (rough and shortest > power / 10)
    seen = broad and power > 2 * np.median(variances[short])
    if not (seen or on_axis) or fine > _LARGEST * scale:
        return np.zeros(count)

    waves = modes.wavenumbers
    # The longest waves do no harm off the plane, and may well be a real low harmonic.
    longest = 0 if on_axis else waves[0] / 10
    if on_axis:  # there, any broad spectrum is drift
        ceiling = np.full(count, max(power, (_LARGEST * scale) ** 2))
    else:
        # A wandering probe has more power in long waves, as a random walk does. Only near the axis
        # can the longest of those be told from the field.
        gain = (waves[count // 4] / np.maximum(waves, longest)) ** 2
        ceiling = power * np.clip(gain, 1, np.inf if near_axis else 9)
    nearby = median_filter(amplitudes**2, 15, mode="mirror") / MEDIAN_SQUARE
    shares = _shares_of_drift(amplitudes, variances, np.clip(nearby, power, ceiling))
    shares[waves <= longest] = 0
    return modes.shapes @ (shares * amplitudes)


def _common_to_all_rows(spectrum: Array, scale: float, on_axis: bool) -> tuple[Array, Array]:
    """The part of each wave that is the same in every row, and the variance of that estimate."""
    count = spectrum.shape[1]
    # The variance of the noise that differs from point to point.
    white = typical_power(np.diff(spectrum[:, : count // 2], axis=0)) / 2
    white = max(white, (1e-15 * scale) ** 2, float(np.finfo(float).tiny))
    amplitudes = np.zeros(count)
    for _ in range(4):  # a row counts for less where the field itself has power in the wave
        local = uniform_filter1d((spectrum - amplitudes) ** 2, 7, axis=0, mode="mirror")
        of_field = np.maximum(local - 2 * white, 0)
        if on_axis:  # every scan starts at the same point, so only drift and noise show
            of_field[0] = 0
        weights = (white / (white + of_field)) ** 2
        weights /= weights.sum(axis=0)
        amplitudes = np.sum(weights * spectrum, axis=0)
    return amplitudes, np.sum(weights * of_field + weights**2 * white, axis=0)


def _shares_of_drift(amplitudes: Array, variances: Array, expected: Array) -> Array:
    """Wiener's filter for a drift of the `expected` power, for the waves that clearly are drift."""
    shares = 1 - variances / np.maximum(expected, variances)
    shares[expected < 3 * variances] = 0
    shares[amplitudes**2 > _STANDS_OUT * expected] = 0
    return shares
