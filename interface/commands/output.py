"""Columns of results, to standard output or to a file."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.core.checks import Array
from ..runtime.core.errors import InputError
from ..runtime.core.writing import check_writable, replacing, write_csv

_SUFFIXES = (".csv", ".json", ".npz")


def check_suffix(out: Path | None, suffixes: tuple[str, ...] = _SUFFIXES) -> None:
    """Refuse a name before the work is done, not after."""
    if out and out.suffix.lower() not in suffixes:
        raise InputError(f"{out}: the format is not known; end the name in {', '.join(suffixes)}")
    check_writable(out)


def to_json(value: Any) -> str:
    """Strict JSON, which has null where a number is not finite."""

    def plain(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            item = item.tolist()
        if isinstance(item, Mapping):
            return {key: plain(entry) for key, entry in item.items()}
        if isinstance(item, list | tuple):
            return [plain(entry) for entry in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(plain(value), indent=1) + "\n"


def emit_columns(columns: Mapping[str, Array], out: Path | None, as_json: bool) -> None:
    """Columns are named like "Bx [T]". JSON and NPZ drop the unit, which is always SI."""
    bare = _without_units(columns)
    if as_json:
        sys.stdout.write(to_json(bare))
    elif not out:
        write_csv(sys.stdout, columns)
    if out:
        with replacing(out) as temporary:
            if out.suffix.lower() == ".npz":
                with temporary.open("wb") as file:
                    np.savez(file, **bare)
            elif out.suffix.lower() == ".json":
                temporary.write_text(to_json(bare))
            else:
                with temporary.open("w") as stream:
                    write_csv(stream, columns)


def emit_results(results: Mapping[str, Any], as_json: bool) -> None:
    """Figures, and tables as mappings of columns. Names carry their unit, which JSON drops."""

    if as_json:
        sys.stdout.write(to_json(_without_units(results)))
        return
    figures = {name: value for name, value in results.items() if not isinstance(value, Mapping)}
    width = max(map(len, figures), default=0)
    blocks = ["\n".join(f"{name:{width}}  {_cell(value)}" for name, value in figures.items())]
    for name, columns in results.items():
        if isinstance(columns, Mapping):
            blocks.append("\n".join([name, *_aligned(columns)]))
    sys.stdout.write("\n\n".join(block for block in blocks if block) + "\n")


def _without_units(item: Any) -> Any:
    if not isinstance(item, Mapping):
        return item
    return {name.partition(" [")[0]: _without_units(value) for name, value in item.items()}


def _aligned(columns: Mapping[str, Any]) -> list[str]:
    """The indented lines of a table."""
    padded = []
    for heading, column in columns.items():
        cells = [heading, *map(_cell, column)]
        width = max(map(len, cells))
        padded.append([cell.ljust(width) for cell in cells])
    return ["  ".join(["", *row]).rstrip() for row in zip(*padded, strict=True)]


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return "  ".join(map(_cell, value))
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)
