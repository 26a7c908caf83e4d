"""Refine until the cubic and the quadratic solution agree to the tolerance."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ....core import checks
from ....core.checks import Array
from ....core.errors import ConvergenceError, InputError
from ....core.threads import one_blas_thread
from ..layout import Layout
from ..mesh import Mesh
from ..symmetry import find_symmetry, no_symmetry
from .doubts import warn_of_worst
from .estimate import Estimate
from .history import MeshPass
from .outcome import Outcome
from .probes import Probes
from .refinement import coarse_near, first_mesh, refined
from .solution import Solution, solved
from .system import System

_MOST_MESHES = 12
_LOOSEST_NEWTON = 1e-3  # the error estimate is linearised, so it needs Newton's method to be near
_INSIDE = 150  # times the tolerance, for the field within the bodies
_AIM = 0.4  # of the tolerance, so that the next mesh is likely to be the last
_GREATEST_CUT = 0.005  # of the error, that one refinement tries for


@dataclass(frozen=True, eq=False)
class Problem:
    """A layout and the solver's settings. A field keeps it, to be solved at other excitations."""

    layout: Layout
    tolerance: float
    max_steps: int
    probes: Array | None = None
    use_symmetry: bool = True

    def sweep(self, excitations: ArrayLike) -> list[Outcome]:
        """It warns of the worst doubt, at the line that called its caller."""
        factors = checks.array("excitations", excitations, (-1,)).tolist()
        with one_blas_thread():
            solver = Solver(self)
            outcomes = [solver.solve(factor) for factor in factors]
        doubts = []
        for factor, outcome in zip(factors, outcomes, strict=True):
            place = f"at excitation {factor:g}, " if len(factors) > 1 else ""
            doubts += [replace(doubt, message=place + doubt.message) for doubt in outcome.doubts]
        warn_of_worst(doubts, stacklevel=3)
        return outcomes


class Solver:
    """Keeps the last mesh and its solution, from which the next excitation starts."""

    def __init__(self, problem: Problem) -> None:
        self._tolerance = problem.tolerance
        self._max_steps = problem.max_steps
        layout = problem.layout
        symmetry = find_symmetry(layout) if problem.use_symmetry else no_symmetry(layout)
        self._system = System(first_mesh(layout, symmetry))
        self._last: Solution | None = None
        self.probes = Probes.of(self._system.mesh, problem.probes)

    def solve(self, excitation: float) -> Outcome:
        history: list[MeshPass] = []
        while True:
            system = self._system
            solution, steps = self._on_present_mesh(excitation)
            estimate = Estimate(system, solution, self.probes)
            triangles = len(system.mesh.triangles)
            history.append(MeshPass(triangles, system.space.count, steps, estimate.worst))
            if estimate.worst <= self._tolerance:
                return Outcome(system, solution, self.probes, history)
            failure = (
                f"the error estimate is still {estimate.worst:.1e}, "
                f"above the tolerance of {self._tolerance:g}"
            )
            if len(history) == _MOST_MESHES:
                raise ConvergenceError(failure, history)
            try:
                self._system = System(self._finer_mesh(estimate))
            except InputError as limit:
                raise ConvergenceError(f"{failure}, and {limit}", history) from None

    def _on_present_mesh(self, excitation: float) -> tuple[Solution, list[float]]:
        system = self._system
        if self._last and excitation:
            start = self._last.unknowns_on(system.space)
        else:  # from here, a field that vanishes does so exactly
            start = np.zeros(system.space.count)
        accuracy = min(self._tolerance, _LOOSEST_NEWTON)
        unknowns, steps = system.solve(start, excitation, accuracy, self._max_steps)
        self._last = solved(system, unknowns, excitation)
        return self._last, steps

    def _finer_mesh(self, estimate: Estimate) -> Mesh:
        mesh = self._system.mesh
        tolerance = self._tolerance
        failing = [
            self.probes.gaps[estimate.in_gaps > tolerance],
            self.probes.further[estimate.further > tolerance],
            *mesh.symmetry.images(self.probes.users[estimate.at_users > tolerance]),
        ]
        coarse = coarse_near(mesh, np.vstack(failing))
        coarse |= estimate.within_triangles() > _INSIDE * tolerance
        share = max(_AIM * tolerance / estimate.worst, _GREATEST_CUT)
        return refined(mesh, estimate.blame_of_triangles(), share, coarse)
