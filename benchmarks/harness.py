"""Paired timing, and a table of figures beside their targets."""

import os
import platform
import sys
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock


def one_thread() -> None:
    """Call before importing any numerical library."""
    for library in ("NUMBA", "OMP", "OPENBLAS", "RAYON"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def on(backend: str, job: Callable[[], object]) -> Callable[[], object]:
    """The job, on one back end."""

    def run() -> object:
        with mock.patch.dict(os.environ, MAGFORGE_BACKEND=backend):
            return job()

    return run


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def paired(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time of each job. They take turns, so that a busy spell hurts all alike."""
    for job in jobs:
        job()
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def peak_memory() -> float:
    """Of this process so far, in MiB. Linux only."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


class Report:
    """Prints each figure as it comes. `finish` exits with status 1 if a target was missed."""

    def __init__(self) -> None:
        self._missed = 0
        print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def figure(
        self,
        name: str,
        value: float,
        unit: str = "",
        at_least: float | None = None,
        at_most: float | None = None,
    ) -> None:
        target = f">= {at_least:g}" if at_least else f"<= {at_most:g}" if at_most else ""
        missed = not (at_least or -float("inf")) <= value <= (at_most or float("inf"))
        self._missed += missed
        print(f"{name:64}{value:10.3g} {unit:6}{target:10}{'MISSED' * missed}", flush=True)

    def finish(self) -> None:
        sys.exit(1 if self._missed else 0)
