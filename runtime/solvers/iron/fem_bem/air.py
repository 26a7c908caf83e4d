"""One region of air, reduced to its boundary by symmetric Galerkin boundary elements.

With a the potential and lambda the normal derivative on the air's side (over r, round an axis):

    V lambda + C a = g0,    and the air adds (W + C' V^-1 C) a - g1 - C' V^-1 g0 to the residual.

Each region is separate, so the field in a shielded cavity is not a difference of large terms.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....core.checks import Array, Indices
from ....core.constants import MAX_BOUNDARY_EDGES
from ....core.errors import InputError
from ....numerics import factors, segments
from ....numerics.boundary.elements import Elements
from ....numerics.gauss import unit_gauss
from ..layers import NODES, Densities, Layers
from ..layout import OUTSIDE
from .pairs import CHARGE, CURRENT, DOUBLE_LAYER, green_blocks
from .space import UNIT_CORNERS, Space

_MODES = 3  # Legendre polynomials of lambda on each edge
_BLOCK = 300_000  # pairs of nodes at once


@dataclass(frozen=True, eq=False)
class Coupling:
    """What a region adds to the system, for the unknowns that are its `columns`.

    The `modes` of lambda are excitation * drive - response @ unknowns[columns].
    """

    columns: Indices
    stiffness: Array
    load: Array
    modes: Indices
    response: Array
    drive: Array


@dataclass(frozen=True, eq=False)
class _Operators:
    """The terms of the equations above, for some `modes` of lambda and `columns` of unknowns."""

    modes: Indices
    columns: Indices
    single: Array  # V
    double: Array  # C
    hypersingular: Array  # W
    potential_load: Array  # g0
    flux_load: Array  # g1

    def lowered(self, subspace: sparse.csr_array) -> _Operators:
        """For the functions that are the subspace's columns, with one mode less on each edge."""
        modes = self.modes[self.modes % _MODES < _MODES - 1]
        columns = np.unique(subspace[self.columns].indices)
        restrict = subspace[self.columns][:, columns].T
        return _Operators(
            modes=modes,
            columns=columns,
            single=self.single[np.ix_(modes, modes)],
            double=(restrict @ self.double[modes].T).T,
            hypersingular=restrict @ (restrict @ self.hypersingular).T,
            potential_load=self.potential_load[modes],
            flux_load=restrict @ self.flux_load,
        )

    def coupling(self) -> Coupling:
        """With lambda eliminated."""
        solve = factors.cholesky((self.single + self.single.T) / 2)
        response = solve(self.double)
        drive = solve(self.potential_load)
        stiffness = self.double.T @ response
        stiffness += (self.hypersingular + self.hypersingular.T) / 2
        load = self.flux_load + self.double.T @ drive
        return Coupling(self.columns, stiffness, load, self.modes, response, drive)


class GalerkinAir:
    """Its boundary within the wedge is `edges`, each a side of one of `triangles`."""

    def __init__(self, space: Space, region: int) -> None:
        self.region = region
        self._layout = space.mesh.layout
        self._symmetry = space.mesh.symmetry
        surface = space.mesh.surface
        on_region = surface.region == region
        if np.count_nonzero(on_region) > MAX_BOUNDARY_EDGES:
            raise InputError(
                f"a region of air has more than {MAX_BOUNDARY_EDGES} edges; "
                "use fewer corners or a wider tolerance"
            )
        self.triangles = surface.triangle[on_region]
        self.edges = Elements(surface.ends[on_region])
        self._whole_boundary = Elements(
            np.concatenate(self._symmetry.images(self.edges.ends)),
            np.concatenate([self.edges.normals @ matrix.T for matrix in self._symmetry.matrices]),
        )

        shares, weights = unit_gauss(NODES)
        self.weights = self.edges.weights(weights)
        self._places = self.edges.along(shares)
        self._radii = self._layout.geometry.weight(self._places)  # they are 1 in a plane
        self._legendre = np.polynomial.legendre.legvander(2 * shares - 1, _MODES - 1)
        self._columns, self._potential, self._charge = self._traces(space, surface.side[on_region])
        self._operators = self._assemble()

    def coupling(self, subspace: sparse.csr_array | None = None) -> Coupling:
        """For the full space, or for a subspace of one order less, given as columns."""
        operators = self._operators if subspace is None else self._operators.lowered(subspace)
        return operators.coupling()

    def current(self, coupling: Coupling, unknowns: Array, excitation: float) -> Array:
        """The layer of current at each node. The unknowns are those of the coupling's space."""
        modes = np.zeros(len(self.edges) * _MODES)
        response = coupling.response @ unknowns[coupling.columns]
        modes[coupling.modes] = excitation * coupling.drive - response
        return -modes.reshape(-1, _MODES) @ self._legendre.T

    def densities(self, current: Array, unknowns: Array) -> Densities:
        """All three layers. The unknowns are those of the full space."""
        on_boundary = unknowns[self._columns]
        return Densities(
            current=current,
            charge=(self._charge @ on_boundary).reshape(-1, NODES),
            double_layer=(self._potential @ on_boundary).reshape(-1, NODES),
        )

    def nearby_energies(self, densities: Densities) -> Array:
        """For each edge, a measure of the energy in the air next to it."""
        squares = densities.current**2 * self._radii + densities.charge**2 / self._radii
        return np.sum(self.weights * squares, axis=1) * self.edges.lengths

    def layers(self, densities: Densities) -> Layers:
        """Round the whole region, images included."""
        signs = self._image_signs()
        copies = Densities(
            current=np.kron(signs[CURRENT][:, None], densities.current),
            charge=np.kron(signs[CHARGE][:, None], densities.charge),
            double_layer=np.kron(signs[DOUBLE_LAYER][:, None], densities.double_layer),
        )
        return Layers(self._layout, self._whole_boundary, copies)

    def _image_signs(self) -> dict[int, Array]:
        """A mirror turns B's normal part, which is the charge, the other way from the potential."""
        signs = np.array(self._symmetry.signs)
        return {CURRENT: signs, DOUBLE_LAYER: signs, CHARGE: signs * self._symmetry.handedness}

    def _traces(
        self, space: Space, sides: Indices
    ) -> tuple[Indices, sparse.csr_array, sparse.csr_array]:
        """The unknowns on the boundary, and the matrices from them to potential and charge."""
        shares, _ = unit_gauss(NODES)
        unit_edges = np.stack([UNIT_CORNERS[sides], UNIT_CORNERS[(sides + 1) % 3]], axis=1)
        potential, flux = space.basis(segments.along(unit_edges, shares), self.triangles)
        charge = np.einsum("eqkc,ec->eqk", flux, self.edges.normals) * self._radii[..., None]

        signs = space.signs[self.triangles]
        peaks = np.abs(potential).max(axis=1)
        on_edge = (peaks > 1e-11 * peaks.max(axis=1, keepdims=True)) & (signs != 0)
        edge, function = np.nonzero(on_edge)
        unknowns, column = np.unique(space.numbers[self.triangles][on_edge], return_inverse=True)
        rows = (edge[:, None] * NODES + np.arange(NODES)).ravel()
        shape = (self.weights.size, len(unknowns))

        def matrix_of(values: Array) -> sparse.csr_array:
            entries = values[edge, :, function] * signs[on_edge][:, None]
            return sparse.csr_array((entries.ravel(), (rows, column.repeat(NODES))), shape)

        return unknowns, matrix_of(potential), matrix_of(charge)

    def _assemble(self) -> _Operators:
        count = len(self.edges)
        # Each of these three has a row for each node, times that node's weight.
        weights = sparse.diags_array(self.weights.ravel())
        modes = sparse.csr_array(weights @ sparse.kron(sparse.eye_array(count), self._legendre))
        potential = weights @ self._potential
        charge = weights @ self._charge

        single = np.zeros((count * _MODES, count * _MODES))
        double = (modes.T @ self._potential).toarray() / 2
        hypersingular = np.zeros((len(self._columns), len(self._columns)))
        step = max(1, _BLOCK // (len(self._whole_boundary) * NODES**2))
        for start in range(0, count, step):
            green = self._folded_green(self.edges.ends[start : start + step])
            nodes = slice(start * NODES, (start + step) * NODES)
            rows = slice(start * _MODES, (start + step) * _MODES)
            tests = modes[nodes, rows].T
            single[rows] = tests @ (modes.T @ green[CURRENT]).T
            double[rows] -= tests @ (potential.T @ green[DOUBLE_LAYER]).T
            touched = np.unique(charge[nodes].indices)
            hypersingular[touched] += charge[nodes][:, touched].T @ (charge.T @ green[CHARGE]).T

        applied_potential, applied_along = self._applied_field()
        return _Operators(
            modes=np.arange(count * _MODES),
            columns=self._columns,
            single=single,
            double=double,
            hypersingular=hypersingular,
            potential_load=modes.T @ applied_potential,
            flux_load=potential.T @ applied_along,
        )

    def _folded_green(self, targets: Array) -> dict[int, Array]:
        """For each kind of layer, [source node, target node], with the images summed in."""
        blocks = green_blocks(self._layout, targets, self._whole_boundary)
        blocks = blocks.reshape(len(targets) * NODES, len(self._symmetry), self.weights.size, 3)
        folded = {}
        for kind, signs in self._image_signs().items():
            folded[kind] = signs[0] * blocks[:, 0, :, kind].T
            for image in range(1, len(signs)):
                folded[kind] += signs[image] * blocks[:, image, :, kind].T
        return folded

    def _applied_field(self) -> tuple[Array, Array]:
        """At each node: its potential, and its B along the edge. It does not reach a cavity."""
        if self.region != OUTSIDE:
            return np.zeros(self.weights.size), np.zeros(self.weights.size)
        layout = self._layout
        normal_x, normal_y = self.edges.normals.T
        along = normal_y * layout.applied[0] - normal_x * layout.applied[1]
        potential = layout.applied_potential(self._places)
        return potential.ravel(), layout.geometry.handedness * along.repeat(NODES)
