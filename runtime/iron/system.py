"""The discrete problem on one mesh, and Newton's method for it.

Its solution minimises a convex energy, so the tangent is positive definite, and a step can be
shortened by the sign of the residual along it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ..checks import Array
from ..errors import ConvergenceError
from .air import Air, Coupling
from .mesh import Mesh
from .space import Space, triangle_rule

_DENSE = 500  # unknowns; a smaller system is faster as a dense matrix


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
        materials = {id(material): material for material in self.layout.materials}
        kinds = np.array([id(material) for material in self.layout.materials])[mesh.body]
        self.materials = [(material, kinds == key) for key, material in materials.items()]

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
        unknowns, history = start, list[float]()
        linear = all(material.is_linear for material, _ in self.materials)
        residual, *state = self._residual(unknowns, scale)
        while len(history) < most:
            tangent = self._tangent(*state)
            solve = _factorised(tangent, self.couplings)
            step = -solve(residual)
            descent = -residual @ step
            if linear or not descent > 0:
                if np.isfinite(descent):
                    return unknowns + step, [*history, 0.0]
                break
            length, (residual, *state) = self._search(unknowns, step, float(descent), scale)
            unknowns = unknowns + length * step
            energy = abs(
                scale
                * (
                    self.current_load @ unknowns
                    + sum(c.load @ unknowns[c.columns] for c in self.couplings)
                )
            )
            # The same factors give the next step nearly enough to judge it, and to end with it.
            following = -solve(residual)
            history.append(float(np.sqrt(abs(residual @ following) / energy)))
            if history[-1] < accuracy and length == 1:
                return unknowns + following, history
        raise ConvergenceError(f"Newton's method did not converge in {most} steps", history)

    def _search(
        self, unknowns: Array, step: Array, descent: float, scale: float
    ) -> tuple[float, tuple[Array, ...]]:
        low, high, length = 0.0, 1.0, 1.0
        for _ in range(40):
            trial = self._residual(unknowns + length * step, scale)
            rate = trial[0] @ step / descent
            if rate < 0.5 and (length == 1 or rate > -0.5):
                break
            low, high = (length, high) if rate < 0 else (low, length)
            length = (low + high) / 2
        return length, trial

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


def _factorised(
    tangent: sparse.coo_array, couplings: Sequence[Coupling]
) -> Callable[[Array], Array]:
    count = tangent.shape[0]
    if count < _DENSE or sum(len(air.columns) ** 2 for air in couplings) > 0.06 * count**2:
        matrix = tangent.toarray()
        for air in couplings:
            matrix[np.ix_(air.columns, air.columns)] += air.stiffness
        factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        return lambda load: linalg.cho_solve(factor, load, check_finite=False)
    data = np.concatenate([tangent.data, *(air.stiffness.ravel() for air in couplings)])
    rows = np.concatenate(
        [tangent.row, *(air.columns.repeat(len(air.columns)) for air in couplings)]
    )
    columns = np.concatenate(
        [tangent.col, *(np.tile(air.columns, len(air.columns)) for air in couplings)]
    )
    whole = sparse.csc_array((data, (rows, columns)), tangent.shape)
    return splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
