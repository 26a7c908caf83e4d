"""The parts of any field that are series about the median plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.checks import Array
from ..core.field import Field, Scaled, Sum
from .median_plane.plane import MedianPlane


class ScaledSeries(NamedTuple):
    factor: float
    plane: MedianPlane


class Parts(NamedTuple):
    series: list[ScaledSeries]
    others: list[Field]


def split_series(field: Field) -> Parts:
    """A field's series, each with its factor, and its other parts."""
    parts = Parts(series=[], others=[])
    for part in field.parts if isinstance(field, Sum) else [field]:
        if isinstance(part, MedianPlane):
            parts.series.append(ScaledSeries(1.0, part))
        elif isinstance(part, Scaled) and isinstance(part.field, MedianPlane):
            parts.series.append(ScaledSeries(part.factor, part.field))
        else:
            parts.others.append(part)
    return parts


def series_error(field: Field, points: Array) -> Array:
    """What truncation leaves out of B at (n, 3) points, in T; inf where a series diverges."""
    error = np.zeros(len(points))
    for factor, plane in split_series(field).series:
        if factor:  # zero times a diverging series would be NaN
            error += abs(factor) * plane.truncation_error(points)
    return error
