"""The discrete problem on one mesh, and Newton's method for it.

Its solution minimises a convex energy, so the tangent is positive definite, and a step can be
shortened by the sign of the residual along it.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from ...core.checks import Array, Mask
from ...core.errors import ConvergenceError
from ...numerics import factors
from .air import Air, Coupling
from .materials import Material
from .mesh import Mesh
from .space import Space, triangle_rule

_DENSE = 500  # unknowns; a smaller system is faster as a dense matrix
_ROUNDING = 1e-9  # a relative step that is too small to search along


class System:
    """All sources are multiplied by `scale`, so that a sweep can keep the matrices."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.layout, self.space = mesh, mesh.layout, Space(mesh, 3)
        unit, weights = triangle_rule()
        potential, flux = self.space.basis(unit)
        self._flux = flux.transpose(0, 1, 3, 2).reshape(len(flux), -1, flux.shape[2])
        areas = np.outer(mesh.areas, weights)
        self.volumes = areas * (self.space.points(unit)[..., 0] if self.layout.round else 1)
        self.current_load = self.space.gather(
            np.einsum("t,tq,tqk->tk", self.layout.densities[mesh.body], areas, potential)
        )
        self.airs = [Air(self.space, int(region)) for region in np.unique(mesh.facing_air[2])]
        self.couplings = [air.coupling() for air in self.airs]
        self.materials = self._grouped(self.layout.materials)

    def _grouped(self, of_bodies: Sequence[Material]) -> list[tuple[Material, Mask]]:
        """Each distinct material, and its triangles."""
        materials = {id(material): material for material in of_bodies}
        kinds = np.array([id(material) for material in of_bodies])[self.mesh.body]
        return [(material, kinds == key) for key, material in materials.items()]

    def made_of(self, materials: Sequence[Material]) -> Self:
        """The same mesh and air, with another material for each body."""
        other = copy.copy(self)
        other.materials = self._grouped(materials)
        return other

    def flux(self, unknowns: Array) -> Array:
        """B at the quadrature points, of shape (triangles, points, 2)."""
        return (self._flux @ self.space.nodal(unknowns)[..., None]).reshape(*self.volumes.shape, 2)

    def reluctivities(self, flux: Array) -> tuple[Array, Array]:
        sizes = np.sqrt(flux[..., 0] ** 2 + flux[..., 1] ** 2)
        secant, slope = np.empty((2, *sizes.shape))
        for material, own in self.materials:
            secant[own], slope[own] = material._law(sizes[own])
        return secant, slope

    def _internal(self, flux: Array, secant: Array) -> Array:
        weighted = (flux * (secant * self.volumes)[..., None]).reshape(len(flux), 1, -1)
        return self.space.gather((weighted @ self._flux)[:, 0])

    def _residual(self, unknowns: Array, scale: float) -> tuple[Array, Array, Array, Array]:
        flux = self.flux(unknowns)
        secant, slope = self.reluctivities(flux)
        residual = self._internal(flux, secant) - scale * self.current_load
        for air in self.couplings:
            residual[air.columns] += air.stiffness @ unknowns[air.columns] - scale * air.load
        return residual, flux, secant, slope

    def _tangent(self, flux: Array, secant: Array, slope: Array) -> sparse.coo_array:
        """It uses the residual's own quadrature, or Newton's method would stall."""
        count, size = len(flux), self._flux.shape[2]
        matrices = self._flux.transpose(0, 2, 1) @ (
            self._flux * (secant * self.volumes).repeat(2, axis=1)[..., None]
        )
        if (secant != slope).any():
            along = (flux[:, :, None] @ self._flux.reshape(count, -1, 2, size))[:, :, 0]
            extra = (slope - secant) * self.volumes / np.maximum(np.sum(flux**2, axis=2), 1e-200)
            matrices += along.transpose(0, 2, 1) @ (along * extra[..., None])
        signs, numbers = self.space.signs, self.space.numbers
        where = numbers.repeat(size, axis=1).ravel(), np.tile(numbers, size).ravel()
        return sparse.coo_array(
            ((matrices * signs[:, :, None] * signs[:, None]).ravel(), where),
            (self.space.count,) * 2,
        )

    def solve(
        self, start: Array, scale: float, accuracy: float, most: int
    ) -> tuple[Array, list[float]]:
        """The unknowns, and the relative size of each step in the energy norm."""
        unknowns = start
        history: list[float] = []
        linear = all(material.is_linear for material, _ in self.materials)
        residual, *state = self._residual(unknowns, scale)
        if not residual.any():
            return unknowns, [0.0]
        while len(history) < most:
            solve = _factorised(self._tangent(*state), self.couplings)
            step = -solve(residual)
            descent = float(-residual @ step)
            if self._relative(descent, unknowns + step, scale) < _ROUNDING:
                return unknowns + step, [*history, 0.0]
            if not descent > 0:  # the tangent is positive definite, unless rounding has spoilt it
                raise ConvergenceError(factors.SINGULAR, history)
            length, (residual, *state) = self._search(unknowns, step, descent, scale, history)
            unknowns = unknowns + length * step
            # The same factors give the next step nearly enough to judge it, and to end with it.
            following = -solve(residual)
            history.append(self._relative(float(residual @ following), unknowns, scale))
            if history[-1] < accuracy and length == 1:
                return unknowns + following, history
            if linear and len(history) == 3:  # one step is exact, so what is left is rounding
                raise ConvergenceError(factors.SINGULAR, history)
        raise ConvergenceError(
            f"Newton's method did not converge in {most} steps; "
            "raise max_steps, or reach this excitation by sweep_iron",
            history,
        )

    def _relative(self, energy: float, unknowns: Array, scale: float) -> float:
        """The size of a step that has this energy, beside the solution."""
        work = self.current_load @ unknowns
        work += sum(air.load @ unknowns[air.columns] for air in self.couplings)
        return float(np.sqrt(abs(energy) / max(abs(scale * work), 1e-300)))

    def _search(
        self, unknowns: Array, step: Array, descent: float, scale: float, history: list[float]
    ) -> tuple[float, tuple[Array, ...]]:
        """A share of the step at which the energy has about stopped falling, and the state there."""
        low = 0.0
        high = length = 1.0
        for _ in range(60):
            trial = self._residual(unknowns + length * step, scale)
            rate = trial[0] @ step / descent
            if rate < 0.5 and (length == 1 or rate > -0.5):
                return length, trial
            if rate < 0:
                low = length
            else:
                high = length
            length = (low + high) / 2
        raise ConvergenceError(
            "no step of Newton's method lowers the energy; check the units of the currents, "
            "and that the curve has no jump",
            history,
        )

    @cached_property
    def lower_couplings(self) -> list[Coupling]:
        return [air.coupling(self.space.from_quadratics) for air in self.airs]

    def lower_order(self, unknowns: Array, scale: float) -> Array:
        """The quadratic solution of the problem linearised about the cubic one."""
        flux, lower = self.flux(unknowns), self.space.from_quadratics
        secant, slope = self.reluctivities(flux)
        tangent = self._tangent(flux, secant, slope).tocsr()
        load = lower.T @ (
            scale * self.current_load - self._internal(flux, secant) + tangent @ unknowns
        )
        for air in self.lower_couplings:
            load[air.columns] += scale * air.load
        return _factorised((lower.T @ tangent @ lower).tocoo(), self.lower_couplings)(load)


def _factorised(tangent: sparse.coo_array, couplings: Sequence[Coupling]) -> factors.Solve:
    count = tangent.shape[0]
    if count < _DENSE or sum(len(air.columns) ** 2 for air in couplings) > 0.06 * count**2:
        matrix = tangent.toarray()
        for air in couplings:
            matrix[np.ix_(air.columns, air.columns)] += air.stiffness
        return factors.cholesky(matrix.T)
    data = np.concatenate([tangent.data, *(air.stiffness.ravel() for air in couplings)])
    rows = np.concatenate(
        [tangent.row, *(air.columns.repeat(len(air.columns)) for air in couplings)]
    )
    columns = np.concatenate(
        [tangent.col, *(np.tile(air.columns, len(air.columns)) for air in couplings)]
    )
    return factors.sparse_symmetric(sparse.csc_array((data, (rows, columns)), tangent.shape))
