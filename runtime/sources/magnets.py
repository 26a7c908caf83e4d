"""Uniformly magnetised bodies. `polarization` is J = mu0 M, a vector in tesla."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.field import Source
from ..core.pose import Pose
from ..core.quantities import FluxDensities, Length, Lengths, Moment
from ..core.seams import Edges
from ..core.terms import Term, kernel_name, old_term
from ..numerics import outlines


def magnet_term(
    module: str,
    quantity: str,
    parameters: Sequence[float],
    pose: Pose,
    size: float,
    prefix: str = "",
) -> Term:
    """The call of a magnet's kernel. B and H share one, and differ in what fills the body."""
    if quantity in ("B", "mu0H"):
        return old_term(
            module,
            f"{prefix}field",
            [*parameters, quantity == "B", pose.rounding_margin(size)],
            pose,
        )
    return old_term(module, f"{prefix}{quantity}", [*parameters, pose.rounding_margin(size)], pose)


class Cuboid(Source):
    """A block with sides of the three lengths in `size`."""

    def __init__(self, size: Lengths, polarization: FluxDensities) -> None:
        self.size = checks.positives("size", size, (3,))
        self.polarization = checks.polarization(polarization)

    def _terms(self, quantity: str) -> Iterable[Term]:
        parameters = [*self.size, *self.polarization]
        yield magnet_term("cuboid", quantity, parameters, self._pose, self.size.max())

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_lines(self._outline())]

    def _outline(self) -> list[Array]:
        return outlines.prism(
            outlines.rectangle(*self.size[:2]), -self.size[2] / 2, self.size[2] / 2
        )


class Cylinder(Source):
    """A solid cylinder along z."""

    def __init__(self, radius: Length, length: Length, polarization: FluxDensities) -> None:
        self.radius = checks.positive("radius", radius)
        self.length = checks.positive("length", length)
        self.polarization = checks.polarization(polarization)

    def _terms(self, quantity: str) -> Iterable[Term]:
        parameters = [self.radius, self.length, *self.polarization]
        yield magnet_term(
            "cylinder", quantity, parameters, self._pose, max(self.radius, self.length)
        )

    def _local_edges(self) -> list[Edges]:
        return [Edges.of_circles([(self.radius, side * self.length / 2) for side in (-1, 1)])]

    def _outline(self) -> list[Array]:
        return outlines.tube(self.radius, self.length)


class Dipole(Source):
    """A point dipole, with its `moment` in A m**2."""

    def __init__(self, moment: Moment) -> None:
        self.moment = checks.array("moment", moment, (3,))

    def _terms(self, quantity: str) -> Iterable[Term]:
        yield old_term("dipole", kernel_name(quantity), self.moment, self._pose)

    def _outline(self) -> list[Array]:
        return [np.zeros((1, 3))]
