"""Choose between a generated kernel and its compiled twin."""

import importlib
import importlib.util
import os
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike

from ..generated._program import Program
from . import checks
from .errors import InputError

GENERATED = Program.__module__.rpartition(".")[0]
_LARGE_JOB = 250_000  # evaluations in one call
_PATIENCE = 1.0  # seconds in NumPy, over many small calls, after which compiling has paid off


class Kernel:
    """One generated function. Small jobs run in NumPy, so that they never wait for the compiler."""

    def __init__(self, module: ModuleType, twin: Callable[[], ModuleType], name: str) -> None:
        self._twin, self._name = twin, name.upper()
        self.arrays: Program = getattr(module, self._name)
        self._compiled: Program | None = None
        self._spent = 0.0

    def program(self, evaluations: int) -> Program:
        """The program to use for this many pairs of a point and a source."""
        forced = os.environ.get("MAGFORGE_BACKEND")
        if (
            forced
            and checks.choice("MAGFORGE_BACKEND", forced.lower(), ("numpy", "numba")) == "numpy"
        ):
            return self.arrays
        if self._compiled:
            return self._compiled
        if forced and not _has_numba():
            raise InputError("MAGFORGE_BACKEND is numba, which is missing; install magforge[fast]")
        # NumPy spends about a microsecond to start an operation, and a nanosecond on each point.
        self._spent += self.arrays.operations * (
            min(4e-8 * evaluations, 6e-7) + 6e-10 * evaluations
        )
        if forced or ((evaluations >= _LARGE_JOB or self._spent > _PATIENCE) and _has_numba()):
            self._compiled = getattr(self._twin(), self._name)
        return self._compiled or self.arrays

    def __call__(self, evaluations: int, *arguments: ArrayLike) -> Any:
        return self.program(evaluations)(*arguments)


@cache
def kernel(module: str, name: str) -> Kernel:
    """A kernel of generated/."""
    twin = partial(importlib.import_module, f"{GENERATED}.compiled.{module}")
    return Kernel(importlib.import_module(f"{GENERATED}.{module}"), twin, name)


@cache
def _has_numba() -> bool:
    return importlib.util.find_spec("numba") is not None
