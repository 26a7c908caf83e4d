"""Gauss's rules of quadrature."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..core.checks import Array


@cache
def unit_gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1], which are exact up to the degree 2 count - 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def gauss_for_masses(places: Array, masses: Array, count: int) -> tuple[Array, Array]:
    """Nodes and weights that stand for many point masses, exactly up to the degree 2 count - 1.

    Lanczos's method gives the orthogonal polynomials, and the nodes are the zeros of the next one.
    """
    polynomials = [np.sqrt(masses / masses.sum())]
    for _ in range(count - 1):
        following = places * polynomials[-1]
        for earlier in [*polynomials, *polynomials]:  # twice, since once leaves rounding
            following = following - (earlier @ following) * earlier
        polynomials.append(following / np.linalg.norm(following))
    basis = np.array(polynomials)
    nodes, modes = np.linalg.eigh((basis * places) @ basis.T)
    return nodes, masses.sum() * modes[0] ** 2


@cache
def triangle_rule() -> tuple[Array, Array]:
    """16 points of the unit triangle, exact to degree 7. The weights add up to one."""
    from scipy import special  # slow to import

    x_nodes, x_weights = special.roots_jacobi(4, 1, 0)
    y_nodes, y_weights = special.roots_legendre(4)
    x, y = np.meshgrid((x_nodes + 1) / 2, (y_nodes + 1) / 2, indexing="ij")
    points = np.column_stack([x.ravel(), ((1 - x) * y).ravel()])
    return points, np.outer(x_weights, y_weights).ravel() / 4
