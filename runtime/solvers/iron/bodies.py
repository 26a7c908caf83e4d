"""The cross-sections of iron and of windings."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from typing import Any, Self, TypeVar

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import InputError
from ...numerics.polygons import simple_polygon
from .materials import Material

_Part = TypeVar("_Part", bound="Body")


class Body:
    """An outline is a list of corners, which may also hold arrays of points such as arcs."""

    def __init__(self, outline: Any, holes: Iterable[Any]) -> None:
        self.outline = _corners("outline", outline)
        self.holes = tuple(_corners(f"hole {n}", hole) for n, hole in enumerate(holes, 1))
        if not self._polygon.is_valid:
            import shapely

            reason = shapely.is_valid_reason(self._polygon).replace("[", " at (").replace("]", ")")
            raise InputError(f"holes must lie inside the outline and apart: {reason.lower()}")

    @property
    def _polygon(self) -> Any:
        import shapely

        return shapely.Polygon(self.outline, self.holes)

    @property
    def _rings(self) -> list[Array]:
        """With the body on the left."""
        return [self.outline, *(hole[::-1] for hole in self.holes)]

    def _image(self, matrix: Array, sign: float) -> Self:
        image = copy.copy(self)
        Body.__init__(image, self.outline @ matrix.T, [hole @ matrix.T for hole in self.holes])
        return image


class Iron(Body):
    """A piece of one material."""

    def __init__(self, outline: Any, material: Material, holes: Iterable[Any] = ()) -> None:
        super().__init__(outline, holes)
        if not isinstance(material, Material):
            raise InputError("material must be a Material, such as Material.linear(1000)")
        self.material = material


class Winding(Body):
    """A uniform current along +z in a plane, or along +phi round the axis."""

    def __init__(self, outline: Any, ampere_turns: float, holes: Iterable[Any] = ()) -> None:
        super().__init__(outline, holes)
        self.ampere_turns = checks.number("ampere_turns", ampere_turns)

    def _image(self, matrix: Array, sign: float) -> Self:
        image = super()._image(matrix, sign)
        image.ampere_turns *= sign
        return image


def _corners(name: str, outline: Any) -> Array:
    if isinstance(outline, list | tuple) and outline:
        pieces = [np.atleast_2d(checks.numeric(name, piece)) for piece in outline]
        if all(piece.shape[1:] == (2,) for piece in pieces):
            outline = np.vstack(pieces)
    return simple_polygon(name, outline)


def rotation(angle: float) -> Array:
    matrix = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    return np.where(np.abs(matrix) < 1e-15, 0, matrix)


def mirrored(bodies: Iterable[_Part], flip: str, reverse_currents: bool = False) -> list[_Part]:
    """The bodies, and their images with the coordinate `flip` ("x", "y" or "z") negated."""
    matrix = np.diag([-1.0, 1] if checks.choice("flip", flip, "xyz") == "x" else [1.0, -1])
    bodies = list(bodies)
    return [*bodies, *(body._image(matrix, -1 if reverse_currents else 1) for body in bodies)]


def repeated(bodies: Iterable[_Part], count: int, reverse_currents: bool = False) -> list[_Part]:
    """The bodies, turned to `count` equal angles round the origin. Currents may alternate."""
    count, bodies, sign = (
        checks.whole("count", count, 1, 360),
        list(bodies),
        -1 if reverse_currents else 1,
    )
    turns = [rotation(math.tau * n / count) for n in range(1, count)]
    return [
        *bodies,
        *(body._image(turn, sign**n) for n, turn in enumerate(turns, 1) for body in bodies),
    ]
