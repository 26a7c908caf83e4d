"""Large jobs in chunks, on any `concurrent.futures.Executor`, with a progress bar."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .errors import InputError
from .field import CHUNK, Field

_T = TypeVar("_T")
_IN_FLIGHT = 32  # bounds the memory that waiting chunks hold


def in_order(
    function: Callable[..., _T], jobs: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[_T]:
    """function(*job) for each job. Unlike `Executor.map`, it submits only a few ahead."""
    if executor is None:
        yield from (function(*job) for job in jobs)
        return
    if not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures.Executor")
    waiting: deque[Future[_T]] = deque()
    try:
        for job in jobs:
            waiting.append(executor.submit(function, *job))
            if len(waiting) >= _IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def evaluate(
    field: Field,
    points: ArrayLike,
    quantity: str = "B",
    executor: Executor | None = None,
    chunk: int = CHUNK,
    progress: bool = False,
) -> Array:
    """`field.B(points)`, or its "H" or "gradient", `chunk` points at a time.

    The executor may be a thread pool, a process pool, or Dask's `client.get_executor()`.
    """
    from tqdm import tqdm

    checks.instance("field", field, Field)
    shape = (
        (3, 3)
        if checks.choice("quantity", quantity, ("B", "H", "gradient")) == "gradient"
        else (3,)
    )
    chunk, given = checks.whole("chunk", chunk, 1, 2**40), checks.points(points)
    rows = given.reshape(-1, 3)
    out, starts = np.empty((len(rows), *shape)), range(0, len(rows), chunk)
    results = in_order(_call, ((field, quantity, rows[s : s + chunk]) for s in starts), executor)
    with tqdm(total=len(rows), unit=" points", unit_scale=True, disable=not progress) as bar:
        for start, values in zip(starts, results, strict=True):
            out[start : start + chunk] = values
            bar.update(len(values))
    return out.reshape(given.shape[:-1] + shape)


def _call(field: Field, quantity: str, points: Array) -> Array:
    return getattr(field, quantity)(points)
