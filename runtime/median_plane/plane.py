"""The field that has a given Bz on the plane z = 0, and is symmetric about it."""

import os
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_LAW_ORDER, MAX_MAP_ORDER
from ..errors import blaming
from ..fields.field import LocalField
from . import truncation
from .law import Law


class Expander(Protocol):
    """A law or a map."""

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the kept terms followed by some omitted ones."""

    def gradient(self, points: Array) -> Array: ...

    def reach(self, points: Array) -> Array:
        """The height past which the series is known to diverge; inf where none is known."""


class MedianPlane(LocalField):
    """A field expanded in powers of z. Make one with `from_formula`, `from_grid` or `read`.

    `order` is the highest power of z in the potential. Only odd powers occur.
    """

    _background = True

    def __init__(self, expander: Expander, order: int) -> None:
        self._expander = expander
        self.order = order

    @classmethod
    def from_formula(cls, formula: str, /, order: int = 11, **parameters: float) -> Self:
        """From a law for Bz in r and phi, or in x and y, and a value for each other name in it."""
        order = checks.whole("order", order, 1, MAX_LAW_ORDER)
        return cls(Law(formula, order, parameters), order)

    @classmethod
    def from_grid(
        cls,
        Bz: ArrayLike,
        *,
        r: ArrayLike | None = None,
        phi: ArrayLike | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        order: int = 5,
        smoothing: float | None = None,
    ) -> Self:
        """From Bz[i, j] at (r[i], phi[j]) or at (x[i], y[j]), or from Bz[i] at r[i].

        `smoothing` is the wavelength in metres below which detail is treated as noise. Zero keeps
        every value, and the default chooses it by generalised cross-validation.
        """
        from .grid import Grid
        from .measured import MeasuredPlane

        order = checks.whole("order", order, 1, MAX_MAP_ORDER)
        return cls(MeasuredPlane(Grid.of(Bz, r=r, phi=phi, x=x, y=y), order, smoothing), order)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        order: int = 5,
        smoothing: float | None = None,
        columns: str | None = None,
    ) -> Self:
        """From a table, or from a map in OPAL's RING or CARBONCYCL layout.

        `columns`, such as "r [mm], phi [deg], Bz [kG]", describes a table that has no header.
        """
        from .reading import read_map

        checks.whole("order", order, 1, MAX_MAP_ORDER)
        with blaming(path):
            return cls.from_grid(**read_map(path, columns), order=order, smoothing=smoothing)

    def potential(self, points: ArrayLike) -> Array:
        """The scalar potential in T m, zero on the plane. B is minus its gradient."""
        return self._evaluate("potential", points, (1,))[..., 0]

    def truncation_error(self, points: ArrayLike) -> Array:
        """An estimate of the error in B, in T, from the omitted terms; inf where they diverge."""
        return self._evaluate("error", points, (1,))[..., 0]

    def _local(self, quantity: str, points: Array) -> Array:
        field, potential, terms = self._expander.expansion(points)
        kept = (self.order + 1) // 2
        beyond_reach = np.abs(points[:, 2]) > self._expander.reach(points)
        error = truncation.tail(terms, kept, beyond_reach)
        if quantity == "error":
            return error
        truncation.warn(self._pose.place(points), field, terms[:, :kept], error)
        if quantity == "gradient":
            return self._expander.gradient(points)
        return potential if quantity == "potential" else field
