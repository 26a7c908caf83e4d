"""A nest of sheets in a uniform applied field."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array, Indices
from ...core.errors import InputError
from ...core.field import width_of
from .azimuth import part_weights
from .nest import Nest


def central_factor(nest: Nest, axis: Array) -> float:
    """The shielding factor for a field along this unit vector."""
    (centre,) = UniformSolution(nest, axis).in_air(0, "B", np.zeros((1, 3)))
    return float(1 / (centre @ axis))


class UniformSolution:
    """The field everywhere, for an `applied` field in T."""

    def __init__(self, nest: Nest, applied: Array) -> None:
        self._nest = nest
        self._applied = applied
        self._charges: dict[int, Array] = {}  # on the walls of each region of air
        self._filled: dict[int, Array] = {}  # the potential within each sheet

        # The applied potential is -(Bz z + Bx r cos(phi) + By r sin(phi)).
        outside = nest.airs[-1]
        amplitudes = applied[[2, 0, 1]]
        z_r_r = [1, 0, 0]
        self._incident = -outside.nodes[:, z_r_r] * amplitudes
        normal_field = outside.elements.normals[:, None, z_r_r] * amplitudes
        outflow = outside.flux(normal_field.repeat(len(outside.densities.nodes), axis=1))
        self._potentials = nest.for_source_outside(self._incident, outflow)
        for potential in self._potentials:
            # Order 0 is odd in z. An even part is rounding, which a huge mu magnifies.
            potential[:, 0] = (potential[:, 0] - potential[::-1, 0]) / 2

    def field(self, quantity: str, points: Array) -> Array:
        """At points that lie on no face."""
        faces_within = self._nest.faces_within(points)
        values = np.zeros((len(points), width_of(quantity)))
        for count in np.unique(faces_within):
            rows = faces_within == count
            number, is_sheet = divmod(count, 2)
            evaluate = self._in_sheet if is_sheet else self.in_air
            values[rows] = evaluate(number, quantity, points[rows])
        return values

    def in_air(self, region: int, quantity: str, points: Array) -> Array:
        air = self._nest.airs[region]
        if region not in self._charges:
            self._charges[region] = air.charges(self._potential_round(region))
        values = air.field(self._charges[region], quantity, points)
        if region == len(self._nest.sheets) and quantity != "gradient":
            values += self._applied
        return values

    def peak(self, layer: int, mu: float) -> float:
        """The greatest |B| half-way through the metal, whose permeability is `mu`."""
        metal = np.flatnonzero(self._nest.sheets[layer].mu == mu)
        shares = np.linspace(0, 1, 17)
        along = np.tile(shares, len(metal))
        across = np.full(len(along), 0.5)
        strength = self._strength(layer, metal.repeat(len(shares)), along, across)
        # |B| is symmetric about the plane of the applied field, so half a turn from it is enough.
        angles = np.arctan2(self._applied[1], self._applied[0]) + np.linspace(0, np.pi, 91)
        return mu * float(np.linalg.norm(strength @ part_weights(angles).T, axis=1).max())

    def _potential_round(self, region: int) -> Array:
        """On the walls of a region of air. Outside, it is the shield's part alone."""
        if region == 0:
            return self._potentials[0]
        inner_wall = self._potentials[2 * region - 1][::-1]
        if region == len(self._nest.sheets):
            return inner_wall - self._incident
        return np.vstack([inner_wall, self._potentials[2 * region]])

    def _strength(self, layer: int, elements: Indices, along: Array, across: Array) -> Array:
        sheet = self._nest.sheets[layer]
        if layer not in self._filled:
            on_faces = np.vstack(self._potentials[2 * layer : 2 * layer + 2])
            self._filled[layer] = sheet.filled(on_faces)
        return sheet.strength(self._filled[layer], elements, along, across)

    def _in_sheet(self, layer: int, quantity: str, points: Array) -> Array:
        if quantity == "gradient":
            raise InputError(
                "the gradient is not known within a sheet, or in the plane of its holes; "
                "move the point"
            )
        sheet = self._nest.sheets[layer]
        elements, along, across = sheet.locate(points)
        angles = np.arctan2(points[:, 1], points[:, 0])
        parts = self._strength(layer, elements, along, across)
        radial, azimuthal, axial = np.einsum("pkm,pm->kp", parts, part_weights(angles))
        x_and_y = (radial + 1j * azimuthal) * np.exp(1j * angles)
        strength = np.column_stack([x_and_y.real, x_and_y.imag, axial])
        return strength * sheet.mu[elements, None] if quantity == "B" else strength
