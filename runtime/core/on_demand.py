"""Kernels for users' own laws and orders: the runtime's only way to SymPy, imported on first use."""

from __future__ import annotations

import hashlib
import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from types import ModuleType
from typing import Any

import platformdirs

from ...codegen.render import Module, numba_module, numpy_module, standalone
from ...generated import Program
from ...symbolic.expression import expression_kernel
from ...symbolic.parser import FormulaError
from ...symbolic.series import doubts
from ...symbolic.series.features import feature_kernel
from ...symbolic.series.generic import chart_kernels
from ...symbolic.series.law import (
    LawSeries,
    cartesian_kernels,
    in_own_chart,
    parameters_of,
    read_law,
    safe_degree,
    value_kernel,
    with_structure,
)
from .backend import GENERATED, Kernel, register_twin
from .errors import InputError
from .writing import write_text

Part = tuple[Program, list[float]]


@contextmanager
def refusing_formulas() -> Iterator[None]:
    """symbolic/ knows nothing of the runtime, so its refusals are translated here."""
    try:
        yield
    except FormulaError as error:
        raise InputError(str(error)) from None


def law_parameters(formula: str) -> list[str]:
    with refusing_formulas():
        return [symbol.name for symbol in parameters_of(read_law(formula))]


@dataclass(frozen=True)
class LawKernels:
    """The series of one law."""

    expansion: Kernel
    gradient: Kernel
    parameters: list[str]  # those that the kernels still take
    smooth: bool  # on the axis
    ends: bool  # within the terms that `expansion` gives


def law_kernels(
    formula: str, order: int, values: Mapping[str, float], first_angle: float | None = None
) -> LawKernels:
    """`first_angle` is the multiple of pi at which the range of phi begins; by default, -pi."""
    half_turns = -1 if first_angle is None else round(first_angle / math.pi)
    with refusing_formulas():
        law = with_structure(read_law(formula), values)
        return _law_kernels(law, order, half_turns, safe_degree(values.values()))


@lru_cache(maxsize=64)
def _law_kernels(law: Any, order: int, half_turns: int, degree: int) -> LawKernels:
    series = LawSeries(law, order, cylindrical=False, half_turns=half_turns, degree=degree)
    kernels = _load(cartesian_kernels(series))
    names = [symbol.name for symbol in parameters_of(law)]
    return LawKernels(kernels["expansion"], kernels["gradient"], names, series.smooth, series.ends)


def law_feature_rates(formula: str, values: Mapping[str, float]) -> Callable[..., Any]:
    """From x, y, phi and a heading to the inverse distances, in 1/m, to the law's next detail."""
    law = with_structure(read_law(formula), values)
    program = _feature_program(law)
    known = [values[symbol.name] for symbol in parameters_of(law)]
    return lambda *path: program(*path, *known)


@lru_cache(maxsize=64)
def _feature_program(law: Any) -> Program:
    return _load([feature_kernel(law)])["features"].arrays


class LawForm:
    """What the form of a law shows, and its parts as programs, each with its parameters' values.

    Without `values`, harmonic numbers are taken as whole, and other parameters as ordinary.
    """

    def __init__(self, formula: str, values: Mapping[str, float] | None) -> None:
        with refusing_formulas():
            law = read_law(formula)
        self.slips = doubts.probable_slips(law)
        self.open_exponents = doubts.open_exponents(law) if values is None else []
        self._values = doubts.trial_values(law) if values is None else values
        self._law = in_own_chart(with_structure(law, self._values))
        self.coordinates = {s.name for s in self._law.free_symbols} - set(self._values)

    @property
    def highest_power(self) -> int:
        return doubts.highest_power(doubts.with_values(self._law, self._values))

    def whole(self) -> Part:
        return self._part(self._law)

    def corners(self) -> Iterator[tuple[str, Part, bool]]:
        """Each possible kink: its text, what vanishes there, and whether that changes sign."""
        for corner in doubts.corners(self._law):
            if doubts.may_matter(corner, self._law, self._values):
                yield doubts.spelt(corner.part), self._part(corner.argument), corner.crossing

    def angular_part(self) -> Part | None:
        """What depends on phi, unless it is plainly periodic."""
        if doubts.is_plainly_periodic(doubts.with_values(self._law, self._values)):
            return None
        return self._part(doubts.angular_part(self._law))

    def _part(self, function: Any) -> Part:
        with refusing_formulas():
            program = _value_program(function)
        return program, [self._values[symbol.name] for symbol in parameters_of(function)]


@lru_cache(maxsize=256)
def _value_program(function: Any) -> Program:
    return _load([value_kernel(function)])["value"].arrays


@lru_cache(maxsize=16)
def series_kernels(chart: Any, order: int) -> dict[str, Kernel]:
    return _load(chart_kernels(chart, order))


def expression_source(name: str, target: str, *recipe: Any) -> str:
    with refusing_formulas():
        return standalone(
            Module(name, "A user's expression.", [expression_kernel(name, *recipe)]), target
        )


def expression_function(*recipe: Any) -> Kernel:
    with refusing_formulas():
        return _load([expression_kernel("formula", *recipe)])["formula"]


def _load(kernels: Sequence[Any]) -> dict[str, Kernel]:
    module = Module("on_demand", "Kernels that were derived on demand.", kernels)
    text = numpy_module(module, f"{GENERATED}.")
    name = f"magforge_{hashlib.sha256(text.encode()).hexdigest()[:24]}"
    arrays = _run(name, text, f"<{name}>")

    @cache
    def twin() -> ModuleType:
        roots = f"{GENERATED}.", f"{GENERATED}.compiled."
        source = numba_module(module, f"import {name} as _arrays", *roots)
        # Numba looks only at a function's own file, and not at the helpers that it inlines.
        key = f"magforge_{hashlib.sha256(source.encode() + _helpers()).hexdigest()[:24]}"
        return _run(f"{key}_compiled", source, _stored(key, source))

    register_twin(arrays, twin)
    return {kernel.name: Kernel(getattr(arrays, kernel.name)) for kernel in kernels}


def _helpers() -> bytes:
    """The text of the support files that compiled kernels are built from, as installed."""
    folder = resources.files(GENERATED) / "compiled"
    files = sorted(folder.iterdir(), key=lambda file: file.name)
    return b"".join(file.read_bytes() for file in files if re.fullmatch(r"_.*\.pyc?", file.name))


def _run(name: str, text: str, path: str) -> ModuleType:
    module = ModuleType(name)
    exec(compile(text, path, "exec"), module.__dict__)
    sys.modules[name] = module
    return module


def _stored(name: str, text: str) -> str:
    """Numba caches machine code only for source in a file. That file is never itself run."""
    try:
        folder = platformdirs.user_cache_path("magforge", ensure_exists=True)
        path = folder / f"{name}.py"
        if not path.exists() or path.read_bytes() != text.encode():
            write_text(path, text)
    except (OSError, InputError):
        return f"<{name}>"
    return str(path)
