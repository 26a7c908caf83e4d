"""Wire frames of bodies. A line is an array of its corners, and a closed one repeats the first."""

from __future__ import annotations

import math

import numpy as np

from ..core.checks import Array

QUARTER = 24  # steps in a quarter of any arc


def rectangle(width: float, height: float) -> Array:
    """Closed and centred, in a plane."""
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * [width / 2, height / 2]


def circle(radius: float, start: float = 0.0, stop: float = math.tau) -> Array:
    """A circle or an arc round the origin, in a plane."""
    angles = np.linspace(start, stop, 4 * QUARTER + 1)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def at_height(line: Array, z: float) -> Array:
    """A line of (x, y) as one of (x, y, z)."""
    return np.column_stack([line, np.full(len(line), z)])


def prism(base: Array, bottom: float, top: float, every: int = 1) -> list[Array]:
    """Both ends, and an upright at every so many corners."""
    ends = [at_height(base, z) for z in (bottom, top)]
    uprights = np.stack(ends, axis=1)
    return [*ends, *uprights[::every]]


def block(width: float, depth: float, height: float) -> list[Array]:
    """A centred cuboid, with these full lengths along x, y and z."""
    return prism(rectangle(width, depth), -height / 2, height / 2)


def tube(radius: float, length: float) -> list[Array]:
    """A centred cylinder along z."""
    return prism(circle(radius), -length / 2, length / 2, every=QUARTER)


def revolved(section: Array, start: float, stop: float) -> list[Array]:
    """A closed section in (r, z): the track of each corner, and the section at a few angles."""
    tracks = np.array([at_height(circle(r, start, stop), z) for r, z in section])
    sections = tracks.transpose(1, 0, 2)
    return [*tracks, *sections[::QUARTER]]
