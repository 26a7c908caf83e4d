"""The shields among which a search chooses. They differ only in their inner radii."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TypeAlias

from ...core.checks import Array
from ...solvers.shields.directions import DIRECTIONS, ByDirection
from ...solvers.shields.finite import FiniteShield, solver_of, weakest_factor
from ...solvers.shields.mesh import meshed
from ...solvers.shields.nest import Nest
from ...solvers.shields.shells import Shield, shells_of
from ...solvers.shields.uniform import central_factor

# The finite model during a search.
_COARSE_RESOLUTION = 8
_COARSE_DEGREE = 2


@dataclass(frozen=True, eq=False)
class EndlessTubes:
    """Their factor is exact, and so are its derivatives."""

    thickness: float
    mu: float
    density: float

    def build(self, radii: Array) -> Shield:
        return Shield(radii, self.thickness, self.mu)

    def mass(self, radii: Array) -> float:
        return self.build(radii).mass(self.density)

    def log_factor(self, radii: Array) -> float:
        return math.log(shells_of(self.build(radii)).factor)

    def log_slopes(self, radii: Array) -> Array:
        """The derivatives of `log_factor` by the radii."""
        return shells_of(self.build(radii)).log_slopes()

    def checked_factor(self, radii: Array) -> ByDirection:
        return self.build(radii).factor


@dataclass(frozen=True, eq=False)
class FiniteCans:
    """They are as far apart at the ends as at the sides. The weakest of the `directions` counts."""

    thickness: float
    mu: float
    density: float
    length: float  # of the first can
    holes: float
    directions: list[str]
    _element_counts: dict[int, dict[str, int]] = field(default_factory=dict)  # by number of layers
    _log_factors: dict[bytes, float] = field(default_factory=dict)
    _shields: dict[bytes, FiniteShield] = field(default_factory=dict)

    def build(self, radii: Array) -> FiniteShield:
        if radii.tobytes() in self._shields:
            return self._shields[radii.tobytes()]
        layers = [(r, self.length + 2 * (r - radii[0]), self.thickness, self.mu) for r in radii]
        return FiniteShield(layers, self.holes)

    def mass(self, radii: Array) -> float:
        return self.build(radii).mass(self.density)

    def log_factor(self, radii: Array) -> float:
        """From a coarse mesh that changes smoothly with the radii."""
        key = radii.tobytes()
        if key not in self._log_factors:
            counts = self._element_counts.setdefault(len(radii), {})
            cans = solver_of(self.build(radii)).cans
            nest = Nest(meshed(cans, _COARSE_RESOLUTION, _COARSE_DEGREE, counts=counts))
            factors = [abs(central_factor(nest, DIRECTIONS[name])) for name in self.directions]
            self._log_factors[key] = math.log(min(factors))
        return self._log_factors[key]

    def fine_factor(self, radii: Array) -> float:
        """From the shield's usual mesh. The latest is kept, since it is often the one that wins."""
        shield = self.build(radii)
        self._shields.clear()
        self._shields[radii.tobytes()] = shield
        return min(abs(solver_of(shield).factor(name)) for name in self.directions)

    def checked_factor(self, radii: Array) -> ByDirection:
        """The same, with a warning if it is rough."""
        self.fine_factor(radii)
        return weakest_factor(self.build(radii), self.directions, stacklevel=4)


Family: TypeAlias = EndlessTubes | FiniteCans
