"""OPAL's two layouts for the median plane of a cyclotron, RING and CARBONCYCL.

Both open with the first radius and the radial step in mm, then the first angle and the angular
step in degrees. A negative step stands for its reciprocal. Fields are in kG.
"""

from __future__ import annotations

import math
import os
import re
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import InputError, blaming
from ..core.numerals import is_number, to_number
from ..core.writing import replacing
from .cells import without_comment_mark

_MM = 1e-3
_KG = 0.1
_WIDTH = 16  # OPAL reads a field with "%16lE", and takes what is left over for the next one
# OPAL stops reading before this last line.
_REVERSED = "# magforge: the values above are -Bz"
_TOUCHING = re.compile(r"(?<=[\d.])(?=-)")  # fixed-width columns leave no room before a minus

Lines = list[tuple[int, str]]


def _lines(text: str) -> Lines:
    stripped = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(n, line) for n, line in stripped if line and without_comment_mark(line) is None]


def is_cyclotron_map(text: str) -> bool:
    """The first four lines hold one number each, which no table of a map does."""
    head = _lines(text[:100_000])[:6]
    return (
        len(head) > 4
        and all(is_number(line) for _, line in head[:4])
        and not (all("," in line for _, line in head))
    )


def parse_cyclotron_map(text: str) -> dict[str, Any]:
    """Bz, r and phi, in SI."""
    lines = _lines(text)
    r_first, r_step, phi_first, phi_step = _numbers(lines[:4])
    if r_step == 0 or phi_step == 0:
        raise InputError("a step in the first four lines is zero; correct it")
    values = _ring(lines[4:]) if "LABEL" in lines[4][1].upper() else _carbon(lines[4:])
    if _REVERSED in text[-1000:]:
        values = -values
    r_step, phi_step = (step if step > 0 else -1 / step for step in (r_step, phi_step))
    return {
        "Bz": values * _KG,
        "r": (r_first + r_step * np.arange(values.shape[0])) * _MM,
        "phi": (phi_first + phi_step * np.arange(values.shape[1])) * math.pi / 180,
    }


def write_cyclotron_map(
    path: str | os.PathLike[str],
    values: Array,
    r_first: float,
    r_step: float,
    phi_step: float,
    reverse: bool,
) -> None:
    """Bz[i, j] in the CARBONCYCL layout, from SI. OPAL takes the first angle to be zero."""
    radii, angles = values.shape
    header = [r_first / _MM, r_step / _MM, 0, math.degrees(phi_step), angles, radii]
    with replacing(path) as temporary, temporary.open("w", newline="\n") as stream:
        stream.writelines(f"{number:.15g}\n" for number in header)
        for row in (-10 if reverse else 10) * values:
            stream.write(" ".join(map(_fitted, row.tolist())) + "\n")
        if reverse:
            stream.write(_REVERSED + "\n")


def _fitted(number: float) -> str:
    """With as many digits as OPAL reads."""
    texts = (f"{number + 0:.{digits}g}" for digits in range(_WIDTH - 1, 0, -1))
    return next(text for text in texts if len(text) <= _WIDTH)


def _numbers(lines: Lines) -> Array:
    values = []
    for number, line in lines:
        with blaming(f"line {number}"):
            values += [to_number(word) for word in _TOUCHING.sub(" ", line).split()]
    return np.array(values)


def _counts(radii: float, angles: float) -> tuple[int, int]:
    return (
        checks.whole("the number of radii", float(radii), 1, MAX_GRID_SIDE),
        checks.whole("the number of angles", float(angles), 1, MAX_GRID_SIDE),
    )


def _carbon(lines: Lines) -> Array:
    """The counts of angles and of radii, then Bz with the angle varying fastest."""
    numbers = _numbers(lines)
    radii, angles = _counts(*np.append(numbers, [0, 0])[[1, 0]])
    if len(numbers) - 2 != radii * angles:
        raise InputError(
            f"its CARBONCYCL header promises {radii} x {angles} values, but {len(numbers) - 2} "
            "follow; check that the file is whole"
        )
    return numbers[2:].reshape(radii, angles)


def _ring(lines: Lines) -> Array:
    """Labelled parameter blocks, then a record for each radius: Bz and three derivatives."""
    blocks = [k for k, (_, line) in enumerate(lines) if line.upper().startswith("LPAR")]
    records = [k for k, (_, line) in enumerate(lines) if line.upper().startswith("LREC")]
    sizes = _numbers(lines[blocks[0] + 1 : blocks[1]]) if len(blocks) > 1 else np.zeros(0)
    if len(sizes) < 3:
        raise InputError(
            "its RING header has no LPAR block with the grid's size; check that the file is whole"
        )
    radii, angles = _counts(sizes[1], sizes[2])
    if len(records) != radii:
        raise InputError(
            f"its RING header promises {radii} radii, but {len(records)} LREC records follow; "
            "check that the file is whole"
        )
    rows = []
    for start, stop in zip(records, [*records[1:], len(lines)], strict=True):
        numbers = _numbers(lines[start + 1 : stop])
        if len(numbers) != 4 * angles:
            raise InputError(
                f"line {lines[start][0]}: this record has {len(numbers)} values, not "
                f"4 x {angles}; check that the file is whole"
            )
        rows.append(numbers[:angles])
    return np.array(rows)
