"""Continuous polynomials on a mesh, with the problem's symmetry built in."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np
from scipy import sparse, special
from scipy.spatial import cKDTree

from ...core import backend
from ...core.checks import Array, Indices
from .mesh import Mesh

UNIT_CORNERS = np.array([[0.0, 0], [1, 0], [0, 1]])


@cache
def lattice(order: int) -> Array:
    return np.array([(i, j) for i in range(order + 1) for j in range(order + 1 - i)]) / order


@cache
def triangle_rule() -> tuple[Array, Array]:
    """16 points, exact to degree 7. The weights add up to one."""
    (a, first), (b, second) = special.roots_jacobi(4, 1, 0), special.roots_legendre(4)
    x, y = np.meshgrid((a + 1) / 2, (b + 1) / 2, indexing="ij")
    return np.column_stack([x.ravel(), ((1 - x) * y).ravel()]), np.outer(first, second).ravel() / 4


def shapes(order: int, points: Array) -> Array:
    """Jets of the shape functions on the unit triangle, of shape (..., functions, 6)."""
    return backend.kernel("elements", "cubic" if order == 3 else "quadratic").arrays(points)


class Space:
    """Node k of triangle t has the value signs[t, k] * unknowns[numbers[t, k]]."""

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh, self.order = mesh, order
        self._axes = mesh.corners[:, 1:] - mesh.corners[:, :1]
        self._inverse = np.linalg.inv(self._axes)
        weights = np.rint(
            order * np.column_stack([1 - lattice(order).sum(axis=1), lattice(order)])
        ).astype(int)
        # A node is the multiset of vertices whose mean it is.
        members = np.sort(mesh.triangles[:, [np.arange(3).repeat(row) for row in weights]], axis=2)
        keys = members @ len(mesh.vertices) ** np.arange(order)
        _, first, node = np.unique(keys, return_index=True, return_inverse=True)
        places = mesh.vertices[members.reshape(-1, order)[first]].mean(axis=1)
        leader, sign = np.arange(len(places)), np.ones(len(places))
        if len(mesh.symmetry) > 1:
            tree = cKDTree(places)
            for image, flip in zip(
                mesh.symmetry.images(places)[1:], mesh.symmetry.signs[1:], strict=True
            ):
                distance, match = tree.query(image, distance_upper_bound=8 * mesh.layout.skin)
                follows = np.isfinite(distance) & (match < leader)
                leader[follows], sign[follows] = match[follows], flip
                sign[(match == np.arange(len(places))) & (flip < 0)] = 0
        free = np.unique(leader[sign != 0])
        self.count, self.places, self._owners = len(free), places[free], first[free]
        self.numbers = np.minimum(np.searchsorted(free, leader), len(free) - 1)[node].reshape(
            keys.shape
        )
        self.signs = sign[node].reshape(keys.shape)

    def nodal(self, unknowns: Array) -> Array:
        return self.signs * unknowns[self.numbers]

    def gather(self, values: Array) -> Array:
        """The transpose of `nodal`."""
        return np.bincount(self.numbers.ravel(), (self.signs * values).ravel(), self.count)

    def points(self, unit: Array, triangles: Indices | slice = slice(None)) -> Array:
        return self.mesh.corners[triangles, None, 0] + unit @ self._axes[triangles]

    def basis(self, unit: Array, triangles: Indices | slice = slice(None)) -> tuple[Array, Array]:
        """The potential and B of each shape function: (triangles, points, functions), and 2 more."""
        jets = self._stretched(
            shapes(self.order, unit), self._inverse[triangles, None], hessian=False
        )
        curl = backend.kernel("elements", f"{self.mesh.layout.geometry}_curl").arrays
        return curl(self.points(unit, triangles)[..., None, :], jets)

    def jets(self, unknowns: Array, points: Array, triangles: Indices) -> Array:
        """The unknown and its derivatives at points, each within its triangle."""
        unit = np.einsum(
            "ni,nij->nj", points - self.mesh.corners[triangles, 0], self._inverse[triangles]
        )
        own = self.signs[triangles] * unknowns[self.numbers[triangles]]
        summed = np.einsum("nk,nkj->nj", own, shapes(self.order, unit))
        return self._stretched(summed[:, None], self._inverse[triangles], hessian=True)[:, 0]

    @staticmethod
    def _stretched(jets: Array, inverse: Array, hessian: bool) -> Array:
        slopes = jets[..., 1:3] @ np.swapaxes(inverse, -1, -2)
        result = np.zeros((*slopes.shape[:-1], 6))
        result[..., 0], result[..., 1:3] = jets[..., 0], slopes
        if hessian:
            curvature = inverse @ jets[:, 0, [[3, 4], [4, 5]]] @ np.swapaxes(inverse, -1, -2)
            result[:, 0, 3:] = curvature[:, [0, 0, 1], [0, 1, 1]]
        return result

    @cached_property
    def from_quadratics(self) -> sparse.csr_array:
        """The quadratic functions on the same mesh, as columns of unknowns."""
        lower = Space(self.mesh, 2)
        triangle, node = np.divmod(self._owners, len(lattice(self.order)))
        values = shapes(2, lattice(self.order))[node, :, 0] * lower.signs[triangle]
        rows = np.arange(self.count).repeat(6)
        matrix = sparse.csr_array(
            (values.ravel(), (rows, lower.numbers[triangle].ravel())), (self.count, lower.count)
        )
        matrix.data[np.abs(matrix.data) < 1e-12] = 0
        matrix.eliminate_zeros()
        return matrix
