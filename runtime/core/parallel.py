"""Large jobs in chunks, on any `concurrent.futures.Executor`, with a progress bar."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np

from . import checks
from .checks import Array
from .errors import InputError
from .field import CHUNK, Field
from .quantities import Lengths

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
    points: Lengths,
    quantity: str = "B",
    executor: Executor | None = None,
    chunk: int = CHUNK,
    progress: bool = False,
) -> Array:
    """Evaluate a field at many points, in chunks, and perhaps in parallel.

    Parameters
    ----------
    field : Field
        What to evaluate.
    points : array of shape (..., 3)
        x, y and z, in m.
    quantity : {"B", "H", "gradient"}
        The method of the field to call.
    executor : concurrent.futures.Executor, optional
        A thread pool, a process pool, or Dask's `client.get_executor()`.
    chunk : int
        The number of points in each job.
    progress : bool
        Show a progress bar on standard error.

    Returns
    -------
    array of shape (..., 3), or (..., 3, 3) for the gradient
        The same as that method gives: in T, A/m or T/m.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> with ThreadPoolExecutor(2) as pool:
    ...     H = mf.evaluate(mf.Loop(0.5, 100), np.zeros((1000, 3)), "H", pool, chunk=300)
    >>> H[-1].round(6)
    array([  0.,   0., 100.])
    """
    from tqdm import tqdm  # slow to import

    checks.instance("field", field, Field)
    quantity = checks.choice("quantity", quantity, ("B", "H", "gradient"))
    chunk = checks.whole("chunk", chunk, 1, 2**40)
    given = checks.points(points)
    shape = (3, 3) if quantity == "gradient" else (3,)
    rows = given.reshape(-1, 3)
    out = np.empty((len(rows), *shape))
    starts = range(0, len(rows), chunk)
    jobs = ((field, quantity, rows[start : start + chunk]) for start in starts)
    with tqdm(total=len(rows), unit=" points", unit_scale=True, disable=not progress) as bar:
        for start, values in zip(starts, in_order(_call, jobs, executor), strict=True):
            out[start : start + chunk] = values
            bar.update(len(values))
    return out.reshape(given.shape[:-1] + shape)


def _call(field: Field, quantity: str, points: Array) -> Array:
    return getattr(field, quantity)(points)
