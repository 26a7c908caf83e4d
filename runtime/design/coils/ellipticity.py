"""What a slightly oval winding adds to the field of a round one."""

from __future__ import annotations

import math

import numpy as np

from ...core.checks import Array
from ...core.field import Field, LocalField, rows_of
from ...numerics.gauss import unit_gauss
from ...sources.magnets import Dipole
from .coil import Coil


def oval_correction(coil: Coil, ellipticity: Array, distance: float | None = None) -> Field:
    """For r = radius (1 + e1 cos 2 phi + e2 sin 2 phi), with the coil at z = 0.

    To first order that adds a sliver of area, and so a ring of dipoles. There are enough of them for
    points at this `distance` from the winding.
    """
    distance = distance or coil.radius / 2
    count = min(math.ceil(24 + 16 * coil.radius / distance), 400)
    angles = math.tau * (np.arange(count) + 0.25) / count
    along, along_weights = unit_gauss(_nodes(coil.length / distance, most=200))
    across, across_weights = unit_gauss(_nodes(coil.thickness / distance, most=8))
    levels = coil.length * (along - 0.5)
    radii = coil.radius + coil.thickness * across
    phi, z, r = np.meshgrid(angles, levels, radii, indexing="ij")

    bulge = ellipticity[0] * np.cos(2 * phi) + ellipticity[1] * np.sin(2 * phi)
    areas = r**2 * bulge * math.tau / count
    currents = coil.current * np.outer(along_weights, across_weights)
    places = np.stack([r * np.cos(phi), r * np.sin(phi), z], axis=-1)
    return _AxialDipoles(places.reshape(-1, 3), (currents * areas).ravel())


def _nodes(extent: float, most: int) -> int:
    """Of Gauss's rule, for a stretch of this many times its distance from the points."""
    return min(math.ceil(4 + 4 * extent), most) if extent else 1


class _AxialDipoles(LocalField):
    """Too many to be a `Dipole` each. The `moments` are along z, in A m**2."""

    def __init__(self, places: Array, moments: Array) -> None:
        self._places = places
        self._moments = moments
        self._chunk = max(1, 2**17 // len(places))

    def _local(self, quantity: str, points: Array) -> Array:
        of_each = rows_of(Dipole([0, 0, 1]), quantity, points[:, None] - self._places)
        return np.tensordot(self._moments, of_each, (0, 1))
