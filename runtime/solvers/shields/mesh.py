"""How nested cans are divided into elements, and the errors that this leaves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.constants import MAX_SHIELD_NODES
from ...core.errors import InputError
from ...numerics.grading import Grading
from .cans import Can, Corner
from .sheets import Sheet

RESOLUTION = 24
DEGREE = 4
_THICK = 0.02  # of the size of a can, above which the field varies much through the wall
_GROWTH = 1.2  # of an element's size, with its distance from a corner
_AT_CORNERS = 0.3  # of the thickness
_AT_SHARP_CORNERS = 0.02


class _Stretch(NamedTuple):
    """A straight part of a can's upper half. It ends at these (r, z) on its two faces."""

    name: str
    mu: float
    inner_end: tuple[float, float]
    outer_end: tuple[float, float]
    largest_element: float


def meshed(
    cans: Sequence[Can],
    resolution: int,
    degree: int,
    *,
    bore: bool = False,
    sharp: bool = False,
    counts: dict[str, int] | None = None,
) -> list[Sheet]:
    """The sheets. Every size shrinks as the `resolution` rises, that at corners fastest.

    `bore` asks for a first wall that is fine enough for sources inside it, and `sharp` for
    corners that are fine enough for points beside them. `counts` is that of `Grading`.
    """
    scale = math.sqrt(RESOLUTION / resolution)
    corners = [corner for can in cans for corner in can.corners()]
    spots = _shrunk(corners, _AT_CORNERS * scale**2)
    sheets = []
    for number, can in enumerate(cans):
        holds_sources = bore and number == 0
        finer = _sharp_spots(can, scale) if sharp or holds_sources else []
        grading = Grading(
            np.array(spots + finer), _GROWTH * scale, {} if counts is None else counts
        )
        stretches = _stretches(can, *_largest_elements(can, scale, holds_sources))
        inner, outer, mu = _cut(can, stretches, grading, name=str(number))
        sheets.append(Sheet(inner, outer, mu, degree, _depth_degree(can, degree, scale)))
    _require_affordable(sheets, resolution)
    return sheets


def _shrunk(corners: Sequence[Corner], factor: float) -> list[Corner]:
    return [corner._replace(size=corner.size * factor) for corner in corners]


def _sharp_spots(can: Can, scale: float) -> list[Corner]:
    spots = _shrunk(can.corners(), _AT_SHARP_CORNERS)
    if can.blind_spot():
        spots.append(Corner(can.radius, can.cap_level, can.blind_spot() / 10))
    return _shrunk(spots, scale**2)


def _largest_elements(can: Can, scale: float, holds_sources: bool) -> tuple[float, float]:
    """Their length on the wall, and on a cap."""
    if holds_sources:
        return scale * max(can.radius / 6, can.cap_level / 30), scale * can.radius / 6
    return 0.8 * scale * _size(can), 0.4 * scale * can.radius


def _size(can: Can) -> float:
    """The length over which the field varies along the wall."""
    return max(can.radius, can.cap_level / 16)


def _depth_degree(can: Can, degree: int, scale: float) -> int:
    """A sheet is one element thick, so it is refined across by a higher degree."""
    least_dimension = min(can.radius, can.cap_level, can.hole or math.inf)
    multiple = 2 if can.thickness > _THICK * least_dimension else 1
    return degree * max(1, round(multiple / scale))


def _stretches(can: Can, on_wall: float, on_cap: float) -> list[_Stretch]:
    """From the middle of the wall to the top of the axis."""
    top = can.cap_level + can.thickness
    corner = (can.radius, can.cap_level)
    outer_corner = (can.outer_radius, top)
    if can.is_open:
        rim = (can.radius, can.half_length)
        outer_rim = (can.outer_radius, can.half_length)
        stretches = [
            _Stretch("wall", can.mu, rim, outer_rim, on_wall),
            _Stretch("air wall", 1.0, corner, outer_corner, on_wall),
        ]
    else:
        stretches = [
            _Stretch("wall", can.mu, corner, outer_corner, on_wall),
            _Stretch("cap", can.mu, (can.hole, can.cap_level), (can.hole, top), on_cap),
        ]
    if can.hole:
        stretches.append(_Stretch("hole", 1.0, (0.0, can.cap_level), (0.0, top), on_cap))
    return stretches


def _cut(
    can: Can, stretches: Sequence[_Stretch], grading: Grading, name: str
) -> tuple[Array, Array, Array]:
    """The vertices of the inner face and of the outer, and the mu of each element, for both halves."""
    start = np.array([[can.radius, 0.0], [can.outer_radius, 0.0]])  # [face, (r, z)]
    pieces = [start[None]]
    mu = []
    for stretch in stretches:
        end = np.array([stretch.inner_end, stretch.outer_end])
        shares = grading.shares(f"{name} {stretch.name}", start[0], end[0], stretch.largest_element)
        pieces += [start + shares[1:-1, None, None] * (end - start), end[None]]
        mu += [stretch.mu] * (len(shares) - 1)
        start = end
    upper = np.concatenate(pieces)
    lower = upper[:0:-1] * [1, -1]
    vertices = np.concatenate([lower, upper])
    return vertices[:, 0], vertices[:, 1], np.array(mu[::-1] + mu)


def _require_affordable(sheets: Sequence[Sheet], resolution: int) -> None:
    # The memory goes as the sum of the squares, since only neighbours are coupled.
    for_memory = round(2 * math.hypot(*(2 * DEGREE * len(sheet.mu) for sheet in sheets)))
    for_time = 10 * resolution * len(sheets)
    nodes = max(for_memory, for_time)
    if nodes > MAX_SHIELD_NODES:
        raise InputError(
            f"the shield is as much work as {nodes} nodes, and the limit is {MAX_SHIELD_NODES}; "
            "lower its resolution"
        )


def corner_error(cans: Sequence[Can], resolution: int) -> float:
    """The relative error that the sharp corners leave in a factor.

    The potential there goes as distance**(2/3), so the error goes as the 4/3 power of the smallest
    element. The coefficient is measured against finer meshes. For thin walls it stops at the
    accuracy to which other programs have confirmed the factors.
    """
    thickest = max(can.thickness / min(can.radius, can.half_length) for can in cans)
    return max(5e-4 * thickest, 2e-5) * (RESOLUTION / resolution) ** (4 / 3)


def rounding_error(cans: Sequence[Can]) -> float:
    """That which rounding leaves. A film conducts (size/thickness)**2 times better across than along."""
    slenderness = max(_size(can) / can.thickness for can in cans)
    return 1e-7 + 1e-15 * slenderness**2
