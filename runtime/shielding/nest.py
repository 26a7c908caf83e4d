"""Nested sheets and the air between them, solved for azimuthal orders 0 and 1.

A potential is an array [node, part], whose parts go as 1, cos(phi) and sin(phi). It is in T m.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import Array
from ..fields.pose import HOME
from ..fields.terms import Batch, Term, kernel_name
from ..sources.zoned import unit_gauss
from .air import Air
from .sheets import Sheet

_PARTS = (slice(0, 1), slice(1, 3))  # of each order


class Nest:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = sheets
        faces = [face for sheet in sheets for face in (sheet.inner, sheet.outer)]
        self.nodes = np.vstack(faces)
        numbers = np.split(
            np.arange(len(self.nodes)), np.cumsum([len(face) for face in faces])[:-1]
        )
        self.in_sheets = [np.append(*numbers[n : n + 2]) for n in range(0, len(faces), 2)]
        walls = [
            [numbers[0]],
            *([numbers[n][::-1], numbers[n + 1]] for n in range(1, len(faces) - 1, 2)),
            [numbers[-1][::-1]],
        ]
        self.airs = [Air([self.nodes[wall] for wall in own]) for own in walls]
        self.in_airs = [np.concatenate(own) for own in walls]
        self._systems: dict[int, tuple[Any, ...]] = {}
        self._inverses: dict[tuple[int, int], Array] = {}

    def _system(self, order: int) -> tuple[Any, ...]:
        from scipy.linalg import lu_factor

        if order not in self._systems:
            matrix, stiffnesses = (
                np.zeros((len(self.nodes),) * 2),
                [air.stiffness(order) for air in self.airs],
            )
            blocks = [*stiffnesses, *(sheet.stiffness(order) for sheet in self.sheets)]
            for numbers, block in zip([*self.in_airs, *self.in_sheets], blocks, strict=True):
                matrix[np.ix_(numbers, numbers)] += block
            free = np.flatnonzero(self.nodes[:, 0] > 0) if order else np.arange(len(matrix))
            self._systems[order] = lu_factor(matrix[np.ix_(free, free)]), free, stiffnesses
        return self._systems[order]

    def solve(self, region: int, incident: Array, outflow: Array) -> Array:
        """The total potential, for a source in the core (region 0) or outside (region -1).

        `incident` is the source's potential at that region's nodes, and `outflow` its flux per
        radian out of the air there.
        """
        from scipy.linalg import lu_solve

        potential = np.zeros((len(self.nodes), 3))
        for order, parts in enumerate(_PARTS):
            if incident[:, parts].any():
                factors, free, stiffnesses = self._system(order)
                load = np.zeros_like(potential[:, parts])
                load[self.in_airs[region]] = (
                    stiffnesses[region] @ incident[:, parts] + outflow[:, parts]
                )
                potential[free, parts] = lu_solve(factors, load[free], check_finite=False)
        return potential

    def in_uniform(self, field: Array) -> tuple[Array, Array]:
        """The total potential in an applied field, and the applied one on the outermost face."""
        air, parts = self.airs[-1], field[[2, 0, 1]]
        radii = air.along(np.array([1 / 3, 2 / 3]))[..., 0] * air.lengths[:, None] / 2
        normal = air.normals[:, [1, 0, 0]] * parts
        incident = -air.nodes[:, [1, 0, 0]] * parts
        return self.solve(
            -1, incident, air.to_nodes(radii[:, :1] * normal, radii[:, 1:] * normal)
        ), incident

    def charges(self, region: int, potential: Array) -> Array:
        """The density on each element of a region's walls that gives this potential on them."""
        air, densities = self.airs[region], []
        if region < len(self.sheets):  # a constant has no field, but its discrete charges would
            potential = potential - [potential[:, 0].mean(), 0, 0]
        for order, parts in enumerate(_PARTS):
            if (region, order) not in self._inverses:
                self._inverses[region, order] = np.linalg.solve(air.single_layer(order), air.means)
            densities.append(self._inverses[region, order] @ potential[:, parts])
        return np.hstack(densities)

    def field(self, region: int, charges: Array, quantity: str, points: Array) -> Array:
        """Of those charges. Points near a wall take more rings from each element."""
        air, values = self.airs[region], np.zeros((len(points), 9 if quantity == "gradient" else 3))
        distances = (air.nearest(meridian(points))[1] / air.lengths).min(axis=1)
        counts = np.select([distances > 4, distances > 1], [2, 6], 32)
        for count in np.unique(counts):
            shares, weights = unit_gauss(count)
            strengths = (charges * air.lengths[:, None])[:, None] * weights[:, None]
            rings = np.concatenate([air.along(shares), strengths], axis=2).reshape(-1, 5)
            values[counts == count] = Batch(
                [Term("ring_charges", kernel_name(quantity), rings, HOME)]
            ).total(points[counts == count])
        return values

    def within(self, layer: int, potential: Array) -> Array:
        """mu0 H in each element of a sheet, as [element, (r, phi, z), part]."""
        sheet = self.sheets[layer]
        values, gradients, r, _ = sheet.shapes(0.5, 0.5)
        own = potential[self.in_sheets[layer]][sheet.corners]
        turning = (values[:, None] @ own)[:, 0, [0, 2, 1]] * [0, 1, -1] / r[:, None]
        return -np.insert(gradients @ own, 1, turning, axis=1)

    def places(self, points: Array) -> Array:
        """How many faces each point lies outside of: even in the air, odd in a sheet."""
        import shapely

        faces = [
            shapely.Polygon(np.vstack([face, face[::-1] * [-1, 1]]))
            for sheet in self.sheets
            for face in (sheet.inner, sheet.outer)
        ]
        return len(faces) - np.sum(
            [shapely.intersects_xy(face, meridian(points)) for face in faces], axis=0
        )


def meridian(points: Array) -> Array:
    return np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
