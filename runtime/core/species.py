"""Kinds of particle. Energies are in eV, and momenta in eV/c."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .errors import InputError
from .quantities import Energies, Energy, Number, Unit

LIGHT = 299_792_458.0  # m/s
ELEMENTARY_CHARGE = 1.602_176_634e-19  # C

Momenta: TypeAlias = Annotated[ArrayLike, Unit("eV/c")]


@dataclass(frozen=True)
class Particle:
    """A kind of charged particle.

    Wherever one is asked for, these names will also do: "electron", "positron", "muon", "antimuon",
    "proton", "antiproton", "H-", "deuteron" and "alpha".

    Parameters
    ----------
    mass : float
        The rest energy, in eV.
    charge : float
        In elementary charges, with its sign.
    name : str
        What openPMD files call it, such as "#12C+6" for Bmad.

    Examples
    --------
    >>> carbon = mf.Particle(mass=11.175e9, charge=6)
    >>> print(carbon.rigidity(carbon.momentum(12 * 400e6)).round(2))
    6.35
    """

    mass: Energy
    charge: Number
    name: str = "particle"

    def __post_init__(self) -> None:
        checks.positive("mass", self.mass)
        if checks.number("charge", self.charge) == 0:
            raise InputError("charge must not be zero")

    def momentum(self, kinetic_energy: Energies) -> Array:
        """The momentum at a kinetic energy.

        Parameters
        ----------
        kinetic_energy : float or array
            In eV, of the whole particle.

        Returns
        -------
        float or array
            In eV/c.

        Examples
        --------
        >>> print(mf.Particle(mass=4e6, charge=1).momentum(1e6))
        3000000.0
        """
        energy = _floats("kinetic_energy", kinetic_energy)
        return np.sqrt(energy * (energy + 2 * self.mass))

    def kinetic_energy(self, momentum: Momenta) -> Array:
        """The kinetic energy at a momentum.

        Parameters
        ----------
        momentum : float or array
            Its size, in eV/c.

        Returns
        -------
        float or array
            In eV.

        Examples
        --------
        >>> print(mf.Particle(mass=4e6, charge=1).kinetic_energy(3e6))
        1000000.0
        """
        p = _floats("momentum", momentum)
        return p**2 / (np.hypot(p, self.mass) + self.mass)  # E - m would cancel at low energy

    def speed(self, momentum: Momenta) -> Array:
        """The speed at a momentum.

        Parameters
        ----------
        momentum : float or array
            Its size, in eV/c.

        Returns
        -------
        float or array
            In m/s.

        Examples
        --------
        >>> print(mf.Particle(mass=4e6, charge=1).speed(3e6).round())
        179875475.0
        """
        p = _floats("momentum", momentum)
        return LIGHT * p / np.hypot(p, self.mass)

    def rigidity(self, momentum: Momenta) -> Array:
        """B rho, the momentum over the charge.

        Parameters
        ----------
        momentum : float or array
            Its size, in eV/c.

        Returns
        -------
        float or array
            In T m, with the sign of the charge.

        Examples
        --------
        >>> print(mf.Particle(mass=4e6, charge=-2).rigidity(299_792_458))
        -0.5
        """
        return _floats("momentum", momentum) / (LIGHT * self.charge)


def _floats(name: str, value: ArrayLike) -> Array:
    return checks.numeric(name, value).astype(float)


# Rest energies from CODATA 2022.
_ELECTRON = 510_998.950_69
_MUON = 105_658_375.5
_PROTON = 938_272_089.43
_HYDROGEN_ION_BINDING = 14.35  # of both its electrons

PARTICLES = {
    particle.name: particle
    for particle in [
        Particle(_ELECTRON, -1, "electron"),
        Particle(_ELECTRON, 1, "positron"),
        Particle(_MUON, -1, "muon"),
        Particle(_MUON, 1, "antimuon"),
        Particle(_PROTON, 1, "proton"),
        Particle(_PROTON, -1, "antiproton"),
        Particle(_PROTON + 2 * _ELECTRON - _HYDROGEN_ION_BINDING, -1, "H-"),
        Particle(1_875_612_945.0, 1, "deuteron"),
        Particle(3_727_379_411.8, 2, "alpha"),
    ]
}


def species(particle: str | Particle) -> Particle:
    """The particle itself, or the one of that name."""
    if isinstance(particle, Particle):
        return particle
    return PARTICLES[checks.choice("particle", particle, PARTICLES)]
