"""What all figures share."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.core import checks
from ..runtime.core.checks import Array
from ..runtime.core.errors import InputError
from ..runtime.core.extras import require
from ..runtime.core.writing import check_writable, replacing

SUFFIXES = (".png", ".svg", ".pdf")


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (5.6, 4.2)
) -> tuple[Any, Any]:
    """A Matplotlib figure, and its axes in a flat list."""
    figure = require("matplotlib.figure", "plot").Figure(
        figsize=(size[0] * columns, size[1] * rows), layout="constrained"
    )
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def frame(lines: list[Array], extent: ArrayLike | None, margin: float) -> Array:
    """(left, right, bottom, top): the given extent, or else one round the lines."""
    if extent is None:
        corners = np.vstack(lines) if lines else np.zeros((1, 2))
        low, high = corners.min(axis=0), corners.max(axis=0)
        border = margin * (high - low).max() or 1.0
        return np.column_stack([low - border, high + border]).ravel()
    limits = checks.array("extent", extent, (4,))
    if not (limits[::2] < limits[1::2]).all():
        raise InputError("extent must be (left, right, bottom, top), with each pair rising")
    return limits


def check_name(path: str | os.PathLike[str] | None) -> None:
    """Refuse before the work is done, not after."""
    if path is not None:
        require("matplotlib", "plot")
        if Path(path).suffix.lower() not in SUFFIXES:
            raise InputError(
                f"{path}: the format is not known; end the name in {', '.join(SUFFIXES)}"
            )
        check_writable(path)


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    check_name(path)
    with replacing(path) as temporary:
        figure.savefig(
            temporary, dpi=130, bbox_inches="tight", format=Path(path).suffix[1:].lower()
        )
