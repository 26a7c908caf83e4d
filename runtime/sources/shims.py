"""Budker's shims: saturated iron that runs from z = gap/2 up into a pole, and its mirror image."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Source
from ..fields.pose import HOME, Pose
from ..fields.terms import Term
from . import outlines
from .magnets import magnet_term

_UPSIDE_DOWN = Pose(matrix=np.diag([-1.0, 1.0, -1.0]))


class Shim(Source):
    """What rods and flat shims share. The derivative in a shim's position is minus `gradient`."""

    def __init__(
        self, shape: str, sizes: list[float], gap: float, polarization: float, pair: bool
    ) -> None:
        self._shape, self._sizes = shape, sizes
        self.gap = checks.positive("gap", gap)
        self.polarization = checks.number("polarization", polarization)
        self.pair = bool(pair)

    def gap_derivative(self, points: ArrayLike) -> Array:
        """dB/d(gap) in T/m."""
        return self._evaluate("by_gap", points, (3,))

    def _terms(self, quantity: str) -> Iterable[Term]:
        for sign, pose in [(1, HOME), (-1, _UPSIDE_DOWN)][: 1 + self.pair]:
            parameters = [*self._sizes, self.gap, sign * self.polarization]
            placed = pose.then(self._pose)
            yield magnet_term("shims", quantity, parameters, placed, self.gap, f"{self._shape}_")


class RodShim(Shim):
    """A thin rod of cross-section `area` on the z axis, with J = `polarization` along +z.

    With `pair`, a second rod runs down from z = -gap/2.
    """

    def __init__(self, area: float, gap: float, polarization: float, pair: bool = True) -> None:
        self.area = checks.positive("area", area)
        super().__init__("rod", [self.area], gap, polarization, pair)

    def area_derivative(self, points: ArrayLike) -> Array:
        """dB/d(area) in T/m**2."""
        return self._evaluate("by_area", points, (3,))

    def _outline(self) -> list[Array]:
        return outlines.shim(outlines.circle(math.sqrt(self.area / math.pi)), self.gap, self.pair)


class FlatShim(Shim):
    """A plate of `thickness` along x and `length` along y, with J = `polarization` along +z.

    An endless plate that is `semi_infinite` fills y > 0 only. `thin` collapses the thickness to a
    sheet, as most of Budker's formulas do. With `pair`, a second plate runs down from z = -gap/2.
    """

    def __init__(
        self,
        thickness: float,
        gap: float,
        polarization: float,
        length: float = math.inf,
        semi_infinite: bool = False,
        thin: bool = False,
        pair: bool = True,
    ) -> None:
        self.thickness = checks.positive("thickness", thickness)
        self.length = checks.positive("length", length, infinite=True)
        self.semi_infinite, self.thin = bool(semi_infinite), bool(thin)
        finite = math.isfinite(self.length)
        if finite and semi_infinite:
            raise InputError("a semi-infinite shim has no length; give one or the other")
        extent = "finite" if finite else "semi_infinite" if semi_infinite else "infinite"
        sizes = [self.thickness, self.length][: 1 + finite]
        super().__init__(f"{'thin' if thin else 'thick'}_{extent}", sizes, gap, polarization, pair)

    def thickness_derivative(self, points: ArrayLike) -> Array:
        """dB/d(thickness) in T/m."""
        return self._evaluate("by_thickness", points, (3,))

    def _outline(self) -> list[Array]:
        length = min(self.length, 4 * self.gap)
        end = outlines.rectangle(self.thickness, length) + np.array(
            [0, length / 2 * self.semi_infinite]
        )
        return outlines.shim(end, self.gap, self.pair)
