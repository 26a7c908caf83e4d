"""Conductors with a closed form, and the uniform field.

Each `Source` has the same three parts:

- `__init__` checks its arguments and keeps them. Their annotations give a model file its units.
- `_terms` names the kernel for a quantity: "B", "mu0H" or "gradient". In a conductor the first two
  are the same.
- `_outline` draws the body. That also tells a tracker where the field has its detail.

A source may also list `_local_edges`, so that a sum stays finite where two bodies share an edge.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...generated.lazy import bar, loop, solenoid, wire
from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import LocalField, Source
from ..core.landmarks import Boxes, Landmark
from ..core.quantities import Current, FluxDensities, Length, Lengths
from ..core.seams import Edges
from ..core.terms import Term
from ..numerics import outlines


class Loop(Source):
    """A circular filament in the plane z = 0, centred on the origin.

    Parameters
    ----------
    radius : float
        In m.
    current : float
        The total, in ampere-turns. A positive current gives +Bz at the centre.

    Examples
    --------
    At the centre, H = current/(2 radius).

    >>> mf.Loop(radius=0.5, current=100).H([0, 0, 0]).round(6)
    array([  0.,   0., 100.])
    """

    def __init__(self, radius: Length, current: Current) -> None:
        self.radius = checks.positive("radius", radius)
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        kernel = loop.gradient if quantity == "gradient" else loop.field
        yield Term(kernel, self._pose, radius=self.radius, current=self.current)

    def _outline(self) -> list[Array]:
        return [outlines.at_height(outlines.circle(self.radius), z=0)]


class Solenoid(Source):
    """A thin solenoid, centred on the origin, with its axis along z.

    Parameters
    ----------
    radius, length : float
        In m. `length` is the full length.
    current : float
        The total, in ampere-turns. A positive current gives +Bz inside.

    Examples
    --------
    >>> mf.Solenoid(radius=0.01, length=1.0, current=1000).B([0, 0, 0]).round(6)
    array([0.      , 0.      , 0.001256])
    """

    def __init__(self, radius: Length, length: Length, current: Current) -> None:
        self.radius = checks.positive("radius", radius)
        self.length = checks.positive("length", length)
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        kernel = solenoid.gradient if quantity == "gradient" else solenoid.field
        # A point that misses the sheet only by rounding counts as on it.
        margin = self._pose.rounding_margin(max(self.radius, self.length))
        yield Term(
            kernel,
            self._pose,
            radius=self.radius,
            length=self.length,
            current=self.current,
            skin=margin,
        )

    def _outline(self) -> list[Array]:
        return outlines.tube(self.radius, self.length)

    def _local_edges(self) -> list[Edges]:
        rims = [(self.radius, -self.length / 2), (self.radius, self.length / 2)]
        return [Edges.of_circles(rims)]


class Wire(Source):
    """An endless filament on the z axis.

    Parameters
    ----------
    current : float
        In A, along +z.

    Examples
    --------
    >>> print(mf.Wire(current=5000).B([0.01, 0, 0])[1].round(6))
    0.1
    """

    def __init__(self, current: Current) -> None:
        self.current = checks.number("current", current)

    def _terms(self, quantity: str) -> Iterable[Term]:
        kernel = wire.gradient if quantity == "gradient" else wire.field
        yield Term(kernel, self._pose, current=self.current)

    def _outline(self) -> list[Array]:
        return [np.zeros((1, 3))]

    def _local_landmarks(self) -> list[Landmark]:
        return [Boxes.around(np.zeros((1, 3)), endless=[2])]


class Bar(Source):
    """A block with a uniform current along z, centred on the origin.

    Parameters
    ----------
    size : array of shape (3,)
        The full lengths along x, y and z, in m. The last may be inf.
    current : float
        The total, in ampere-turns, along +z.

    Examples
    --------
    From afar it is a wire.

    >>> print(mf.Bar(size=[0.01, 0.01, np.inf], current=5000).B([0.1, 0, 0])[1].round(6))
    0.01
    """

    def __init__(self, size: Lengths, current: Current) -> None:
        self.size = checks.positives("size", size, (3,), infinite=True)
        if np.isinf(self.size[:2]).any():
            raise InputError("only the length of a bar, size[2], may be infinite")
        self.current = checks.number("current", current)
        self._is_endless = math.isinf(self.size[2])

    def _terms(self, quantity: str) -> Iterable[Term]:
        if self._is_endless:
            kernel = bar.endless_gradient if quantity == "gradient" else bar.endless_field
            sides = self.size[:2]
        else:
            kernel = bar.gradient if quantity == "gradient" else bar.field
            sides = self.size
        margin = self._pose.rounding_margin(sides.max())
        yield Term(kernel, self._pose, size=sides, current=self.current, skin=margin)

    def _outline(self) -> list[Array]:
        width, depth, length = self.size
        drawn_length = 4 * max(width, depth) if self._is_endless else length
        return outlines.block(width, depth, drawn_length)

    def _local_landmarks(self) -> list[Landmark]:
        return [Boxes(centres=np.zeros((1, 3)), axes=np.eye(3)[None], halves=self.size[None] / 2)]

    def _local_edges(self) -> list[Edges]:
        stretch = [1, 1, 1e6 if self._is_endless else 1]  # an endless bar is drawn short
        return [Edges.of_lines([line * stretch for line in self._outline()])]


class UniformField(LocalField):
    """An applied field that is the same everywhere.

    Parameters
    ----------
    flux_density : array of shape (3,)
        B, in T.

    Examples
    --------
    >>> mf.UniformField([0, 0, 1.5]).B([1, 2, 3])
    array([0. , 0. , 1.5])
    """

    _background = True

    def __init__(self, flux_density: FluxDensities) -> None:
        self.flux_density = checks.array("flux_density", flux_density, (3,))

    def _local(self, quantity: str, points: Array) -> Array:
        if quantity == "gradient":
            return np.zeros((len(points), 3, 3))
        return np.tile(self.flux_density, (len(points), 1))
