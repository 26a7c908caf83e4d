"""How finely nested cans are divided into elements."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.constants import MAX_SHIELD_NODES
from ...core.errors import InputError
from ...numerics.grading import Grading
from .sheets import Can, Sheet

RESOLUTION = 24
DEGREE = 4
_THICK = 0.02  # of the size of a can, above which the field varies much through the wall
_GROWTH = 1.2  # of an element's size, with its distance from a corner
_AT_CORNERS = 0.3  # of the thickness
_AT_SHARP_CORNERS = 0.02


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
    spots = np.array([corner for can in cans for corner in can.corners()])
    spots[:, 2] *= _AT_CORNERS * scale**2
    sheets = []
    for number, can in enumerate(cans):
        wall = 0.8 * scale * max(can.radius, can.half / 16)
        cap = 0.4 * scale * can.radius
        if bore and not number:
            wall = scale * max(can.radius / 6, can.half / 30)
            cap = scale * can.radius / 6
        wanted = spots
        if sharp or (bore and not number):
            finer = [(r, z, _AT_SHARP_CORNERS * size) for r, z, size in can.corners()]
            if can.blind_spot():
                finer.append((can.radius, can.half, can.blind_spot() / 10))
            wanted = np.vstack([spots, np.array(finer) * [1, 1, scale**2]])
        grading = Grading(wanted, _GROWTH * scale, {} if counts is None else counts)
        thick = can.thickness > _THICK * min(can.radius, can.half, can.hole or math.inf)
        depth_degree = degree * max(1, round((1 + thick) / scale))
        sheets.append(can.sheet(str(number), grading, (wall, cap), (degree, depth_degree)))

    # The memory goes as the sum of the squares, since only neighbours are coupled.
    nodes = round(2 * math.hypot(*(2 * DEGREE * len(sheet.mu) for sheet in sheets)))
    nodes = max(nodes, 10 * resolution * len(cans))  # the time goes as the number of layers
    if nodes > MAX_SHIELD_NODES:
        raise InputError(
            f"the shield is as much work as {nodes} nodes, and the limit is {MAX_SHIELD_NODES}; "
            "lower its resolution"
        )
    return sheets


def corner_error(cans: Sequence[Can], resolution: int) -> float:
    """The relative error that the sharp corners leave in a factor.

    The potential there goes as distance**(2/3), so the error goes as the 4/3 power of the smallest
    element. The coefficient is measured against finer meshes. For thin walls it stops at the
    accuracy to which other programs have confirmed the factors.
    """
    thickest = max(can.thickness / min(can.radius, can.metal_half) for can in cans)
    return max(5e-4 * thickest, 2e-5) * (RESOLUTION / resolution) ** (4 / 3)


def rounding_error(cans: Sequence[Can]) -> float:
    """That which rounding leaves. A film conducts (size/thickness)**2 times better across than along."""
    slenderness = max(max(can.radius, can.half / 16) / can.thickness for can in cans)
    return 1e-7 + 1e-15 * slenderness**2
