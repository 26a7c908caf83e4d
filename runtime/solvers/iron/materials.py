"""Soft, isotropic magnetic materials without hysteresis."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.constants import MU0
from ...core.errors import AccuracyWarning, blaming
from .tabulated import TabulatedCurve, frohlich_law

# J = J1 H/sqrt(H**2 + H1**2) + J2 H/(H + H2), in T and A/m. docs/iron.md says how well each fits.
FITS = {
    "pure_iron": (1.66, 106.0, 0.543, 11_400.0),
    "steel_1010": (1.51, 541.0, 0.608, 10_400.0),
    "silicon_steel": (1.44, 131.0, 0.56, 7880.0),
    "permalloy": (0.654, 6.49, 0.162, 91.6),
}
Law = Callable[[Array], tuple[Array, Array]]  # from |B| to mu0 H/B and mu0 dH/dB

_STRONGEST = 10.0  # T; holmium, the strongest material, saturates at 3.9 T
_DOUBTFUL = 0.03  # of J: past a table's end, a larger doubt draws a warning


class Material:
    """A B-H curve. Make one with `linear`, `frohlich`, `table`, `read` or `named`."""

    _table: TabulatedCurve | None = None  # the user's own points, if the curve rests on any

    def __init__(self, law: Law, description: str, is_linear: bool = False) -> None:
        self._law = law
        self._description = description
        self.is_linear = is_linear

    def __repr__(self) -> str:
        return f"<Material: {self._description}>"

    @classmethod
    def linear(cls, mu_r: float) -> Material:
        """A material that never saturates.

        Parameters
        ----------
        mu_r : float
            The permeability over that of vacuum.

        Examples
        --------
        >>> round(float(Material.linear(1000).B(500)), 4)
        0.6283
        """
        mu_r = checks.positive("mu_r", mu_r)
        if mu_r < 0.5 and math.isclose(mu_r / MU0, round(mu_r / MU0)):
            _warn(
                f"mu_r = {mu_r:g} looks like a permeability in H/m; "
                f"give the relative one, {mu_r / MU0:.0f}"
            )
        return _linear(mu_r)

    @classmethod
    def frohlich(cls, chi: float, saturation: float) -> Material:
        """J = chi h/(1 + chi h/saturation), with h = mu0 H.

        Parameters
        ----------
        chi : float
            The susceptibility in a weak field.
        saturation : float
            The limit of J = mu0 M, in T.

        Examples
        --------
        >>> round(float(Material.frohlich(4000, 2.1).B(1000)), 3)
        1.482
        """
        chi = checks.positive("chi", chi)
        saturation = checks.positive("saturation", saturation)
        if saturation > _STRONGEST:
            _warn(
                f"no material saturates at {saturation:g} T; give J = mu0 M in tesla "
                f"({saturation:g} A/m is {MU0 * saturation:.3g} T, "
                f"and {saturation:g} G is {1e-4 * saturation:.3g} T)"
            )
        return _frohlich(chi, saturation)

    @classmethod
    def table(cls, H: ArrayLike, B: ArrayLike) -> Material:
        """Monotone interpolation of points, continued into saturation.

        A result that rests on the continuation draws an `AccuracyWarning`.

        Parameters
        ----------
        H, B : array-like of shape (n,)
            The first quadrant of the curve, in A/m and in T. The origin may be left out.

        Examples
        --------
        >>> steel = Material.table([100, 300, 1000, 1e4, 1e5], [0.5, 1.0, 1.4, 1.8, 2.2])
        >>> round(float(steel.H(1.4)))
        1000
        """
        return _tabulated(H, B)

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], columns: str | None = None, name: str | None = None
    ) -> Material:
        """From a table of H and B (or J), or the block called `name` in a library of FEMM.

        `columns`, such as "H [A/m], B [T]", describes a table that has no header.
        """
        from ...formats.curve_files import read_curve

        with blaming(path):
            curve = read_curve(path, columns, name)
            return cls.linear(curve) if isinstance(curve, float) else _tabulated(*curve)

    @classmethod
    def named(cls, name: str) -> Material:
        """A fit to a typical grade, such as "steel_1010" or "permalloy"."""
        return _named(checks.choice("the material", name, FITS))

    def H(self, B: ArrayLike) -> Array:
        """The field strength in A/m. It warns far past the end of a table.

        Parameters
        ----------
        B : array-like
            Flux densities in T.

        Examples
        --------
        >>> round(float(Material.linear(1000).H(1.0)), 1)
        795.8
        """
        flux = checks.array("B", B)
        strength = self._law(np.abs(flux))[0] * flux
        self._check_reach(strength)
        return strength / MU0

    def B(self, H: ArrayLike) -> Array:
        """The flux density in T. It warns far past the end of a table.

        Parameters
        ----------
        H : array-like
            Field strengths in A/m.

        Examples
        --------
        >>> round(float(Material.named("steel_1010").B(1000)), 2)
        1.38
        """
        strength = MU0 * checks.array("H", H)
        self._check_reach(strength)
        return _flux_density(self._law, strength)

    def _check_reach(self, strength: Array) -> None:
        table = self._table
        furthest = np.abs(strength).max(initial=0)
        if table is None or table.saturates or furthest <= table.h[-1]:
            return
        flux = _flux_density(table, furthest)
        doubt = abs(_flux_density(table.continued_otherwise(), furthest) - flux)
        if doubt > _DOUBTFUL * (flux - furthest):
            _warn(
                f"the curve ends at {table.last_point}, and at {furthest / MU0:.3g} A/m its B is "
                f"a guess that may be off by {doubt:.1g} T; extend the table into saturation",
                stacklevel=4,
            )

    def _energy_density(self, flux: Array) -> Array:
        """The integral of H dB, in J/m**3."""
        if self.is_linear:
            return self._law(flux)[0] * flux**2 / (2 * MU0)
        # A knee may be sharp, so the panels are narrow; all sizes of B share them.
        nodes, weights = np.polynomial.legendre.leggauss(3)
        ends = np.union1d(np.linspace(0, min(flux.max(initial=0), 4), 4000), flux)
        halves = np.diff(ends) / 2
        places = ends[:-1, None] + halves[:, None] * (nodes + 1)
        panels = (self._law(places)[0] * places) @ weights * halves
        return np.append(0, np.cumsum(panels))[np.searchsorted(ends, flux)] / MU0


def _warn(message: str, stacklevel: int = 3) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=stacklevel)


def _flux_density(law: Law, strength: Array) -> Array:
    """B at these values of mu0 H, by bisection of the logarithm of their ratio."""
    low = np.full(np.shape(strength), 1e-40)
    high = np.full(np.shape(strength), 1e40)
    for _ in range(64):
        middle = np.sqrt(low * high)
        above = law(middle * np.abs(strength))[0] * middle > 1
        low = np.where(above, low, middle)
        high = np.where(above, middle, high)
    return middle * strength


def _tabulated(H: ArrayLike, B: ArrayLike) -> Material:
    strength = checks.array("H", H, (-1,))
    curve = TabulatedCurve(MU0 * strength, checks.array("B", B, strength.shape))
    if suspicion := curve.suspicion():
        _warn(suspicion, stacklevel=4)
    material = Material(curve, f"a table of {len(strength)} points")
    material._table = curve
    return material


# Equal arguments give the same object, so that a model's symmetry is recognised.
@cache
def _linear(mu_r: float) -> Material:
    return Material(partial(_constant, 1 / mu_r), f"mu_r = {mu_r:g}", is_linear=True)


@cache
def _frohlich(chi: float, saturation: float) -> Material:
    return Material(
        partial(frohlich_law, chi, saturation), f"Frohlich, chi = {chi:g}, {saturation:g} T"
    )


@cache
def _named(name: str) -> Material:
    steep, knee, slow, far = FITS[name]
    strength = np.geomspace(knee / 100, 100 * far, 300)
    polarization = steep * strength / np.hypot(strength, knee) + slow * strength / (strength + far)
    return Material(TabulatedCurve(MU0 * strength, polarization + MU0 * strength), name)


def _constant(reluctivity: float, flux: Array) -> tuple[Array, Array]:
    return np.full(flux.shape, reluctivity), np.full(flux.shape, reluctivity)


# Pickles from the first release know these by other names.
_Curve = TabulatedCurve
_frohlich_law = frohlich_law
