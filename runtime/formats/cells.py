"""Split the lines of a table into cells, whichever separator it uses."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from ..core.errors import InputError
from ..core.numerals import is_number

# What a spreadsheet writes for a failed or too narrow cell is data, and must be refused as such.
_NOT_AN_ERROR = r"(?!#[\w/]+[!?]|#\w/\w\b|#NV\b|#{3,}[,;\t])"
_COMMENT = re.compile(rf"""["']?(?:{_NOT_AN_ERROR}#+|%|!|//)\s*""")
_SPACED_CELL = re.compile(r""""[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]""")
_NUMERIC_START = re.compile(r"""[\s"']*[-+]?[.,]?\d""")
SEPARATORS = (";", "\t", ",", "|", " ")


def without_comment_mark(line: str) -> str | None:
    """The text of a comment line, or None for any other line."""
    return line[match.end() :] if (match := _COMMENT.match(line)) else None


def starts_with_number(line: str) -> bool:
    return _NUMERIC_START.match(line) is not None


def split(line: str, separator: str) -> list[str]:
    """The cells, without padding, quotes, a closing comment or closing empty cells."""
    if "#" in line:
        line = re.sub(rf"\s{_NOT_AN_ERROR}#.*", "", line)
    if separator == " ":
        cells = _SPACED_CELL.findall(line) if re.search(r'["(\[]', line) else line.split()
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise InputError("its quotation marks do not pair up; correct them") from None
    else:
        cells = line.split(separator)
    cells = [cell.strip(" \t\"'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_separator(lines: Sequence[str]) -> str:
    """The separator that turns most of these lines into rows of numbers, with the fewest leftovers."""

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = [split(line, separator) for line in lines]
        except InputError:
            return 0, 0
        counts = [sum(map(is_number, row)) for row in rows]
        # "1, 2" split at spaces would give "1,", which is not how anyone writes a decimal.
        stray = sum(cell.endswith(",") or cell.startswith(",") for row in rows for cell in row)
        leftovers = sum(len(row) for row in rows) - sum(counts)
        return sum(count > 1 for count in counts), -leftovers - stray

    for separator in ";|":  # neither occurs inside a number
        if sum(separator in line for line in lines) > len(lines) / 2:
            return separator
    return max(SEPARATORS, key=merit)
