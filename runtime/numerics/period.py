"""Whether a polar map repeats round the circle, or is one open patch.

A map can repeat only if its angles span a whole fraction of a turn. It does repeat if its values
then pass over the seam as smoothly as they run beside it. High differences measure that: they are
small for a smooth field, and large at a jump in the value or in the slope.

Values have a row for each radius, and a column for each angle.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError

_HIGHEST_DIFFERENCE = 6
_STRIDES = (1, 2, 4)  # in steps of the map; a kink stands out more from noise over longer ones
_SURE = 2.0  # a misfit between 1 and this leaves the question open
_FEW_ANGLES = 16
_LARGEST_CREEP = 2e-3  # of the field
_ROUNDING = 1e-9  # of the field
_FOURTH_DIFFERENCE_GAIN = math.sqrt(70)  # on white noise


@dataclass(frozen=True)
class Period:
    """`closed` says that the last angle of the map is the first one again."""

    angle: float
    closed: bool


def possible_periods(phi: Array, lenient: bool = False) -> list[Period]:
    """The whole fractions of a turn that the angles span, with their closing angle or without.

    With `lenient`, or with uneven steps, the last step need not be the usual one.
    """
    steps = np.diff(phi)
    usual = float(np.median(steps))
    span = float(phi[-1] - phi[0])
    slack = min(usual, steps[-1]) / 10
    periods = []
    for angle, closed in ((span + usual, False), (span, True)):
        fraction = math.tau / max(1, round(math.tau / angle))
        if abs(fraction - angle) < slack:
            periods.append(Period(fraction, closed))
    if not periods and (lenient or np.ptp(steps) > slack):
        fraction = math.tau / max(1, math.floor(math.tau / span))
        if 0 < fraction - span <= 1.5 * steps.max():
            periods.append(Period(fraction, closed=False))
    return periods


def find_period(phi: Array, values: Array, periodic: bool | None) -> Period | None:
    """None for an open patch. `periodic` is the user's word, if there is one."""
    if periodic is False:
        return None
    periods = possible_periods(phi, lenient=bool(periodic))
    if not periods:
        if periodic:
            raise InputError(
                f"phi spans {math.degrees(np.ptp(phi)):g} deg, which is no whole fraction of a "
                "turn, so the map cannot be periodic; give one whole period"
            )
        return None
    misfits = {period: _Seam(phi, period).misfit(values) for period in periods}
    period = min(periods, key=lambda candidate: misfits[candidate])
    if periodic or period.angle == math.tau:
        return period
    sure = _SURE if len(phi) > _FEW_ANGLES else _SURE**2
    if misfits[period] > sure and not _has_hard_edge_at_seam(values):
        return None
    if misfits[period] > 1 or _Seam(phi, period).tells_nothing(values):
        warnings.warn(
            f"the ends of this map do not tell whether it repeats every "
            f"{math.degrees(period.angle):g} deg, as is assumed; say periodic=True for one sector "
            "of a ring, or periodic=False for a single magnet",
            AccuracyWarning,
            stacklevel=5,
        )
    return period


class _Seam:
    """Where a map would meet itself, if it had this period."""

    def __init__(self, phi: Array, period: Period) -> None:
        self._phi = phi
        self._period = period
        self._count = len(phi) - 1 if period.closed else len(phi)  # of distinct angles
        self._order = min(_HIGHEST_DIFFERENCE, max(self._count - 3, 2))
        self._strides = [
            stride
            for stride in _STRIDES
            if stride == 1 or self._count >= 3 * stride * _HIGHEST_DIFFERENCE
        ]

    def misfit(self, values: Array) -> float:
        """The roughness at the seam, over the most that the rest of the map can explain."""
        floor = _ROUNDING * np.abs(values).max() + np.finfo(float).tiny
        on_slope = _on_slope(values[:, : self._count])
        # The mean over the radii is judged apart, since it alone carries a drift between scans.
        mean = values.mean(axis=0, keepdims=True)
        parts = (values - mean, self._without_creep(mean))
        return float(max(self._misfit_of(part, on_slope, floor) for part in parts))

    def tells_nothing(self, values: Array) -> bool:
        """The field has died away or is flat at both ends, and a kink there would not show."""
        values = values[:, : self._count]
        width = max(self._count // 10, 2)
        ends = np.column_stack([values[:, -width:], values[:, :width]])
        level = ends.mean(axis=1, keepdims=True)
        change = _rms(values - level).max()
        if change <= _ROUNDING * np.abs(values).max():
            return False  # a map that does not vary with the angle has any period
        change_at_ends = _rms(ends - level).max()
        flat = change_at_ends < change / 100
        died_away = _rms(values[:, [0, -1]]).max() < 0.05 * _rms(values).max()
        if not (died_away or flat) or self._bends_smoothly(values, _ROUNDING * change):
            return False
        differences = np.diff(ends, min(4, 2 * width - 1), axis=1)
        noise = np.median(_rms(differences)) / _FOURTH_DIFFERENCE_GAIN
        return bool(died_away or change_at_ends < max(4 * noise, 1e-6 * change))

    def _misfit_of(self, values: Array, on_slope: bool, floor: float) -> float:
        """The worst over the strides."""
        closing = _step_at_seam(values) / 2 if self._period.closed else 0.0
        worst = 0.0
        for stride in self._strides:
            width = self._order * stride  # so many of the differences reach over the seam
            roughness = self._roughness(values, self._order, stride)
            at_seam = max(roughness[-width:].max(), closing)
            inside = roughness[:-width]
            # A sector's edge that lies across the seam may be as rough as its other edge.
            beside = inside if on_slope else np.append(inside[:width], inside[-width:])
            quartile, median = np.quantile(inside, [0.25, 0.5])
            noise = min(15 * quartile, 8 * median, 3 * inside.max())
            misfit = at_seam / max(3 * beside.max(), noise, floor)
            # A narrow peak on the seam, unlike a kink, fades in still higher differences.
            higher = self._order + 4
            if misfit > 1 and self._count > higher:
                left = self._roughness(values, higher, stride)[-higher * stride :].max()
                if max(left, closing) < at_seam / 2:
                    break
            worst = max(worst, misfit)
        return worst

    def _bends_smoothly(self, values: Array, floor: float) -> bool:
        """Whether the field is seen to curve over the seam, well above its roughness there."""
        for stride in self._strides:
            bend = self._roughness(values, 2, stride)[-2 * stride :].max()
            centred = self._count - self._order // 2 * stride
            roughness = self._roughness(values, self._order, stride)[centred - stride : centred + 1]
            if bend > max(8 * roughness.max(), floor):
                return True
        return False

    def _without_creep(self, mean: Array) -> Array:
        """A probe that wanders from scan to scan does not end where it began. Remove that step."""
        ramp = (self._phi - self._phi[0])[None] / self._period.angle
        (seen,) = self._differences(mean, self._order, 1)
        (unit_step,) = self._differences(ramp, self._order, 1)
        creep = seen @ unit_step / (unit_step @ unit_step)
        wander = 10 * math.sqrt(len(self._phi)) * np.median(np.abs(seen))
        largest = min(wander, _LARGEST_CREEP * np.abs(mean).max())
        return mean - np.clip(creep, -largest, largest) * ramp

    def _roughness(self, values: Array, order: int, stride: int) -> Array:
        return _rms(self._differences(values, order, stride))

    def _differences(self, values: Array, order: int, stride: int) -> Array:
        """The divided difference that starts at each angle, scaled to keep the size of noise."""
        stencils = np.arange(self._count)[:, None] + stride * np.arange(order + 1)
        turns, columns = np.divmod(stencils, self._count)
        places = self._phi[columns] + self._period.angle * turns
        gaps = places[:, :, None] - places[:, None, :] + np.eye(order + 1)
        weights = 1 / gaps.prod(axis=2)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        differences = np.zeros((len(values), self._count))
        for k in range(order + 1):
            differences += values[:, columns[:, k]] * weights[:, k]
        return differences


def _rms(values: Array) -> Array:
    """Over the radii."""
    return np.sqrt(np.mean(values**2, axis=0))


def _step_at_seam(values: Array) -> float:
    return float(_rms(values[:, -1] - values[:, 0]))


def _on_slope(values: Array) -> bool:
    """The field goes the same way before the seam, across it and after it."""
    before, across, after = np.diff(values[:, [-2, -1, 0, 1]], axis=1).T
    return all(
        side @ across > 0.7 * np.linalg.norm(side) * np.linalg.norm(across)
        for side in (before, after)
    )


def _has_hard_edge_at_seam(values: Array) -> bool:
    """One step makes up most of the map's variation, and the step at the seam is like it."""
    steps = _rms(np.diff(values, axis=1))
    edge = steps.max()
    return bool(edge > steps.sum() / 2 and 0.5 < _step_at_seam(values) / edge < 1.5)
