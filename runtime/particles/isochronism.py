"""Orbits against energy, and the change of mean field that gives them all one frequency."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, TypeAlias

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_ENERGIES
from ..core.errors import AccuracyWarning, ConvergenceError, InputError
from ..core.field import Field
from ..core.quantities import Energies, Unit
from ..core.species import LIGHT, Particle
from ..expansions.median_plane.plane import MedianPlane
from .orbits import Orbit, OrbitFinder

Frequency: TypeAlias = Annotated[float, Unit("Hz")]

_FIGURES = (
    "mean_radius",
    "frequency",
    "radial_tune",
    "vertical_tune",
    "mean_field",
    "error_estimate",
)
_RADII_IN_TABLE = 201
_MARGIN = 0.05  # of the orbits' span, by which the table reaches past them
_OFF_CENTRE = 0.1  # of the largest orbit's radius


@dataclass(frozen=True, eq=False)
class OrbitScan:
    """What `scan_orbits` found.

    Attributes
    ----------
    particle : Particle
        What goes round.
    energies : array of shape (n,)
        The kinetic energies, in eV.
    orbits : tuple of Orbit or None
        One for each energy. It is None where no orbit was found.
    frequency : float
        The wanted one, in turns a second.

    Examples
    --------
    >>> scan = mf.scan_orbits(mf.UniformField([0, 0, 1]), "proton", [1e6, 10e6, 20e6])
    >>> scan.frequency_error.round(4)
    array([ 0.0096,  0.    , -0.0104])
    """

    particle: Particle
    energies: Array
    orbits: tuple[Orbit | None, ...]
    frequency: float

    def column(self, name: str) -> Array:
        """One figure of every orbit.

        Parameters
        ----------
        name : str
            "mean_radius", "frequency", "radial_tune", "vertical_tune", "mean_field" or
            "error_estimate".

        Returns
        -------
        array of shape (n,)
            In the unit that `Orbit` gives. It is NaN where there is no orbit.

        Examples
        --------
        >>> scan = mf.scan_orbits(mf.UniformField([0, 0, 1]), "proton", [1e6, 4e6])
        >>> scan.column("mean_radius").round(3)
        array([0.145, 0.289])
        """
        checks.choice("name", name, _FIGURES)
        return np.array([getattr(orbit, name) if orbit else math.nan for orbit in self.orbits])

    @property
    def frequency_error(self) -> Array:
        """Each orbit's frequency over the wanted one, less 1."""
        return self.column("frequency") / self.frequency - 1

    @property
    def field_change(self) -> Array:
        """The change of each orbit's mean field that gives it the wanted frequency, in T.

        It is NaN where there is no orbit, or where the particle would have to outrun light.
        """
        # Scaling the field and the momentum alike keeps the orbit's shape, and so its length.
        momenta = self.particle.momentum(self.energies)
        wanted_beta = self.particle.speed(momenta) / (1 + self.frequency_error) / LIGHT
        with np.errstate(invalid="ignore"):
            wanted_momenta = self.particle.mass * wanted_beta / np.sqrt(1 - wanted_beta**2)
        return self.column("mean_field") * (wanted_momenta / momenta - 1)

    def correction_table(self) -> tuple[Array, Array]:
        """The change of Bz for isochronism, against the radius.

        Returns
        -------
        r : array of shape (201,)
            Even radii in m that span the orbits, from the axis if the orbits come near it.
        change : array of shape (201,)
            In T.

        Examples
        --------
        >>> scan = mf.scan_orbits(mf.UniformField([0, 0, 1]), "proton", [1e6, 10e6, 20e6])
        >>> r, change = scan.correction_table()
        >>> print(r[0], change[0].round(3), change[-1].round(3))
        0.0 -0.011 0.013
        """
        from scipy.interpolate import CubicSpline  # slow to import

        is_known = np.isfinite(self.field_change)
        radii = self.column("mean_radius")[is_known]
        if len(radii) < 2 or (np.diff(radii) <= 0).any():
            raise InputError(
                "a correction needs two orbits or more, with radii "
                "that rise with energy and speeds below light's"
            )
        found = [orbit for orbit in self.orbits if orbit]
        offset = max(_distance_of_centre(orbit) for orbit in found)
        if offset > _OFF_CENTRE * radii[-1]:
            warnings.warn(
                f"the orbits are centred up to {offset:.2g} m off the z axis, but the correction "
                "is round that axis; move the field's centre onto it",
                AccuracyWarning,
                stacklevel=2,
            )
        # As a function of r**2, the change is smooth on the axis.
        spline = CubicSpline(radii**2, self.field_change[is_known], bc_type="natural")
        r = _radii_spanning(found)
        return r, spline(r**2)

    def correction(self, order: int = 3) -> MedianPlane:
        """The change for isochronism, as a field. It is of first order, so repeat it if it is large.

        Parameters
        ----------
        order : int
            The highest power of z in its potential.

        Returns
        -------
        MedianPlane
            Added to the present field, it is what shims or a new pole should give.

        Examples
        --------
        >>> field = mf.UniformField([0, 0, 1])
        >>> scan = mf.scan_orbits(field, "proton", [1e6, 10e6, 20e6])
        >>> print((field + scan.correction()).B([0.6, 0, 0])[2].round(3))
        1.008
        """
        radii, changes = self.correction_table()
        return MedianPlane.from_grid(changes, r=radii, order=order)


def scan_orbits(
    field: Field, particle: str | Particle, energies: Energies, frequency: Frequency | None = None
) -> OrbitScan:
    """Closed orbits at several energies, and how far they are from one frequency.

    It raises `ConvergenceError` only if none of the energies has an orbit.

    Parameters
    ----------
    field : Field
        Symmetric about the plane z = 0, and centred on the z axis.
    particle : str or Particle
        Such as "proton", "electron", "H-" or "alpha".
    energies : array of shape (n,)
        Rising kinetic energies in eV, of the whole particle.
    frequency : float, optional
        The wanted frequency of revolution, in Hz. By default it is the median of the orbits'.

    Returns
    -------
    OrbitScan
        The orbits, and the change of field that would make them isochronous.

    Examples
    --------
    >>> scan = mf.scan_orbits(mf.UniformField([0, 0, 1]), "proton", [1e6, 20e6], frequency=15.2e6)
    >>> scan.field_change.round(4)
    array([-0.0019,  0.0191])
    """
    energies = checks.increasing("energies", checks.positives("energies", energies))
    checks.whole("the number of energies", len(energies), 1, MAX_ENERGIES)
    if frequency is not None:
        frequency = checks.positive("frequency", frequency)

    finder = OrbitFinder(field, particle)
    orbits: list[Orbit | None] = []
    failures = []
    for energy in energies.tolist():
        try:
            orbits.append(finder.find(energy))
        except ConvergenceError as error:
            orbits.append(None)
            failures.append(error)
    if not any(orbits):
        raise failures[0]
    if frequency is None:
        frequency = float(np.median([orbit.frequency for orbit in orbits if orbit]))
    return OrbitScan(finder.particle, energies, tuple(orbits), frequency)


def _distance_of_centre(orbit: Orbit) -> float:
    """From the z axis. It is the amplitude of the first harmonic of r."""
    return float(2 * abs(np.mean(orbit.r * np.exp(1j * orbit.phi))))


def _radii_spanning(orbits: Sequence[Orbit]) -> Array:
    innermost = min(orbit.r.min() for orbit in orbits)
    outermost = max(orbit.r.max() for orbit in orbits)
    margin = _MARGIN * (outermost - innermost)
    first = 0 if innermost < outermost / 2 else innermost - margin
    return np.linspace(first, outermost + margin, _RADII_IN_TABLE)
