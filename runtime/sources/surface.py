"""The closed surface of a polyhedron: checked, turned outwards, and merged into flat facets."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import backend, checks
from ..core.checks import Array
from ..core.constants import MAX_FACES
from ..core.errors import InputError

_ROUNDING = 8 * np.finfo(float).eps

Face = list[int]


@dataclass(frozen=True, eq=False)
class Facet:
    """Neighbouring faces in one plane. Its edges run anticlockwise round the outward normal."""

    normal: Array
    edges: list[tuple[int, int]]


class Surface:
    """`triangles` fan out over each face; within a concave one, some have negative `areas`."""

    def __init__(self, vertices: Array, faces: Any) -> None:
        self.vertices, merged = np.unique(vertices + 0.0, axis=0, return_inverse=True)
        self._faces = _read_faces(faces, merged.ravel().tolist())
        self._neighbours = _orient(self._faces)
        self._triangulate()
        volume = np.sum((self.triangles[:, 0] - self.vertices.mean(axis=0)) * self.areas) / 3
        self._tolerance = _ROUNDING * np.abs(self.vertices).max()
        if abs(volume) <= self._tolerance * np.abs(self.areas).sum():
            raise InputError("the faces enclose no volume; check the vertices")
        if volume < 0:
            self._faces = [face[::-1] for face in self._faces]
            self._triangulate()
        self.facets = self._merge()

    def _triangulate(self) -> None:
        fans = [
            (n, f[0], f[k], f[k + 1])
            for n, f in enumerate(self._faces)
            for k in range(1, len(f) - 1)
        ]
        self._owner, corners = np.array(fans)[:, 0], np.array(fans)[:, 1:]
        self.triangles = self.vertices[corners]
        self.areas = backend.kernel("polyhedron", "area").arrays(*self.triangles.transpose(1, 0, 2))

    def _merge(self) -> list[Facet]:
        """An edge within a plane is no edge, and would put a false singularity on the face."""
        areas = np.zeros((len(self._faces), 3))
        np.add.at(areas, self._owner, self.areas)
        sizes, done, facets = np.linalg.norm(areas, axis=1), set(), []
        for seed in np.argsort(-sizes, kind="stable").tolist():
            if seed in done or not sizes[seed]:
                continue
            normal, anchor = areas[seed] / sizes[seed], self.vertices[self._faces[seed][0]]
            if (bulge := self._bulge(seed, normal, anchor)) > 100 * self._tolerance:
                raise InputError(
                    f"face {seed} is {bulge:.1e} m out of flat; split it into triangles"
                )
            group = [seed]
            done.add(seed)
            for face in group:
                for other in self._neighbours[face] - done:
                    if (
                        areas[other] @ normal >= 0
                        and self._bulge(other, normal, anchor) <= self._tolerance
                    ):
                        group.append(other)
                        done.add(other)
            edges = {edge for face in group for edge in _edges(self._faces[face])}
            total = areas[group].sum(axis=0)
            facets.append(
                Facet(
                    total / np.linalg.norm(total), sorted(e for e in edges if e[::-1] not in edges)
                )
            )
        return facets

    def _bulge(self, face: int, normal: Array, anchor: Array) -> float:
        return float(np.abs((self.vertices[self._faces[face]] - anchor) @ normal).max())


def _edges(face: Face) -> list[tuple[int, int]]:
    return list(zip(face, [*face[1:], face[0]], strict=True))


def _read_faces(faces: Any, merged: list[int]) -> list[Face]:
    try:
        listed = [list(face) for face in faces]
    except TypeError:
        raise InputError("faces must be lists of vertex numbers, like [[0, 1, 2], ...]") from None
    checks.whole("the number of faces", len(listed), 4, MAX_FACES)
    result = []
    for number, face in enumerate(listed):
        corners = [
            merged[checks.whole(f"a vertex number of face {number}", k, 0, len(merged) - 1)]
            for k in face
        ]
        corners = [a for a, b in _edges(corners) if a != b] if corners else []
        if len(corners) < 3:
            raise InputError(f"face {number} has fewer than three different vertices; remove it")
        result.append(corners)
    return result


def _orient(faces: list[Face]) -> list[set[int]]:
    """Turn the faces, in place, so that neighbours agree. Returns each one's neighbours."""
    sharing = defaultdict(list)
    for number, face in enumerate(faces):
        for edge in _edges(face):
            sharing[frozenset(edge)].append(number)
    for numbers in sharing.values():
        if len(numbers) != 2:
            raise InputError(
                f"an edge of face {numbers[0]} belongs to {len(numbers)} face(s), not to 2; "
                "close the surface, and let neighbouring faces share their vertices"
            )
    neighbours: list[set[int]] = [set() for _ in faces]
    directed = [set(_edges(face)) for face in faces]
    reached, settled = [0], {0}
    for number in reached:
        for edge in _edges(faces[number]):
            other = sum(sharing[frozenset(edge)]) - number
            neighbours[number].add(other)
            if other != number and edge in directed[other]:
                if other in settled:
                    raise InputError(
                        f"the surface has no outside near face {other}; check the faces"
                    )
                faces[other].reverse()
                directed[other] = set(_edges(faces[other]))
            if other not in settled:
                settled.add(other)
                reached.append(other)
    if len(reached) < len(faces):
        raise InputError(
            "the faces form several surfaces; make a polyhedron of each, and give a cavity the "
            "opposite polarization"
        )
    return neighbours
