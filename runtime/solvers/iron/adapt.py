"""Refine until the cubic and the quadratic solution agree to the tolerance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.checks import Array, Mask
from ...core.errors import ConvergenceError, InputError
from ...numerics import segments
from .chords import chord_error
from .doubts import Doubt, Samples, curve_doubts
from .grading import first_mesh, further_probe_points, probe_points, refined
from .layout import OUTSIDE, Layout
from .materials import Material
from .solution import Solution, in_air
from .symmetry import Symmetry
from .system import System

_MOST_MESHES = 12
_LOOSEST_NEWTON = 1e-3  # the error estimate is linearised, so it needs Newton's method to be near
_INSIDE = 150  # times the tolerance, for the field within the bodies
# At a corner, the cubic error is half of its difference from the quadratic one. Elsewhere it is less.
_CUBIC_SHARE = 0.5


@dataclass(frozen=True)
class Pass:
    """One mesh on the way. `steps` are the relative sizes of Newton's remaining corrections."""

    triangles: int
    unknowns: int
    steps: list[float]
    error_estimate: float


@dataclass(frozen=True, eq=False)
class Outcome:
    system: System
    solution: Solution
    densities: list[Array]
    history: list[Pass]
    chord_error: float
    doubts: list[Doubt]
    probes: Array  # in the gaps, where the error was judged


class Solver:
    """Keeps the last mesh and its solution, from which the next excitation starts."""

    def __init__(
        self,
        layout: Layout,
        symmetry: Symmetry,
        tolerance: float,
        probes: Array | None,
        most_steps: int,
    ) -> None:
        self._tolerance, self._most_steps = tolerance, most_steps
        self._system = System(first_mesh(layout, symmetry))
        self._probes = probe_points(self._system.mesh)
        self._further = further_probe_points(self._system.mesh)
        self._last: Solution | None = None
        self._own = np.empty((0, 2)) if probes is None else probes

    def solve(self, scale: float) -> Outcome:
        history: list[Pass] = []
        while True:
            system = self._system
            start = (
                self._last.unknowns_on(system.space)
                if self._last and scale
                else np.zeros(system.space.count)
            )
            accuracy = min(self._tolerance, _LOOSEST_NEWTON)
            unknowns, steps = system.solve(start, scale, accuracy, self._most_steps)
            solution, densities = _completed(system, unknowns, scale)
            self._last = solution

            check = _Check(system, solution, densities)
            errors = np.append(check.at(self._probes), check.at_further(self._further))
            own_errors = check.at_own(self._own)
            estimate = float(max(errors.max(), own_errors.max(initial=0)))
            history.append(Pass(len(system.mesh.triangles), system.space.count, steps, estimate))
            if estimate <= self._tolerance:
                doubts = self._doubts(solution)
                chords = chord_error(system, solution, densities)
                return Outcome(system, solution, densities, history, chords, doubts, self._probes)
            failure = (
                f"the error estimate is still {estimate:.1e}, "
                f"above the tolerance of {self._tolerance:g}"
            )
            if len(history) == _MOST_MESHES:
                raise ConvergenceError(failure, history)
            share = max(0.4 * self._tolerance / estimate, 0.005)
            coarse = self._beside(errors > self._tolerance, self._own[own_errors > self._tolerance])
            coarse |= check.inside() > _INSIDE * self._tolerance
            try:
                self._system = System(refined(system.mesh, check.by_triangle(), share, coarse))
            except InputError as limit:
                raise ConvergenceError(f"{failure}, and {limit}", history) from None

    def _doubts(self, solution: Solution) -> list[Doubt]:
        system = self._system
        samples = Samples(
            system.mesh.body.repeat(system.volumes.shape[1]),
            system.volumes.ravel(),
            np.linalg.norm(system.flux(solution.unknowns), axis=2).ravel(),
        )
        return curve_doubts(system.layout, samples, partial(self._solve_again, solution))

    def _solve_again(self, solution: Solution, materials: list[Material]) -> tuple[Array, float]:
        """With other materials: |B| in the bodies, and the relative change of B in the gaps."""
        system = self._system.made_of(materials)
        unknowns, _ = system.solve(solution.unknowns, solution.scale, _LOOSEST_NEWTON, 100)
        other, _ = _completed(system, unknowns, solution.scale)
        points = np.vstack([self._probes, self._own])
        groups = np.append(system.mesh.air_at(self._probes), np.full(len(self._own), -1))
        before = solution.evaluate("B", points)
        changes = np.hypot(*(other.evaluate("B", points) - before).T)
        sizes = np.hypot(*before.T)
        largest = max(sizes[: len(self._probes)].max(), 1e-300)
        change = 0.0
        for group in np.unique(groups):
            # The scales are those of the tolerance. The mean discounts the air round a corner.
            within = groups == group
            scale = largest if group == OUTSIDE else max(sizes[within].max(), 1e-7 * largest)
            weights = sizes[within] + 1e-7 * largest
            change = max(change, np.average(changes[within], weights=weights) / scale)
        return np.linalg.norm(system.flux(unknowns), axis=2).ravel(), float(change)

    def _beside(self, failing: Mask, own: Array) -> Mask:
        """Triangles that are large beside their distance from a point that misses the tolerance."""
        mesh = self._system.mesh
        points = np.vstack([self._probes, self._further])[failing]
        points = np.vstack([points, *mesh.symmetry.images(own)])
        triangle, edge, _ = mesh.facing_air
        edges = mesh.vertices[mesh.edges[triangle, edge]]
        marked = np.zeros(len(mesh.triangles), dtype=bool)
        distances = segments.nearest(points[:, None], edges)[1].min(axis=0, initial=np.inf)
        marked[triangle[segments.lengths(edges) > 1.5 * distances]] = True
        marked[mesh.locate(points)[1]] = True
        return marked


def _completed(system: System, unknowns: Array, scale: float) -> tuple[Solution, list[Array]]:
    """The field everywhere, and the layers on the boundary of each region of air."""
    densities = [
        air.densities(unknowns, coupling, unknowns, scale)
        for air, coupling in zip(system.airs, system.couplings, strict=True)
    ]
    layers = {
        air.region: air.layers(values) for air, values in zip(system.airs, densities, strict=True)
    }
    return Solution(system.space, unknowns, layers, scale), densities


class _Check:
    """The cubic solution less the quadratic one."""

    def __init__(self, system: System, solution: Solution, densities: list[Array]) -> None:
        self._system, self._solution, self._densities = system, solution, densities
        lower = system.lower_order(solution.unknowns, solution.scale)
        raised = system.space.from_quadratics @ lower
        self._change = _CUBIC_SHARE * (solution.unknowns - raised)
        self._changes = [
            _CUBIC_SHARE * (own - air.densities(raised, coupling, lower, solution.scale))
            for air, coupling, own in zip(
                system.airs, system.lower_couplings, densities, strict=True
            )
        ]
        self._layers = {
            air.region: air.layers(change)
            for air, change in zip(system.airs, self._changes, strict=True)
        }
        self._scales = dict.fromkeys(self._layers, 0.0)
        self._largest = 0.0

    def at(self, points: Array) -> Array:
        """Relative to the largest field in air; in a cavity, relative to the largest there."""
        regions = self._system.mesh.air_at(points)
        sizes, errors = np.hypot(*self._solution.in_air("B", points).T), np.zeros(len(points))
        self._largest = max(sizes.max(), 1e-300)
        for region, layers in self._layers.items():
            own = regions == region
            # A cavity where the field vanishes by symmetry has no relative error to speak of.
            scale = (
                self._largest
                if region == OUTSIDE
                else max(sizes[own].max(initial=0), 1e-7 * self._largest)
            )
            self._scales[region] = scale if own.any() else self._largest
            if own.any():
                errors[own] = (
                    np.hypot(*in_air(self._system.layout, layers, "B", points[own], 0).T) / scale
                )
        return errors

    def at_further(self, points: Array) -> Array:
        """A strong field at these points must not loosen the tolerance beside the iron."""
        regions = self._system.mesh.air_at(points)
        errors = np.zeros(len(points))
        for region, layers in self._layers.items():
            if (within := regions == region).any():
                largest = np.hypot(*self._solution.in_air("B", points[within]).T).max()
                change = in_air(self._system.layout, layers, "B", points[within], 0)
                errors[within] = np.hypot(*change.T) / max(largest, self._scales[region])
        return errors

    def at_own(self, points: Array) -> Array:
        """At the user's points, relative to the largest field among them."""
        if not len(points):
            return np.zeros(0)
        change = Solution(self._system.space, self._change, self._layers, 0).evaluate("B", points)
        return np.hypot(*change.T) / max(
            np.hypot(*self._solution.evaluate("B", points).T).max(), 1e-7 * self._largest
        )

    def inside(self) -> Array:
        """Each triangle's rms error, relative to the rms field. Tiny ones at corners count less."""
        system, areas = self._system, self._system.mesh.areas
        change, whole = (
            np.sum(system.flux(u) ** 2, axis=2).mean(axis=1)
            for u in (self._change, self._solution.unknowns)
        )
        return np.sqrt(
            change
            * np.minimum(200 * areas / areas.sum(), 1)
            / max(np.average(whole, weights=areas), 1e-300)
        )

    def by_triangle(self) -> Array:
        """The energy of the difference, weighted as its effect on each region's relative error."""
        system = self._system
        flux = system.flux(self._solution.unknowns)
        secant, slope = system.reluctivities(flux)
        errors = np.sum(
            system.volumes
            * np.sqrt(secant * slope)
            * np.sum(system.flux(self._change) ** 2, axis=2),
            axis=1,
        )
        # A weak field in a cavity is driven by H in the iron round it.
        weakest = min(self._scales.values()) / self._largest
        errors *= np.where(system.mesh.body < len(system.layout.irons), 1 / weakest, 1)
        for air, change in zip(system.airs, self._changes, strict=True):
            np.add.at(
                errors,
                air.triangles,
                0.1 * air.energies(change) * (self._largest / self._scales[air.region]) ** 2,
            )
        return errors
