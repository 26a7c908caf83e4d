"""Beams of one kind of particle, and their figures of merit about the z axis."""

from __future__ import annotations

import copy
import math
import os
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_PARTICLES
from ..core.errors import InputError
from ..core.species import Particle, species

_PLANES = ("x", "y")
_ARRAYS = ("position", "momentum", "time", "ids")


class Beam:
    """`position` in m and `momentum` in eV/c broadcast to (n, 3). `ids` numbers the particles from 0."""

    def __init__(
        self,
        particle: str | Particle,
        position: ArrayLike,
        momentum: ArrayLike,
        time: ArrayLike = 0.0,
    ) -> None:
        self.particle = species(particle)
        given = np.atleast_2d(
            checks.array("position", position), checks.array("momentum", momentum)
        )
        if any(own.ndim != 2 or own.shape[1] != 3 for own in given):
            raise InputError("position and momentum must each have the shape (3,) or (n, 3)")
        try:
            self.position, self.momentum = np.broadcast_arrays(*given)
            self.time = np.broadcast_to(checks.array("time", time), len(self.position))
        except ValueError:
            raise InputError(
                "position, momentum and time differ in their numbers of particles"
            ) from None
        if not self.momentum.any(axis=1).all():
            raise InputError("a particle has no momentum; give it some")
        self.ids = np.arange(len(self.position))

    @classmethod
    def gaussian(
        cls,
        particle: str | Particle,
        kinetic_energy: float,
        count: int,
        size: ArrayLike = 0.0,
        divergence: ArrayLike = 0.0,
        energy_spread: float = 0.0,
        seed: int = 0,
    ) -> Self:
        """Along +z from a waist at the origin. `size` and `divergence` are rms, for both planes or for each.

        `energy_spread` is the relative rms of the kinetic energy.
        """
        draws = checks.seeded(seed).normal(size=(checks.whole("count", count, 1, MAX_PARTICLES), 5))
        widths = [
            checks.array(name, value)
            for name, value in [("size", size), ("divergence", divergence)]
        ]
        if any(own.shape not in ((), (2,)) or (own < 0).any() for own in widths):
            raise InputError("size and divergence must each be one number of zero or more, or two")
        energies = checks.positive("kinetic_energy", kinetic_energy) * (
            1 + checks.non_negative("energy_spread", energy_spread) * draws[:, 4]
        )
        if (energies <= 0).any():
            raise InputError("the energy spread reaches zero energy; narrow it")
        slopes = np.column_stack([draws[:, 2:4] * widths[1], np.ones(len(draws))])
        momenta = (
            slopes
            * (species(particle).momentum(energies) / np.linalg.norm(slopes, axis=1))[:, None]
        )
        return cls(
            particle, np.column_stack([draws[:, :2] * widths[0], np.zeros(len(draws))]), momenta
        )

    @classmethod
    def positron_source(
        cls, count: int, kinetic_energy: float = 7e6, band: float = 0.5e6, seed: int = 0
    ) -> Self:
        """The converter of Dzyuba et al. 1977, at the origin.

        Radius and angle have mean squares of 0.0147 cm**2 and 0.45 rad**2.
        """
        draws = checks.seeded(seed).random((checks.whole("count", count, 1, MAX_PARTICLES), 5)).T
        if checks.non_negative("band", band) >= 2 * checks.positive(
            "kinetic_energy", kinetic_energy
        ):
            raise InputError("the band reaches zero energy; narrow it")
        r, theta = np.sqrt(-np.array([[0.0147e-4], [0.45]]) * np.log1p(-draws[1:3]))
        place, heading = math.tau * draws[3:]
        directions = np.array(
            [np.sin(theta) * np.cos(heading), np.sin(theta) * np.sin(heading), np.cos(theta)]
        )
        momenta = (
            species("positron").momentum(kinetic_energy + band * (0.5 - draws[0])) * directions
        )
        return cls("positron", (r * [np.cos(place), np.sin(place), 0 * r]).T, momenta.T)

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], particle: str | Particle, columns: str | None = None
    ) -> Self:
        """From a table of x, y, z, px, py and pz, and perhaps t."""
        from ..formats.particles import read_particles

        return cls(particle, *read_particles(path, columns))

    def write(self, path: str | os.PathLike[str]) -> None:
        """As .csv, or as openPMD in .h5."""
        from ..formats.particles import write_particles

        write_particles(path, self.particle, self.position, self.momentum, self.time, self.ids)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Beam of {len(self)} x {self.particle.name}>"

    def __getitem__(self, rows: slice | ArrayLike) -> Self:
        chosen = np.atleast_1d(np.arange(len(self))[rows])  # type: ignore[index]
        return self._with(**{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def _with(self, **arrays: ArrayLike) -> Self:
        changed = copy.copy(self)
        changed.__dict__.update(arrays)
        return changed

    def moved(self, offset: ArrayLike) -> Self:
        return self._with(position=self.position + checks.array("offset", offset, (3,)))

    @property
    def kinetic_energy(self) -> Array:
        return self.particle.kinetic_energy(np.linalg.norm(self.momentum, axis=1))

    def phase_space(self, plane: str = "x") -> Array:
        """(x, dx/dz) or (y, dy/dz) of each particle."""
        k = _PLANES.index(checks.choice("plane", plane, _PLANES))
        if not self.momentum[:, 2].all():
            raise InputError("a particle moves at right angles to z, so it has no slope")
        return np.column_stack([self.position[:, k], self.momentum[:, k] / self.momentum[:, 2]])

    def spot_size(self, plane: str = "x") -> float:
        """The rms width, in m."""
        return float(self.phase_space(plane)[:, 0].std()) if len(self) else math.nan

    def emittance(self, plane: str = "x") -> float:
        """The rms geometric emittance in m rad, with no factor of pi."""
        return (
            math.sqrt(max(np.linalg.det(np.cov(self.phase_space(plane).T, ddof=0)), 0))
            if len(self)
            else math.nan
        )

    def share_within(self, area: float, plane: str = "x") -> float:
        """The share inside an ellipse of this area in m rad, matched to the particles that it holds."""
        area, points = checks.positive("area", area), self.phase_space(plane)
        core, best = points, 0.0
        for _ in range(30 if len(points) else 0):
            (xx, xs), (_, ss) = np.cov(core.T, ddof=0)
            if xx * ss - xs**2 <= 1e-12 * xx * ss:  # a line has no area
                return max(best, len(core) / len(points))
            x, slope = (points - core.mean(axis=0)).T
            areas = (
                math.pi
                * (ss * x**2 - 2 * xs * x * slope + xx * slope**2)
                / math.sqrt(xx * ss - xs**2)
            )
            best = max(best, float(np.mean(areas <= area)))
            # Tails would distort the ellipse, so shed them by degrees.
            core = points[
                np.argsort(areas)[: max(np.count_nonzero(areas <= area), 3 * len(core) // 4, 20)]
            ]
        return best
