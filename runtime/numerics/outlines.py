"""Wire frames of bodies, for plots."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array


def rectangle(width: float, height: float) -> Array:
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * [width / 2, height / 2]


def circle(radius: float, start: float = 0.0, stop: float = math.tau) -> Array:
    angles = np.linspace(start, stop, 97)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def at_height(line: Array, z: float) -> Array:
    return np.column_stack([line, np.full(len(line), z)])


def prism(base: Array, bottom: float, top: float, every: int = 1) -> list[Array]:
    """Both ends, and an upright at some of the corners."""
    ends = [at_height(base, z) for z in (bottom, top)]
    return [*ends, *np.stack(ends, axis=1)[::every]]


def tube(radius: float, length: float) -> list[Array]:
    return prism(circle(radius), -length / 2, length / 2, every=24)


def revolved(section: Array, start: float, stop: float) -> list[Array]:
    """A closed section in (r, z): the track of each corner, and the section at a few angles."""
    tracks = np.array([at_height(circle(r, start, stop), z) for r, z in section])
    return [*tracks, *tracks.transpose(1, 0, 2)[::24]]
