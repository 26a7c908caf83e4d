"""Write files so that a failed or interrupted run leaves the earlier ones whole."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from .checks import Array
from .errors import InputError

_ROWS = 10_000


def check_writable(path: str | os.PathLike[str] | None) -> None:
    """Refuse a place that cannot take a file, before the work is done rather than after."""
    if path is None:
        return
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file; choose another name")
        if not target.parent.is_dir():
            raise InputError(f"{path}: its folder does not exist; make it, or choose another place")
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: str | os.PathLike[str], error: OSError) -> InputError:
    cause = error.strerror or error
    return InputError(f"{path}: cannot write the file ({cause}); choose another place")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path, with the same extension, that becomes `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(8)}{target.suffix}")
    check_writable(path)
    try:
        temporary.touch(exist_ok=False)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())


def write_folder(folder: Path, files: Mapping[str, str]) -> None:
    """Write every file before the first one is replaced. Unchanged files are left alone."""
    with ExitStack() as stack:
        for name, text in files.items():
            path = folder / name
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                unchanged = path.is_file() and path.read_bytes() == text.encode()
            except OSError as error:
                raise InputError(
                    f"{folder}: cannot write there ({error.strerror}); choose another folder"
                ) from None
            if not unchanged:
                stack.enter_context(replacing(path)).write_bytes(text.encode())


def write_csv(stream: TextIO, columns: Mapping[str, Array]) -> None:
    """A header, then rows with the shortest digits that read back exactly."""
    stream.write(",".join(columns) + "\n")
    arrays = [np.asarray(column) for column in columns.values()]
    for start in range(0, len(arrays[0]), _ROWS):
        rows = zip(*(_cells(column[start : start + _ROWS]) for column in arrays), strict=True)
        stream.write("".join(",".join(row) + "\n" for row in rows))


def _cells(column: Array) -> Iterable[str]:
    if column.dtype.kind in "fiub":
        return map(repr, (column + 0).tolist())  # no negative zeros
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    texts = ("'" * text.lstrip().startswith(tuple("=+-@")) + text for text in map(str, column))
    return ('"' + text.replace('"', '""') + '"' for text in texts)
