"""Where a field has its detail, so that a step along a path cannot jump over any of it.

An adaptive rule refines only what its samples reveal, and between two samples there may be a whole
magnet. So each field lists its landmarks, and each landmark limits the stride near it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .checks import Array
from .pose import HOME, Pose

# From (n, 3) points and unit directions to the longest safe stride from each, in m.
Stride = Callable[[Array, Array], Array]

_STRIDES_ACROSS = 4  # a body is crossed in at least this many strides
_CELLS = 4  # of a grid, to a stride; the pusher's samples are then about a cell apart
_THINNEST = 1e-6  # of a body's size: what stands for the thickness of a face
_PAIRS = 100_000  # of a point and a box, at a time


@dataclass(frozen=True, eq=False)
class Boxes:
    """Bodies or faces. The columns of `axes[n]` are those of box n. `halves` may be 0 or inf."""

    centres: Array
    axes: Array
    halves: Array

    @classmethod
    def around(cls, points: Array, endless: Sequence[int] = ()) -> Self:
        """The one upright box that holds the points, and has no ends along the `endless` axes."""
        low = points.min(axis=0)
        high = points.max(axis=0)
        halves = (high - low) / 2
        halves[list(endless)] = math.inf
        return cls((low + high)[None] / 2, np.eye(3)[None], halves[None])

    @classmethod
    def of_face(cls, edges: Array, normal: Array) -> Self:
        """The one flat box that holds (n, 2, 3) edges, and lies along the longest."""
        spans = edges[:, 1] - edges[:, 0]
        along = spans[np.argmax(np.sum(spans**2, axis=1))]
        along = along / np.linalg.norm(along)
        axes = np.column_stack([along, np.cross(normal, along), normal])
        return cls.around(edges[:, 0] @ axes).placed(Pose(matrix=axes))

    @classmethod
    def joined(cls, groups: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([group.centres for group in groups]),
            np.concatenate([group.axes for group in groups]),
            np.concatenate([group.halves for group in groups]),
        )

    def placed(self, pose: Pose) -> Self:
        return replace(self, centres=pose.place(self.centres), axes=pose.matrix @ self.axes)

    def stride(self, points: Array, directions: Array) -> Array:
        longest = np.full(len(points), math.inf)
        count = max(1, _PAIRS // max(len(points), 1))
        for start in range(0, len(self.centres), count):
            rows = slice(start, start + count)
            offsets = (points - self.centres[rows, None]) @ self.axes[rows]
            headings = directions @ self.axes[rows]
            halves = self.halves[rows, None]
            past = _past_box(offsets, headings, halves, _grain(halves))
            into = _into_box(offsets, headings, halves)
            longest = np.minimum(longest, np.minimum(past, into).min(axis=0))
        return longest


@dataclass(frozen=True, eq=False)
class Rule:
    """Any other landmark: a function of points and directions in the field's own frame."""

    rule: Stride
    pose: Pose = HOME

    def placed(self, pose: Pose) -> Self:
        return replace(self, pose=self.pose.then(pose))

    def stride(self, points: Array, directions: Array) -> Array:
        return self.rule(self.pose.inward(points), directions @ self.pose.matrix)


Landmark = Boxes | Rule


class Lookout:
    """All the landmarks of a field."""

    def __init__(self, landmarks: Iterable[Landmark]) -> None:
        listed = list(landmarks)
        boxes = [landmark for landmark in listed if isinstance(landmark, Boxes)]
        self._landmarks: list[Landmark] = [one for one in listed if isinstance(one, Rule)]
        if boxes:
            self._landmarks.append(Boxes.joined(boxes))

    def stride(self, points: Array, directions: Array) -> Array:
        """The longest straight step from each point that misses nothing. It may be 0 or inf."""
        longest = np.full(len(points), math.inf)
        with np.errstate(all="ignore"):
            for landmark in self._landmarks:
                longest = np.fmin(longest, landmark.stride(points, directions))
        return longest


def corners(points: Array) -> Rule:
    """The vertices of a wire, whose field has no detail smaller than the distance to the nearest."""
    from scipy.spatial import cKDTree  # slow to import

    return Rule(partial(_past_corners, cKDTree(points)))


def lattice(axes: Sequence[Array]) -> Rule:
    """The nodes of a map, along x and y, and perhaps z. Any cell may hold a magnet."""
    return Rule(partial(_through_lattice, axes, [_local_cells(axis) for axis in axes]))


def polar_lattice(radii: Array, angle: float) -> Rule:
    """The nodes of a map of the median plane, at these radii and this step in the azimuth."""
    return Rule(partial(_through_polar_lattice, radii, _local_cells(radii), angle))


def walls(ends: Array, revolved: bool) -> Rule:
    """Surfaces through (n, 2, 2) segments: in (r, z) if `revolved`, or else in (x, y)."""
    return Rule(partial(_past_walls, ends, revolved))


def shells(radii: Array, dimension: int) -> Rule:
    """Endless cylinders round z for a `dimension` of 2, or spheres for 3."""
    return Rule(partial(_past_shells, radii, dimension))


def _grain(halves: Array) -> Array:
    largest = np.where(np.isfinite(halves), halves, 0).max(axis=-1, keepdims=True)
    return np.maximum(2 * halves / _STRIDES_ACROSS, _THINNEST * largest)


def _past_box(offsets: Array, headings: Array, halves: Array, grain: Array) -> Array:
    """Along each axis, go no further than the distance to the box, or than its grain."""
    beyond = np.maximum(np.abs(offsets) - halves, 0)
    distance = np.sqrt(np.einsum("...k,...k->...", beyond, beyond))
    leaving = (beyond > 0) & (offsets * headings > 0)
    speeds = np.where(leaving, 0, np.abs(headings))
    return np.fmin.reduce(np.maximum(distance[..., None], grain) / speeds, axis=-1)


def _into_box(offsets: Array, headings: Array, halves: Array) -> Array:
    """A path that cuts only a corner of a box must still have a sample inside it."""
    first = (-halves - offsets) / headings
    second = (halves - offsets) / headings
    entry = np.minimum(first, second).max(axis=-1)
    departure = np.maximum(first, second).min(axis=-1)
    return np.where((entry > 0) & (departure > entry), (3 * entry + departure) / 4, math.inf)


def _past_corners(tree: Any, points: Array, directions: Array) -> Array:
    return 2 * tree.query(points)[0]


def _local_cells(nodes: Array) -> Array:
    """For each cell, the stride that the narrowest of its neighbours allows."""
    padded = np.pad(np.diff(nodes), _CELLS, mode="edge")
    narrowest = np.lib.stride_tricks.sliding_window_view(padded, 2 * _CELLS + 1).min(axis=1)
    return np.minimum(_CELLS * narrowest, np.ptp(nodes) / _STRIDES_ACROSS)


def _cell_at(nodes: Array, cells: Array, places: Array) -> Array:
    return cells[np.searchsorted(nodes[1:-1], places)]


def _through_lattice(
    axes: Sequence[Array], cells: Sequence[Array], points: Array, directions: Array
) -> Array:
    low, high = np.array([axis[[0, -1]] for axis in axes]).T
    places = points[:, : len(axes)]
    headings = directions[:, : len(axes)]
    grain = np.column_stack([_cell_at(*row) for row in zip(axes, cells, places.T, strict=True)])
    box = (places - (low + high) / 2, headings, (high - low) / 2)
    return np.minimum(_past_box(*box, grain), _into_box(*box))


def _through_polar_lattice(
    radii: Array, cells: Array, angle: float, points: Array, directions: Array
) -> Array:
    r = np.hypot(points[:, 0], points[:, 1])
    turned = (directions[:, :2] @ [1, 1j]) * np.exp(-1j * np.arctan2(points[:, 1], points[:, 0]))
    across = _cell_at(radii, cells, r)
    along = _CELLS * angle * np.maximum(r, across)
    # Even a path at right angles to the radius soon gains on it.
    chord = np.sqrt(2 * r * across + across**2) / np.abs(turned)
    return np.fmin.reduce([across / np.abs(turned.real), along / np.abs(turned.imag), chord])


def _past_walls(ends: Array, revolved: bool, points: Array, directions: Array) -> Array:
    places = points[:, :2]
    if revolved:
        places = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
        # The rate of r changes along a straight line, so its bound is used.
        bounds = np.column_stack([np.hypot(*directions[:, :2].T), np.abs(directions[:, 2])])
    longest = np.full(len(points), math.inf)
    for group in np.array_split(ends, min(len(ends), 1 + len(ends) * len(points) // _PAIRS)):
        spans = group[:, 1] - group[:, 0]
        lengths = np.hypot(*spans.T)
        tangents = spans / lengths[:, None]
        axes = np.stack([tangents, tangents[:, ::-1] * [-1, 1]], axis=-1)
        offsets = (places - group.mean(axis=1)[:, None]) @ axes
        headings = (
            -np.copysign(bounds @ np.abs(axes), offsets) if revolved else directions[:, :2] @ axes
        )
        halves = np.outer(lengths / 2, [1, 0])[:, None]
        longest = np.fmin(longest, _past_box(offsets, headings, halves, _grain(halves)).min(axis=0))
    return longest


def _past_shells(radii: Array, dimension: int, points: Array, directions: Array) -> Array:
    radius = np.linalg.norm(points[:, :dimension], axis=1)
    distance = np.abs(radius[:, None] - radii).min(axis=1)
    speed = np.linalg.norm(directions[:, :dimension], axis=1)
    return np.maximum(distance, _THINNEST * radius) / speed
