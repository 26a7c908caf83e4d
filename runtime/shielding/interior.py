"""What a finite shield adds to the field of sources inside it."""

import math

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..fields.field import Field, LocalField
from ..sources.zoned import unit_gauss
from .air import Air
from .finite import FiniteShield

_NODES = 4


class Reaction(LocalField):
    """The shield's own field in its bore, of azimuthal orders 0 and 1. Add the source to it.

    The source must lie wholly in the bore. `azimuths` = 1 says that it is axisymmetric.
    """

    _chunk = 2**11

    def __init__(self, shield: FiniteShield, source: Field, azimuths: int = 6) -> None:
        # Coils often lie close to the first wall, where they induce sharp bands of charge.
        self._nest = shield._nest(shield.resolution // 2, 3 * shield.resolution)
        air, (shares, weights) = self._nest.airs[0], unit_gauss(_NODES)
        wall, angles = air.along(shares), math.tau * np.arange(azimuths) / azimuths
        outwards = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        points = wall[..., 0, None, None] * outwards + wall[..., 1, None, None] * [0, 0, 1]
        field = source.B(points)
        if not np.isfinite(field).all():
            raise InputError("a source touches the shield; move it inwards")
        parts = (
            np.column_stack([np.ones(azimuths), 2 * outwards[:, :2] * (azimuths > 2)]) / azimuths
        )
        in_plane = np.stack([(field * outwards).sum(axis=3) @ parts, field[..., 2] @ parts], axis=2)
        normal, along = (
            np.einsum("eqkm,ek->eqm", in_plane, own) for own in (air.normals, air.spans)
        )

        # The wall links no current, so the source has a potential on it: minus the integral of B.
        powers = np.arange(_NODES)
        running = (shares[:, None] ** (powers + 1) / (powers + 1)) @ np.linalg.inv(
            shares[:, None] ** powers
        )
        drops = weights @ along
        potential = -((np.cumsum(drops, axis=0) - drops)[:, None] + running @ along)
        hats = (
            np.array([1 - shares, shares])
            * weights
            * (wall[..., 0] * air.lengths[:, None])[:, None]
        )
        gram = shield._cached(
            "gram",
            lambda: np.linalg.inv(
                air.to_nodes(*(hats @ _hat_values(air, shares)).transpose(1, 0, 2))
            ),
        )
        # Projection, unlike interpolation, keeps the moments that are seen from afar.
        incident = gram @ air.to_nodes(*(hats @ potential).transpose(1, 0, 2))
        total = self._nest.solve(0, incident, -air.to_nodes(*(hats @ normal).transpose(1, 0, 2)))
        self._charges = self._nest.charges(0, total[self._nest.in_airs[0]] - incident)
        self._bore = shield.layers[0, 0], shield._halves[0]

    def _local(self, quantity: str, points: Array) -> Array:
        if (np.hypot(points[:, 0], points[:, 1]) >= self._bore[0]).any() or (
            np.abs(points[:, 2]) >= self._bore[1]
        ).any():
            raise InputError(
                "the field of a coil in a shield is known only in the bore; keep the points there"
            )
        return self._nest.field(0, self._charges, quantity, points)


def _hat_values(air: Air, shares: Array) -> Array:
    """Each node's hat function at these places of each element."""
    nodes, own = np.eye(len(air.nodes)), shares[:, None]
    return nodes[air.first, None] * (1 - own) + nodes[air.first + 1, None] * own
