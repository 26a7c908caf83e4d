"""Nested cylinders of finite length, with closed caps, holed caps or open ends."""

from __future__ import annotations

import math
import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks, landmarks
from ...core.checks import Array
from ...core.constants import MAX_SHIELD_NODES
from ...core.errors import AccuracyWarning, InputError
from ...core.field import LocalField
from ...core.matter import Matter
from ...core.quantities import Density, FluxDensities, Lengths
from ...numerics import outlines
from .air import meridian
from .corners import across_blind_spots, on_edges
from .mesh import DEGREE, RESOLUTION, corner_error, meshed, rounding_error
from .nest import Nest, Solution
from .sheets import Can

DIRECTIONS = {"axial": np.array([0.0, 0, 1]), "transverse": np.array([1.0, 0, 0])}
UNIT_FIELD = (0, 0, 1)
_THICK = 0.1  # of the radius
_ROUGH = 0.01
_NEAR_WALL = 0.5  # element lengths, within which a point sees each element's own error
_DEGREE_AT_WALLS = 5


def finite_shielding_factor(layers: ArrayLike, direction: str, holes: Lengths = 0.0) -> float:
    """The applied field over the field at the centre of nested cans.

    Parameters
    ----------
    layers : array_like, shape (n, 4)
        Inner radius, inner length and thickness in m, and relative mu, from the inside out.
    direction : str
        That of the applied field, "axial" or "transverse".
    holes : float or array_like, shape (n,)
        The radius of the hole in both caps, in m. inf leaves the ends open.

    Examples
    --------
    >>> round(finite_shielding_factor([(0.1, 0.4, 1e-3, 30_000)], "axial"), 2)
    74.37
    """
    return FiniteShield(layers, holes).factor(direction)


class FiniteShield(LocalField):
    """Nested cans on the z axis, in a uniform applied field.

    Parameters
    ----------
    layers : array_like, shape (n, 4)
        Inner radius, inner length and thickness in m, and relative mu, from the inside out.
    holes : float or array_like, shape (n,)
        The radius of the hole in both caps, in m. inf leaves the ends open.
    applied : array_like, shape (3,)
        The field far away, in T. It is 1 T along z by default, and turns with the shield.
    resolution : int
        From 4 to 200: about the number of nodes across a cap. Raising it refines the walls, their
        corners and their thickness together.

    Examples
    --------
    >>> can = FiniteShield([(0.1, 0.4, 1e-3, 30_000)], applied=(0, 0, 50e-6))
    >>> round(1e6 * float(can.B([0, 0, 0])[2]), 3)
    0.672
    """

    _chunk = 2**11

    def __init__(
        self,
        layers: ArrayLike,
        holes: Lengths = 0.0,
        applied: FluxDensities = UNIT_FIELD,
        resolution: int = RESOLUTION,
    ) -> None:
        self.layers = checks.positives("layers", layers, (-1, 4))
        count = checks.whole("the number of layers", len(self.layers), 1, MAX_SHIELD_NODES)
        given = checks.array("holes", holes, infinite=True)
        if given.shape not in ((), (count,)) or (given < 0).any():
            raise InputError(f"holes must be one radius of zero or more, or {count} of them")
        self.holes = np.minimum(given, self.layers[:, 0])
        self.applied = checks.array("applied", applied, (3,))
        self.resolution = checks.whole("resolution", resolution, 4, 200)
        if (
            self.layers[:, 2] > _THICK * np.minimum(self.layers[:, 0], self.layers[:, 1] / 2)
        ).any():
            raise InputError(
                "a layer is thicker than a tenth of its radius or half-length; use solve_iron for thick walls"
            )
        self._halves = self._nested_halves()
        if rounding_error(self._cans()) > _ROUGH:
            warnings.warn(
                "rounding spoils the field of so thin a layer; make it thicker, and divide "
                "mu - 1 by the same number",
                AccuracyWarning,
                stacklevel=2,
            )

    def _nested_halves(self) -> list[float]:
        """Where each layer's caps are. Those of an open layer are air, and stand clear of its rim."""
        radii, lengths, thickness, _ = self.layers.T
        opened, halves, taken = self.holes == radii, [], 0.0
        for n, gap in enumerate(radii - np.append(0, (radii + thickness)[:-1])):
            least = max(taken, lengths[n] / 2 * opened[n])
            room = (
                min(lengths[n:][~opened[n:]] / 2, default=math.inf)
                - least
                - thickness[n] * opened[n]
            )
            if min(gap, room) <= 1e-9 * radii[n]:
                way = "radius" if gap <= 1e-9 * radii[n] else "length"
                raise InputError(
                    f"a layer overlaps or touches the one of radius {radii[n]:g} m; "
                    f"give the outer one a greater {way}"
                )
            halves.append(
                least + min(gap, radii[n] / 4, room / len(radii)) if opened[n] else lengths[n] / 2
            )
            taken = halves[-1] + thickness[n]
        return halves

    def _cans(self) -> list[Can]:
        return [
            Can(radius, half, thickness, mu, hole, length / 2)
            for (radius, length, thickness, mu), half, hole in zip(
                self.layers, self._halves, self.holes, strict=True
            )
        ]

    def _nest(self, degree: int = DEGREE) -> Nest:
        nests: dict[int, Nest] = self._cached("nests", dict)
        if degree not in nests:
            sharp = degree == _DEGREE_AT_WALLS
            nests[degree] = Nest(meshed(self._cans(), self.resolution, degree, sharp=sharp))
        return nests[degree]

    def _in_field(self, applied: FluxDensities) -> FiniteShield:
        """The same cans, unmoved, in another field. The two share their solved equations."""
        other = FiniteShield(self.layers, self.holes, applied, self.resolution)
        other._cached("nests", lambda: self._cached("nests", dict))
        return other

    def _with_mu(self, mu: float) -> FiniteShield:
        """The same shape in another metal. The two share their integrals over the air."""
        layers = np.column_stack([self.layers[:, :3], np.full(len(self.layers), mu)])
        other = FiniteShield(layers, self.holes, self.applied, self.resolution)
        sheets = meshed(other._cans(), self.resolution, DEGREE)
        other._cached("nests", lambda: {DEGREE: Nest(sheets, self._nest().airs)})
        return other

    def _factor(self, direction: str, degree: int = DEGREE) -> float:
        axis = DIRECTIONS[checks.choice("direction", direction, DIRECTIONS)]
        return self._cached(
            f"factor {direction} {degree}", lambda: central_factor(self._nest(degree), axis)
        )

    def factor(self, direction: str) -> float:
        """The applied field over the field at the centre.

        Parameters
        ----------
        direction : str
            That of the applied field, "axial" or "transverse", in the shield's own frame.

        Examples
        --------
        >>> round(FiniteShield([(0.1, 0.4, 1e-3, 30_000)]).factor("transverse"), 1)
        151.6
        """
        if (error := self.error_estimate(direction)) > _ROUGH:
            warnings.warn(
                f"the {direction} factor is good only to {error:.1%}; raise the resolution",
                AccuracyWarning,
                stacklevel=2,
            )
        return self._factor(direction)

    def error_estimate(self, direction: str) -> float:
        """The relative error of `factor`, from elements of lower degrees.

        Parameters
        ----------
        direction : str
            "axial" or "transverse".

        Examples
        --------
        >>> FiniteShield([(0.1, 0.4, 1e-3, 30_000)]).error_estimate("axial") < 1e-3
        True
        """
        best, lower, lowest = (self._factor(direction, DEGREE - drop) for drop in range(3))
        # Two degrees may agree by chance, where the corners' error cancels that of the walls.
        rounding = rounding_error(self._cans())
        corners = corner_error(self._cans(), self.resolution) * min(1, abs(best - 1))
        return float(max(abs(lower / best - 1), abs(lowest / best - 1) / 30, corners, rounding))

    def mass(self, density: Density) -> float:
        """Of all layers, in kg.

        Parameters
        ----------
        density : float
            In kg/m**3.

        Examples
        --------
        >>> round(FiniteShield([(0.1, 0.4, 1e-3, 30_000)]).mass(8600), 2)
        2.72
        """
        radii, lengths, thickness, _ = self.layers.T
        caps = np.where(
            self.holes < radii, 2 * thickness * ((radii + thickness) ** 2 - self.holes**2), 0
        )
        return (
            checks.positive("density", density)
            * math.pi
            * float(np.sum(thickness * (2 * radii + thickness) * lengths + caps))
        )

    def _solution(self, degree: int = DEGREE) -> Solution:
        return self._cached(
            f"solution {degree}", lambda: self._nest(degree).in_uniform(self.applied)
        )

    @property
    def peak_flux_density(self) -> Array:
        """The greatest |B| in each layer, in tesla, for the `applied` field.

        It is taken half-way through the metal, since at a sharp inner corner |B| has no bound.
        """
        return np.array([self._solution().peak(n, mu) for n, mu in enumerate(self.layers[:, 3])])

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        faces = []
        for (radius, length, thickness, _), hole in zip(self.layers, self.holes, strict=True):
            for depth in (0, thickness):
                rim = [[hole, length / 2 + depth], [radius + depth, length / 2 + depth]]
                bottom, top = np.array(rim) * [1, -1], np.array(rim)
                faces += [[bottom[1], top[1]], *([bottom, top] if hole < radius else [])]
        return [landmarks.walls(np.array(faces), revolved=True)]

    def _matter(self) -> Matter | None:
        if (self.layers[:, 3] == 1).all() and not self.applied.any():
            return None
        remedy = (
            "put coils inside it with CoilSystem(coils, shield), give a uniform field as its "
            "`applied`, or use solve_iron"
        )
        key = (self.layers.tobytes(), self.holes.tobytes())
        applied = float(np.linalg.norm(self.applied))
        return Matter("the shield", remedy, key, "can", self._pose, applied=applied)

    def _outline(self) -> list[Array]:
        lines = []
        for (radius, length, _, _), hole in zip(self.layers, self.holes, strict=True):
            section = np.array(
                [
                    [hole, -length / 2],
                    [radius, -length / 2],
                    [radius, length / 2],
                    [hole, length / 2],
                ]
            )
            lines += outlines.revolved(section, 0, math.tau)
        return lines

    def _local(self, quantity: str, points: Array) -> Array:
        cans = self._cans()
        skin = self._pose.rounding_margin(self.layers[:, :2].max())
        values = across_blind_spots(cans, partial(self._field, quantity, skin), points)
        if self.applied.any():
            values[on_edges(cans, self.resolution, points, skin)] = np.nan
        return values

    def _field(self, quantity: str, skin: float, points: Array) -> Array:
        """Points near a wall are given a finer mesh. Those within a `skin` of it lie on it."""
        walls = self._nest().walls
        places = meridian(points)
        distances = walls.nearest(places)[1]
        near = (distances < _NEAR_WALL * walls.lengths).any(axis=1)
        near |= self._nest().places(points) % 2 == 1
        on_face = distances.min(axis=1) <= skin

        values = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        for rows, degree in ((~near, DEGREE), (near & ~on_face, _DEGREE_AT_WALLS)):
            if rows.any():
                values[rows] = self._solution(degree).field(quantity, points[rows])
        if on_face.any():  # the mean of both sides
            normals = (distances[on_face] <= skin) @ walls.normals  # diagonal at a corner
            outwards = points[on_face, :2] / np.maximum(places[on_face, :1], skin)
            steps = np.column_stack([normals[:, :1] * outwards, normals[:, 1]])
            steps *= 1e-4 * self.layers[:, 2].min()
            for side in (points[on_face] + steps, points[on_face] - steps):
                values[on_face] += self._solution(_DEGREE_AT_WALLS).field(quantity, side) / 2
        return values


def central_factor(nest: Nest, axis: Array) -> float:
    """The factor for a field along this unit vector."""
    centre = nest.in_uniform(axis).in_air(0, "B", np.zeros((1, 3)))[0]
    return float(1 / (centre @ axis))
