"""Gauss's rules of quadrature."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..core.checks import Array


@cache
def unit_gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
