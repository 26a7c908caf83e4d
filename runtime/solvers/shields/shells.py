"""Nested endless cylinders along z, or nested spheres, in an applied field."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks, landmarks
from ...core.checks import Array
from ...core.constants import MAX_LAYERS, MAX_MULTIPOLE
from ...core.errors import InputError
from ...core.field import LocalField
from ...core.matter import Matter, Symmetry
from ...core.quantities import Density, FluxDensity, Lengths, Numbers
from ...numerics import outlines
from .directions import DIRECTIONS, ByDirection, by_direction
from .transfer import DIMENSIONS, Shells

_ROUNDING = 1e-13  # of the factor, as tested with up to _TESTED_LAYERS
_TESTED_LAYERS = 20


def shielding_factor(
    inner_radii: Lengths,
    thickness: Lengths,
    mu: Numbers,
    shape: str = "cylinder",
    multipole: int = 1,
) -> float:
    """The exact shielding factor of nested endless cylinders, or of nested spheres.

    Parameters
    ----------
    inner_radii : array of shape (n,)
        Of the layers, from the inside out, in m.
    thickness : float or array of shape (n,)
        Of all layers or of each, in m.
    mu : float or array of shape (n,)
        The relative permeability of all layers or of each.
    shape : str
        "cylinder", with the applied field across its axis, or "sphere".
    multipole : int
        Of the applied field: 1 for a uniform one, 2 for a quadrupole, and so on.

    Returns
    -------
    float
        The applied field over the field inside the innermost layer.

    Examples
    --------
    >>> round(mf.shielding_factor([0.45, 0.51], thickness=1e-3, mu=30_000), 2)
    275.79
    """
    return shells_of(Shield(inner_radii, thickness, mu, shape, multipole)).factor


class Shield(LocalField):
    """Nested endless cylinders along z, or nested spheres, with the exact field in every region.

    Parameters
    ----------
    inner_radii : array of shape (n,)
        Of the layers, from the inside out, in m.
    thickness : float or array of shape (n,)
        Of all layers or of each, in m.
    mu : float or array of shape (n,)
        The relative permeability of all layers or of each.
    shape : str
        "cylinder" or "sphere".
    multipole : int
        Of the applied field: 1 for a uniform one, 2 for a quadrupole, and so on.
    applied : float
        The applied field in T, along x for cylinders and along z for spheres. For a higher multipole
        it is `applied` * s**(multipole - 1) at a distance of s metres along that axis.

    Examples
    --------
    >>> tubes = mf.Shield([0.45, 0.51], thickness=1e-3, mu=30_000, applied=50e-6)
    >>> (1e6 * tubes.B([0, 0, 0])).round(3)
    array([0.181, 0.   , 0.   ])
    """

    def __init__(
        self,
        inner_radii: Lengths,
        thickness: Lengths,
        mu: Numbers,
        shape: str = "cylinder",
        multipole: int = 1,
        applied: FluxDensity = 1.0,
    ) -> None:
        radii = np.atleast_1d(checks.positives("inner_radii", inner_radii))
        self.inner_radii = checks.increasing("inner_radii", radii)
        count = checks.whole("the number of layers", len(radii), 1, MAX_LAYERS)
        self.thickness = _for_each_layer("thickness", thickness, count)
        self.mu = _for_each_layer("mu", mu, count)
        self.shape = checks.choice("shape", shape, DIMENSIONS)
        self.multipole = checks.whole("multipole", multipole, 1, MAX_MULTIPOLE)
        self.applied = checks.number("applied", applied)
        self._shells = Shells(self.inner_radii, self.thickness, self.mu, self.shape, self.multipole)

    @by_direction
    def factor(self) -> ByDirection:
        """The applied field over the field in the core, as in `shield.factor("transverse")`.

        Spheres have the same factor for an "axial" field. Without the call it is that number too.

        Examples
        --------
        >>> round(mf.Shield([0.45, 0.51], 1e-3, 30_000).factor("transverse"), 2)
        275.79
        """
        return self._in_any_direction(self._shells.factor)

    @by_direction
    def error_estimate(self) -> ByDirection:
        """The relative error of `factor`, which is only rounding. It is asked for in the same ways."""
        return self._in_any_direction(_ROUNDING * max(1, len(self.mu) / _TESTED_LAYERS))

    @property
    def high_mu_factor(self) -> float:
        """The limit of `factor` for large mu: equation 4 of Taran 1973, for any shape and order."""
        return self._shells.high_mu_factor()

    @property
    def peak_flux_density(self) -> Array:
        """The greatest |B| in each layer, in T, for the `applied` field."""
        return abs(self.applied) * self._shells.peaks()

    def mass(self, density: Density) -> float:
        """The mass of all layers.

        Parameters
        ----------
        density : float
            Of the metal, in kg/m^3.

        Returns
        -------
        float
            In kg for spheres, and in kg/m for cylinders.

        Examples
        --------
        >>> round(mf.Shield([0.45, 0.51], 1e-3, 30_000).mass(8600), 1)
        51.9
        """
        return checks.positive("density", density) * self._shells.volume()

    def _in_any_direction(self, value: float) -> ByDirection:
        directions = list(DIRECTIONS) if self.shape == "sphere" else ["transverse"]
        return ByDirection(value, dict.fromkeys(directions, value))

    def _local(self, quantity: str, points: Array) -> Array:
        values = self._shells.field(quantity, points, self._pose.rounding_margin(0.0))
        values *= self.applied
        return values

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        return [landmarks.shells(self._shells.interfaces, self._shells.dimensions)]

    def _matter(self) -> Matter | None:
        if (self.mu == 1).all() and not self.applied:
            return None
        remedy = (
            "give a uniform field as the shield's `applied`, put coils in a CoilSystem with a "
            "FiniteShield, or use solve_iron"
        )
        key = (self.shape, self._shells.interfaces.tobytes(), self._shells.region_mu.tobytes())
        symmetry: Symmetry = "sphere" if self.shape == "sphere" else "tube"
        return Matter("the shield", remedy, key, symmetry, self._pose, applied=self.applied)

    def _outline(self) -> list[Array]:
        radii = self._shells.interfaces
        circles = [outlines.at_height(outlines.circle(radius), 0) for radius in radii]
        planes = 3 if self.shape == "sphere" else 1
        return [np.roll(circle, plane, axis=1) for circle in circles for plane in range(planes)]


def shells_of(shield: Shield) -> Shells:
    """The solution behind a shield, for the design tools."""
    return shield._shells


def _for_each_layer(name: str, value: ArrayLike, count: int) -> Array:
    values = checks.positives(name, value)
    if values.shape not in ((), (1,), (count,)):
        raise InputError(f"{name} has {values.size} values for {count} layers; give 1 or {count}")
    return np.broadcast_to(values, (count,))
