"""Polynomials for elementary functions on a reduced range.

A call to the C library stops a compiler from vectorising a loop. The compiled twins inline these
instead. Each function f is written f(s) = s + s**3 P(s**2), so that rounding in P hardly matters.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath

from .proof import ProofError

_TOLERANCE = 2.0**-56


@cache
def odd_polynomials() -> dict[str, list[float]]:
    """The coefficients of P for each function, highest power first."""
    with mpmath.workdps(60):
        root = mpmath.sqrt(2)
        return {
            "atanh": _fit(mpmath.atanh, (root - 1) / (root + 1)),
            "atan": _fit(mpmath.atan, root - 1),
        }


def _fit(function: Callable[[Any], Any], reach: Any) -> list[float]:
    """The shortest Chebyshev fit that is good to the last bit for |s| <= reach."""

    def remainder(square: Any) -> Any:
        s = mpmath.sqrt(square)
        return (function(s) - s) / s**3

    for count in range(4, 20):
        fit, error = mpmath.chebyfit(remainder, [1e-20, reach**2], count, error=True)
        if error * reach**2 < _TOLERANCE:
            return [float(coefficient) for coefficient in fit]
    raise ProofError(f"no short polynomial fits {function.__name__}")
