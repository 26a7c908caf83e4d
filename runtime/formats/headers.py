"""What the columns of a table are: from its header, or from the user's own description."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core import units
from ..core.errors import InputError
from . import cells
from .cells import Line

_LONGEST_LABEL = 200
_LONGEST_HEADER = 10_000
_UNIT_IN_BRACKETS = r"[(\[{]\s*(?P<bracketed>.*?)\s*[)\]}]"
_UNIT_AFTER_MARK = r"(?:/|,|\sin\s)\s*(?P<marked>.*)"
_NAME_AND_UNIT = re.compile(rf"(?P<name>.*?)\s*(?:{_UNIT_IN_BRACKETS}|{_UNIT_AFTER_MARK})")
_NAME_AND_WORD = re.compile(r"(?P<name>.+)[_ ](?P<word>\S+)")
# Cyrillic letters that look like x, y, B and H are typed for them on a Russian keyboard.
_LOOKALIKES = str.maketrans("\u0445\u0443\u0432\u043d", "xybh")


@dataclass(frozen=True)
class Column:
    """A column that a caller knows, with its SI unit and its other names."""

    name: str
    unit: str
    aliases: tuple[str, ...] = ()

    def answers_to(self, label: str) -> bool:
        return _plain(label) in [_plain(name) for name in (self.name, *self.aliases)]


@dataclass(frozen=True)
class Heading:
    """The top of one column of a file."""

    label: str  # as it is written
    column: Column | None  # None if the caller knows no such column
    unit: str  # empty if none is written


@dataclass(frozen=True)
class Header:
    """The headings, and the rest of the text above the numbers, which may mention a unit."""

    headings: list[Heading]
    notes: str = ""


def read_heading(label: str, known: Sequence[Column]) -> Heading:
    """Read "x", "x [mm]", "x (mm)", "x/mm", "x, mm", "x in mm", "x_mm" or "x mm"."""
    label = label[:_LONGEST_LABEL]
    readings = [(label, "")]
    if match := _NAME_AND_UNIT.fullmatch(label):
        readings.append((match["name"], match["bracketed"] or match["marked"] or ""))
    if (match := _NAME_AND_WORD.fullmatch(label)) and _is_a_unit(match["word"]):
        readings.append((match["name"], match["word"]))
    for name, unit in readings:
        for column in known:
            if column.answers_to(name):
                return Heading(label, column, unit)
    return Heading(label, None, "")


def count_known(row: Sequence[str], known: Sequence[Column]) -> int:
    """How many of these cells name a known column."""
    return len([cell for cell in row if read_heading(cell, known).column])


def described(columns: str, known: Sequence[Column]) -> list[Heading]:
    """The headings in a text such as "x [mm], y [mm], z [mm]"."""
    if not isinstance(columns, str):
        raise InputError("columns must be one text, with commas between the names")
    return [read_heading(label.strip(), known) for label in columns.split(",")]


def find_header(preamble: Sequence[Line], separator: str, known: Sequence[Column]) -> Header:
    """Among the lines above the numbers. It has no headings if none names two known columns."""
    headings, index = _best_line(preamble, separator, known)
    others = list(preamble)
    if headings:
        del others[index]
        if index < len(others) and (row := _row_of_units(others[index], separator, headings)):
            headings = [
                replace(heading, unit=heading.unit or unit)
                for heading, unit in zip(headings, row, strict=True)
            ]
            del others[index]
    return Header(headings, "\n".join(line.words for line in others))


def _best_line(
    preamble: Sequence[Line], separator: str, known: Sequence[Column]
) -> tuple[list[Heading], int]:
    """The line that names most columns. On a tie, a plain line beats a comment, and then the later."""
    best: list[Heading] = []
    best_merit = (0, False, 0)
    # A header need not have the separator of the numbers, but that one is tried first.
    separators = dict.fromkeys([separator, *cells.SEPARATORS])
    for index, line in enumerate(preamble):
        for candidate in separators:
            labels = cells.split(line.words[:_LONGEST_HEADER], candidate)
            headings = [read_heading(label, known) for label in labels]
            named = {heading.column for heading in headings if heading.column}
            merit = (len(named), not line.is_comment, index)
            if len(named) > 1 and merit > best_merit:
                best = headings
                best_merit = merit
    _, _, best_index = best_merit
    return best, best_index


def _row_of_units(line: Line, separator: str, headings: Sequence[Heading]) -> list[str] | None:
    """A unit for each heading, from the line below the header. None if that is a mere comment."""
    row = [cell.strip("()[]{} ") for cell in cells.split(line.words, separator)]
    looks_like_units = len(row) == len(headings) and row[0] in units.UNITS
    if line.words != line.text and not looks_like_units:
        return None
    missing = headings[len(row) :]
    if len(row) > len(headings) or (missing and missing[0].column):
        raise InputError(f"line {line.number} holds neither numbers nor units; start it with #")
    return [unit.strip("-") for unit in row] + [""] * len(missing)


def default_headings(
    preamble: Sequence[Line],
    separator: str,
    width: int,
    known: Sequence[Column],
    default: str | None,
    example: str,
) -> list[Heading]:
    """For a table of this width with no known header, unless some line looks like an unknown one."""
    remedy = f'name the columns in a header or an option, like "{example}"'
    for line in preamble:
        row = cells.split(line.words, separator)
        if cells.starts_with_number(line.text) and len(row) > 1:
            raise InputError(
                f"line {line.number} is neither a title nor a row of numbers; correct it"
            )
        # Any title splits at spaces, so only other separators show that a line has cells.
        has_cells = not line.is_comment and separator != " "
        if len(row) == width and (has_cells or count_known(row, known)):
            raise InputError(
                f"line {line.number}: the columns {', '.join(row)[:60]} are not known; {remedy}"
            )
    if default is None or width != len(default.split(",")):
        raise InputError(f"no header names the {width} columns; {remedy}")
    return described(default, known)


def _is_a_unit(word: str) -> bool:
    return word.casefold() in map(str.casefold, units.UNITS)


def _plain(label: str) -> str:
    return re.sub(r"[\s_]", "", label).casefold().translate(_LOOKALIKES)
