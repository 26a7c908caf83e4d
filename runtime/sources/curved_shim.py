"""Budker's curved shim."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...generated.lazy import curved_shim
from ..core import backend, checks
from ..core.checks import Array, Mask
from ..core.errors import InputError
from ..core.field import LocalField, placed, width_of
from ..core.quantities import FluxDensity, Length, Lengths, Number
from ..numerics import azimuth, outlines
from .mirrors import FLIP_Z, signs_across_z
from .shims import Column

_LIFT = 1e-7  # off the end face, in distances to its nearest edge


class _Position(NamedTuple):
    """Where points lie relative to an endless upper column. Lengths are in m."""

    r: Array  # from the axis of the bend
    angle: Array  # round that axis, from the middle of the shim
    past_inner: Array  # r less the inner radius
    past_outer: Array  # r less the outer radius
    past_ends: Array  # along the arc, beyond the nearer end; negative within the shim's angles
    height: Array  # above the end face

    @property
    def past_walls(self) -> Array:
        """Beyond the nearer curved wall; negative between the two."""
        return np.maximum(-self.past_inner, self.past_outer)

    def where(self, chosen: Mask) -> _Position:
        return _Position(*(column[chosen] for column in self))


class CurvedShim(Column, LocalField):
    """A `FlatShim`, bent round the axis x = `radius`, y = 0. Its middle stays above the origin.

    Parameters
    ----------
    thickness : float
        The full width along the radius, in m.
    gap : float
        Twice the height of the shim's tip above z = 0, in m.
    polarization : float
        J = mu0 M along +z, in T.
    length : float
        The full length along the arc, in m.
    radius : float
        Of the arc, in m.
    thin : bool
        Whether to collapse the thickness to a sheet.
    first_order : bool
        Whether to use Budker's closed form in place of the exact integral. That form is thin, and
        its error grows as the square of the distance from the shim over the radius.
    pair : bool
        Whether a second shim runs down from z = -gap/2.
    height : float
        The length of each shim along z, in m. By default they are endless.
    tolerance : float
        The relative error allowed in the integral along the arc.

    Examples
    --------
    A gentle bend changes a flat shim's field little.

    >>> curved = mf.CurvedShim(0.003, gap=0.08, polarization=2.1, length=0.1, radius=5)
    >>> flat = mf.FlatShim(0.003, gap=0.08, polarization=2.1, length=0.1)
    >>> print((curved.B([0, 0, 0])[2] / flat.B([0, 0, 0])[2]).round(3))
    1.0
    """

    _chunk = azimuth.BLOCK

    def __init__(
        self,
        thickness: Length,
        gap: Length,
        polarization: FluxDensity,
        length: Length,
        radius: Length,
        thin: bool = False,
        first_order: bool = False,
        pair: bool = True,
        height: Length = math.inf,
        tolerance: Number = 1e-12,
    ) -> None:
        self.thickness = checks.positive("thickness", thickness)
        self._set_ends(gap, polarization, pair, height)
        self.length = checks.positive("length", length)
        self.radius = checks.positive("radius", radius)
        self.thin = bool(thin or first_order)
        self.first_order = bool(first_order)
        self.tolerance = checks.positive("tolerance", tolerance)
        self._extent = self.length / self.radius  # rad
        if self._extent > math.tau * (1 + 1e-12) or self.thickness >= 2 * self.radius:
            raise InputError(
                "the shim overlaps itself; enlarge its radius, or make it shorter or thinner"
            )

    def curvature_error(self, points: Lengths) -> Array:
        """What the first-order form leaves out, against the exact field of a thin shim.

        Parameters
        ----------
        points : array of shape (..., 3)
            x, y and z, in m.

        Returns
        -------
        array of shape (...)
            The size of the difference in B, in T.

        Examples
        --------
        >>> shim = mf.CurvedShim(0.003, 0.08, 2.1, length=0.1, radius=1.0, first_order=True)
        >>> print(0 < shim.curvature_error([0.02, 0, 0]) < 1e-4)
        True
        """
        approximate = self._thin_form(first_order=True).B(points)
        exact = self._thin_form(first_order=False).B(points)
        return np.linalg.norm(approximate - exact, axis=-1)

    def _thin_form(self, first_order: bool) -> CurvedShim:
        shim = CurvedShim(
            self.thickness,
            self.gap,
            self.polarization,
            self.length,
            self.radius,
            thin=True,
            first_order=first_order,
            pair=self.pair,
            height=self.height,
        )
        return placed(shim, self._pose)

    def _local(self, quantity: str, points: Array) -> Array:
        values = np.zeros((len(points), width_of(quantity)))
        for face in self._end_faces(quantity):
            if face.side > 0:
                column = self._upper(face.quantity, points, face.gap)
            else:
                mirrored = self._upper(face.quantity, points * FLIP_Z, face.gap)
                column = signs_across_z(quantity) * mirrored
            values += face.sign * column
        return values

    def _upper(self, quantity: str, points: Array, gap: float) -> Array:
        """The quantity for an endless column that starts at z = gap/2."""
        position = self._position(points, gap)
        margin = self._pose.rounding_margin(gap)
        outside = np.array([position.past_walls, position.past_ends, -position.height])
        in_planes = np.abs(outside) <= margin
        on_wall, on_end, on_tip = in_planes
        touching = np.logical_and.reduce(outside <= margin)
        on_edge = touching & on_tip & (on_wall | on_end)
        # A thin shim's B is infinite all over it.
        finite = ~touching if self.thin and quantity == "B" else ~on_edge

        values = np.full((len(points), width_of(quantity)), np.nan)
        if self.first_order:
            values[finite] = self._closed_form(quantity, points[finite], gap)
            return values
        position.height[on_tip] = 0
        values[finite] = self._integral(quantity, position.where(finite))
        if quantity == "B" and not self.thin:
            # Each face that a point lies on halves the share of its surroundings that is iron.
            share_inside = np.where(touching, 0.5 ** in_planes.sum(axis=0), 0)
            values[:, 2] += self.polarization * share_inside
        return values

    def _width(self) -> float:
        return 0.0 if self.thin else self.thickness

    def _position(self, points: Array, gap: float) -> _Position:
        place = backend.fastest(curved_shim.place, len(points))
        places = place(points, thickness=self._width(), radius=self.radius, gap=gap)
        r, past_inner, past_outer, height = places.T
        angle = np.arctan2(points[:, 1], self.radius - points[:, 0])
        past_ends = (np.abs(angle) - self._extent / 2) * r
        if azimuth.is_full_turn(self._extent):  # a ring has no ends to be near
            past_ends -= self.length
        return _Position(r, angle, past_inner, past_outer, past_ends, height)

    def _closed_form(self, quantity: str, points: Array, gap: float) -> Array:
        is_gradient = quantity == "gradient"
        kernel = curved_shim.first_order_gradient if is_gradient else curved_shim.first_order_field
        values = backend.fastest(kernel, len(points))(
            points,
            thickness=self.thickness,
            length=self.length,
            radius=self.radius,
            gap=gap,
            polarization=self.polarization,
        )
        return values.reshape(-1, width_of(quantity))

    def _integral(self, quantity: str, position: _Position) -> Array:
        """mu0 H or its gradient, from the charge on the end face."""
        height = position.height
        if quantity == "gradient":
            kernel = curved_shim.thin_gradient if self.thin else curved_shim.thick_gradient
            # The gradient is continuous through the end face, but its integrand is not.
            within = np.maximum(-np.maximum(position.past_walls, position.past_ends), 0)
            height = np.where(np.abs(height) < _LIFT * within, _LIFT * within, height)
        else:
            kernel = curved_shim.thin_field if self.thin else curved_shim.thick_field

        def rule(place: Array, panel: Array) -> tuple[Array, Array]:
            return backend.fastest(kernel, azimuth.NODES * len(place))(
                place,
                panel,
                thickness=self.thickness,
                radius=self.radius,
                polarization=self.polarization,
            )

        clearances = np.hypot(np.maximum(position.past_walls, 0), height)
        with np.errstate(divide="ignore", invalid="ignore"):
            peak_widths = clearances / np.sqrt(position.r * (self.radius + self._width()))
        places = np.column_stack([position.r, position.past_inner, position.past_outer, height])
        span = azimuth.Span(position.angle - self._extent / 2, self._extent)
        polar = azimuth.integrate(rule, places, span, peak_widths, self.tolerance)
        # Seen from the axis of the bend, the shim's middle lies towards -x.
        return azimuth.from_polar(polar, math.pi - position.angle)

    def _outline(self) -> list[Array]:
        start = math.pi - self._extent / 2
        stop = math.pi + self._extent / 2
        inner = outlines.circle(self.radius - self.thickness / 2, start, stop)
        outer = outlines.circle(self.radius + self.thickness / 2, start, stop)
        section = np.vstack([inner, outer[::-1], inner[:1]])
        return self._prisms(section + np.array([self.radius, 0]))
