"""Kinds of particle. Energies and momenta times c are in eV."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks
from .errors import InputError

LIGHT = 299_792_458.0
ELEMENTARY_CHARGE = 1.602_176_634e-19


@dataclass(frozen=True)
class Particle:
    """`mass` is the rest energy in eV, and `charge` is in elementary charges."""

    mass: float
    charge: float
    name: str = "particle"

    def __post_init__(self) -> None:
        checks.positive("mass", self.mass)
        if not checks.number("charge", self.charge):
            raise InputError("charge must not be zero")

    def momentum(self, kinetic_energy: Any) -> Any:
        """p c, in eV."""
        return np.sqrt(kinetic_energy * (kinetic_energy + 2 * self.mass))

    def kinetic_energy(self, momentum: Any) -> Any:
        return momentum**2 / (np.hypot(momentum, self.mass) + self.mass)

    def speed(self, momentum: Any) -> Any:
        return LIGHT * momentum / np.hypot(momentum, self.mass)

    def rigidity(self, momentum: Any) -> Any:
        """B rho in T m, with the sign of the charge."""
        return momentum / (LIGHT * self.charge)


# CODATA 2022. The hydrogen ion is a proton and two electrons, less their binding energy.
_ELECTRON, _MUON, _PROTON = 510_998.950_69, 105_658_375.5, 938_272_089.43
PARTICLES = {
    name: Particle(mass, charge, name)
    for name, mass, charge in [
        ("electron", _ELECTRON, -1),
        ("positron", _ELECTRON, 1),
        ("muon", _MUON, -1),
        ("antimuon", _MUON, 1),
        ("proton", _PROTON, 1),
        ("antiproton", _PROTON, -1),
        ("H-", _PROTON + 2 * _ELECTRON - 14.35, -1),
        ("deuteron", 1_875_612_945.0, 1),
        ("alpha", 3_727_379_411.8, 2),
    ]
}


def species(particle: str | Particle) -> Particle:
    return (
        particle
        if isinstance(particle, Particle)
        else PARTICLES[checks.choice("particle", particle, PARTICLES)]
    )
