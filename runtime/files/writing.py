"""Write files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from ..checks import Array
from ..errors import InputError

_ROWS = 10_000


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path, with the same extension, that becomes `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(8)}{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file; choose another name")
        temporary.touch(exist_ok=False)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path}: cannot write the file ({cause}); choose another place") from None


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
    table = np.column_stack(list(columns.values())) + 0.0  # no negative zeros
    for start in range(0, len(table), _ROWS):
        rows = table[start : start + _ROWS].tolist()
        stream.write("".join(",".join(map(repr, row)) + "\n" for row in rows))
