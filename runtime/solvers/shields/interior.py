"""What a finite shield adds to the field of sources inside it."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ...core.field import Field, LocalField, width_of
from .azimuth import meridian
from .collocation import CollocationAir
from .corners import across_blind_spots, on_edges
from .finite import FiniteShield, solver_of

AZIMUTHS_OFF_AXIS = 6


class Reaction(LocalField):
    """The shield's own field in its bore, of azimuthal orders 0 and 1. Add the source to it.

    The source must lie wholly in the bore, in the shield's own frame. It is sampled at this many
    `azimuths` round the wall, and 1 says that it is axisymmetric.

    One mesh serves every source, which keeps searches quick and smooth. A coil close to the wall
    induces a band of charge that is too sharp for it. That matters only near the band, so only
    points there are given a second mesh, which is cut to fit the source.
    """

    _chunk = 2**11

    def __init__(
        self, shield: FiniteShield, source: Field, azimuths: int = AZIMUTHS_OFF_AXIS
    ) -> None:
        self._solver = solver_of(shield)
        self._source = source
        self._azimuths = azimuths
        bore = self._solver.bore
        self._wall_field = bore.sample(source, azimuths)
        self._charges = bore.induced_charges(self._wall_field)
        self._reach = bore.reach(self._wall_field)

    def _local(self, quantity: str, points: Array) -> Array:
        innermost = self._solver.cans[0]
        r, z = meridian(points).T
        if (r >= innermost.radius).any() or (np.abs(z) >= innermost.cap_level).any():
            raise InputError(
                "the field of a coil in a shield is known only in the bore; keep the points there"
            )
        on_edges([innermost], self._solver.resolution, points, 0.0)  # warns of points beside one
        return across_blind_spots([innermost], partial(self._field, quantity), points)

    def _field(self, quantity: str, points: Array) -> Array:
        air = self._solver.bore.air
        _, distances = air.elements.nearest(meridian(points))
        near = (distances < self._reach).any(axis=1)
        values = np.zeros((len(points), width_of(quantity)))
        if not near.all():
            values[~near] = air.field(self._charges, quantity, points[~near])
        if near.any():
            finer_air, charges = self._cached("refined", self._refined)
            values[near] = finer_air.field(charges, quantity, points[near])
        return values

    def _refined(self) -> tuple[CollocationAir, Array]:
        finer = self._solver.bore.refined(self._wall_field)
        return finer.air, finer.induced_charges(finer.sample(self._source, self._azimuths))
