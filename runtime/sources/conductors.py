"""Conductors with a closed form, and the uniform field. `current` is in ampere-turns."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import LocalField, Source
from ..core.landmarks import Boxes, Landmark
from ..core.quantities import Current, FluxDensities, Length, Lengths
from ..core.seams import Edges
from ..core.terms import Term, kernel_name, old_term
from ..numerics import outlines


class Loop(Source):
    """A circle round the z axis. A positive current gives +Bz at its centre."""

    def __init__(self, radius: Length, current: Current) -> None:
        self.radius = checks.positive("radius", radius)
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        yield old_term("loop", kernel_name(quantity), [self.radius, self.current], self._pose)

    def _outline(self) -> list[Array]:
        return [outlines.at_height(outlines.circle(self.radius), 0)]


class Solenoid(Source):
    """A thin sheet of current round the z axis."""

    def __init__(self, radius: Length, length: Length, current: Current) -> None:
        self.radius = checks.positive("radius", radius)
        self.length = checks.positive("length", length)
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        skin = self._pose.rounding_margin(max(self.radius, self.length))
        parameters = [self.radius, self.length, self.current, skin]
        yield old_term("solenoid", kernel_name(quantity), parameters, self._pose)

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_circles([(self.radius, side * self.length / 2) for side in (-1, 1)])]

    def _outline(self) -> list[Array]:
        return outlines.tube(self.radius, self.length)


class Wire(Source):
    """An endless filament on the z axis, with its current along +z."""

    def __init__(self, current: Current) -> None:
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        yield old_term("wire", kernel_name(quantity), [self.current], self._pose)

    def _local_landmarks(self) -> list[Landmark]:
        return [Boxes.around(np.zeros((1, 3)), endless=[2])]

    def _outline(self) -> list[Array]:
        return [np.zeros((1, 3))]


class Bar(Source):
    """A block with a uniform current along +z. `size[2]` may be inf."""

    def __init__(self, size: Lengths, current: Current) -> None:
        self.size = checks.positives("size", size, (3,), infinite=True)
        if np.isinf(self.size[:2]).any():
            raise InputError("only the length of a bar, size[2], may be infinite")
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        sides = self.size[np.isfinite(self.size)]
        name = ("endless_" if len(sides) == 2 else "") + kernel_name(quantity)
        yield old_term(
            "bar", name, [*sides, self.current, self._pose.rounding_margin(sides.max())], self._pose
        )

    def _local_landmarks(self) -> list[Landmark]:
        return [Boxes(np.zeros((1, 3)), np.eye(3)[None], self.size[None] / 2)]

    def _local_edges(self) -> list[Edges]:
        stretch = [1, 1, 1e6 if self.size[2] == math.inf else 1]  # an endless bar is drawn short
        return [Edges.of_lines([line * stretch for line in self._outline()])]

    def _outline(self) -> list[Array]:
        half = self.size[2] / 2 if math.isfinite(self.size[2]) else 2 * self.size[:2].max()
        return outlines.prism(outlines.rectangle(*self.size[:2]), -half, half)


class UniformField(LocalField):
    """An applied field: the same `flux_density`, a vector in tesla, everywhere."""

    _background = True

    def __init__(self, flux_density: FluxDensities) -> None:
        self.flux_density = checks.array("flux_density", flux_density, (3,))

    def _local(self, quantity: str, points: Array) -> Array:
        return np.tile(
            np.zeros(9) if quantity == "gradient" else self.flux_density, (len(points), 1)
        )
