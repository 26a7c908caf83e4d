"""Continuous polynomials on a mesh, with the problem's symmetry built in.

A jet is a function with its derivatives along a last axis: u, ux, uy, uxx, uxy, uyy.
"""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from .....generated.lazy import elements
from ....core.checks import Array, Indices
from ....numerics.boundary.elements import ALL, Selection
from ..mesh import Mesh

UNIT_CORNERS = np.array([[0.0, 0], [1, 0], [0, 1]])
_SHAPE_FUNCTIONS = {2: elements.quadratic, 3: elements.cubic}  # their jets on the unit triangle
_VALUE = 0
_SLOPES = slice(1, 3)
_CURVATURES = slice(3, 6)


@cache
def lattice(order: int) -> Array:
    """The nodes of the unit triangle, in the order of the shape functions."""
    return np.array([(i, j) for i in range(order + 1) for j in range(order + 1 - i)]) / order


def points_in(mesh: Mesh, unit: Array, triangles: Selection = ALL) -> Array:
    """Where points of the unit triangle lie in the mesh, as [triangle, point, coordinate]."""
    corners = mesh.corners[triangles]
    return corners[:, :1] + unit @ (corners[:, 1:] - corners[:, :1])


class Space:
    """Node k of triangle t has the value signs[t, k] * unknowns[numbers[t, k]].

    There are `count` unknowns, and each is the value at one of `places`.
    """

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh = mesh
        self.order = order
        self._to_unit = np.linalg.inv(mesh.corners[:, 1:] - mesh.corners[:, :1])
        places, first_use, node = _distinct_nodes(mesh, order)
        leader, sign = _leaders(mesh, places)
        free = np.unique(leader[sign != 0])
        self.count = len(free)
        self.places = places[free]
        self._first_use = first_use[free]
        # A node that the symmetry fixes at zero has the sign 0, and any valid number.
        self.numbers = np.minimum(np.searchsorted(free, leader), len(free) - 1)[node]
        self.signs = sign[node]

    def nodal(self, unknowns: Array, triangles: Selection = ALL) -> Array:
        return self.signs[triangles] * unknowns[self.numbers[triangles]]

    def gather(self, values: Array) -> Array:
        """The transpose of `nodal`."""
        return np.bincount(self.numbers.ravel(), (self.signs * values).ravel(), self.count)

    def assemble(self, matrices: Array) -> sparse.coo_array:
        """The matrix for the unknowns, from one for the nodes of each triangle."""
        size = self.numbers.shape[1]
        rows = self.numbers.repeat(size, axis=1).ravel()
        columns = np.tile(self.numbers, size).ravel()
        signed = matrices * self.signs[:, :, None] * self.signs[:, None]
        return sparse.coo_array((signed.ravel(), (rows, columns)), (self.count, self.count))

    def basis(self, unit: Array, triangles: Selection = ALL) -> tuple[Array, Array]:
        """The potential and B of each shape function, as [triangle, point, function, ...]."""
        unit_jets = _SHAPE_FUNCTIONS[self.order](unit)
        slopes = unit_jets[..., _SLOPES] @ self._to_unit[triangles, None].swapaxes(-1, -2)
        jets = np.zeros((*slopes.shape[:-1], 6))  # a curl needs no curvatures
        jets[..., _VALUE] = unit_jets[..., _VALUE]
        jets[..., _SLOPES] = slopes
        points = points_in(self.mesh, unit, triangles)
        return self.mesh.layout.geometry.kernels.curl(points[..., None, :], jet=jets)

    def jets(self, unknowns: Array, points: Array, triangles: Indices) -> Array:
        """The solution's jet at points, each within its triangle."""
        to_unit = self._to_unit[triangles]
        unit = np.einsum("ni,nij->nj", points - self.mesh.corners[triangles, 0], to_unit)
        shapes = _SHAPE_FUNCTIONS[self.order](unit)
        jets = np.einsum("nk,nkj->nj", self.nodal(unknowns, triangles), shapes)
        # So far the derivatives are by the unit triangle's coordinates.
        jets[:, _SLOPES] = np.einsum("nij,nj->ni", to_unit, jets[:, _SLOPES])
        unit_hessian = jets[:, _CURVATURES][:, [[0, 1], [1, 2]]]
        hessian = to_unit @ unit_hessian @ to_unit.swapaxes(-1, -2)
        jets[:, _CURVATURES] = hessian[:, [0, 0, 1], [0, 1, 1]]
        return jets

    def values(self, unknowns: Array, points: Array, triangles: Indices) -> Array:
        return self.jets(unknowns, points, triangles)[:, _VALUE]

    @cached_property
    def from_quadratics(self) -> sparse.csr_array:
        """The quadratic functions on the same mesh, as columns of unknowns."""
        quadratics = Space(self.mesh, 2)
        nodes = lattice(self.order)
        triangle, node = np.divmod(self._first_use, len(nodes))
        values = elements.quadratic(nodes)[node, :, _VALUE] * quadratics.signs[triangle]
        rows = np.arange(self.count).repeat(values.shape[1])
        columns = quadratics.numbers[triangle].ravel()
        matrix = sparse.csr_array((values.ravel(), (rows, columns)), (self.count, quadratics.count))
        matrix.data[np.abs(matrix.data) < 1e-12] = 0
        matrix.eliminate_zeros()
        return matrix


def _distinct_nodes(mesh: Mesh, order: int) -> tuple[Array, Indices, Indices]:
    """Their places, where each first occurs, and which one is at each [triangle, node]."""
    unit = lattice(order)
    barycentric = np.column_stack([1 - unit.sum(axis=1), unit])
    # A node is the mean of `order` vertices, some of them repeated. Those identify it exactly.
    corners = [np.arange(3).repeat(row) for row in np.rint(order * barycentric).astype(int)]
    vertices = np.sort(mesh.triangles[:, corners], axis=2)
    keys = vertices @ len(mesh.vertices) ** np.arange(order)
    _, first_use, node = np.unique(keys, return_index=True, return_inverse=True)
    places = mesh.vertices[vertices.reshape(-1, order)[first_use]].mean(axis=1)
    return places, first_use, node.reshape(keys.shape)


def _leaders(mesh: Mesh, places: Array) -> tuple[Indices, Array]:
    """For each node: the first of its images on the wedge's sides, and the sign between them."""
    nodes = np.arange(len(places))
    leader = nodes.copy()
    sign = np.ones(len(places))
    symmetry = mesh.symmetry
    if len(symmetry) == 1:
        return leader, sign
    tree = cKDTree(places)
    for images, image_sign in zip(symmetry.images(places)[1:], symmetry.signs[1:], strict=True):
        distance, match = tree.query(images, distance_upper_bound=8 * mesh.layout.resolution)
        follows = np.isfinite(distance) & (match < leader)
        leader[follows] = match[follows]
        sign[follows] = image_sign
        if image_sign < 0:
            sign[match == nodes] = 0  # it is its own negative
    return leader, sign
