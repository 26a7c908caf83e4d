"""Whether a polar map repeats round the circle, or is one open patch.

A map can repeat only if its angles span a whole fraction of a turn. It does repeat if its values
then pass over the seam as smoothly as they run beside it. High differences measure that: they are
small for a smooth field, and large at a jump in the value or in the slope.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError

_HIGHEST_DIFFERENCE = 6
_SURE = 2.0  # a misfit between 1 and this leaves the question open
_FEW_ANGLES = 16
_LARGEST_CREEP = 2e-3  # of the field
_ROUNDING = 1e-9  # of the field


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
    misfits = {period: _misfit(phi, values, period) for period in periods}
    period = min(periods, key=misfits.__getitem__)
    if periodic or period.angle == math.tau:
        return period
    sure = _SURE if len(phi) > _FEW_ANGLES else _SURE**2
    if misfits[period] > sure and not _step_like_the_others(values):
        return None
    if misfits[period] > 1 or _ends_say_nothing(phi, values, period):
        warnings.warn(
            f"the ends of this map do not tell whether it repeats every "
            f"{math.degrees(period.angle):g} deg, as is assumed; say periodic=True for one sector "
            "of a ring, or periodic=False for a single magnet",
            AccuracyWarning,
            stacklevel=5,
        )
    return period


def _misfit(phi: Array, values: Array, period: Period) -> float:
    """The roughness at the seam, over the most that the rest of the map can explain."""
    floor = _ROUNDING * np.abs(values).max() + np.finfo(float).tiny
    count = len(phi) - period.closed
    # A kink stands out more from noise over longer strides.
    strides = [1] + [stride for stride in (2, 4) if count >= 3 * stride * _HIGHEST_DIFFERENCE]
    on_slope = _on_slope(values[:, :count])
    # The mean over the radii is judged apart, since it alone carries a drift between scans.
    mean = values.mean(axis=0, keepdims=True)
    worst = 0.0
    for part in (values - mean, _without_creep(phi, mean, period)):
        closing = _size(part[:, -1:] - part[:, :1])[0] / 2 if period.closed else 0.0
        for stride in strides:
            order = _order(count)
            width = order * stride
            roughness = _size(_differences(phi, part, period, order, stride))
            seam = max(roughness[-width:].max(), closing)
            inside = roughness[:-width]
            # A sector's edge that lies across the seam may be as rough as its other edge.
            beside = inside if on_slope else np.append(inside[:width], inside[-width:])
            quartile, median = np.quantile(inside, [0.25, 0.5])
            noise = min(15 * quartile, 8 * median, 3 * inside.max())
            misfit = seam / max(3 * beside.max(), noise, floor)
            if misfit > 1 and count > order + 4:
                # A narrow peak on the seam, unlike a kink, fades in still higher differences.
                higher = _size(_differences(phi, part, period, order + 4, stride))
                if max(higher[-(order + 4) * stride :].max(), closing) < seam / 2:
                    break
            worst = max(worst, misfit)
    return float(worst)


def _order(count: int) -> int:
    return min(_HIGHEST_DIFFERENCE, max(count - 3, 2))


def _differences(phi: Array, values: Array, period: Period, order: int, stride: int = 1) -> Array:
    """The divided difference that starts at each angle, scaled so that it keeps noise's size."""
    count = len(phi) - period.closed
    turns, columns = np.divmod(np.arange(count)[:, None] + stride * np.arange(order + 1), count)
    places = phi[columns] + period.angle * turns
    gaps = places[:, :, None] - places[:, None, :] + np.eye(order + 1)
    weights = 1 / gaps.prod(axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    differences = np.zeros((len(values), count))
    for k in range(order + 1):
        differences += values[:, columns[:, k]] * weights[:, k]
    return differences


def _size(values: Array) -> Array:
    """The rms over the radii."""
    return np.sqrt(np.mean(values**2, axis=0))


def _on_slope(values: Array) -> bool:
    """The field goes the same way before the seam, across it and after it."""
    before, across, after = np.diff(values[:, [-2, -1, 0, 1]], axis=1).T
    return all(
        side @ across > 0.7 * np.linalg.norm(side) * np.linalg.norm(across)
        for side in (before, after)
    )


def _without_creep(phi: Array, mean: Array, period: Period) -> Array:
    """A probe that wanders from scan to scan does not end where it began. Take that step out."""
    order = _order(len(phi) - period.closed)
    ramp = (phi - phi[0])[None] / period.angle
    seen = _differences(phi, mean, period, order)[0]
    step = _differences(phi, ramp, period, order)[0]
    wander = 10 * math.sqrt(len(phi)) * np.median(np.abs(seen))
    most = min(wander, _LARGEST_CREEP * np.abs(mean).max())
    return mean - np.clip(seen @ step / (step @ step), -most, most) * ramp


def _ends_say_nothing(phi: Array, values: Array, period: Period) -> bool:
    """The field has died away or is flat at both ends, and a kink there would not show."""
    count = len(phi) - period.closed
    values = values[:, :count]
    width = max(count // 10, 2)
    ends = np.column_stack([values[:, -width:], values[:, :width]])
    level = ends.mean(axis=1, keepdims=True)
    change = _size(values - level).max()
    change_at_ends = _size(ends - level).max()
    died_away = _size(values[:, [0, -1]]).max() < 0.05 * _size(values).max()
    if change <= _ROUNDING * np.abs(values).max() or not (
        died_away or change_at_ends < change / 100
    ):
        return False
    order = _order(count)
    for stride in (1, 2, 4)[: 1 + (count >= 36) + (count >= 72)]:
        bend = _size(_differences(phi, values, period, 2, stride))[-2 * stride :].max()
        rest = _size(_differences(phi, values, period, order, stride))
        middle = count - (order // 2) * stride
        if bend > max(8 * rest[middle - stride : middle + 1].max(), _ROUNDING * change):
            return False  # the field is seen to bend smoothly over the seam
    noise = np.median(_size(np.diff(ends, min(4, 2 * width - 1), axis=1))) / math.sqrt(70)
    return bool(died_away or change_at_ends < max(4 * noise, 1e-6 * change))


def _step_like_the_others(values: Array) -> bool:
    """Sectors with hard edges may have one of those edges at the seam."""
    steps = _size(np.diff(values, axis=1))
    seam = _size(values[:, -1:] - values[:, :1])[0]
    return bool(steps.max() > steps.sum() / 2 and 0.5 < seam / steps.max() < 1.5)
