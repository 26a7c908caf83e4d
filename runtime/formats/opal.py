"""OPAL's two layouts for the median plane of a cyclotron, RING and CARBONCYCL.

Both open with the first radius and the radial step in mm, then the first angle and the angular
step in degrees. A negative step stands for its reciprocal. Fields are in kG.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import InputError, blaming
from ..core.numerals import is_number, to_number
from ..core.quantities import FilePath
from ..core.writing import replacing
from .cells import Line

_MILLIMETRE = 1e-3
_KILOGAUSS = 0.1
_OPENING_LINES = 4
_WIDTH = 16  # OPAL reads a field with "%16lE", and takes what is left over for the next one
_REVERSED = "# magforge: the values above are -Bz"  # OPAL stops reading before this last line
_TOUCHING = re.compile(r"(?<=[\d.])(?=-)")  # fixed-width columns leave no room before a minus


def is_cyclotron_map(text: str) -> bool:
    """The first four lines hold one number each, which no table of a map does."""
    head = _content(text[:100_000])[:6]
    if len(head) <= _OPENING_LINES:
        return False
    # A row "1,5" of a table would pass for one number with a decimal comma.
    is_table = all("," in line.text for line in head)
    return not is_table and all(is_number(line.text) for line in head[:_OPENING_LINES])


def parse_cyclotron_map(text: str) -> dict[str, Any]:
    """Bz, r and phi, in SI."""
    lines = _content(text)
    r_first, r_step, phi_first, phi_step = _numbers(lines[:_OPENING_LINES])
    if r_step == 0 or phi_step == 0:
        raise InputError("a step in the first four lines is zero; correct it")
    body = lines[_OPENING_LINES:]
    stored = _ring(body) if "LABEL" in body[0].text.upper() else _carboncycl(body)
    sign = -1 if _REVERSED in text[-1000:] else 1
    radii, angles = stored.shape
    return {
        "Bz": sign * stored * _KILOGAUSS,
        "r": _nodes(r_first, r_step, radii) * _MILLIMETRE,
        "phi": np.radians(_nodes(phi_first, phi_step, angles)),
    }


def write_cyclotron_map(
    path: FilePath, Bz: Array, r_first: float, r_step: float, phi_step: float, reverse: bool
) -> None:
    """Bz[radius, angle] in the CARBONCYCL layout, from SI. OPAL takes the first angle to be zero."""
    radii, angles = Bz.shape
    header = [r_first / _MILLIMETRE, r_step / _MILLIMETRE, 0, math.degrees(phi_step), angles, radii]
    sign = -1 if reverse else 1
    with replacing(path) as temporary, temporary.open("w", newline="\n") as stream:
        stream.writelines(f"{number:.15g}\n" for number in header)
        for ring in sign / _KILOGAUSS * Bz:
            stream.write(" ".join(map(_within_width, ring.tolist())) + "\n")
        if reverse:
            stream.write(_REVERSED + "\n")


def _within_width(number: float) -> str:
    """With as many digits as OPAL reads. Adding zero takes the sign from -0."""
    texts = (f"{number + 0:.{digits}g}" for digits in range(_WIDTH - 1, 0, -1))
    return next(text for text in texts if len(text) <= _WIDTH)


def _content(text: str) -> list[Line]:
    lines = (Line(number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text and not line.is_comment]


def _numbers(lines: Sequence[Line]) -> Array:
    numbers = []
    for line in lines:
        with blaming(f"line {line.number}"):
            numbers += [to_number(word) for word in _TOUCHING.sub(" ", line.text).split()]
    return np.array(numbers)


def _nodes(first: float, step: float, count: int) -> Array:
    spacing = step if step > 0 else -1 / step
    return first + spacing * np.arange(count)


def _count(name: str, stated: float) -> int:
    return checks.whole(f"the number of {name}", float(stated), 1, MAX_GRID_SIDE)


def _carboncycl(lines: Sequence[Line]) -> Array:
    """The counts of angles and of radii, then Bz with the angle varying fastest."""
    numbers = _numbers(lines)
    stated_angles, stated_radii, *_ = [*numbers[:2], 0, 0]  # a missing count is refused as zero
    radii = _count("radii", stated_radii)
    angles = _count("angles", stated_angles)
    values = numbers[2:]
    if len(values) != radii * angles:
        raise InputError(
            f"its CARBONCYCL header promises {radii} x {angles} values, but {len(values)} "
            "follow; check that the file is whole"
        )
    return values.reshape(radii, angles)


def _ring(lines: Sequence[Line]) -> Array:
    """Labelled parameter blocks, then a record for each radius: Bz and three derivatives."""
    radii, angles = _size_of_ring(lines)
    records = _lines_that_begin("LREC", lines)
    if len(records) != radii:
        raise InputError(
            f"its RING header promises {radii} radii, but {len(records)} LREC records follow; "
            "check that the file is whole"
        )
    rings = []
    for start, stop in itertools.pairwise([*records, len(lines)]):
        numbers = _numbers(lines[start + 1 : stop])
        if len(numbers) != 4 * angles:
            raise InputError(
                f"line {lines[start].number}: this record has {len(numbers)} values, not "
                f"4 x {angles}; check that the file is whole"
            )
        rings.append(numbers[:angles])
    return np.array(rings)


def _size_of_ring(lines: Sequence[Line]) -> tuple[int, int]:
    """The counts of radii and of angles are the second and third numbers of the first block."""
    blocks = _lines_that_begin("LPAR", lines)
    first_block = lines[blocks[0] + 1 : blocks[1]] if len(blocks) > 1 else []
    numbers = _numbers(first_block)
    if len(numbers) < 3:
        raise InputError(
            "its RING header has no LPAR block with the grid's size; check that the file is whole"
        )
    _, radii, angles, *_ = numbers
    return _count("radii", radii), _count("angles", angles)


def _lines_that_begin(word: str, lines: Sequence[Line]) -> list[int]:
    return [index for index, line in enumerate(lines) if line.text.upper().startswith(word)]
