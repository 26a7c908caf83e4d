"""Thick windings round the z axis, with a uniform current density. `current` is in ampere-turns."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core import backend, checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import Sum, drawing_of
from ..core.pose import Pose
from ..core.quantities import Angles, Current, Length, Lengths, Number
from ..core.seams import Edges
from ..core.terms import kernel_name
from ..numerics import azimuth, outlines
from ..numerics.gauss import unit_gauss
from .conductors import Bar
from .zoned import Zoned, circuit_moments

_STEP_ASIDE = 1e-10  # of the section's short side


class _Winding(Zoned):
    """A parallelogram in (r, z), from its middle radius and two sides, swept over some angles."""

    _chunk = azimuth.BLOCK

    def __init__(
        self, middle: float, sides: ArrayLike, current: Current, angles: Angles, tolerance: Number
    ) -> None:
        self.current = checks.number("current", current)
        self.tolerance = checks.positive("tolerance", tolerance)
        self._start, stop = checks.array("angles", angles, (2,))
        self._extent = stop - self._start
        if not 1e-12 < self._extent < math.tau * (1 + 1e-12):
            raise InputError(
                f"angles must rise by more than zero and at most a turn, not {self._extent:g} rad; "
                "give them in radians, the smaller first"
            )
        self._middle = middle
        self._long, self._short = sorted(
            np.array(sides, dtype=float), key=lambda side: -math.hypot(*side)
        )
        signs = outlines.rectangle(1, 1)
        self._corners = [middle, 0] + signs @ np.array([self._long, self._short])
        self._size = float(np.hypot(*self._corners.T).max())
        closed = azimuth.Span(np.zeros(1), self._extent).full
        self._centre, self._radius = np.zeros(3), self._size if closed else math.inf

    def _near(self, quantity: str, points: Array) -> Array:
        angle = np.arctan2(points[:, 1], points[:, 0])
        place = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
        if quantity == "gradient":
            values = self._gradient(place, angle)
        else:
            values = self._integral(quantity, place, angle)
        return azimuth.from_polar(values, angle)

    def _clearances(self, place: Array) -> Array:
        """The distance from each side of the section."""
        offsets, sides = place[:, None] - self._corners[:-1], np.diff(self._corners, axis=0)
        along = np.clip(np.einsum("nsk,sk->ns", offsets, sides) / np.sum(sides**2, axis=1), 0, 1)
        return np.hypot(*(offsets - along[..., None] * sides).T).T

    def _integral(self, quantity: str, place: Array, angle: Array) -> Array:
        clearance = self._clearances(place).min(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            width = clearance / np.sqrt(place[:, 0] * self._corners[:, 0].max())
        return azimuth.integrate(
            backend.kernel("arc", kernel_name(quantity)),
            np.column_stack([place, clearance]),
            azimuth.Span(self._start - angle, self._extent),
            width,
            [self._middle, self._long, self._short, self.current],
            self.tolerance,
        )

    def _gradient(self, place: Array, angle: Array) -> Array:
        """It jumps across a face, where the mean of both sides is wanted, and is infinite on an edge."""
        skin, span = (
            self._pose.rounding_margin(self._size),
            azimuth.Span(self._start - angle, self._extent),
        )
        on_axis = place[:, 0] <= skin
        faces = (self._clearances(place) <= skin).sum(axis=1)
        at_end = span.ends_at_point(skin / self._size)
        on_edge = (faces + at_end > 1) & (faces > 0) & (span.covers(0) | at_end | on_axis)
        shift = sum(side / math.hypot(*side) for side in (self._long, self._short))
        shift = np.outer(
            (faces > 0) & ~on_axis, shift * max(_STEP_ASIDE * math.hypot(*self._short), 4 * skin)
        )
        values = np.full((len(place), 9), np.nan)
        values[~on_edge] = self._integral("gradient", (place + shift)[~on_edge], angle[~on_edge])
        if (face := shift.any(axis=1) & ~on_edge).any():
            values[face] = (
                values[face] + self._integral("gradient", (place - shift)[face], angle[face])
            ) / 2
        return values

    def _elements(self) -> tuple[Array, Array]:
        """Places and current elements that integrate the multipole moments exactly."""
        nodes, weights = unit_gauss(7)
        a, b = (grid.ravel() - 0.5 for grid in np.meshgrid(nodes, nodes))
        r, z = (np.array([self._middle, 0]) + np.outer(a, self._long) + np.outer(b, self._short)).T[
            ..., None
        ]
        turns, arcs = unit_gauss(48)
        angle = self._start + self._extent * turns
        strength = (
            self.current * np.outer(weights, weights).reshape(-1, 1) * r * self._extent * arcs
        )
        places = np.stack(np.broadcast_arrays(r * np.cos(angle), r * np.sin(angle), z), axis=-1)
        return places, strength[..., None] * np.column_stack(
            [-np.sin(angle), np.cos(angle), 0 * angle]
        )

    def _moments(self) -> Array:
        moments = circuit_moments(*self._elements())
        # Only m = 0 survives a full turn. Rounding in the others would show beside a long coil.
        return np.where(np.sqrt(np.arange(1, len(moments) + 1)) % 1 == 0, moments, 0)

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_circles(self._corners[:-1])]

    def _outline(self) -> list[Array]:
        return outlines.revolved(self._corners, self._start, self._start + self._extent)


def _walls(radii: ArrayLike) -> Array:
    walls = checks.array("radii", radii, (2,))
    if not 0 <= walls[0] < walls[1]:
        raise InputError(
            f"radii must be (inner, outer) with 0 <= inner < outer, not {walls.tolist()}"
        )
    return walls


class Arc(_Winding):
    """An arc of rectangular section, between two `radii` and two `angles`.

    A positive current runs towards the larger angle. The full ring is a thick solenoid.
    """

    def __init__(
        self,
        radii: Lengths,
        height: Length,
        current: Current,
        angles: Angles = (0, math.tau),
        tolerance: Number = 1e-12,
    ) -> None:
        self.radii, self.height = _walls(radii), checks.positive("height", height)
        self.angles = checks.array("angles", angles, (2,))
        sides = [[self.radii[1] - self.radii[0], 0], [0, self.height]]
        super().__init__(self.radii.mean(), sides, current, angles, tolerance)


class ThickSolenoid(Arc):
    """A full ring of rectangular section."""

    def __init__(
        self, radii: Lengths, length: Length, current: Current, tolerance: Number = 1e-12
    ) -> None:
        self.length = checks.positive("length", length)
        super().__init__(radii, length, current, tolerance=tolerance)


class ConicalCoil(_Winding):
    """A winding of radial `thickness`, with `inner_radii` at z = -length/2 and at z = +length/2."""

    def __init__(
        self,
        inner_radii: Lengths,
        thickness: Length,
        length: Length,
        current: Current,
        tolerance: Number = 1e-12,
    ) -> None:
        self.inner_radii = checks.array("inner_radii", inner_radii, (2,))
        bottom, top = (checks.non_negative("inner_radii", radius) for radius in self.inner_radii)
        self.thickness = checks.positive("thickness", thickness)
        self.length = checks.positive("length", length)
        sides = [[self.thickness, 0], [top - bottom, self.length]]
        super().__init__(
            (bottom + top + self.thickness) / 2, sides, current, (0, math.tau), tolerance
        )


class Racetrack(Zoned):
    """Two half rings between `radii`, joined by bars of length `straight` along y."""

    def __init__(
        self,
        radii: Lengths,
        straight: Length,
        height: Length,
        current: Current,
        tolerance: Number = 1e-12,
    ) -> None:
        self._bend = Arc(radii, height, current, (0, math.pi), tolerance)
        self.radii, self.height, self.current = (
            self._bend.radii,
            self._bend.height,
            self._bend.current,
        )
        self.straight = checks.positive("straight", straight)
        z_to_y = Pose(
            np.array([self.radii.mean(), 0, 0]), np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
        )
        bar = Bar([np.ptp(self.radii), self.height, self.straight], current)._placed(z_to_y)
        half = bar + self._bend.moved([0, self.straight / 2, 0])
        self._parts = Sum([half, half._placed(Pose(matrix=np.diag([-1.0, -1, 1])))])
        self._centre, self._radius = np.zeros(3), self._bend._size + self.straight / 2

    def _near(self, quantity: str, points: Array) -> Array:
        if quantity != "gradient":
            return self._parts.B(points)
        # The parts have edges where they join, but the whole has none. Pass either side of a joint.
        skin = self._pose.rounding_margin(self._radius)
        joint = np.abs(np.abs(points[:, 1]) - self.straight / 2) <= skin
        shift = np.outer(joint, [0, max(1e-9 * min(np.ptp(self.radii), self.height), 8 * skin), 0])
        values = self._parts.gradient(points + shift)
        values[joint] = (values[joint] + self._parts.gradient((points - shift)[joint])) / 2
        return values

    def _moments(self) -> Array:
        nodes, weights = unit_gauss(7)
        size = [np.ptp(self.radii), self.straight, self.height]
        block = (np.stack(np.meshgrid(nodes, nodes, nodes), axis=-1).reshape(-1, 3) - 0.5) * size
        along = np.outer(
            np.einsum("i,j,k", weights, weights, weights), [0, self.current * self.straight, 0]
        )
        bend, around = (part.reshape(-1, 3) for part in self._bend._elements())
        places = np.vstack(
            [
                block + np.array([self.radii.mean(), 0, 0]),
                bend + np.array([0, self.straight / 2, 0]),
            ]
        )
        half = places, np.vstack([along, around])
        return circuit_moments(*(np.vstack([part, part * [-1, -1, 1]]) for part in half))

    def _outline(self) -> list[Array]:
        return drawing_of(self._parts)
