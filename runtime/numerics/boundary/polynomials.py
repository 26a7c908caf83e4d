"""Lagrange's polynomials on an element."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ...core.checks import Array
from ..gauss import unit_gauss


class Lagrange:
    """The polynomials on [0, 1] that are 1 at one of the `nodes` and 0 at the others.

    `to_legendre` turns values at the nodes into the coefficients of Legendre's series.
    """

    def __init__(self, nodes: Array) -> None:
        self.nodes = nodes
        self.degree = len(nodes) - 1
        self.to_legendre = np.linalg.inv(legendre.legvander(2 * nodes - 1, self.degree))

    def values(self, shares: Array) -> Array:
        """As [..., polynomial], for `shares` of any shape."""
        return _summed(self.to_legendre, shares)

    def slopes(self, shares: Array) -> Array:
        """The derivatives by the share, as [..., polynomial]."""
        return _summed(legendre.legder(self.to_legendre, scl=2), shares)

    def integrals(self, shares: Array) -> Array:
        """The integrals from 0 to each share, as [..., polynomial]."""
        return _summed(legendre.legint(self.to_legendre, lbnd=-1, scl=0.5), shares)


def _summed(series: Array, shares: Array) -> Array:
    return legendre.legvander(2 * shares - 1, len(series) - 1) @ series


@cache
def continuous(degree: int) -> Lagrange:
    """For a potential. Lobatto's nodes include both ends, which neighbours share."""
    inside = np.asarray(legendre.Legendre.basis(degree).deriv().roots(), dtype=float)
    return Lagrange(np.concatenate([[0], (inside + 1) / 2, [1]]))


@cache
def discontinuous(degree: int) -> Lagrange:
    """For a density, which jumps at corners. The nodes are those of `unit_gauss(degree + 1)`."""
    nodes, _ = unit_gauss(degree + 1)
    return Lagrange(nodes)
