"""Text and numbers as editors and spreadsheets save them."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from ..core.constants import MAX_FILE_BYTES
from ..core.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\x1a": ""})


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError("a file must be given by its path")
    try:
        with Path(path).open("rb") as file:
            data = file.read(
                min(MAX_FILE_BYTES, os.fstat(file.fileno()).st_size or MAX_FILE_BYTES) + 1
            )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({cause}); check its path") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES >> 20} MiB; split it")
    return data


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in any usual encoding, with plain newlines."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save it as CSV text")
    try:
        text = data.decode(_encoding(data))
    except UnicodeError:
        raise InputError(
            "the text is damaged or in an unknown encoding; save it as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file; save it as UTF-8 text")
    return re.sub(r"\r+\n?", "\n", text).translate(_LOOKALIKES)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeError:
        # Accented Latin letters stand among plain ones; Cyrillic words are high bytes throughout.
        cyrillic = re.search(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]+(?![A-Za-z\xc0-\xff])", data)
        return "cp1251" if cyrillic else "cp1252"
    return "utf-8"
