"""Polynomials, quadrature rules and checked solves for the elements of a finite shield."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..core.checks import Array
from ..core.errors import ConvergenceError
from .gauss import unit_gauss

gauss = cache(unit_gauss)
SINGULAR = "the shield's equations are singular; use a less extreme mu or thickness"


class Lagrange:
    """The polynomials on [0, 1] that are 1 at one of the `nodes` and 0 at the others."""

    def __init__(self, nodes: Array) -> None:
        self.nodes = nodes
        self._degree = len(nodes) - 1
        self._series = np.linalg.inv(legendre.legvander(2 * nodes - 1, self._degree))

    def values(self, shares: Array) -> Array:
        """As [..., polynomial]."""
        return legendre.legvander(2 * shares - 1, self._degree) @ self._series

    def slopes(self, shares: Array) -> Array:
        series = legendre.legder(self._series, scl=2)
        return legendre.legvander(2 * shares - 1, len(series) - 1) @ series


@cache
def continuous(degree: int) -> Lagrange:
    """For a potential. Lobatto's nodes include both ends, which neighbours share."""
    inside = np.asarray(legendre.Legendre.basis(degree).deriv().roots(), dtype=float)
    return Lagrange(np.concatenate([[0], (inside + 1) / 2, [1]]))


@cache
def discontinuous(degree: int) -> Lagrange:
    """For a flux or a density of charge, which jumps at corners."""
    return Lagrange(gauss(degree + 1)[0])


def crowded_rule(feet: Array, distances: Array, count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1], a row for each point that stands at a distance from its foot.

    s = foot + distance sinh(u) makes a near singularity smooth. Each side has `count` nodes.
    """
    nodes, weights = gauss(count)
    reach = np.arcsinh(np.column_stack([-feet, 1 - feet]) / distances[:, None])[..., None]
    u = (reach * nodes).reshape(len(feet), 2 * count)
    du = (np.abs(reach) * weights).reshape(len(feet), 2 * count)
    return feet[:, None] + distances[:, None] * np.sinh(u), distances[:, None] * np.cosh(u) * du


def singular_rule(feet: Array, count: int) -> tuple[Array, Array]:
    """The same for points on the element, where s = foot + u**4 tames the logarithm."""
    nodes, weights = gauss(count)
    reach = np.column_stack([-feet, 1 - feet])[..., None]
    shares = feet[:, None] + (reach * nodes**4).reshape(len(feet), -1)
    return shares, (np.abs(reach) * 4 * nodes**3 * weights).reshape(len(feet), -1)


class Factorised:
    """A square matrix, ready for many right-hand sides."""

    def __init__(self, matrix: Array) -> None:
        from scipy.linalg import lapack

        self._factors, self._pivots, status = lapack.dgetrf(matrix)
        if status or not np.isfinite(self._factors).all():
            raise ConvergenceError(SINGULAR)

    def solve(self, load: Array) -> Array:
        from scipy.linalg import lu_solve

        # SciPy shifts the pivots in place while it works, so threads must not share them.
        return lu_solve((self._factors, self._pivots.copy()), load, check_finite=False)
