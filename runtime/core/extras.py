"""Optional libraries."""

from __future__ import annotations

import importlib
from typing import Any

from .errors import InputError


def require(module: str, extra: str) -> Any:
    """Import it, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f'this needs {package}; install it with pip install "magforge[{extra}]"'
        ) from None
