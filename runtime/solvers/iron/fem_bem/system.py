"""The discrete problem on one mesh, and Newton's method for it.

Its solution minimises a convex energy, so the tangent is positive definite, and a step can be
shortened by the sign of the residual along it. Materials enter only through `Law.response`.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ....core.checks import Array
from ....core.errors import ConvergenceError
from ....numerics import factors
from ....numerics.gauss import triangle_rule
from ..laws import Filling, Law
from ..layers import Densities
from ..mesh import Mesh
from .air import Coupling, GalerkinAir
from .space import Space, points_in

_DENSE = 500  # unknowns; a smaller system is faster as a dense matrix
_DENSE_SHARE = 0.06  # so is one whose air fills this share of its matrix
_ROUNDING = 1e-9  # a relative step that is too small to search along


class _State(NamedTuple):
    residual: Array
    tangent: Array  # of the materials, at the quadrature points


class System:
    """Currents and the applied field are multiplied by `excitation`, so a sweep keeps the matrices.

    Values at the quadrature points are [triangle, point, ...]. Each point stands for one of `volumes`.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.layout = mesh.layout
        self.space = Space(mesh, 3)
        self.filling = Filling(self.layout.laws, mesh.body)

        unit, weights = triangle_rule()
        areas = np.outer(mesh.areas, weights)
        self.volumes = areas * self.layout.geometry.weight(points_in(mesh, unit))
        potential, flux = self.space.basis(unit)
        # From a triangle's nodes to B, with the two components at each point in a row each.
        self._to_flux = flux.transpose(0, 1, 3, 2).reshape(len(flux), -1, flux.shape[2])
        current_densities = self.layout.current_densities[mesh.body]
        loads = np.einsum("t,tq,tqk->tk", current_densities, areas, potential)
        self.current_load = self.space.gather(loads)

        regions = np.unique(mesh.surface.region).tolist()
        self.airs = [GalerkinAir(self.space, region) for region in regions]
        self._couplings = [air.coupling() for air in self.airs]

    def made_of(self, laws: Sequence[Law]) -> Self:
        """The same mesh and air, with another law for each body."""
        other = copy.copy(self)
        other.filling = Filling(laws, self.mesh.body)
        return other

    def flux(self, unknowns: Array) -> Array:
        """B at the quadrature points."""
        rows = self._to_flux @ self.space.nodal(unknowns)[..., None]
        return rows.reshape(*self.volumes.shape, 2)

    def densities(self, unknowns: Array, excitation: float) -> list[Densities]:
        """The layers on the boundary of each of `airs`."""
        return [
            air.densities(air.current(coupling, unknowns, excitation), unknowns)
            for air, coupling in zip(self.airs, self._couplings, strict=True)
        ]

    def solve(
        self, start: Array, excitation: float, accuracy: float, max_steps: int
    ) -> tuple[Array, list[float]]:
        """The unknowns, and the relative size of each step in the energy norm."""
        load = excitation * self._load
        # A material whose H does not vanish with B drives the field too, at any excitation.
        remanence = self.filling.response(np.zeros((len(self.volumes), 1, 2))).strength
        sources = load - self._weak_curl(remanence)

        def size_of_step(energy: float, solution: Array) -> float:
            work = float(sources @ solution)
            return math.sqrt(abs(energy) / max(abs(work), 1e-300))

        unknowns = start
        history: list[float] = []
        state = self._state(unknowns, load)
        if not state.residual.any():
            return unknowns, [0.0]
        while len(history) < max_steps:
            solve = _factorised(self._stiffness(state.tangent), self._couplings)
            step = -solve(state.residual)
            descent = float(-state.residual @ step)
            if size_of_step(descent, unknowns + step) < _ROUNDING:
                return unknowns + step, [*history, 0.0]
            if not descent > 0:  # the tangent is positive definite, unless rounding has ruined it
                raise ConvergenceError(factors.SINGULAR, history)
            length, state = self._line_search(unknowns, step, descent, load, history)
            unknowns = unknowns + length * step
            # The same factors give the next step nearly enough to judge it, and to end with it.
            following = -solve(state.residual)
            history.append(size_of_step(float(state.residual @ following), unknowns))
            if history[-1] < accuracy and length == 1:
                return unknowns + following, history
            if self.filling.is_linear and len(history) == 3:  # one step is exact but for rounding
                raise ConvergenceError(factors.SINGULAR, history)
        raise ConvergenceError(
            f"Newton's method did not converge in {max_steps} steps; "
            "raise max_steps, or reach this excitation by sweep_iron",
            history,
        )

    def quadratic_solution(
        self, unknowns: Array, excitation: float
    ) -> tuple[Array, list[Densities]]:
        """That of the problem linearised about the cubic solution, as cubic unknowns and layers."""
        subspace = self.space.from_quadratics
        strength, tangent = self.filling.response(self.flux(unknowns))
        stiffness = self._stiffness(tangent).tocsr()
        load = excitation * self.current_load - self._weak_curl(strength) + stiffness @ unknowns
        load = subspace.T @ load
        couplings = self._quadratic_couplings
        for coupling in couplings:
            load[coupling.columns] += excitation * coupling.load
        quadratic = _factorised((subspace.T @ stiffness @ subspace).tocoo(), couplings)(load)
        as_cubic = subspace @ quadratic
        densities = [
            air.densities(air.current(coupling, quadratic, excitation), as_cubic)
            for air, coupling in zip(self.airs, couplings, strict=True)
        ]
        return as_cubic, densities

    @cached_property
    def _quadratic_couplings(self) -> list[Coupling]:
        return [air.coupling(self.space.from_quadratics) for air in self.airs]

    @cached_property
    def _load(self) -> Array:
        """Of the currents and the applied field."""
        load = self.current_load.copy()
        for coupling in self._couplings:
            load[coupling.columns] += coupling.load
        return load

    def _weak_curl(self, strength: Array) -> Array:
        """For each unknown, the integral of h times its shape function's B."""
        weighted = (strength * self.volumes[..., None]).reshape(len(strength), 1, -1)
        return self.space.gather((weighted @ self._to_flux)[:, 0])

    def _state(self, unknowns: Array, load: Array) -> _State:
        strength, tangent = self.filling.response(self.flux(unknowns))
        residual = self._weak_curl(strength) - load
        for coupling in self._couplings:
            residual[coupling.columns] += coupling.stiffness @ unknowns[coupling.columns]
        return _State(residual, tangent)

    def _stiffness(self, tangent: Array) -> sparse.coo_array:
        """Of the bodies. It uses the residual's own quadrature, or Newton's method would stall."""
        to_flux = self._to_flux
        weighted = tangent * self.volumes[..., None, None]
        to_strength = weighted @ to_flux.reshape(*self.volumes.shape, 2, -1)
        return self.space.assemble(to_flux.transpose(0, 2, 1) @ to_strength.reshape(to_flux.shape))

    def _line_search(
        self, unknowns: Array, step: Array, descent: float, load: Array, history: list[float]
    ) -> tuple[float, _State]:
        """A share of the step at which the energy has about stopped falling, and the state there."""
        low = 0.0
        high = 1.0
        length = 1.0
        for _ in range(60):
            state = self._state(unknowns + length * step, load)
            slope = state.residual @ step / descent  # of the energy; it is -1 at the start
            if slope < 0.5 and (length == 1 or slope > -0.5):
                return length, state
            if slope < 0:
                low = length
            else:
                high = length
            length = (low + high) / 2
        raise ConvergenceError(
            "no step of Newton's method lowers the energy; check the units of the currents, "
            "and that the curve has no jump",
            history,
        )


def _factorised(bodies: sparse.coo_array, couplings: Sequence[Coupling]) -> factors.Solve:
    """The bodies' sparse matrix, with a dense block added for each region of air."""
    count = bodies.shape[0]
    entries_of_air = sum(coupling.stiffness.size for coupling in couplings)
    if count < _DENSE or entries_of_air > _DENSE_SHARE * count**2:
        matrix = bodies.toarray()
        for coupling in couplings:
            matrix[np.ix_(coupling.columns, coupling.columns)] += coupling.stiffness
        return factors.cholesky(matrix.T)
    entries = [bodies.data]
    rows = [bodies.row]
    columns = [bodies.col]
    for coupling in couplings:
        size = len(coupling.columns)
        entries.append(coupling.stiffness.ravel())
        rows.append(coupling.columns.repeat(size))
        columns.append(np.tile(coupling.columns, size))
    places = (np.concatenate(rows), np.concatenate(columns))
    matrix = sparse.csc_array((np.concatenate(entries), places), bodies.shape)
    return factors.sparse_symmetric(matrix)
