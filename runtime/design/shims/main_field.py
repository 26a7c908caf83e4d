"""The main field in which each shim sits, and which magnetises it."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.checks import Array
from ...core.constants import MU0
from ...core.field import Field, pose_of
from ...core.trials import trial_points
from ...expansions.series_parts import split_series as split
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, FlatShim

WEAK = 0.1  # tesla; a smaller number may be an error about zero, and no main field at all
_STATIONS = 7  # along a shim's length


@dataclass(frozen=True, eq=False)
class MainField:
    """A `field` if there is one, and its `bz` at the `points`, which stands in where it ends.

    A main field of at most `noise` tesla is too small to tell which way it points.
    """

    field: Field | None
    points: Array
    bz: Array
    poles: float | None = None
    noise: float = 0.0

    def at(self, shims: Sequence[Column]) -> list[Array]:
        """For each shim, B in its own frame, of shape (ends, stations along its length, 3)."""
        if not shims:
            return []
        probes = [probes_in(shim, self.poles, self.points) for shim in shims]
        in_iron = []
        in_gap = []
        for shim, places in zip(shims, probes, strict=True):
            in_iron.append(pose_of(shim).place(places.reshape(-1, 3)))
            in_gap.append(pose_of(shim).place(places.reshape(-1, 3) * [1, 1, 0]))
        values = self._sampled(np.vstack(in_iron), np.vstack(in_gap))
        groups = np.split(values, np.cumsum([len(places) for places in in_iron])[:-1])
        return [
            (group @ pose_of(shim).matrix).reshape(places.shape)
            for shim, group, places in zip(shims, groups, probes, strict=True)
        ]

    def magnetise(self, shims: Sequence[Column]) -> list[Column]:
        """The shims, each polarized along the field that it sits in, where that can be told."""
        magnetised = []
        for shim, field in zip(shims, self.at(shims), strict=True):
            along = field[..., 2].mean()
            if abs(along) > self.noise:
                shim = copy.copy(shim)
                shim.__dict__["polarization"] = math.copysign(shim.polarization, along)
            magnetised.append(shim)
        return magnetised

    def _sampled(self, in_iron: Array, in_gap: Array) -> Array:
        """B in the iron; failing that, in the gap below it; failing that, at the nearest point."""
        from scipy.spatial import KDTree

        values = np.full(in_iron.shape, np.nan)
        # A law or a map tells of its plane. Continued as far as the iron, it may even reverse.
        has_series = self.field is not None and bool(split(self.field)[0])
        for places in [in_gap] if has_series else [in_iron, in_gap]:
            unknown = np.isnan(values[:, 2])
            if self.field is not None and unknown.any():
                values[unknown] = _in_air(self.field, places[unknown])
        unknown = np.isnan(values[:, 2])
        if unknown.any():
            nearest = KDTree(self.points).query(in_gap[unknown])[1]
            values[unknown] = np.outer(self.bz[nearest], [0, 0, 1])
        return values


def spans(shim: Column, poles: float | None) -> list[tuple[float, float]]:
    """For each of a shim's columns, z of its tip and of its far end, in its own frame."""
    tops = shim._tops if poles is None else shim._cut_at(poles / 2)._tops
    sides = (1, -1) if shim.pair else (1,)
    return [(side * shim.gap / 2, side * top) for side, top in zip(sides, tops, strict=False)]


def probes_in(shim: Column, poles: float | None, points: Array) -> Array:
    """Places a little behind each tip, in the shim's frame, of shape (ends, stations, 3)."""
    shares = (np.arange(_STATIONS) + 0.5) / _STATIONS - 0.5
    stations = np.zeros((1, 3))
    if isinstance(shim, CurvedShim):
        angles = shares * shim.length / shim.radius
        stations = shim.radius * np.column_stack([1 - np.cos(angles), np.sin(angles), 0 * angles])
    elif isinstance(shim, FlatShim) and shim.length < math.inf:
        stations = np.outer(shares, [0, shim.length, 0])
    elif isinstance(shim, FlatShim):  # an endless plate matters where it passes the points
        abreast = pose_of(shim).inward(points)[:, 1].mean()
        stations[0, 1] = max(abreast, shim.gap) if shim.semi_infinite else abreast
    heights = [
        tip + math.copysign(min(abs(end - tip) / 2, shim.gap / 4), tip)
        for tip, end in spans(shim, poles)
    ]
    return stations + np.outer(heights, [0, 0, 1])[:, None]


def _in_air(field: Field, points: Array) -> Array:
    """B, or NaN where it is unknown, or is the field inside some other magnet or iron."""
    with trial_points():
        flux = field.B(points)
        polarization = np.linalg.norm(flux - MU0 * field.H(points), axis=1)
    trusted = np.isfinite(flux).all(axis=1) & (polarization <= 0.01 * np.linalg.norm(flux, axis=1))
    return np.where(trusted[:, None], flux, np.nan)
