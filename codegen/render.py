"""Kernels to source files."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import jinja2

from ..symbolic.approximations import odd_polynomials
from ..symbolic.kernel import Kernel
from . import python_layout
from .describe import describe, inert
from .languages import CPrinter, FortranPrinter, LatexPrinter, continued, latex_text
from .printers import NumPyPrinter, Printer
from .routine import Plan

_TARGETS = {
    "numpy": ("standalone.py", NumPyPrinter()),
    "numba": ("standalone.py", Printer()),
    "c": ("c", CPrinter()),
    "fortran": ("fortran", FortranPrinter()),
    "latex": ("latex", LatexPrinter()),
}
_SUFFIXES = {"c": ".c", "fortran": ".f90", "latex": ".tex"}


@dataclass(frozen=True)
class Module:
    """The kernels of one file."""

    name: str
    summary: str
    kernels: Sequence[Kernel]
    equations: Sequence[tuple[str, str]] = ()  # in LaTeX, which alone shows them


def package(modules: Sequence[Module]) -> dict[str, str]:
    """The text of each file of generated/, by its path there."""
    compiled = "Numba twins of the modules in the folder above, with the same functions."
    files = {
        "__init__.py": _render("init.py", summary="Vectorised formulas.", modules=modules),
        "_operations.py": _render("_operations.py"),
        "_program.py": _render("_program.py"),
        "compiled/__init__.py": _render("init.py", summary=compiled, modules=[]),
        "compiled/_elementary.py": _elementary(),
        "compiled/_blocks.py": _render("_blocks.py"),
    }
    for module in modules:
        files[f"{module.name}.py"] = numpy_module(module, ".")
        twin_import = f"from .. import {module.name} as _arrays"
        files[f"compiled/{module.name}.py"] = numba_module(module, twin_import, "..", ".")
    return files


def numpy_module(module: Module, root: str) -> str:
    """A module that finds its support files under the import path `root`."""
    return _kernels("numpy.py", module, NumPyPrinter(), root=root)


def numba_module(module: Module, twin_import: str, root: str, compiled_root: str) -> str:
    """The twin of a NumPy module, which `twin_import` must bind to the name `_arrays`."""
    digest = hashlib.sha256((_elementary() + _render("_blocks.py")).encode()).hexdigest()[:8]
    paths = {"twin_import": twin_import, "root": root, "compiled_root": compiled_root}
    return _kernels("numba.py", module, Printer(), digest=digest, **paths)


def standalone(module: Module, target: str, prefix: str = "") -> str:
    """One file that needs nothing of magforge. In C and Fortran, names start with `prefix`."""
    template, printer = _TARGETS[target]
    return _kernels(template, module, printer, compiled=target == "numba", prefix=prefix)


def call_signature(kernel: Kernel, target: str) -> str:
    """A function of `standalone`, with its arguments as that language spells them."""
    if target in ("c", "fortran"):
        names = [*_local_names(_TARGETS[target][1], kernel, kernel.name), "out"]
    else:
        names = python_layout.argument_names(kernel)
    return f"{kernel.name}({', '.join(names)})"


def library(modules: Sequence[Module], target: str) -> dict[str, str]:
    """A file for each module, in C, Fortran or LaTeX."""
    return {m.name + _SUFFIXES[target]: standalone(m, target, f"{m.name}_") for m in modules}


def _kernels(template: str, module: Module, printer: Printer, **values: Any) -> str:
    plans = [Plan(kernel, printer) for kernel in module.kernels]
    safe = replace(module, summary=inert(module.summary))
    return _render(template, module=safe, plans=plans, printer=printer, **values)


def _local_names(printer: Printer, kernel: Kernel, function: str) -> list[str]:
    """Names for a function's arguments that hide neither it nor the routines that it calls."""
    routines = ["prepare", "choose", *(case.name for case in kernel.cases)]
    taken = {printer.spelling(name) for name in [function, *(f"{function}_{r}" for r in routines)]}
    return [printer.unique(argument.name, taken) for argument in kernel.arguments]


def _elementary() -> str:
    return _render("_elementary.py", polynomials=odd_polynomials())


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "continued": continued,
        "text": latex_text,
        "number": Printer().number,
        "prefixed": lambda name, prefix: f"{prefix}_{name}",
    }
    environment.globals |= {
        "describe": describe,
        "local_names": _local_names,
        "math_names": python_layout.MATH_NAMES,
        "numpy_names": python_layout.NUMPY_NAMES,
        "listing": python_layout.listing,
        "imports": python_layout.imports,
        "calls": python_layout.calls,
        "signature": python_layout.signature,
        "argument_names": python_layout.argument_names,
    }
    return environment
