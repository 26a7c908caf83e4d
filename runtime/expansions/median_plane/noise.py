"""Estimates of a map's noise. They rest on medians, so that an edge does not sway them."""

from __future__ import annotations

import itertools
import math

import numpy as np

from ...core.checks import Array

_MEDIAN_SIZE = 0.6745  # of a normal deviate
MEDIAN_SQUARE = 0.455  # of the same
_TILE = 24  # nodes to a side, over which the noise is taken to be even


def typical_size(deviations: Array) -> float:
    """Their rms, if they are normal."""
    return float(np.median(np.abs(deviations))) / _MEDIAN_SIZE


def typical_power(deviations: Array) -> float:
    """Their mean square, if they are normal."""
    return float(np.median(deviations**2)) / MEDIAN_SQUARE


def scatter(values: Array, order: int, axis: int = 0) -> float:
    """The rms of white noise whose differences of this order would be as large."""
    gain = math.comb(2 * order, order)
    return math.sqrt(typical_power(np.diff(values, order, axis)) / gain)


def evident_noise(values: Array) -> float:
    """The scatter that cannot belong to the field.

    Noise is as rough along one axis as along the other, and in high differences as in low ones.
    """
    if values.size < _TILE:
        return 0.0
    scatters = []
    for axis, count in enumerate(values.shape):
        if count > 3:
            orders = [3, *(order for order in (6, 12, 24) if 2 * order <= count)]
            scatters += [scatter(values, order, axis) for order in orders]
    return min(scatters, default=0.0)


def local_noise(values: Array) -> Array:
    """The scatter from node to node in each tile, along the rougher axis.

    A probe's jitter makes it large on slopes, and a change of gain where the field is strong.
    """
    noise = np.zeros(values.shape)
    strips = [np.array_split(np.arange(count), max(1, count // _TILE)) for count in values.shape]
    for rows, columns in itertools.product(*strips):
        tile = np.ix_(rows, columns)
        for axis, count in enumerate((len(rows), len(columns))):
            if count < _TILE:
                continue
            coarse = scatter(values[tile], 3, axis)
            fine = scatter(values[tile], 6, axis)
            if fine > coarse / 2:  # noise is as rough in high differences as in low ones
                noise[tile] = np.maximum(noise[tile], fine)
    return noise
