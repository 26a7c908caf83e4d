"""One region of air, reduced to its boundary by symmetric Galerkin boundary elements.

With a the potential and lambda the normal derivative on the air's side (over r, round an axis):

    V lambda + C a = g0,    and the air adds (W + C' V^-1 C) a - g1 - C' V^-1 g0 to the residual.

Each region is separate, so the field in a shielded cavity is not a difference of large terms.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core.checks import Array, Indices
from ...core.constants import MAX_BOUNDARY_EDGES
from ...core.errors import InputError
from ...numerics import factors, segments
from .layers import NODES, Layers, edge_rule
from .layout import OUTSIDE, Layout
from .pairs import green_blocks
from .space import UNIT_CORNERS, Space

_MODES = 3  # Legendre polynomials of lambda on each edge
_BLOCK = 300_000  # pairs of nodes at once


def applied_potential(layout: Layout, points: Array) -> Array:
    """Of the applied field: A_z, or r A_phi."""
    x, y = np.moveaxis(points - layout.centre, -1, 0)
    return (
        layout.applied[1] * x**2 / 2
        if layout.round
        else layout.applied[0] * y - layout.applied[1] * x
    )


@dataclass(frozen=True, eq=False)
class Coupling:
    """What a region adds to the system, for the unknowns that are its `columns`."""

    columns: Indices
    stiffness: Array
    load: Array
    modes: Indices
    response: Array  # lambda = drive * scale - response @ unknowns[columns]
    drive: Array


class Air:
    def __init__(self, space: Space, region: int) -> None:
        mesh = space.mesh
        self.layout, self.symmetry, self.region = mesh.layout, mesh.symmetry, region
        triangle, edge, regions = mesh.facing_air
        self.triangles, edge = triangle[regions == region], edge[regions == region]
        if len(edge) > MAX_BOUNDARY_EDGES:
            raise InputError(
                f"a region of air has more than {MAX_BOUNDARY_EDGES} edges; "
                "use fewer corners or a wider tolerance"
            )
        self.edges = mesh.vertices[mesh.edges[self.triangles, edge]]
        self._normals, (shares, weights) = segments.normals(self.edges), edge_rule()
        self.weights = np.outer(segments.lengths(self.edges), weights)
        self._places = segments.along(self.edges, shares)
        self._legendre = np.polynomial.legendre.legvander(2 * shares - 1, _MODES - 1)

        unit = segments.along(
            np.stack([UNIT_CORNERS[edge], UNIT_CORNERS[(edge + 1) % 3]], axis=1), shares
        )
        potential, flux = space.basis(unit, self.triangles)
        charge = np.einsum("eqkc,ec->eqk", flux, self._normals) * (
            self._places[..., :1] if self.layout.round else 1
        )
        on_edge = (
            np.abs(potential).max(axis=1) > 1e-11 * np.abs(potential).max(axis=(1, 2))[:, None]
        ) & (space.signs[self.triangles] != 0)
        own, node = np.nonzero(on_edge)
        self.columns, column = np.unique(
            space.numbers[self.triangles][on_edge], return_inverse=True
        )
        where = ((own[:, None] * NODES + np.arange(NODES)).ravel(), column.repeat(NODES))
        signs, shape = (
            space.signs[self.triangles][on_edge][:, None],
            (self.weights.size, len(self.columns)),
        )
        self._trace, self._charge = (
            sparse.csr_array(((v[own, :, node] * signs).ravel(), where), shape)
            for v in (potential, charge)
        )
        self._assemble()

    def _assemble(self) -> None:
        count, weights = len(self.edges), sparse.diags_array(self.weights.ravel())
        modes = sparse.csr_array(weights @ sparse.kron(sparse.eye_array(count), self._legendre))
        trace, charge = weights @ self._trace, weights @ self._charge
        self._single = np.zeros((count * _MODES,) * 2)
        self._double = (modes.T @ self._trace).toarray() / 2
        self._hyper = np.zeros((len(self.columns),) * 2)
        images, matrices, signs = (
            self.symmetry.images(self.edges),
            self.symmetry.matrices,
            self.symmetry.signs,
        )
        sources, normals = (
            np.concatenate(images),
            np.concatenate([self._normals @ m.T for m in matrices]),
        )
        # A mirror turns B's normal part the other way from the potential.
        parities = np.array(
            [[s, s, s * round(np.linalg.det(m))] for m, s in zip(matrices, signs, strict=True)]
        )
        step = max(1, _BLOCK // (len(sources) * NODES**2))
        for start in range(0, count, step):
            blocks = green_blocks(self.layout, self.edges[start : start + step], sources, normals)
            blocks = blocks.reshape(-1, len(signs), count * NODES, 3)
            single, double, hyper = (
                sum(f * blocks[:, g, :, k].T for g, f in enumerate(parities[:, k]))
                for k in range(3)
            )
            rows, own = (
                slice(start * NODES, (start + step) * NODES),
                slice(start * _MODES, (start + step) * _MODES),
            )
            tests = modes[rows, own].T
            self._single[own] = tests @ (modes.T @ single).T
            self._double[own] -= tests @ (trace.T @ double).T
            touched = np.unique(charge[rows].indices)
            self._hyper[touched] += charge[rows][:, touched].T @ (charge.T @ hyper).T
        outside = self.region == OUTSIDE
        self._potential_load = outside * (
            modes.T @ applied_potential(self.layout, self._places).ravel()
        )
        tangential = (
            self._normals[:, ::-1]
            @ (self.layout.applied * [1, -1])
            * (-1 if self.layout.round else 1)
        )
        self._flux_load = outside * (trace.T @ tangential.repeat(NODES))

    def coupling(self, lower: sparse.csr_array | None = None) -> Coupling:
        """For the full space, or for a subspace of one order less, given as columns."""
        modes = np.arange(len(self._single))
        columns, single, double, hyper, load = (
            self.columns,
            self._single,
            self._double,
            self._hyper,
            self._flux_load,
        )
        if lower is not None:
            modes, columns = (
                modes[modes % _MODES < _MODES - 1],
                np.unique(lower[self.columns].indices),
            )
            down = lower[self.columns][:, columns].T
            single, double, hyper, load = (
                single[np.ix_(modes, modes)],
                (down @ double[modes].T).T,
                down @ (down @ hyper).T,
                down @ load,
            )
        solve = factors.cholesky((single + single.T) / 2)
        response = solve(double)
        drive = solve(self._potential_load[modes])
        stiffness = double.T @ response
        stiffness += (hyper + hyper.T) / 2
        return Coupling(columns, stiffness, load + double.T @ drive, modes, response, drive)

    def densities(self, unknowns: Array, coupling: Coupling, own: Array, scale: float) -> Array:
        """At each node: the current, the charge and the potential. `own` are the coupling's unknowns."""
        modes = np.zeros(len(self.edges) * _MODES)
        modes[coupling.modes] = scale * coupling.drive - coupling.response @ own[coupling.columns]
        current = -modes.reshape(-1, _MODES) @ self._legendre.T
        others = [
            (matrix @ unknowns[self.columns]).reshape(-1, NODES)
            for matrix in (self._charge, self._trace)
        ]
        return np.stack([current, *others], axis=-1)

    def energies(self, densities: Array) -> Array:
        """For each edge, a measure of the energy in the air next to it."""
        r = self._places[..., 0] if self.layout.round else 1
        return np.sum(
            self.weights * (densities[..., 0] ** 2 * r + densities[..., 1] ** 2 / r), axis=1
        ) * self.weights.sum(axis=1)

    def layers(self, densities: Array) -> Layers:
        """Round the whole region, images included."""
        pairs = list(zip(self.symmetry.matrices, self.symmetry.signs, strict=True))
        normals = np.concatenate([self._normals @ matrix.T for matrix, _ in pairs])
        copies = np.concatenate(
            [densities * sign * [1, round(np.linalg.det(matrix)), 1] for matrix, sign in pairs]
        )
        return Layers(
            self.layout, np.concatenate(self.symmetry.images(self.edges)), normals, copies
        )
