"""B-H curves from a table, or from a material library of FEMM."""

from __future__ import annotations

import os
import re

import numpy as np

from ..core.checks import Array
from ..core.constants import MU0
from ..core.errors import InputError, suggestion
from ..core.numerals import to_number
from .table import Column, parse_table
from .text import read_text

_COLUMNS = [
    Column("H", "A/m", ("magnetic field strength", "field strength")),
    Column("mu0*H", "T", ("mu0H", "\u03bc0H", "\u00b50H")),
    Column("B", "T", ("magnetic flux density", "flux density", "induction")),
    Column("J", "T", ("polarization", "mu0*M", "mu0M", "\u03bc0M", "\u00b50M")),
    Column("M", "A/m", ("magnetization", "magnetisation")),
]


def read_curve(
    path: str | os.PathLike[str], columns: str | None, name: str | None
) -> tuple[Array, Array] | float:
    """H and B in SI, or the permeability of a linear material."""
    text = read_text(path)
    if "<beginblock>" in text.lower():
        return _from_library(text, name)
    if name is not None:
        raise InputError("this is a single curve, not a library; leave out the name")
    table = parse_table(text, _COLUMNS, columns, example="H [A/m], B [T]")
    strength = table["mu0*H"] / MU0 if "mu0*H" in table else table["H"]
    if "B" in table or not ("J" in table or "M" in table):
        return strength, table["B"]
    return strength, MU0 * strength + (table["J"] if "J" in table else MU0 * table["M"])


def _from_library(text: str, name: str | None) -> tuple[Array, Array] | float:
    found: dict[str, list[str]] = {}
    for block in re.split(r"(?i)<BeginBlock>", text)[1:]:
        if title := re.search(r'(?i)<BlockName>\s*=\s*"(.*)"', block):
            found.setdefault(title[1].strip(), []).append(re.split(r"(?i)<EndBlock>", block)[0])
    blocks = {
        f"{title} #{n}" if len(own) > 1 else title: block
        for title, own in found.items()
        for n, block in enumerate(own, 1)
    }
    if name in found and name not in blocks:
        raise InputError(
            f"{len(found[name])} materials are called {name!r}; write {name + ' #1'!r} for the first"
        )
    if name is None and len(blocks) != 1:
        raise InputError(f"this library holds {len(blocks)} materials; choose one by its name")
    if name is not None and name not in blocks:
        raise InputError(f"there is no material {name!r}; {suggestion(name, blocks)[:200]}")
    block = blocks[name or next(iter(blocks))]

    def value(key: str, default: float) -> float:
        match = re.search(rf"(?i)<{key}>\s*=\s*(\S+)", block)
        return to_number(match[1]) if match else default

    if value("H_c", 0):
        raise InputError(f"{name!r} is a permanent magnet; choose a soft material")
    # Sheets that lie in the plane share their flux with the air between them.
    fill = value("LamFill", 1) if value("LamType", 0) == 0 else 1
    if not (count := value("BHPoints", 0)):
        if value("Mu_x", 1) != value("Mu_y", 1):
            raise InputError(f"{name!r} is anisotropic; choose an isotropic material")
        return float(fill * value("Mu_x", 1) + 1 - fill)
    numbers = [to_number(word) for word in re.split(r"(?i)<BHPoints>.*", block)[1].split()]
    if len(numbers) != 2 * count:
        raise InputError(
            f"{name!r} promises {count:g} points but has {len(numbers)} numbers; check that the file is whole"
        )
    flux, strength = np.reshape(numbers, (-1, 2)).T
    return strength, fill * flux + (1 - fill) * MU0 * strength
