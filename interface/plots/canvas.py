"""What all figures share."""

import os
from pathlib import Path
from typing import Any

from ..runtime.errors import InputError
from ..runtime.extras import require
from ..runtime.files.writing import replacing

SUFFIXES = (".png", ".svg", ".pdf")


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (5.6, 4.2)
) -> tuple[Any, Any]:
    """A Matplotlib figure, and its axes in a flat list."""
    figure = require("matplotlib.figure", "plot").Figure(
        figsize=(size[0] * columns, size[1] * rows), layout="constrained"
    )
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def check_name(path: str | os.PathLike[str] | None) -> None:
    """Refuse before the work is done, not after."""
    if path is not None:
        require("matplotlib", "plot")
        if Path(path).suffix.lower() not in SUFFIXES:
            raise InputError(
                f"{path}: the format is not known; end the name in {', '.join(SUFFIXES)}"
            )


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    check_name(path)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=130, format=Path(path).suffix[1:].lower())
