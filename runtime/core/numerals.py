"""Numbers as people write them: with a decimal point or comma, and an exponent after E or D."""

from __future__ import annotations

import math
import re

from .errors import InputError

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_NUMBER = re.compile(NUMBER)
_TO_PYTHON = str.maketrans("dD,", "ee.")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def to_number(text: str) -> float:
    """The value of the text, which must be finite."""
    if not is_number(text) or not math.isfinite(value := float(text.translate(_TO_PYTHON))):
        raise InputError(f"{text[:40]!r} is not a finite number; write it like -1234.5 or 1.2e-3")
    return value
