"""Options that several commands share."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ..runtime.core import checks
from ..runtime.core.errors import InputError
from ..runtime.core.extras import require

FILE = click.Path(path_type=Path)
_CONNECT_SECONDS = 10

model = click.argument("model", type=FILE)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
plot = click.option("--plot", type=FILE, help="Draw a figure in this .png, .svg or .pdf file.")


def parallel(command: Callable[..., Any]) -> Callable[..., Any]:
    workers = click.option("--workers", type=int, help="Run on this many processes.")
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
    return workers(scheduler(command))


@contextmanager
def executor(workers: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if workers is not None and scheduler:
        raise InputError("--workers and --scheduler exclude each other; give one")
    if scheduler:
        distributed = require("distributed", "cluster")
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"no Dask scheduler answers at {scheduler}; check the address"
            ) from None
        with client:
            yield client.get_executor(pure=False)
    elif workers is not None:
        count = checks.whole("--workers", workers, 1, 1024)
        with ProcessPoolExecutor(count, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        yield None
