"""Edges that two bodies share. Each body's field is infinite there, but their sum may be finite.

On such a seam the parts give NaN. Within rounding of it they give large numbers that no longer
cancel. In both places the sum is taken as its limit from all sides.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, Indices
from .pose import Pose

_ROUNDING = 1e-13  # of the largest coordinate: a point this close to a seam is on it
_TOGETHER = 1e-9  # two edges this close, by the same measure, are one seam
# How far from the seam a limit starts, over the body's size. The last one that settles is kept.
_APPROACHES = (1e-6, 1e-3, 1e-4)
_SETTLED = 3e-5  # the relative change of an extrapolation that counts as having a limit
_PAIRS = 500_000  # of a point and a seam, at a time
# One direction in each octant, clear of the planes in which faces usually lie.
_OCTANTS = np.array(list(itertools.product([-1, 1], repeat=3))) * [1, 0.83, 0.67]
_SKEW = np.array([0.3183, 0.5772, 0.7519])  # a direction along which no edge is likely to run


@dataclass(frozen=True, eq=False)
class Edges:
    """Straight ones, which have `halves` of their lengths, or circles, which have `radii`.

    `axes` run along a straight edge, and through a circle. `frames` hold each body's own axes, and
    `sizes` its shortest edge.
    """

    centres: Array
    axes: Array
    halves: Array
    radii: Array
    frames: Array
    sizes: Array

    @classmethod
    def of_lines(cls, lines: Sequence[Array]) -> Self:
        """From the (n, 3) lines of an outline."""
        starts = np.vstack([line[:-1] for line in lines])
        ends = np.vstack([line[1:] for line in lines])
        lengths = np.linalg.norm(ends - starts, axis=1)
        axes = (ends - starts) / lengths[:, None]
        no_radii = np.zeros(len(lengths))
        return cls._upright((starts + ends) / 2, axes, lengths / 2, no_radii, lengths.min())

    @classmethod
    def of_circles(cls, corners: ArrayLike) -> Self:
        """From the (r, z) corners of a body of revolution."""
        r, z = np.transpose(corners)
        size = min(np.ptp(z), np.ptp(r) or r.max())
        centres = np.outer(z, [0, 0, 1])
        axes = np.tile([0.0, 0.0, 1.0], (len(z), 1))
        return cls._upright(centres, axes, np.zeros(len(z)), r, size)

    @classmethod
    def _upright(
        cls, centres: Array, axes: Array, halves: Array, radii: Array, size: float
    ) -> Self:
        frames = np.broadcast_to(np.eye(3), (len(centres), 3, 3))
        return cls(centres, axes, halves, radii, frames, np.full(len(centres), size))

    @classmethod
    def joined(cls, groups: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(group, name) for group in groups]) for name in names))

    def __getitem__(self, rows: Indices) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def placed(self, pose: Pose) -> Self:
        return replace(
            self,
            centres=pose.place(self.centres),
            axes=self.axes @ pose.matrix.T,
            frames=pose.matrix @ self.frames,
        )

    def distances(self, points: Array) -> Array:
        """From each point to the edge in the same row."""
        offsets = points - self.centres
        along = np.sum(offsets * self.axes, axis=1)
        across = np.linalg.norm(offsets - along[:, None] * self.axes, axis=1)
        return np.hypot(np.maximum(np.abs(along) - self.halves, 0), across - self.radii)


class Seams:
    """The edges that bodies share, from a group of `Edges` for each body."""

    def __init__(self, bodies: Sequence[Edges]) -> None:
        self._edges = _shared(bodies) if len(bodies) > 1 else None
        if (edges := self._edges) is None:
            return
        # Each seam lies in a plane, and few points lie in any of these planes.
        across = np.cross(edges.axes, _SKEW)
        self._normals = np.where(edges.halves[:, None] > 0, across, edges.axes)
        self._levels = np.sum(self._normals * edges.centres, axis=1)
        reach = np.abs(edges.axes) * edges.halves[:, None] + edges.radii[:, None]
        self._close = _ROUNDING * (np.abs(edges.centres).max() + np.max(edges.radii + edges.sizes))
        self._low = (edges.centres - reach).min(axis=0) - self._close
        self._high = (edges.centres + reach).max(axis=0) + self._close

    def find(self, points: Array) -> tuple[Indices, Indices]:
        """The rows of the points that lie on a seam, and the number of that seam."""
        found: dict[int, int] = {}
        if self._edges is not None:
            nearby = np.flatnonzero(((points >= self._low) & (points <= self._high)).all(axis=1))
            count = 1 + _PAIRS // len(self._levels)
            for start in range(0, len(nearby), count):
                rows = nearby[start : start + count]
                heights = points[rows] @ self._normals.T - self._levels
                which, seams = np.nonzero(np.abs(heights) <= self._close)
                on = self._edges[seams].distances(points[rows[which]]) <= self._close
                found.update(zip(rows[which[on]].tolist(), seams[on].tolist(), strict=True))
        return np.array(list(found), dtype=np.intp), np.array(list(found.values()), dtype=np.intp)

    def limit(self, total: Callable[[Array], Array], points: Array, seams: Indices) -> Array:
        """The mean of the limits of `total` from eight sides, or NaN where it has none."""
        assert self._edges is not None
        edges = self._edges[seams]
        directions = _OCTANTS @ edges.frames.transpose(0, 2, 1) * edges.sizes[:, None, None]
        # On the seam itself the field may vanish by symmetry, so its size is taken nearby too.
        nearby = total(points + edges.sizes[:, None] * _SKEW / 2)
        limits = np.full(nearby.shape, np.nan)
        for approach in _APPROACHES:
            places = points[:, None] + approach * np.multiply.outer([1, 2, 4], directions)
            near, middle, far = total(places.reshape(-1, 3)).reshape(*places.shape[:3], -1)
            # Richardson's extrapolation. Next to a true edge the two straight lines disagree.
            first = 2 * near - middle
            change = first - (2 * middle - far)
            scale = np.fmax(np.abs(near).max(axis=(1, 2)), np.abs(nearby).max(axis=1))
            settled = np.abs(change).max(axis=(1, 2)) <= _SETTLED * scale
            limits[settled] = (first + change / 3).mean(axis=1)[settled]
        return limits


def _shared(bodies: Sequence[Edges]) -> Edges | None:
    """The edges that meet another on the same line or circle. Equal ones are kept once."""
    edges = Edges.joined(bodies)
    body = np.arange(len(bodies)).repeat([len(group.centres) for group in bodies])
    extent = np.abs(edges.centres).max() + np.max(edges.radii + edges.sizes)
    axes = edges.axes * np.sign(edges.axes @ _SKEW)[:, None]
    along = np.sum(edges.centres * axes, axis=1)
    # Edges on one line agree in the foot of its perpendicular, and equal circles in their centre.
    feet = edges.centres - (along * (edges.halves > 0))[:, None] * axes
    carrier = _classes(np.column_stack([axes, feet / extent, edges.radii / extent]))
    stretches = np.clip((along[:, None] + np.outer(edges.halves, [-1, 1])) / extent, -4, 4)
    twin = _classes(np.column_stack([carrier, stretches]))
    # A polyhedron lists each of its edges twice.
    rows = np.unique(twin * len(bodies) + body, return_index=True)[1]
    # Laid end to end along one axis, with room between them, all carriers are searched at once.
    starts, stops = (stretches[rows] + 10 * carrier[rows, None]).T
    order = np.argsort(starts)
    joins = starts[order][1:] <= np.maximum.accumulate(stops[order])[:-1] + 1e-6
    meeting = rows[order][np.append(joins, False) | np.append(False, joins)]
    kept = meeting[np.unique(twin[meeting], return_index=True)[1]]
    return edges[kept] if len(kept) else None


def _classes(rows: Array) -> Indices:
    """The same number for rows that agree. The odd shift keeps round values off the boundaries."""
    cells = np.floor(rows / _TOGETHER + 0.3183)
    return np.unique(cells, axis=0, return_inverse=True)[1].ravel()
