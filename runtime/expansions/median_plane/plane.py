"""The field that has a given Bz on the plane z = 0, and is symmetric about it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, Self

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_LAW_ORDER, MAX_MAP_ORDER
from ...core.errors import blaming
from ...core.field import LocalField
from ...core.landmarks import Landmark
from ...core.quantities import Angles, FilePath, FluxDensities, Length, Lengths
from . import truncation
from .law import Law

if TYPE_CHECKING:
    from .measured import MeasuredPlane


class Expander(Protocol):
    """A law or a map."""

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """B, the potential, and the sizes of the kept terms followed by some omitted ones."""

    def gradient(self, points: Array) -> Array: ...

    def reach(self, points: Array) -> Array:
        """The height past which the series is known to diverge; inf where none is known."""

    def landmark(self) -> Landmark:
        """Where it has its detail."""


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
        Bz: FluxDensities,
        *,
        r: Lengths | None = None,
        phi: Angles | None = None,
        x: Lengths | None = None,
        y: Lengths | None = None,
        order: int = 5,
        smoothing: Length | None = None,
        periodic: bool | None = None,
    ) -> Self:
        """From values of Bz on a grid of the plane z = 0.

        Parameters
        ----------
        Bz : array
            In T: Bz[i, j] at (r[i], phi[j]) or at (x[i], y[j]), or Bz[i] at r[i].
        r, phi, x, y : array
            The grid, in m and rad. Steps may be uneven.
        order : int
            The highest power of z in the potential.
        smoothing : float, optional
            The wavelength in m below which detail is noise. Zero keeps every value. The default
            removes drift between scan lines, finds the wavelength by cross-validation, and keeps
            whatever stands well above the noise.
        periodic : bool, optional
            Whether a map in r and phi repeats round the circle. By default it does if it spans a
            whole fraction of a turn, and its values and slopes join at the ends.

        Examples
        --------
        >>> r = np.linspace(0, 0.5, 26)
        >>> phi = np.radians(np.arange(0, 90, 3))
        >>> plane = MedianPlane.from_grid(1 + np.outer(r**4, np.cos(4 * phi)), r=r, phi=phi)
        >>> round(float(plane.B([0, -0.5, 0])[2]), 6), round(plane.period, 4)
        (1.0625, 1.5708)
        """
        from .grid import Grid
        from .measured import MeasuredPlane

        order = checks.whole("order", order, 1, MAX_MAP_ORDER)
        grid = Grid.of(Bz, periodic, r=r, phi=phi, x=x, y=y)
        return cls(MeasuredPlane(grid, order, smoothing), order)

    @classmethod
    def read(
        cls,
        path: FilePath,
        order: int = 5,
        smoothing: Length | None = None,
        columns: str | None = None,
        periodic: bool | None = None,
    ) -> Self:
        """From a table, or from a map in OPAL's RING or CARBONCYCL layout.

        Parameters
        ----------
        path : str or path
            The file. Its layout is recognised by its content.
        order, smoothing, periodic
            As for `from_grid`. By default, a map in one of OPAL's layouts is periodic whenever it
            spans a whole fraction of a turn.
        columns : str, optional
            Describes a table that has no header, such as "r [mm], phi [deg], Bz [kG]".

        Examples
        --------
        >>> plane = MedianPlane.read("sector.csv", smoothing=0, periodic=True)  # doctest: +SKIP
        """
        from ...formats.median_plane import read_map

        checks.whole("order", order, 1, MAX_MAP_ORDER)
        with blaming(path):
            arguments = read_map(path, columns)
            if periodic is not None:
                arguments["periodic"] = periodic
            return cls.from_grid(**arguments, order=order, smoothing=smoothing)

    @property
    def period(self) -> float | None:
        """The angle in rad after which a map in r and phi repeats; None for any other plane."""
        return self._map.grid.period if self._map else None

    @property
    def smoothing(self) -> float | None:
        """The wavelength in m, along r or x, up to which a map was smoothed; None for a law."""
        return self._map.smoothing if self._map else None

    @property
    def rms_change(self) -> float:
        """The rms difference in T between Bz at a map's nodes and its data; zero for a law."""
        return self._map.changes.rms if self._map else 0.0

    @property
    def largest_change(self) -> float:
        """The largest difference in T between Bz at a map's nodes and its data; zero for a law."""
        return self._map.changes.largest if self._map else 0.0

    @property
    def largest_change_at(self) -> Array | None:
        """The node (x, y, z), in m, that has the `largest_change`; None for a law."""
        return self._pose.place(self._map.changes.place[None])[0] if self._map else None

    @property
    def _map(self) -> MeasuredPlane | None:
        from .measured import MeasuredPlane

        return self._expander if isinstance(self._expander, MeasuredPlane) else None

    def potential(self, points: Lengths) -> Array:
        """The scalar potential in T m, zero on the plane. B is minus its gradient."""
        return self._evaluate("potential", points, (1,))[..., 0]

    def truncation_error(self, points: Lengths) -> Array:
        """An estimate of the error in B, in T, from the omitted terms; inf where they diverge."""
        return self._evaluate("error", points, (1,))[..., 0]

    def _local_landmarks(self) -> list[Landmark]:
        return [self._expander.landmark()]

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
