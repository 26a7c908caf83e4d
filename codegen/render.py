"""Kernels to source files."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import jinja2

from ..symbolic.approximations import odd_polynomials
from ..symbolic.kernel import Kernel
from . import python_layout
from .describe import describe, inert
from .printers import NumPyPrinter, Printer
from .routine import Plan


@dataclass(frozen=True)
class Module:
    """The kernels of one file."""

    name: str
    summary: str
    kernels: Sequence[Kernel]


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


def standalone(module: Module, target: str) -> str:
    """One file that needs nothing of magforge."""
    if target == "numpy":
        return _kernels("standalone.py", module, NumPyPrinter(), compiled=False)
    if target == "numba":
        return _kernels("standalone.py", module, Printer(), compiled=True)
    raise ValueError(f"there is no target {target!r}")


def _kernels(template: str, module: Module, printer: Printer, **values: Any) -> str:
    plans = [Plan(kernel, printer) for kernel in module.kernels]
    safe = Module(module.name, inert(module.summary), module.kernels)
    return _render(template, module=safe, plans=plans, printer=printer, **values)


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
        "number": Printer().number,
        "prefixed": lambda name, prefix: f"{prefix}_{name}",
    }
    environment.globals |= {
        "describe": describe,
        "math_names": python_layout.MATH_NAMES,
        "numpy_names": python_layout.NUMPY_NAMES,
        "listing": python_layout.listing,
        "imports": python_layout.imports,
        "calls": python_layout.calls,
        "signature": python_layout.signature,
        "argument_names": python_layout.argument_names,
    }
    return environment
