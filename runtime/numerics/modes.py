"""The waves that fit on a line of nodes, whether or not its steps are even."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.checks import Array

PENALISED = 6  # the derivative that measures a wave's roughness


@dataclass(frozen=True, eq=False)
class Modes:
    """Orthonormal columns that diagonalise the roughness, from the shortest wave to the longest."""

    shapes: Array
    wavenumbers: Array

    @classmethod
    def along(cls, nodes: Array, period: float | None) -> Modes:
        count = len(nodes)
        if count <= PENALISED and not period:
            return cls(np.eye(count), np.zeros(count))
        rows = np.arange(count + PENALISED if period else count)
        places = nodes[rows % count] + (period or 0) * (rows // count)
        derivative = np.eye(count)[rows % count]
        for order in range(1, PENALISED + 1):  # divided differences, so that steps may be uneven
            spans = places[order:] - places[:-order]
            derivative = order * np.diff(derivative, axis=0) / spans[:, None]
        _, strengths, shapes = np.linalg.svd(derivative)
        strengths[strengths < 1e-14 * strengths[0]] = 0
        return cls(shapes.T, np.pad(strengths, (0, count - len(strengths))) ** (1 / PENALISED))
