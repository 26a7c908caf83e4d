"""A law, or a part of one, at real or complex places of the plane."""

from __future__ import annotations

import math
from types import FunctionType
from typing import TYPE_CHECKING

import numpy as np

from ...core import backend
from ...core.checks import Array

if TYPE_CHECKING:  # it imports SymPy
    from ...core.on_demand import LawPart


class PlaneFunction:
    """A function of x, y, r and phi. Given a `first_angle`, phi is brought into that turn.

    Complex places must run along their last axis, in short steps from the real plane. The function
    is then continued along that path, and jumps at no branch cut.
    """

    def __init__(self, part: LawPart, first_angle: float | None = None) -> None:
        # The kernel itself takes only real numbers, but its formula serves for complex ones too.
        program = backend.program_of(part.kernel)
        (formula,) = program.cases
        self._formula = FunctionType(formula.__code__, formula.__globals__ | _CONTINUED)
        (self._constants,) = program.constants(np.array([part.parameters], dtype=float))
        self._first_angle = first_angle

    def __call__(
        self,
        x: Array | float = 0.0,
        y: Array | float = 0.0,
        r: Array | float = 0.0,
        phi: Array | float = 0.0,
    ) -> Array:
        if self._first_angle is not None:
            turns = np.floor((np.asarray(phi).real - self._first_angle) / math.tau)
            phi = phi - math.tau * turns
        place = np.broadcast_arrays(x, y, r, phi)
        with np.errstate(all="ignore"):
            (value,) = self._formula(place, self._constants)
        return np.broadcast_to(value, place[0].shape)


def _log(value: Array) -> Array:
    if not np.iscomplexobj(value):
        return np.log(value)
    return np.log(np.abs(value)) + 1j * np.unwrap(np.angle(value))


def _power(base: Array, exponent: Array | float) -> Array:
    if not np.iscomplexobj(base):
        return np.power(base, exponent)
    at_zero = np.power(0.0, np.real(exponent))
    return np.where(base == 0, at_zero, np.exp(exponent * _log(base)))


def _sqrt(value: Array) -> Array:
    return _power(value, 0.5)


def _atan2(y: Array, x: Array) -> Array:
    if not np.iscomplexobj(x + y):
        return np.arctan2(y, x)
    return (_log(x + 1j * y) - _log(x - 1j * y)) / 2j


# By the names under which generated code calls them.
_CONTINUED = {"log": _log, "power": _power, "sqrt": _sqrt, "atan2": _atan2}
