"""The figures of a shield that depend on the direction of the applied field."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np

from ...core import checks
from ...core.errors import AccuracyWarning, InputError

DIRECTIONS = {"axial": np.array([0.0, 0, 1]), "transverse": np.array([1.0, 0, 0])}
NO_AXIAL_FACTOR = "endless cylinders have no axial factor; use a FiniteShield"


class ByDirection(float):
    """A shield's `factor` or `error_estimate`. Call it with the direction of the applied field.

    It is also a plain float, which is the figure for the worse direction.

    Parameters
    ----------
    worst : float
        Its value as a float.
    values : mapping of str to float
        For "transverse", and for "axial" unless the shield is an endless cylinder.
    doubts : mapping of str to str, optional
        The warning to give when one of those is asked for.

    Examples
    --------
    >>> factor = mf.FiniteShield([(0.1, 0.4, 1e-3, 30_000)]).factor
    >>> round(factor("transverse")), round(factor("axial")), round(factor)
    (152, 74, 74)
    """

    _values: dict[str, float]
    _doubts: dict[str, str]

    def __new__(
        cls, worst: float, values: Mapping[str, float], doubts: Mapping[str, str] | None = None
    ) -> Self:
        figure = super().__new__(cls, worst)
        figure._values = dict(values)
        figure._doubts = dict(doubts or {})
        return figure

    def __call__(self, direction: str) -> float:
        """The figure for an "axial" or a "transverse" field, in the shield's own frame."""
        if checks.choice("direction", direction, DIRECTIONS) not in self._values:
            raise InputError(NO_AXIAL_FACTOR)
        if direction in self._doubts:
            warnings.warn(self._doubts[direction], AccuracyWarning, stacklevel=2)
        return self._values[direction]

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (float(self), self._values, self._doubts)


if TYPE_CHECKING:
    by_direction = property
else:

    class by_direction(property):
        """A property that gives a `ByDirection`. Taken from the class, it is a method too."""

        def __call__(descriptor, self, direction):
            return descriptor.fget(self)(direction)
