"""The field that has a given Bz on the plane z = 0, and is symmetric about it."""

import os
import warnings
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, Mask
from ..constants import MAX_LAW_ORDER, MAX_MAP_ORDER
from ..errors import AccuracyWarning, blaming
from ..fields.field import LocalField
from .law import Law

_NEGLIGIBLE = 1e-10  # of the field: a term this small says nothing about convergence
_UNTRUSTED = 1e-2


class Expander(Protocol):
    """A law or a map."""

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the kept terms followed by the first omitted one."""

    def gradient(self, points: Array) -> Array: ...

    def reach(self, points: Array) -> Array:
        """The height past which the series is known to diverge; inf where none is known."""


class MedianPlane(LocalField):
    """A field expanded in powers of z. Make one with `from_formula`, `from_grid` or `read`.

    `order` is the highest power of z in the potential. Only odd powers occur.
    """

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
        error = _tail(terms, np.abs(points[:, 2]) > self._expander.reach(points))
        if quantity == "error":
            return error
        self._warn(points, field, terms, error)
        if quantity == "gradient":
            return self._expander.gradient(points)
        return potential if quantity == "potential" else field

    def _warn(self, points: Array, field: Array, terms: Array, error: Array) -> None:
        # Near a zero of the field, its size elsewhere is the fair measure of an error.
        scale = np.nanmax(terms[:, :-1], initial=0.0)
        faults: dict[str, Any] = {
            "lie outside the map, or where the law is undefined, and give NaN": np.isnan(field).any(
                axis=1
            ),
            "lie outside the range of convergence of the series; stay nearer the plane": np.isinf(
                error
            ),
            "have a truncation error above 1%; raise the order or stay nearer the plane": (
                np.isfinite(error) & (error > _UNTRUSTED * scale)
            ),
        }
        for fault, affected in faults.items():
            if affected.any():
                first = ", ".join(f"{c:.4g}" for c in self._pose.place(points[np.argmax(affected)]))
                message = f"some points, such as ({first}) m, {fault}"
                warnings.warn(message, AccuracyWarning, stacklevel=6)


def _tail(terms: Array, beyond_reach: Mask) -> Array:
    """The omitted terms, summed as a geometric series."""
    omitted, kept = terms[:, -1], terms[:, :-1]
    significant = omitted > _NEGLIGIBLE * kept.max(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = omitted / kept[:, -1]
        if kept.shape[1] > 1:  # one term can be small by accident; two in a row seldom are
            ratio = np.fmin(ratio, np.sqrt(omitted / kept[:, -2]))
        tail = np.where(significant, omitted / (1 - np.minimum(ratio, 0.9)), omitted)
    return np.where(significant & ((ratio >= 1) | beyond_reach), np.inf, tail)
