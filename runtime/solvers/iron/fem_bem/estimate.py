"""The error of the cubic solution, from its difference from the quadratic one."""

from __future__ import annotations

import numpy as np

from ....core.checks import Array
from ..layers import Densities
from .probes import NEGLIGIBLE, Probes, reference_field
from .solution import Solution
from .system import System

# At a corner, the cubic error is half of its difference from the quadratic one. Elsewhere it is less.
_CUBIC_SHARE = 0.5
_SMALL_TRIANGLE = 1 / 200  # of the bodies' area
_WEIGHT_OF_AIR = 0.1  # of the energy beside an edge, against that within its triangle


class Estimate:
    """`in_gaps`, `further` and `at_users` are the relative errors of B at each kind of probe."""

    def __init__(self, system: System, solution: Solution, probes: Probes) -> None:
        self._system = system
        self._solution = solution
        self._error = _error_field(system, solution)

        sizes = _sizes(solution.in_air("B", probes.gaps))
        regions = system.mesh.air_at(probes.gaps)
        self._largest = max(sizes.max(), 1e-300)
        self._references = {
            air.region: reference_field(air.region, sizes[regions == air.region], self._largest)
            for air in system.airs
        }
        self.in_gaps = self._in_air(probes.gaps, sizes)
        self.further = self._in_air(probes.further, _sizes(solution.in_air("B", probes.further)))
        self.at_users = self._anywhere(probes.users)
        self.worst = float(np.concatenate([self.in_gaps, self.further, self.at_users]).max())

    def _in_air(self, points: Array, sizes: Array) -> Array:
        """A strong field at these points loosens the tolerance here, but not beside the iron."""
        errors = _sizes(self._error.in_air("B", points))
        regions = self._system.mesh.air_at(points)
        for region, reference in self._references.items():
            within = regions == region
            errors[within] /= sizes[within].max(initial=reference)
        return errors

    def _anywhere(self, points: Array) -> Array:
        """Relative to the largest field among these points."""
        if not len(points):
            return np.zeros(0)
        sizes = _sizes(self._solution.evaluate("B", points))
        errors = _sizes(self._error.evaluate("B", points))
        return errors / max(sizes.max(), NEGLIGIBLE * self._largest)

    def within_triangles(self) -> Array:
        """Each triangle's rms error, relative to the rms field. Tiny ones at corners count less."""
        areas = self._system.mesh.areas
        error_squares = self._flux_squares(self._error).mean(axis=1)
        field_squares = self._flux_squares(self._solution).mean(axis=1)
        discount = np.minimum(areas / (_SMALL_TRIANGLE * areas.sum()), 1)
        mean_square = max(np.average(field_squares, weights=areas), 1e-300)
        return np.sqrt(error_squares * discount / mean_square)

    def blame_of_triangles(self) -> Array:
        """The energy of the error, weighted as its effect on each region's relative error."""
        system = self._system
        tangent = system.filling.response(system.flux(self._solution.unknowns)).tangent
        # The geometric mean of the two principal reluctivities.
        determinant = tangent[..., 0, 0] * tangent[..., 1, 1] - tangent[..., 0, 1] ** 2
        reluctivity = np.sqrt(np.abs(determinant))
        blame = np.sum(system.volumes * reluctivity * self._flux_squares(self._error), axis=1)
        # A weak field in a cavity is driven by H in the iron round it.
        blame[system.mesh.is_iron] *= self._largest / min(self._references.values())
        for air, densities in zip(system.airs, self._error.densities, strict=True):
            shielding = self._largest / self._references[air.region]
            energies = _WEIGHT_OF_AIR * air.nearby_energies(densities) * shielding**2
            np.add.at(blame, air.triangles, energies)
        return blame

    def _flux_squares(self, field: Solution) -> Array:
        return np.sum(self._system.flux(field.unknowns) ** 2, axis=2)


def _error_field(system: System, cubic: Solution) -> Solution:
    unknowns, densities = system.quadratic_solution(cubic.unknowns, cubic.excitation)
    differences = [
        Densities(*(_CUBIC_SHARE * np.subtract(higher, lower)))
        for higher, lower in zip(cubic.densities, densities, strict=True)
    ]
    return Solution(system, _CUBIC_SHARE * (cubic.unknowns - unknowns), differences, excitation=0)


def _sizes(vectors: Array) -> Array:
    return np.hypot(*vectors.T)
