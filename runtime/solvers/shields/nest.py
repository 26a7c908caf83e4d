"""Nested sheets and the air between them, solved for azimuthal orders 0 and 1.

A potential is an array [node, part], whose parts go as 1, cos(phi) and sin(phi). It is in T m.
Faces and regions of air are counted from the inside: region n lies between faces 2n - 1 and 2n.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ...numerics.elements import Factorised
from .air import PARTS, Air, Walls, meridian
from .sheets import Sheet


class _Face(NamedTuple):
    """A face's equations, once all the faces outside it are eliminated."""

    pivot: Factorised
    from_outer: Array  # the flux here, for the potential on the next face
    to_outer: Array  # the potential on the next face, for that here


class Nest:
    """`airs` may be those of another nest of the same shape, whose integrals are then reused."""

    def __init__(self, sheets: Sequence[Sheet], airs: Sequence[Air] = ()) -> None:
        self.sheets = sheets
        self.faces = [face for sheet in sheets for face in (sheet.inner, sheet.outer)]
        walls = [[sheet.inner] for sheet in sheets] + [[]]
        for lines, sheet in zip(walls[1:], sheets, strict=True):
            lines.insert(0, sheet.outer[::-1])
        self.airs = airs or [Air(lines, sheets[0].degree) for lines in walls]
        self._systems: dict[int, tuple[list[_Face], Array, Array]] = {}

    def _system(self, order: int) -> tuple[list[_Face], Array, Array]:
        """The faces, and the stiffnesses of the core and of the outside.

        A face is coupled only to its two neighbours, so the work grows as the number of layers.
        """
        if order in self._systems:
            return self._systems[order]
        core = self.airs[0].stiffness(order)
        outside = self.airs[-1].stiffness(order)
        free = _free(order)
        beyond = outside[::-1, ::-1][free, free]
        faces = []
        for number in reversed(range(len(self.faces) - 1)):
            count = self.sheets[number // 2].face_nodes
            if number % 2:
                link = self.airs[number // 2 + 1].stiffness(order)
                inner = np.arange(count)[::-1][free]
            else:
                link = self.sheets[number // 2].stiffness(order)
                inner = np.arange(count)[free]
            outer = np.arange(count, len(link))[free]
            pivot = Factorised(beyond + link[np.ix_(outer, outer)])
            to_outer = -pivot.solve(link[np.ix_(outer, inner)])
            from_outer = link[np.ix_(inner, outer)]
            beyond = link[np.ix_(inner, inner)] + from_outer @ to_outer
            faces.append(_Face(pivot, from_outer, to_outer))
        faces.append(_Face(Factorised(beyond + core[free, free]), np.zeros(0), np.zeros(0)))
        self._systems[order] = faces[::-1], core, outside
        return self._systems[order]

    def in_core(self, incident: Array, outflow: Array) -> Array:
        """The total potential on the innermost face, for a source in the core.

        `incident` is the source's potential there, and `outflow` its flux per radian out of the air.
        The flux into the air, stiffness (total - incident) - outflow, and that into the first sheet
        add up to zero. So the load is stiffness incident + outflow.
        """
        potential = np.zeros_like(incident)
        for order, parts in enumerate(PARTS):
            if incident[:, parts].any():
                faces, core, _ = self._system(order)
                load = core @ incident[:, parts] + outflow[:, parts]
                potential[_free(order), parts] = faces[0].pivot.solve(load[_free(order)])
        return potential

    def in_uniform(self, field: Array) -> Solution:
        """For an applied field in tesla. The load is that of `in_core`, on the outermost face."""
        air = self.airs[-1]
        amplitudes = field[[2, 0, 1]]
        incident = -air.nodes[:, [1, 0, 0]] * amplitudes
        normal = air.normals[:, None, [1, 0, 0]] * amplitudes
        outflow = air.flux(normal.repeat(len(air.densities.nodes), axis=1))

        potentials = [np.zeros((sheet.face_nodes, 3)) for sheet in self.sheets for _ in range(2)]
        for order, parts in enumerate(PARTS):
            if not amplitudes[parts].any():
                continue
            faces, _, outside = self._system(order)
            free = _free(order)
            load = (outside @ incident[:, parts] + outflow[:, parts])[::-1][free]
            for face, potential in zip(faces[:0:-1], potentials[:0:-1], strict=True):
                potential[free, parts] = face.pivot.solve(load)
                load = -face.from_outer @ potential[free, parts]
            potentials[0][free, parts] = faces[0].pivot.solve(load)
            for face, inner, outer in zip(faces[1:], potentials, potentials[1:], strict=False):
                outer[free, parts] += face.to_outer @ inner[free, parts]
        for potential in potentials:
            # It is odd in z. An even part is rounding, which a huge mu magnifies.
            potential[:, 0] = (potential[:, 0] - potential[::-1, 0]) / 2
        return Solution(self, field, potentials, incident)

    @cached_property
    def walls(self) -> Walls:
        return Walls(self.faces)

    def places(self, points: Array) -> Array:
        """How many faces each point lies outside of: even in the air, odd in a sheet."""
        import shapely

        bodies = [shapely.Polygon(np.vstack([face, face[::-1] * [-1, 1]])) for face in self.faces]
        inside = [shapely.intersects_xy(body, meridian(points)) for body in bodies]
        return len(bodies) - np.sum(inside, axis=0)


def _free(order: int) -> slice:
    """The unknown nodes of a face. Order 1 vanishes at both ends, which are on the axis."""
    return slice(1, -1) if order else slice(None)


class Solution:
    """A nest in a uniform `applied` field, with the total potential on each face."""

    def __init__(
        self, nest: Nest, applied: Array, potentials: list[Array], incident: Array
    ) -> None:
        self.nest = nest
        self._applied = applied
        self._potentials = potentials
        self._incident = incident
        self._charges: dict[int, Array] = {}
        self._filled: dict[int, Array] = {}

    def field(self, quantity: str, points: Array) -> Array:
        """At points that lie on no face."""
        places = self.nest.places(points)
        values = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        for place in np.unique(places):
            evaluate = self._in_sheet if place % 2 else self.in_air
            values[places == place] = evaluate(place // 2, quantity, points[places == place])
        return values

    def in_air(self, region: int, quantity: str, points: Array) -> Array:
        air = self.nest.airs[region]
        outside = region == len(self.nest.sheets)
        if region not in self._charges:
            walls = [self._potentials[2 * region - 1][::-1]] if region else []
            if outside:
                potential = walls[0] - self._incident
            else:
                potential = np.vstack([*walls, self._potentials[2 * region]])
            self._charges[region] = air.charges(potential)
        values = air.field(self._charges[region], quantity, points)
        return values + self._applied if outside and quantity != "gradient" else values

    def _strength(self, layer: int, elements: Array, along: Array, across: Array) -> Array:
        sheet = self.nest.sheets[layer]
        if layer not in self._filled:
            self._filled[layer] = sheet.filled(np.vstack(self._potentials[2 * layer :][:2]))
        return sheet.strength(self._filled[layer], elements, along, across)

    def _in_sheet(self, layer: int, quantity: str, points: Array) -> Array:
        if quantity == "gradient":
            raise InputError(
                "the gradient is not known within a sheet, or in the plane of its holes; "
                "move the point"
            )
        sheet = self.nest.sheets[layer]
        elements, along, across = sheet.locate(points)
        turn = np.exp(1j * np.arctan2(points[:, 1], points[:, 0]))
        parts = np.column_stack([np.ones(len(turn)), turn.real, turn.imag])
        r, phi, z = np.einsum("pkm,pm->kp", self._strength(layer, elements, along, across), parts)
        transverse = (r + 1j * phi) * turn
        strength = np.column_stack([transverse.real, transverse.imag, z])
        return strength * sheet.mu[elements, None] if quantity == "B" else strength

    def peak(self, layer: int, mu: float) -> float:
        """The greatest |B| half-way through the metal, whose permeability is `mu`."""
        metal = np.flatnonzero(self.nest.sheets[layer].mu == mu)
        shares = np.linspace(0, 1, 17)
        along = np.tile(shares, len(metal))
        strength = self._strength(layer, metal.repeat(len(shares)), along, np.full(len(along), 0.5))
        angles = np.arctan2(self._applied[1], self._applied[0]) + np.linspace(0, np.pi, 91)
        parts = np.array([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
        return mu * float(np.linalg.norm(strength @ parts, axis=1).max())
