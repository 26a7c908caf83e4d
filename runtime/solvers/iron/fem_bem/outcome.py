"""A solution that met its tolerance, with the figures that follow from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.checks import Array
from ....core.constants import MU0
from ....core.errors import InputError
from ..bodies import Body
from .chords import chord_error
from .doubts import curve_doubts
from .forces import force_on
from .history import MeshPass
from .probes import Probes
from .solution import Solution
from .system import System


class Outcome:
    """It takes what it needs from the system, and lets the matrices go."""

    def __init__(
        self, system: System, solution: Solution, probes: Probes, history: Sequence[MeshPass]
    ) -> None:
        self.solution = solution
        self.history = tuple(history)
        self.doubts = curve_doubts(system, solution, probes)
        self.error_estimate = max(history[-1].error_estimate, chord_error(system, solution))

        # From an integral over the wedge to one over all space.
        copies = len(system.mesh.symmetry) * system.layout.geometry.span
        self._filling = system.filling
        self._flux = system.flux(solution.unknowns)
        self._volumes = copies * system.volumes
        linkage = system.current_load @ solution.unknowns
        self._current_times_flux = copies * solution.excitation * linkage / MU0
        on_boundaries = sum(
            np.sum(air.weights * densities.current * densities.double_layer)
            for air, densities in zip(system.airs, solution.densities, strict=True)
        )
        self._energy_in_air = copies * on_boundaries / (2 * MU0)

    def energy(self) -> float:
        self._check_finite_energy()
        in_bodies = np.sum(self._filling.energy_density(self._flux) * self._volumes)
        return float(self._energy_in_air + in_bodies)

    def current_times_flux(self) -> float:
        """The integral of j . A over all windings."""
        self._check_finite_energy()
        return float(self._current_times_flux)

    def force(self, bodies: Sequence[Body]) -> Array:
        return force_on(self.solution, {self.solution.layout.number_of(body) for body in bodies})

    def _check_finite_energy(self) -> None:
        layout = self.solution.layout
        if layout.applied.any():
            raise InputError("an applied field stores an infinite energy; solve without it")
        layout.geometry.check_finite_energy([winding.ampere_turns for winding in layout.windings])
