"""The waves that fit on a line of nodes, whether or not its steps are even."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.checks import Array

PENALISED = 6  # the derivative that measures a wave's roughness


@dataclass(frozen=True, eq=False)
class Modes:
    """Orthonormal columns that diagonalise the roughness, from the shortest wave to the longest.

    The polynomials that have no roughness come last, with a wavenumber of zero.
    """

    shapes: Array
    wavenumbers: Array

    @classmethod
    def along(cls, nodes: Array, period: float | None) -> Modes:
        count = len(nodes)
        if count <= PENALISED and not period:
            return cls(np.eye(count), np.zeros(count))
        # The derivative multiplies a wave by that power of its wavenumber.
        _, gains, shapes = np.linalg.svd(_derivative_matrix(nodes, period))
        gains[gains < 1e-14 * gains[0]] = 0
        gains = np.pad(gains, (0, count - len(gains)))
        return cls(shapes.T, gains ** (1 / PENALISED))


def _derivative_matrix(nodes: Array, period: float | None) -> Array:
    """By divided differences, so that steps may be uneven."""
    count = len(nodes)
    turns, rows = np.divmod(np.arange(count + PENALISED if period else count), count)
    places = nodes[rows] + (period or 0) * turns
    matrix = np.eye(count)[rows]
    for order in range(1, PENALISED + 1):
        spans = places[order:] - places[:-order]
        matrix = order * np.diff(matrix, axis=0) / spans[:, None]
    return matrix
