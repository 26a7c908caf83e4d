"""Uniformly magnetised bodies with a closed form, and the point dipole.

They are built like the sources of conductors.py. Inside a magnet B = mu0 H + J, so one kernel gives
both, and `fill` tells it whether to add J.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...generated.lazy import cuboid, cylinder, dipole
from ..core import checks
from ..core.checks import Array
from ..core.field import Source
from ..core.quantities import FluxDensities, Length, Lengths, Moment
from ..core.seams import Edges
from ..core.terms import Term
from ..numerics import outlines

FILL = {"B": 1.0, "mu0H": 0.0}  # the share of J that each quantity has inside a body


class Cuboid(Source):
    """A magnetised block, centred on the origin, with its sides along the axes.

    Parameters
    ----------
    size : array of shape (3,)
        The full lengths along x, y and z, in m.
    polarization : array of shape (3,)
        J = mu0 M, in T.

    Examples
    --------
    At the centre of a cube, B = 2 J/3.

    >>> print(mf.Cuboid(size=[0.01, 0.01, 0.01], polarization=[0, 0, 1.2]).B([0, 0, 0])[2].round(6))
    0.8
    """

    def __init__(self, size: Lengths, polarization: FluxDensities) -> None:
        self.size = checks.positives("size", size, (3,))
        self.polarization = checks.polarization(polarization)

    def _terms(self, quantity: str) -> Iterable[Term]:
        # A point that misses a face only by rounding counts as on it.
        margin = self._pose.rounding_margin(self.size.max())
        if quantity == "gradient":
            yield Term(
                cuboid.gradient,
                self._pose,
                size=self.size,
                polarization=self.polarization,
                skin=margin,
            )
        else:
            yield Term(
                cuboid.field,
                self._pose,
                size=self.size,
                polarization=self.polarization,
                fill=FILL[quantity],
                skin=margin,
            )

    def _outline(self) -> list[Array]:
        return outlines.block(*self.size)

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_lines(self._outline())]


class Cylinder(Source):
    """A solid magnetised cylinder, centred on the origin, with its axis along z.

    Parameters
    ----------
    radius, length : float
        In m. `length` is the full length.
    polarization : array of shape (3,)
        J = mu0 M, in T. It may point in any direction.

    Examples
    --------
    >>> magnet = mf.Cylinder(radius=0.004, length=0.006, polarization=[0, 0, 1.0])
    >>> print(magnet.B([0, 0, 0])[2].round(6))
    0.6
    """

    def __init__(self, radius: Length, length: Length, polarization: FluxDensities) -> None:
        self.radius = checks.positive("radius", radius)
        self.length = checks.positive("length", length)
        self.polarization = checks.polarization(polarization)

    def _terms(self, quantity: str) -> Iterable[Term]:
        margin = self._pose.rounding_margin(max(self.radius, self.length))
        if quantity == "gradient":
            yield Term(
                cylinder.gradient,
                self._pose,
                radius=self.radius,
                length=self.length,
                polarization=self.polarization,
                skin=margin,
            )
        else:
            yield Term(
                cylinder.field,
                self._pose,
                radius=self.radius,
                length=self.length,
                polarization=self.polarization,
                fill=FILL[quantity],
                skin=margin,
            )

    def _outline(self) -> list[Array]:
        return outlines.tube(self.radius, self.length)

    def _local_edges(self) -> list[Edges]:
        rims = [(self.radius, -self.length / 2), (self.radius, self.length / 2)]
        return [Edges.of_circles(rims)]


class Dipole(Source):
    """A point dipole at the origin.

    Parameters
    ----------
    moment : array of shape (3,)
        In A m^2.

    Examples
    --------
    >>> print(mf.Dipole(moment=[0, 0, 5]).B([0, 0, 0.1])[2].round(9))
    0.001
    """

    def __init__(self, moment: Moment) -> None:
        self.moment = checks.array("moment", moment, (3,))

    def _terms(self, quantity: str) -> Iterable[Term]:
        kernel = dipole.gradient if quantity == "gradient" else dipole.field
        yield Term(kernel, self._pose, moment=self.moment)

    def _outline(self) -> list[Array]:
        return [np.zeros((1, 3))]
