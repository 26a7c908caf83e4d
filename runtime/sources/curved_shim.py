"""Budker's curved shim."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core import backend, checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import LocalField
from ..core.quantities import FluxDensity, Length, Number
from ..core.terms import kernel_name
from ..numerics import azimuth, outlines
from .shims import Column

_MIRROR = np.array([1.0, 1.0, -1.0])
_LIFT = 1e-7  # of the distance to the nearest edge


class CurvedShim(Column, LocalField):
    """A `FlatShim` of arc `length`, bent round the axis x = `radius`, y = 0.

    It is integrated exactly, unless `first_order` asks for Budker's closed form. That one is thin,
    and its error grows as the square of the distance from the shim over the radius.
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
        self.thin, self.first_order = bool(thin or first_order), bool(first_order)
        self.tolerance = checks.positive("tolerance", tolerance)
        if self.length > math.tau * self.radius * (1 + 1e-12) or self.thickness >= 2 * self.radius:
            raise InputError(
                "the shim overlaps itself; enlarge its radius, or make it shorter or thinner"
            )

    def curvature_error(self, points: ArrayLike) -> Array:
        """The size in T of what the first-order form leaves out."""
        sizes = self.thickness, self.gap, self.polarization, self.length, self.radius
        forms = (
            CurvedShim(*sizes, True, first, self.pair, self.height)._placed(self._pose)
            for first in (True, False)
        )
        return np.linalg.norm(np.subtract(*(form.B(points) for form in forms)), axis=-1)

    def _local(self, quantity: str, points: Array) -> Array:
        signs = np.outer(_MIRROR, _MIRROR).ravel() if quantity == "gradient" else _MIRROR
        values = np.zeros((len(points), len(signs)))
        for side, gap, sign, own in self._faces(quantity):
            values += sign * (
                self._upper(own, points, gap)
                if side > 0
                else -signs * self._upper(own, points * _MIRROR, gap)
            )
        return values

    def _upper(self, quantity: str, points: Array, gap: float) -> Array:
        width, skin = self.thickness * (not self.thin), self._pose.rounding_margin(gap)
        place = backend.kernel("curved_shim", "place")(len(points), points, width, self.radius, gap)
        r, inner, outer, height = place.T
        angle = np.arctan2(points[:, 1], self.radius - points[:, 0])
        beyond_end = (np.abs(angle) - self.length / (2 * self.radius)) * r
        span = azimuth.Span(angle - self.length / (2 * self.radius), self.length / self.radius)
        offsets = np.array(
            [np.maximum(-inner, outer), beyond_end - span.full * self.length, -height]
        )
        on_faces, touching = np.abs(offsets) <= skin, (offsets <= skin).all(axis=0)
        infinite = touching & on_faces[2] & on_faces[:2].any(axis=0)
        if self.thin and quantity == "B":
            infinite = touching

        regular, name = ~infinite, kernel_name(quantity)
        values = np.full((len(points), 9 if quantity == "gradient" else 3), np.nan)
        if self.first_order:
            kernel = backend.kernel("curved_shim", f"first_order_{name}")
            sizes = self.thickness, self.length, self.radius, gap, self.polarization
            values[regular] = kernel(len(points), points[regular], *sizes).reshape(
                -1, values.shape[1]
            )
            return values

        height[on_faces[2]] = 0
        if (
            quantity == "gradient"
        ):  # it is continuous through the end face, but its integrand is not
            lift = _LIFT * np.maximum(-offsets[:2].max(axis=0), 0)
            place[:, 3] = np.where(np.abs(height) < lift, lift, height)
        with np.errstate(divide="ignore", invalid="ignore"):
            clearance = np.hypot(np.maximum(offsets[0], 0), place[:, 3])
            peak = clearance / np.sqrt(r * (self.radius + width))
        polar = azimuth.integrate(
            backend.kernel("curved_shim", f"{'thin' if self.thin else 'thick'}_{name}"),
            place[regular],
            azimuth.Span(
                (angle - self.length / (2 * self.radius))[regular], self.length / self.radius
            ),
            peak[regular],
            [self.thickness, self.radius, self.polarization],
            self.tolerance,
        )
        values[regular] = azimuth.from_polar(polar, math.pi - angle[regular])
        if quantity == "B" and not self.thin:
            values[:, 2] += self.polarization * touching * 0.5 ** on_faces.sum(axis=0)
        return values

    def _outline(self) -> list[Array]:
        half = self.length / (2 * self.radius)
        inner, outer = (
            outlines.circle(self.radius + sign * self.thickness / 2, math.pi - half, math.pi + half)
            for sign in (-1, 1)
        )
        end = np.vstack([inner, outer[::-1], inner[:1]]) + np.array([self.radius, 0])
        return self._prisms(end)
