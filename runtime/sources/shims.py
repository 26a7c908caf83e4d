"""Budker's shims: saturated iron that runs from z = gap/2 up into a pole, and its mirror image."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import Field, Source
from ..core.landmarks import Boxes, Landmark
from ..core.pose import HOME, Pose
from ..core.quantities import Area, FluxDensity, Length
from ..core.seams import Edges
from ..core.terms import Term
from ..numerics import outlines
from .magnets import magnet_term

_Column = TypeVar("_Column", bound="Column")
_UPSIDE_DOWN = Pose(matrix=np.diag([-1.0, 1.0, -1.0]))


class Column(Field):
    """Iron that runs upwards from z = gap/2, and for a pair also downwards from z = -gap/2."""

    thin: bool
    _size_name = "thickness"

    def _set_ends(self, gap: float, polarization: float, pair: bool, height: float) -> None:
        self.gap = checks.positive("gap", gap)
        self.polarization = float(checks.polarization(polarization, ()))
        self.pair = bool(pair)
        self.height = checks.positive("height", height, infinite=True)
        self._tops = (self.gap / 2 + self.height,) * 2  # |z| of the far ends, above and below

    @property
    def _size(self) -> float:
        return float(getattr(self, self._size_name))

    def _resized(self, size: float, gap: float | None = None) -> Self:
        resized, gap = copy.copy(self), float(gap or self.gap)
        resized.__dict__.update(
            {self._size_name: float(size), "gap": gap, "height": self._tops[0] - gap / 2}
        )
        return resized

    def _faces(self, quantity: str) -> Iterator[tuple[int, float, int, str]]:
        """Each charged end: above or below, as the gap and the sign of an endless shim, and its quantity."""
        for side, top in zip((1, -1)[: 1 + self.pair], self._tops, strict=False):
            # A thin shim's B is infinite along it, which a second one could not cancel.
            own = "mu0H" if quantity == "B" and self.thin and top < math.inf else quantity
            yield side, self.gap, 1, own
            if top < math.inf and quantity != "by_gap":
                yield side, 2 * top, -1, own

    def _cut_at(self, pole: float) -> Self:
        """The same, ending where it meets z = +-pole."""
        upright, middle = self._pose.matrix[2, 2], self._pose.offset[2]
        tops = tuple(
            min(top, pole - side * upright * middle)
            for side, top in zip((1, -1), self._tops, strict=True)
        )
        if self.height == math.inf and abs(upright) < 1 - 1e-12:
            raise InputError("a tilted shim has no end at the poles; give it a height")
        if min(tops[: 1 + self.pair]) <= self.gap / 2:
            raise InputError("a shim starts inside a pole; narrow its gap, or widen theirs")
        cut = copy.copy(self)
        cut.__dict__["_tops"] = tops if self.height == math.inf else self._tops
        return cut

    def _local_landmarks(self) -> list[Landmark]:
        endless = [2] if math.inf in self._tops else []
        if getattr(self, "length", 0) == math.inf:
            endless.append(1)
        return [Boxes.around(np.vstack(self._outline()), endless)]

    def _prisms(self, end: Array) -> list[Array]:
        """An endless shim is drawn half a gap long."""
        every = 1 if len(end) < 10 else 24
        ends = [
            (side, top if top < math.inf else self.gap)
            for side, top in zip((1, -1), self._tops, strict=True)
        ]
        return [
            line
            for side, top in ends[: 1 + self.pair]
            for line in outlines.prism(end, side * self.gap / 2, side * top, every)
        ]


class Shim(Column, Source):
    """What rods and flat shims share. The derivative in a shim's position is minus `gradient`."""

    _shape: str
    _others: tuple[float, ...] = ()

    def gap_derivative(self, points: ArrayLike) -> Array:
        """dB/d(gap) in T/m, with any far ends staying where they are."""
        return self._evaluate("by_gap", points, (3,))

    def _terms(self, quantity: str) -> Iterable[Term]:
        for side, gap, sign, own in self._faces(quantity):
            parameters = [self._size, *self._others, gap, side * sign * self.polarization]
            placed = (HOME if side > 0 else _UPSIDE_DOWN).then(self._pose)
            yield magnet_term("shims", own, parameters, placed, gap, f"{self._shape}_")


class RodShim(Shim):
    """A thin rod of cross-section `area` on the z axis, with J = `polarization` along +z.

    With `pair`, a second rod runs down from z = -gap/2. Each is endless, unless it has a `height`.
    """

    _shape, _size_name, thin = "rod", "area", True

    def __init__(
        self,
        area: Area,
        gap: Length,
        polarization: FluxDensity,
        pair: bool = True,
        height: Length = math.inf,
    ) -> None:
        self.area = checks.positive("area", area)
        self._set_ends(gap, polarization, pair, height)

    def area_derivative(self, points: ArrayLike) -> Array:
        """dB/d(area) in T/m**2."""
        return self._evaluate("by_area", points, (3,))

    def _outline(self) -> list[Array]:
        return self._prisms(outlines.circle(math.sqrt(self.area / math.pi)))


class FlatShim(Shim):
    """A plate of `thickness` along x and `length` along y, with J = `polarization` along +z.

    An endless plate that is `semi_infinite` fills y > 0 only. `thin` collapses the thickness to a
    sheet, as most of Budker's formulas do. With `pair`, a second plate runs down from z = -gap/2.
    """

    def __init__(
        self,
        thickness: Length,
        gap: Length,
        polarization: FluxDensity,
        length: Length = math.inf,
        semi_infinite: bool = False,
        thin: bool = False,
        pair: bool = True,
        height: Length = math.inf,
    ) -> None:
        self.thickness = checks.positive("thickness", thickness)
        self.length = checks.positive("length", length, infinite=True)
        self.semi_infinite, self.thin = bool(semi_infinite), bool(thin)
        finite = math.isfinite(self.length)
        if finite and semi_infinite:
            raise InputError("a semi-infinite shim has no length; give one or the other")
        extent = "finite" if finite else "semi_infinite" if semi_infinite else "infinite"
        self._shape = f"{'thin' if thin else 'thick'}_{extent}"
        self._others = (self.length,)[:finite]
        self._set_ends(gap, polarization, pair, height)

    def thickness_derivative(self, points: ArrayLike) -> Array:
        """dB/d(thickness) in T/m."""
        return self._evaluate("by_thickness", points, (3,))

    def _local_edges(self) -> list[Edges]:
        # An endless plate is drawn short, but its edges along y run on.
        stretch = [1, 1e6 if self.length == math.inf else 1, 1]
        return [Edges.of_lines([line * stretch for line in self._outline()])]

    def _outline(self) -> list[Array]:
        length = min(self.length, 4 * self.gap)
        end = outlines.rectangle(self.thickness, length) + np.array(
            [0, length / 2 * self.semi_infinite]
        )
        return self._prisms(end)


# What the shim designer may ask of any shim.


def size_name(shim: Column) -> str:
    """The argument that says how much iron there is: "area" for a rod, or else "thickness"."""
    return shim._size_name


def size_of(shim: Column) -> float:
    """The area of a rod in m**2, or the thickness of a plate in m."""
    return shim._size


def resized(shim: _Column, size: float, gap: float | None = None) -> _Column:
    """The shim with another size, and perhaps another gap. Its far ends stay where they are."""
    return shim._resized(size, gap)


def far_ends(shim: Column) -> tuple[float, ...]:
    """|z| of the far ends in the shim's own frame, above and below. They are inf if it is endless."""
    return shim._tops
