"""Matrix factorisations whose failure is a `ConvergenceError`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ..core.checks import Array
from ..core.errors import ConvergenceError

Solve = Callable[[Array], Array]

SINGULAR = (
    "the equations are singular to within rounding; "
    "bring extreme permeabilities nearer to 1, or widen the thinnest gap"
)


def cholesky(matrix: Array) -> Solve:
    """Of a positive definite matrix, which is overwritten."""
    try:
        factor = linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise ConvergenceError(SINGULAR) from None
    return lambda load: _finite(linalg.cho_solve(factor, load, check_finite=False))


def sparse_symmetric(matrix: sparse.csc_array) -> Solve:
    """Without pivoting, so the caller must check the residual."""
    try:
        factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        raise ConvergenceError(SINGULAR) from None
    return lambda load: _finite(factor.solve(load))


def solve_general(matrix: Array, load: Array) -> Array:
    """LAPACK is called directly, since SciPy tells of a singular matrix only by a warning."""
    _, _, solution, status = linalg.lapack.dgesv(_finite(matrix), load)
    if status:
        raise ConvergenceError(SINGULAR)
    return _finite(solution)


def least_squares(matrix: Array, load: Array) -> Array:
    try:
        solution, _, rank, _ = linalg.lstsq(_finite(matrix), _finite(load), lapack_driver="gelsy")
    except linalg.LinAlgError:
        raise ConvergenceError(SINGULAR) from None
    if rank < matrix.shape[1]:
        raise ConvergenceError(SINGULAR)
    return _finite(solution)


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise ConvergenceError(
            "the solution overflows; check the units of the currents and of the materials"
        )
    return values
