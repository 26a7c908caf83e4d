"""The one reader for tables of numbers: points, field maps and curves."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core import units
from ..core.checks import Array
from ..core.errors import InputError, blaming
from ..core.numerals import is_number, to_number
from . import cells
from .text import read_text

_SAMPLE = 200
_LABEL = re.compile(r"(.*?)\s*(?:[(\[{]\s*(.*?)\s*[)\]}]|(?:/|,|\sin\s)\s*(.*))")
_UNIT_IN_PROSE = re.compile(
    r"(?<![^\W\d])(mm|cm|inch(?:es)?|milli\w+|centi\w+|deg(?:rees?)?|gauss|kG|mT|Oe"
    r"|\u043c\u043c|\u0441\u043c|\u043a?\u0413\u0441)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    """A column that a caller knows, with its SI unit and its other names."""

    name: str
    unit: str
    aliases: tuple[str, ...] = ()

    def answers_to(self, label: str) -> bool:
        return _plain(label) in map(_plain, (self.name, *self.aliases))


@dataclass(frozen=True)
class _Heading:
    label: str
    column: Column | None
    unit: str


class Table:
    """`table["x"]` is that column in SI. Cells are converted only when their column is asked for."""

    def __init__(
        self,
        headings: Sequence[_Heading],
        rows: list[list[str]],
        lines: list[int],
        notes: str,
        separator: str,
    ) -> None:
        self._headings, self._rows, self._notes, self._separator = headings, rows, notes, separator
        self.lines = lines
        self._read: dict[str, Array] = {}

    def __contains__(self, name: str) -> bool:
        return any(heading.column and heading.column.name == name for heading in self._headings)

    def has_unit(self, name: str) -> bool:
        return bool(self._find(name)[1].unit)

    def __getitem__(self, name: str) -> Array:
        if name not in self._read:
            position, heading, column = self._find(name)
            with blaming(f"column {heading.label!r}"):
                factor = (
                    units.scale(heading.unit, column.unit) if heading.unit else self._si(column)
                )
            self._read[name] = factor * self._numbers(position, heading.label)
        return self._read[name]

    def refuse_varying_extras(self) -> None:
        """For a caller whose result would be wrong if an unknown column were a coordinate."""
        for position, heading in enumerate(self._headings):
            values = {row[position] for row in self._rows if position < len(row)}
            if not heading.column and 1 < len(values) < len(self._rows) / 2:
                raise InputError(f"the column {heading.label!r} is unknown; rename or remove it")

    def _find(self, name: str) -> tuple[int, _Heading, Column]:
        found = [
            (k, h, h.column)
            for k, h in enumerate(self._headings)
            if h.column and h.column.name == name
        ]
        if len(found) != 1:
            labels = ", ".join(heading.label for heading in self._headings)[:100]
            amount = "more than one" if found else "no"
            raise InputError(
                f"there is {amount} column {name!r} among {labels}; correct the header"
            )
        return found[0]

    def _si(self, column: Column) -> float:
        """A column without a unit is in SI, unless the file hints otherwise."""
        hints = _UNIT_IN_PROSE.findall(self._notes) + [h.unit for h in self._headings if h.unit]
        for hint in hints:
            try:
                differs = (
                    units.scale(re.sub(r"(?i)^(m|c)(illi|enti)m.*", r"\1m", hint), column.unit) != 1
                )
            except InputError:
                continue
            if differs:
                raise InputError(
                    f"it has no unit, but the file mentions {hint}; write it as {column.name} [unit]"
                )
        return 1.0

    def _numbers(self, position: int, label: str) -> Array:
        texts = [row[position] if position < len(row) else "" for row in self._rows]
        try:
            values = np.array([to_number(text) for text in texts])
        except InputError:
            for line, text in zip(self.lines, texts, strict=True):
                with blaming(f"line {line}, column {label!r}"):
                    if not text:
                        raise InputError("the cell is empty; fill it or remove the row") from None
                    to_number(text)
            raise
        if any("," in text for text in texts):
            self._check_commas(position)
        return values

    def _check_commas(self, position: int) -> None:
        """A comma in a number must be a decimal comma beyond doubt."""
        numbers = [cell for row in self._rows for cell in row if is_number(cell)]
        mixed = any("." in cell for cell in numbers)
        grouped = all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", c) for c in numbers if "," in c)
        if mixed or (grouped and self._separator != ";"):
            row = next(k for k, row in enumerate(self._rows) if "," in row[position])
            raise InputError(
                f"line {self.lines[row]}: the comma in {self._rows[row][position]!r} may mark "
                "decimals or thousands; use one decimal mark throughout, and no thousands mark"
            )


def read_points(path: str | os.PathLike[str], columns: str | None = None) -> Array:
    """Points from a table of x, y and z. Three columns without a header are those, in metres."""
    known = [Column(axis, "m") for axis in "xyz"]
    with blaming(path):
        table = parse_table(read_text(path), known, columns, "x [mm], y [mm], z [mm]", "x, y, z")
        return np.column_stack([table[axis] for axis in "xyz"])


def parse_table(
    text: str,
    known: Sequence[Column],
    columns: str | None,
    example: str,
    default: str | None = None,
) -> Table:
    """`columns` overrides the file's header, and `default` stands in where there is none."""
    lines = [
        (n, line.strip(" ")) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')
    ]
    content = [(n, line) for n, line in lines if cells.without_comment_mark(line) is None]
    separator = cells.find_separator([line for _, line in content[-_SAMPLE:]])
    start = _first_data_line(content, separator, known)
    rows, numbers = [], []
    for number, line in content:
        if number >= start:
            with blaming(f"line {number}"):
                rows.append(cells.split(line, separator))
            numbers.append(number)
    preamble = [(n, line) for n, line in lines if n < start]

    headings, notes = _header(preamble, separator, known)
    if columns is not None:
        headings, notes = _described(columns, known), ""
    elif not headings:
        headings = _without_header(preamble, separator, len(rows[0]), known, default, example)
    for number, row in zip(numbers, rows, strict=True):
        short = len(row) < len(headings) and (separator == " " or headings[len(row)].column)
        if len(row) > len(headings) or short:
            raise InputError(
                f"line {number} has {len(row)} values for {len(headings)} columns "
                f"({', '.join(h.label for h in headings)[:80]}); correct it, or start it with #"
            )
    return Table(headings, rows, numbers, notes, separator)


def _first_data_line(
    content: Sequence[tuple[int, str]], separator: str, known: Sequence[Column]
) -> int:
    after_header = False
    for number, line in content:
        with blaming(f"line {number}"):
            row = cells.split(line, separator)
        count = sum(map(is_number, row))
        if (count and after_header) or (count > 1 and (count >= len(row) - 1 or is_number(row[0]))):
            return number
        after_header |= sum(bool(_heading(cell, known).column) for cell in row) > 1
    raise InputError("there are no rows of numbers; give one row for each point")


def _header(
    preamble: Sequence[tuple[int, str]], separator: str, known: Sequence[Column]
) -> tuple[list[_Heading], str]:
    """The headings of the line that names most columns, and the text of the other lines."""
    texts = [cells.without_comment_mark(line) or line for _, line in preamble]
    best: list[_Heading] = []
    merit, place = (1, False), -1
    for index, text in enumerate(texts):
        for own in dict.fromkeys([*reversed(cells.SEPARATORS), separator][::-1]):
            headings = [_heading(cell, known) for cell in cells.split(text[:10_000], own)]
            score = (len({h.column for h in headings} - {None}), text == preamble[index][1])
            if score[0] > 1 and (score > merit or (score == merit and index > place)):
                best, merit, place = headings, score, index
    if best and place + 1 < len(texts):  # a row of units may follow
        below = [cell.strip("()[]{} ") for cell in cells.split(texts[place + 1], separator)]
        if preamble[place + 1][1] == texts[place + 1] or (
            len(below) == len(best) and below[0] in units.UNITS
        ):
            if len(below) > len(best) or (len(below) < len(best) and best[len(below)].column):
                raise InputError(
                    f"line {preamble[place + 1][0]} holds neither numbers nor units; start it with #"
                )
            below += [""] * len(best)
            best = [
                _Heading(h.label, h.column, h.unit or unit.strip("-"))
                for h, unit in zip(best, below, strict=False)
            ]
            del texts[place + 1]
    return best, "\n".join(text for index, text in enumerate(texts) if index != place)


def _without_header(
    preamble: Sequence[tuple[int, str]],
    separator: str,
    width: int,
    known: Sequence[Column],
    default: str | None,
    example: str,
) -> list[_Heading]:
    remedy = f'name the columns in a header or an option, like "{example}"'
    for number, line in preamble:
        comment = cells.without_comment_mark(line)
        row = cells.split(comment or line, separator)
        named = any(_heading(cell, known).column for cell in row)
        if cells.starts_with_number(line) and len(row) > 1:
            raise InputError(f"line {number} is neither a title nor a row of numbers; correct it")
        if len(row) == width and (named or (comment is None and separator != " ")):
            raise InputError(
                f"line {number}: the columns {', '.join(row)[:60]} are not known; {remedy}"
            )
    if default is None or width != default.count(",") + 1:
        raise InputError(f"no header names the {width} columns; {remedy}")
    return _described(default, known)


def _described(columns: str, known: Sequence[Column]) -> list[_Heading]:
    if not isinstance(columns, str):
        raise InputError("columns must be one text, with commas between the names")
    return [_heading(cell.strip(), known) for cell in columns.split(",")]


def _heading(label: str, known: Sequence[Column]) -> _Heading:
    """Read "x", "x [mm]", "x (mm)", "x/mm", "x, mm", "x in mm", "x_mm" or "x mm"."""
    label = label[:200]
    readings = [(label, "")]
    if match := _LABEL.fullmatch(label):
        readings.append((match[1], match[2] or match[3] or ""))
    if (match := re.fullmatch(r"(.+)[_ ](\S+)", label)) and match[2].casefold() in map(
        str.casefold, units.UNITS
    ):
        readings.append((match[1], match[2]))
    for name, unit in readings:
        for column in known:
            if column.answers_to(name):
                return _Heading(label, column, unit)
    return _Heading(label, None, "")


def _plain(label: str) -> str:
    # Cyrillic letters that look like x, y, B and H are typed for them on a Russian keyboard.
    lookalikes = str.maketrans("\u0445\u0443\u0432\u043d", "xybh")
    return re.sub(r"[\s_]", "", label).casefold().translate(lookalikes)
