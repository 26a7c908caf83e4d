"""Nested cylinders of finite length, with closed caps, holed caps or open ends."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_SHIELD_NODES
from ..errors import AccuracyWarning, InputError
from ..fields import landmarks
from ..fields.field import LocalField
from ..fields.matter import Matter
from ..sources import outlines
from . import sheets
from .air import Air
from .nest import Nest, meridian

DIRECTIONS = {"axial": np.array([0.0, 0, 1]), "transverse": np.array([1.0, 0, 0])}
RESOLUTION = 24
_THICK = 0.1  # of the radius
_ROUGH = 0.01


def finite_shielding_factor(layers: ArrayLike, direction: str, holes: ArrayLike = 0.0) -> float:
    """The applied field over the field at the centre, "axial" or "transverse". See `FiniteShield`."""
    return FiniteShield(layers, holes).factor(direction)


class FiniteShield(LocalField):
    """Cans on the z axis, in a uniform `applied` field in tesla.

    Each of the `layers` is (inner radius, inner length, thickness, mu), from the inside out. `holes`
    is the radius of the hole in both caps, for all layers or for each; inf leaves the ends open.
    `resolution` is the number of elements across a cap.
    """

    _chunk = 2**11

    def __init__(
        self,
        layers: ArrayLike,
        holes: ArrayLike = 0.0,
        applied: ArrayLike = (0, 0, 1),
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

    def _nest(self, count: int, first: int | None = None) -> Nest:
        """`first` is the resolution of the innermost layer, if that needs more."""

        def build() -> Nest:
            counts = [first or count, *[count] * (len(self.layers) - 1)]
            cans = [
                sheets.can(radius, half, thickness, mu, hole, length / 2, n)
                for (radius, length, thickness, mu), half, hole, n in zip(
                    self.layers, self._halves, self.holes, counts, strict=True
                )
            ]
            if (nodes := 2 * sum(len(can.inner) for can in cans)) > MAX_SHIELD_NODES:
                raise InputError(
                    f"the shield needs {nodes} nodes, and the limit is {MAX_SHIELD_NODES}; "
                    "lower its resolution"
                )
            return Nest(cans)

        return self._cached(f"nest {count} {first}", build)

    def _factors(self, direction: str) -> tuple[float, float]:
        axis = DIRECTIONS[checks.choice("direction", direction, DIRECTIONS)]
        fine, coarse = (
            central_factor(self._nest(n), axis) for n in (self.resolution, self.resolution // 2)
        )
        return coarse, fine

    def factor(self, direction: str) -> float:
        """The applied field over the field at the centre, "axial" or "transverse"."""
        if (error := self.error_estimate(direction)) > _ROUGH:
            warnings.warn(
                f"the {direction} factor is good only to {error:.1%}; raise the resolution",
                AccuracyWarning,
                stacklevel=2,
            )
        return self._factors(direction)[1]

    def error_estimate(self, direction: str) -> float:
        """The factor's relative error, estimated from a mesh of half the resolution."""
        coarse, fine = self._factors(direction)
        return abs(coarse / fine - 1) / 2

    def mass(self, density: float) -> float:
        radii, lengths, thickness, _ = self.layers.T
        caps = np.where(
            self.holes < radii, 2 * thickness * ((radii + thickness) ** 2 - self.holes**2), 0
        )
        return (
            checks.positive("density", density)
            * math.pi
            * float(np.sum(thickness * (2 * radii + thickness) * lengths + caps))
        )

    def _solution(self) -> tuple[Nest, Array, Array]:
        nest = self._nest(self.resolution)
        return nest, *self._cached("solution", lambda: nest.in_uniform(self.applied))

    @property
    def peak_flux_density(self) -> Array:
        """The greatest |B| in each layer, in tesla."""
        nest, potential, _ = self._solution()
        angles = np.linspace(0, math.tau, 73)
        parts = np.array([np.ones(73), np.cos(angles), np.sin(angles)])
        return np.array(
            [
                (
                    np.linalg.norm(nest.within(n, potential) @ parts, axis=1).max(axis=1) * own.mu
                ).max()
                for n, own in enumerate(nest.sheets)
            ]
        )

    def _own_landmarks(self) -> list[landmarks.Landmark]:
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
        key = (self.layers.tobytes(), self.holes.tobytes(), self._pose.key)
        return Matter("the shield", remedy, key, applied=float(np.linalg.norm(self.applied)))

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
        nest, potential, incident = self._solution()
        places, values = (
            nest.places(points),
            np.zeros((len(points), 9 if quantity == "gradient" else 3)),
        )
        for place in np.unique(places):
            own, region, outside = places == place, place // 2, place == 2 * len(self.layers)
            if place % 2:
                values[own] = _in_sheet(nest, region, potential, quantity, points[own])
                continue
            charges = nest.charges(
                region, potential[nest.in_airs[region]] - (incident if outside else 0)
            )
            values[own] = nest.field(region, charges, quantity, points[own])
            if outside and quantity != "gradient":
                values[own] += self.applied
        return values


def central_factor(nest: Nest, axis: Array) -> float:
    potential = nest.in_uniform(axis)[0]
    return float(
        1
        / (
            nest.field(0, nest.charges(0, potential[nest.in_airs[0]]), "B", np.zeros((1, 3)))[0]
            @ axis
        )
    )


def _in_sheet(nest: Nest, layer: int, potential: Array, quantity: str, points: Array) -> Array:
    if quantity == "gradient":
        raise InputError(
            "the gradient is not known within a sheet, or in the plane of its holes; move the point"
        )
    sheet = nest.sheets[layer]
    elements = Air([sheet.inner]).nearest(meridian(points))[1].argmin(axis=1)
    turn = np.exp(1j * np.arctan2(points[:, 1], points[:, 0]))
    parts = np.column_stack([np.ones(len(turn)), turn.real, turn.imag])
    r, phi, z = np.einsum("pkm,pm->kp", nest.within(layer, potential)[elements], parts)
    across = (r + 1j * phi) * turn
    return np.column_stack([across.real, across.imag, z]) * (
        sheet.mu[elements, None] if quantity == "B" else 1
    )
