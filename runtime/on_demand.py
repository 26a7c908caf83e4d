"""Kernels for users' own laws and orders: the runtime's only way to SymPy, imported on first use."""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from types import ModuleType
from typing import Any

import platformdirs

from ..codegen.render import Module, numba_module, numpy_module, standalone
from ..symbolic.expression import expression_kernel
from ..symbolic.parser import FormulaError
from ..symbolic.series.generic import chart_kernels
from ..symbolic.series.law import (
    LawSeries,
    cartesian_kernels,
    parameters_of,
    read_law,
    with_structure,
)
from .backend import GENERATED, Kernel
from .errors import InputError
from .files.writing import write_text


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


def law_kernels(
    formula: str, order: int, values: dict[str, float]
) -> tuple[dict[str, Kernel], list[str], bool]:
    """The kernels, the parameters that they still take, and whether the axis is smooth."""
    with refusing_formulas():
        return _law_kernels(with_structure(read_law(formula), values), order)


@lru_cache(maxsize=64)
def _law_kernels(law: Any, order: int) -> tuple[dict[str, Kernel], list[str], bool]:
    series = LawSeries(law, order, cylindrical=False)
    kernels = _load(cartesian_kernels(series))
    return kernels, [symbol.name for symbol in parameters_of(law)], series.smooth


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
        return _run(f"{name}_compiled", source, _stored(name, source))

    return {kernel.name: Kernel(arrays, twin, kernel.name) for kernel in kernels}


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
