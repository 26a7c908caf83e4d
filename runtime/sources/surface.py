"""The closed surface of a polyhedron: checked, turned outwards, and merged into flat facets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from ...generated.lazy import polyhedron
from ..core import checks
from ..core.checks import Array, Indices
from ..core.constants import MAX_FACES
from ..core.errors import InputError

_ROUNDING = 8 * np.finfo(float).eps
_FLAT_ENOUGH = 100  # roundings: a face that bulges more is refused

Face: TypeAlias = list[int]  # the numbers of its vertices
Edge: TypeAlias = tuple[int, int]


class Facet(NamedTuple):
    """Neighbouring faces in one plane. Its edges run anticlockwise round the outward normal."""

    normal: Array
    edges: list[Edge]


class FacetEdges(NamedTuple):
    """The edges of all facets, a row for each. An anchor is one vertex of the edge's facet."""

    starts: Indices
    ends: Indices
    anchors: Indices
    normals: Array


class Surface:
    """`triangles` fan out over each face, and `areas` are their vectors.

    Those point outwards, except for some within a concave face.
    """

    def __init__(self, vertices: Array, faces: Iterable[Iterable[int]]) -> None:
        # Adding zero turns -0.0 into 0.0.
        self.vertices, new_numbers = np.unique(vertices + 0.0, axis=0, return_inverse=True)
        self._tolerance = _ROUNDING * np.abs(self.vertices).max(initial=0)
        self._faces = _read_faces(faces, new_numbers.ravel().tolist())
        self._neighbours = _orient(self._faces)
        self._triangulate()
        volume = np.sum((self.triangles[:, 0] - self.vertices.mean(axis=0)) * self.areas) / 3
        if abs(volume) <= self._tolerance * np.abs(self.areas).sum():
            raise InputError("the faces enclose no volume; check the vertices")
        if volume < 0:
            self._faces = [face[::-1] for face in self._faces]
            self._triangulate()
        self.facets = self._merged()
        self.edges = _edges_of_facets(self.facets)

    def _triangulate(self) -> None:
        corners = []
        self._face_of_triangle = []
        for number, face in enumerate(self._faces):
            for k in range(1, len(face) - 1):
                corners.append((face[0], face[k], face[k + 1]))
                self._face_of_triangle.append(number)
        self.triangles = self.vertices[np.array(corners)]
        first, second, third = self.triangles.transpose(1, 0, 2)
        self.areas = polyhedron.area(first, second, third)

    def _merged(self) -> list[Facet]:
        """An edge within a plane is no edge, and would put a false singularity on the face."""
        areas = np.zeros((len(self._faces), 3))
        np.add.at(areas, self._face_of_triangle, self.areas)
        sizes = np.linalg.norm(areas, axis=1)
        taken: set[int] = set()
        facets = []
        for largest in np.argsort(-sizes, kind="stable").tolist():
            if largest in taken or not sizes[largest]:
                continue
            group = self._in_plane_of(largest, areas, taken)
            edges = {edge for face in group for edge in _edges(self._faces[face])}
            border = sorted(edge for edge in edges if edge[::-1] not in edges)
            area = areas[group].sum(axis=0)
            facets.append(Facet(area / np.linalg.norm(area), border))
        return facets

    def _in_plane_of(self, first: int, areas: Array, taken: set[int]) -> list[int]:
        """This face, and all that join it within its plane. They are added to `taken`."""
        normal = areas[first] / np.linalg.norm(areas[first])
        anchor = self.vertices[self._faces[first][0]]

        def bulge(face: int) -> float:
            return float(np.abs((self.vertices[self._faces[face]] - anchor) @ normal).max())

        if (height := bulge(first)) > _FLAT_ENOUGH * self._tolerance:
            raise InputError(f"face {first} is {height:.1e} m out of flat; split it into triangles")
        group = [first]
        taken.add(first)
        for face in group:  # which grows meanwhile
            for other in self._neighbours[face] - taken:
                if areas[other] @ normal >= 0 and bulge(other) <= self._tolerance:
                    group.append(other)
                    taken.add(other)
        return group


def _edges(face: Face) -> list[Edge]:
    return list(zip(face, face[1:] + face[:1], strict=True))


def _edges_of_facets(facets: list[Facet]) -> FacetEdges:
    starts, ends = np.array([edge for facet in facets for edge in facet.edges]).T
    counts = np.array([len(facet.edges) for facet in facets])
    anchors = starts[(counts.cumsum() - counts).repeat(counts)]
    normals = np.repeat([facet.normal for facet in facets], counts, axis=0)
    return FacetEdges(starts, ends, anchors, normals)


def _read_faces(faces: Iterable[Iterable[int]], new_numbers: list[int]) -> list[Face]:
    """The user's faces, by the numbers that the vertices have once their repeats are gone."""
    try:
        listed = [list(face) for face in faces]
    except TypeError:
        raise InputError("faces must be lists of vertex numbers, like [[0, 1, 2], ...]") from None
    checks.whole("the number of faces", len(listed), 4, MAX_FACES)
    last = len(new_numbers) - 1
    result = []
    for number, face in enumerate(listed):
        given = [checks.whole(f"a vertex number of face {number}", k, 0, last) for k in face]
        renumbered = [new_numbers[k] for k in given]
        corners = [start for start, end in _edges(renumbered) if start != end]
        if len(corners) < 3:
            raise InputError(f"face {number} has fewer than three different vertices; remove it")
        result.append(corners)
    return result


def _faces_at_edges(faces: list[Face]) -> dict[frozenset[int], list[int]]:
    """The two faces that meet at each edge."""
    meeting = defaultdict(list)
    for number, face in enumerate(faces):
        for edge in _edges(face):
            meeting[frozenset(edge)].append(number)
    for numbers in meeting.values():
        if len(numbers) != 2:
            raise InputError(
                f"an edge of face {numbers[0]} belongs to {len(numbers)} face(s), not to 2; "
                "close the surface, and let neighbouring faces share their vertices"
            )
    return meeting


def _orient(faces: list[Face]) -> list[set[int]]:
    """Turn the faces, in place, so that neighbours run along their common edge in opposite senses.

    It returns the neighbours of each.
    """
    meeting = _faces_at_edges(faces)
    neighbours: list[set[int]] = [set() for _ in faces]
    directed = [set(_edges(face)) for face in faces]
    queue = [0]
    settled = {0}
    for number in queue:  # which grows meanwhile
        for edge in _edges(faces[number]):
            first, second = meeting[frozenset(edge)]
            other = second if first == number else first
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
                queue.append(other)
    if len(settled) < len(faces):
        raise InputError(
            "the faces form several surfaces; make a polyhedron of each, and give a cavity the "
            "opposite polarization"
        )
    return neighbours
