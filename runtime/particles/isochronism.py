"""Orbits against energy, and the change of mean field that gives them all one frequency."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_ENERGIES
from ..core.errors import AccuracyWarning, ConvergenceError, InputError
from ..core.field import Field
from ..core.species import LIGHT, Particle
from ..expansions.median_plane.plane import MedianPlane
from .orbits import Orbit, OrbitFinder

_SAMPLES = 201
_OFF_CENTRE = 0.1  # of the largest orbit's radius


@dataclass(frozen=True, eq=False)
class OrbitScan:
    """`orbits` has None where there is none. `frequency` is the wanted one, in turns a second."""

    particle: Particle
    energies: Array
    orbits: tuple[Orbit | None, ...]
    frequency: float

    def column(self, name: str) -> Array:
        """One figure of every `Orbit`, such as "radial_tune", or NaN."""
        checks.choice(
            "name", name, ("mean_radius", "frequency", "radial_tune", "vertical_tune", "mean_field")
        )
        return np.array([getattr(orbit, name, math.nan) for orbit in self.orbits])

    @property
    def frequency_error(self) -> Array:
        return self.column("frequency") / self.frequency - 1

    @property
    def field_change(self) -> Array:
        """In tesla, on each orbit. Scaling the field and the momentum alike keeps the orbit's shape."""
        momenta = self.particle.momentum(self.energies)
        beta = self.particle.speed(momenta) / (1 + self.frequency_error) / LIGHT
        with np.errstate(invalid="ignore"):
            return self.column("mean_field") * (
                self.particle.mass * beta / np.sqrt(1 - beta**2) / momenta - 1
            )

    def correction_table(self) -> tuple[Array, Array]:
        """Even radii that span the orbits, from the axis if they come near it, and the change of Bz there."""
        from scipy.interpolate import CubicSpline

        known = np.isfinite(self.field_change)
        radii, changes = self.column("mean_radius")[known], self.field_change[known]
        if len(radii) < 2 or (np.diff(radii) <= 0).any():
            raise InputError(
                "a correction needs two orbits or more, with radii "
                "that rise with energy and speeds below light's"
            )
        offset = max(
            2 * abs(np.mean(orbit.r * np.exp(1j * orbit.phi))) for orbit in self.orbits if orbit
        )
        if offset > _OFF_CENTRE * radii[-1]:
            warnings.warn(
                f"the orbits are centred up to {offset:.2g} m off the z axis, but the correction "
                "is round that axis; move the field's centre onto it",
                AccuracyWarning,
                stacklevel=2,
            )
        paths = np.concatenate([orbit.r for orbit in self.orbits if orbit])
        margin = 0.05 * np.ptp(paths)
        grid = np.linspace(
            0 if paths.min() < paths.max() / 2 else paths.min() - margin,
            paths.max() + margin,
            _SAMPLES,
        )
        return grid, CubicSpline(radii**2, changes, bc_type="natural")(grid**2)

    def correction(self, order: int = 3) -> MedianPlane:
        """The change as a field. Added to the present one, it is what shims or a pole should give."""
        radii, changes = self.correction_table()
        return MedianPlane.from_grid(changes, r=radii, order=order)


def scan_orbits(
    field: Field, particle: str | Particle, energies: ArrayLike, frequency: float | None = None
) -> OrbitScan:
    """Closed orbits at rising kinetic energies. The wanted `frequency` is by default their median."""
    given = checks.increasing("energies", checks.positives("energies", energies))
    checks.whole("the number of energies", len(given), 1, MAX_ENERGIES)
    wanted = None if frequency is None else checks.positive("frequency", frequency)
    finder, failures = OrbitFinder(field, particle), []

    def attempt(energy: float) -> Orbit | None:
        try:
            return finder.find(energy)
        except ConvergenceError as error:
            failures.append(error)
            return None

    orbits = tuple(map(attempt, given.tolist()))
    if not any(orbits):
        raise failures[0]
    return OrbitScan(
        finder.particle,
        given,
        orbits,
        wanted or float(np.median([orbit.frequency for orbit in orbits if orbit])),
    )
