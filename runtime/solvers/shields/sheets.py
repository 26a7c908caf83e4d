"""Closed sheets of revolution, one finite element of high degree thick.

A hole or an open end is a part of the sheet with mu = 1. So every gap is a region of its own, and
the small field inside is never the difference of two large ones.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.checks import Array, Indices
from ...core.errors import ConvergenceError
from ...numerics.elements import SINGULAR, continuous, gauss
from ...numerics.grading import Grading
from .air import PARTS, meridian


@dataclass(frozen=True, eq=False)
class Sheet:
    """Both faces run in (r, z) from the bottom of the axis to its top. `mu` is for each element.

    The potential has the `degree` along the sheet, and the `depth_degree` through it.
    """

    inner: Array
    outer: Array
    mu: Array
    degree: int = 1
    depth_degree: int = 1

    @property
    def face_nodes(self) -> int:
        return self.degree * len(self.mu) + 1

    @cached_property
    def _numbers(self) -> Indices:
        """The nodes of each element. They are counted through the sheet first, then along it."""
        depth = self.depth_degree + 1
        first = self.degree * depth * np.arange(len(self.mu))
        return first[:, None] + np.arange((self.degree + 1) * depth)

    def cut(self, places: Array) -> Sheet:
        """A finer sheet. Its vertices are at these `places`, which count the present elements."""
        vertices = np.arange(len(self.inner))
        inner, outer = (
            np.column_stack([np.interp(places, vertices, coordinate) for coordinate in face.T])
            for face in (self.inner, self.outer)
        )
        mu = self.mu[places[:-1].astype(int)]
        return Sheet(inner, outer, mu, self.degree, max(self.depth_degree, 2 * self.degree))

    def _map(self, elements: Indices, along: Array, across: Array) -> tuple[Array, Array, Array]:
        """The place in (r, z), and its derivatives by the shares along and across an element."""
        s = along[..., None]
        t = across[..., None]
        inner_span = self.inner[elements + 1] - self.inner[elements]
        outer_span = self.outer[elements + 1] - self.outer[elements]
        through = self.outer[elements] - self.inner[elements] + s * (outer_span - inner_span)
        place = self.inner[elements] + s * inner_span + t * through
        return place, (1 - t) * inner_span + t * outer_span, through

    def _shapes(self, elements: Indices, along: Array, across: Array) -> tuple[Array, ...]:
        """The shape functions as [..., node], their derivatives by r and by z, r, and the area."""
        lengthwise = continuous(self.degree)
        depthwise = continuous(self.depth_degree)

        def product(first: Array, second: Array) -> Array:
            return (first[..., None] * second[..., None, :]).reshape(*first.shape[:-1], -1)

        values = product(lengthwise.values(along), depthwise.values(across))
        by_along = product(lengthwise.slopes(along), depthwise.values(across))
        by_across = product(lengthwise.values(along), depthwise.slopes(across))
        place, tangent, through = self._map(elements, along, across)
        area = _cross(tangent, through)[..., None]
        by_r = (through[..., 1:] * by_along - tangent[..., 1:] * by_across) / area
        by_z = (tangent[..., :1] * by_across - through[..., :1] * by_along) / area
        return values, by_r, by_z, place[..., :1], np.abs(area)

    @cached_property
    def _blocks(self) -> tuple[Array, Array]:
        """Each element's stiffness in the meridian plane, and that round the axis for order 1."""
        lengthwise = gauss(self.degree + 2)
        depthwise = gauss(self.depth_degree + 1)
        along, across = np.meshgrid(lengthwise[0], depthwise[0], indexing="ij")
        elements = np.arange(len(self.mu))[:, None]
        values, by_r, by_z, r, area = self._shapes(elements, along.ravel(), across.ravel())
        weights = np.outer(lengthwise[1], depthwise[1]).reshape(-1, 1)
        weights = weights * self.mu[:, None, None] * r * area
        radial, axial, azimuthal = (
            (weights * rows).transpose(0, 2, 1) @ rows for rows in (by_r, by_z, values / r)
        )
        return radial + axial, azimuthal

    def _condensed(self, order: int) -> tuple[Array, Array, Indices, Indices]:
        """The faces' stiffness, the map from them to the buried nodes, and the numbers of both."""
        from scipy import linalg, sparse

        blocks = self._blocks[0] + order**2 * self._blocks[1]
        rows, columns = np.broadcast_arrays(self._numbers[:, :, None], self._numbers[:, None])
        matrix = sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())))
        grid = np.arange(matrix.shape[0]).reshape(self.face_nodes, -1)
        faces = np.append(grid[:, 0], grid[:, -1])
        buried = (grid[1:-1] if order else grid)[:, 1:-1].ravel()  # order 1 vanishes on the axis
        stiffness = matrix[faces][:, faces].toarray()
        if not len(buried):
            return stiffness, np.zeros((0, len(faces))), faces, buried

        coupling = matrix[buried][:, faces]
        lower = sparse.tril(matrix[buried][:, buried], format="coo")
        bands = np.zeros(((lower.row - lower.col).max() + 1, len(buried)))
        bands[lower.row - lower.col, lower.col] = lower.data
        try:
            extension = -linalg.solveh_banded(bands, coupling.toarray(), lower=True)
        except (linalg.LinAlgError, ValueError):
            raise ConvergenceError(SINGULAR) from None
        return stiffness + coupling.T @ extension, extension, faces, buried

    def stiffness(self, order: int) -> Array:
        """From the potential on the inner face and then the outer, to the flux into the sheet."""
        return self._condensed(order)[0]

    def filled(self, on_faces: Array) -> Array:
        """The potential as [element, node, part], from that on the inner face and the outer."""
        potential = np.zeros((self._numbers.max() + 1, 3))
        for order, parts in enumerate(PARTS):
            if on_faces[:, parts].any():
                _, extension, faces, buried = self._condensed(order)
                potential[faces, parts] = on_faces[:, parts]
                potential[buried, parts] = extension @ on_faces[:, parts]
        return potential[self._numbers]

    def strength(self, filled: Array, elements: Indices, along: Array, across: Array) -> Array:
        """mu0 H at these shares of the elements, as [place, (r, phi, z), part]."""
        values, by_r, by_z, r, _ = self._shapes(elements, along, across)
        on_axis = r < 1e-9 * self.inner[:, 0].max()
        over_r = np.where(on_axis, by_r, values / np.where(on_axis, 1, r))
        slopes = np.stack([by_r, over_r, by_z], axis=1) @ filled[elements]
        slopes[:, 1] = slopes[:, 1, [0, 2, 1]] * [0, 1, -1]  # the derivative by phi
        # Symmetry leaves no radial field of order 0 on the axis, and no axial one of order 1.
        slopes[on_axis[:, 0], 0, 0] = 0
        return -slopes

    def locate(self, points: Array) -> tuple[Indices, Array, Array]:
        """The element that holds each point of the sheet, and the shares along and across it."""
        places = meridian(points)
        # A point lies beyond the cut that starts its element, and short of the next cut.
        cuts = self.outer - self.inner
        beyond = _cross(cuts, places[:, None] - self.inner) >= 0
        beyond[:, 0] = True
        beyond[:, -1] = False
        middles = (self.inner + self.outer) / 2
        spans = np.diff(middles, axis=0)
        offsets = np.abs(_cross(spans, places[:, None] - middles[:-1])) / np.hypot(*spans.T)
        elements = np.where(beyond[:, :-1] & ~beyond[:, 1:], offsets, np.inf).argmin(axis=1)

        along = np.full(len(places), 0.5)
        across = np.full(len(places), 0.5)
        for _ in range(4):  # Newton's method; between parallel faces two steps are exact
            place, tangent, through = self._map(elements, along, across)
            area = _cross(tangent, through)
            along = np.clip(along + _cross(places - place, through) / area, 0, 1)
            across = np.clip(across + _cross(tangent, places - place) / area, 0, 1)
        return elements, along, across


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@dataclass(frozen=True)
class Can:
    """A cylinder whose caps start at +-`half`, and whose wall is metal as far as +-`metal_half`."""

    radius: float
    half: float
    thickness: float
    mu: float
    hole: float
    metal_half: float

    def corners(self) -> list[tuple[float, float, float]]:
        """(r, z, the least dimension there) for each corner and rim above the middle."""
        if self.hole == self.radius:
            return [(self.radius, self.metal_half, self.thickness)]
        found = [(self.radius, self.half, self.thickness)]
        if self.hole:
            found.append((self.hole, self.half, min(self.thickness, self.hole)))
        return found

    def edges(self) -> list[tuple[float, float, float]]:
        """The same for the sharp edges of the metal, of which each corner or rim has two."""
        found = self.corners()
        for r, z, size in self.corners():
            widens = r == self.radius
            rises = self.hole < self.radius
            found.append((r + widens * self.thickness, z + rises * self.thickness, size))
        return found

    def blind_spot(self) -> float:
        """The size in m of the inner corner's surroundings, if that corner is only air. Else 0."""
        if self.hole == self.radius:
            return 0.01 * (self.half - self.metal_half)
        return 0.2 * self.thickness if self.mu == 1 else 0.0

    def sheet(
        self, name: str, grading: Grading, largest: tuple[float, float], degrees: tuple[int, int]
    ) -> Sheet:
        """`largest` is the size of an element on the wall, and on a cap."""
        radius = self.radius
        rim = radius + self.thickness
        top = self.half + self.thickness
        # Each stretch of the upper half: its name, mu, and its end on the inner and the outer face.
        if self.hole == radius:
            stretches = [
                ("wall", self.mu, (radius, self.metal_half), (rim, self.metal_half)),
                ("air wall", 1.0, (radius, self.half), (rim, top)),
            ]
        else:
            stretches = [
                ("wall", self.mu, (radius, self.half), (rim, top)),
                ("cap", self.mu, (self.hole, self.half), (self.hole, top)),
            ]
        if self.hole:
            stretches.append(("hole", 1.0, (0.0, self.half), (0.0, top)))

        faces = [np.array([[[radius, 0.0], [rim, 0.0]]])]  # [vertex, face, (r, z)]
        mu = []
        for part, permeability, *ends in stretches:
            start = faces[-1][-1]
            end = np.array(ends)
            size = largest[0 if part.endswith("wall") else 1]
            shares = grading.shares(f"{name} {part}", start[0], end[0], size)[1:]
            faces.append(start + shares[:, None, None] * (end - start))
            faces[-1][-1] = end
            mu += [permeability] * len(shares)
        upper = np.concatenate(faces)
        whole = np.concatenate([upper[:0:-1] * [1, -1], upper])
        return Sheet(whole[:, 0], whole[:, 1], np.array(mu[::-1] + mu), *degrees)


def sphere(radius: float, thickness: float, mu: float, count: int) -> Sheet:
    """A polygon of 5 `count` sides, with which the method is tested against the exact solution."""
    angles = np.linspace(0, math.pi, 5 * count + 1)
    unit = np.column_stack([np.sin(angles), -np.cos(angles)])
    unit[-1, 0] = 0
    return Sheet(radius * unit, (radius + thickness) * unit, np.full(5 * count, mu))
