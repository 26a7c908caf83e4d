"""Where to sample a volume, so that a coil system's inhomogeneity is resolved."""

from __future__ import annotations

from itertools import pairwise

from ...analysis.volumes import Volume, spread
from ...core.checks import Array
from ...core.field import pose_of
from .layout import is_coaxial
from .system import CoilSystem

_NODES = (10, 20, 40, 80)
_AGREEMENT = 0.01


def samples(system: CoilSystem, volume: Volume, nodes: int) -> tuple[Array, Array]:
    """The points within the volume, and their weights. On its axis one azimuth is enough."""
    azimuths = 1 if is_coaxial(pose_of(system)) else 12
    points, weights = volume.samples(azimuths, nodes)
    return points[weights > 0], weights[weights > 0]


def enough_nodes(system: CoilSystem, volume: Volume) -> int:
    """The fewest nodes, in r and in z, that give the same rms as twice as many."""

    def rms(nodes: int) -> float:
        points, weights = samples(system, volume, nodes)
        return spread(system.B(points)[:, 2], weights).rms

    coarse = rms(_NODES[0])
    for nodes, more_nodes in pairwise(_NODES):
        fine = rms(more_nodes)
        if abs(coarse - fine) <= _AGREEMENT * fine + 1e-12:
            return nodes
        coarse = fine
    return _NODES[-1]
