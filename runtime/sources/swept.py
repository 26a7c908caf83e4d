"""A uniform current in a parallelogram of (r, z), swept round the z axis.

The integral over the section has a closed form. That over the azimuth is done by quadrature.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ...generated.lazy import arc
from ..core import backend, checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.seams import Edges
from ..numerics import azimuth, outlines, segments
from ..numerics.gauss import unit_gauss
from .zoned import Zoned, circuit_moments, degrees_of

_STEP_ASIDE = 1e-10  # from a face, in short sides of the section


class Section:
    """A parallelogram in (r, z), from its two sides. Its middle is at r = `radius`, z = 0."""

    def __init__(self, radius: float, sides: ArrayLike) -> None:
        self.radius = radius
        by_length = sorted(np.array(sides, dtype=float), key=lambda side: -math.hypot(*side))
        self.long_side, self.short_side = by_length
        self.outline = [radius, 0] + outlines.rectangle(1, 1) @ np.array(by_length)
        self.outer_radius = float(self.outline[:, 0].max())
        self.reach = float(np.hypot(*self.outline.T).max())  # from the origin
        self._borders = np.stack([self.outline[:-1], self.outline[1:]], axis=1)

    @classmethod
    def rectangular(cls, radii: Array, height: float) -> Section:
        inner, outer = radii
        return cls((inner + outer) / 2, [[outer - inner, 0], [0, height]])

    def clearances(self, places: Array) -> Array:
        """The distance of each (r, z) from each of the four sides."""
        _, distances = segments.nearest(places[:, None], self._borders)
        return distances

    def elements(self, current: float, start: float, extent: float) -> tuple[Array, Array]:
        """Places and elements I dl over these angles, which give the multipole moments exactly."""
        shares, weights = unit_gauss(7)
        along, across = (grid.ravel() - 0.5 for grid in np.meshgrid(shares, shares))
        offsets = np.outer(along, self.long_side) + np.outer(across, self.short_side)
        r, z = (np.array([self.radius, 0]) + offsets).T[..., None]
        currents = current * np.outer(weights, weights).reshape(-1, 1)

        shares_of_extent, weights_of_extent = unit_gauss(48)
        angles = start + extent * shares_of_extent
        places = np.stack(np.broadcast_arrays(r * np.cos(angles), r * np.sin(angles), z), axis=-1)
        tangents = np.column_stack([-np.sin(angles), np.cos(angles), np.zeros_like(angles)])
        elements = (currents * r * extent * weights_of_extent)[..., None] * tangents
        return places.reshape(-1, 3), elements.reshape(-1, 3)


class SweptSection(Zoned):
    """What arcs, thick solenoids and conical coils share."""

    _chunk = azimuth.BLOCK

    def __init__(
        self, section: Section, current: float, angles: ArrayLike, tolerance: float
    ) -> None:
        self.current = checks.number("current", current)
        self.tolerance = checks.positive("tolerance", tolerance)
        self._section = section
        self._start, stop = checks.array("angles", angles, (2,))
        self._extent = stop - self._start
        if not 1e-12 < self._extent < math.tau * (1 + 1e-12):
            raise InputError(
                f"angles must rise by more than zero and at most a turn, not {self._extent:g} rad; "
                "give them in radians, the smaller first"
            )
        self._centre = np.zeros(3)
        # Only a closed current has a multipole series.
        self._radius = section.reach if azimuth.is_full_turn(self._extent) else math.inf

    def _near(self, quantity: str, points: Array) -> Array:
        x, y, z = points.T
        angles = np.arctan2(y, x)
        places = np.column_stack([np.hypot(x, y), z])
        if quantity == "gradient":
            polar = self._gradient(places, angles)
        else:
            polar = self._integral(quantity, places, angles)
        return azimuth.from_polar(polar, angles)

    def _integral(self, quantity: str, places: Array, angles: Array) -> Array:
        """The quantity along r, phi and z, at these (r, z) and azimuths."""
        section = self._section
        kernel = arc.gradient if quantity == "gradient" else arc.field
        clearances = section.clearances(places).min(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            peak_widths = clearances / np.sqrt(places[:, 0] * section.outer_radius)

        def rule(place: Array, panel: Array) -> tuple[Array, Array]:
            return backend.fastest(kernel, azimuth.NODES * len(place))(
                place,
                panel,
                radius=section.radius,
                long_side=section.long_side,
                short_side=section.short_side,
                current=self.current,
            )

        span = azimuth.Span(self._start - angles, self._extent)
        rows = np.column_stack([places, clearances])
        return azimuth.integrate(rule, rows, span, peak_widths, self.tolerance)

    def _gradient(self, places: Array, angles: Array) -> Array:
        """It is infinite on an edge. It jumps across a face, which gets the mean of both sides."""
        section = self._section
        margin = self._pose.rounding_margin(section.reach)
        span = azimuth.Span(self._start - angles, self._extent)
        on_axis = places[:, 0] <= margin
        sides_touched = (section.clearances(places) <= margin).sum(axis=1)
        on_side = sides_touched > 0
        at_end = span.ends_at_point(margin / section.reach)
        within_angles = span.covers(0) | at_end | on_axis
        on_edge = within_angles & ((sides_touched > 1) | (on_side & at_end))
        on_face = on_side & ~on_axis & ~on_edge

        # A step along the diagonal leaves any of the sides.
        diagonal = sum(side / math.hypot(*side) for side in (section.long_side, section.short_side))
        step = diagonal * max(_STEP_ASIDE * math.hypot(*section.short_side), 4 * margin)
        beside = places + np.outer(on_face, step)
        values = np.full((len(places), 9), np.nan)
        values[~on_edge] = self._integral("gradient", beside[~on_edge], angles[~on_edge])
        if on_face.any():
            other_side = self._integral("gradient", places[on_face] - step, angles[on_face])
            values[on_face] = (values[on_face] + other_side) / 2
        return values

    def _moments(self) -> Array:
        moments = circuit_moments(*self._section.elements(self.current, self._start, self._extent))
        # Only m = 0 survives a full turn. Rounding in the others would show beside a long coil.
        is_zonal = np.diff(degrees_of(moments), prepend=0) > 0
        return np.where(is_zonal, moments, 0)

    def _outline(self) -> list[Array]:
        return outlines.revolved(self._section.outline, self._start, self._start + self._extent)

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_circles(self._section.outline[:-1])]
