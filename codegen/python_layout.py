"""Python's lists, imports and signatures, laid out as its formatters would lay them out."""

import unicodedata
from collections.abc import Iterable, Sequence

from ..symbolic.kernel import Kernel
from .printers import CALLS, Printer
from .routine import Plan

_LINE = 100

MATH_NAMES = [
    *["sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh"],
    *["asin", "acos", "atan", "atan2", "asinh", "acosh", "atanh", "erf", "erfc"],
]
NUMPY_NAMES = {
    name: f"arc{name[1:]}" if name.startswith("a") else name
    for name in [*MATH_NAMES[:-2], "power", "sign", "maximum", "minimum", "where"]
}


def listing(
    opening: str, items: Iterable[str], closing: str, indent: int = 0, as_tuple: bool = False
) -> str:
    """On one line if that fits, or else one item to a line."""
    items, margin = list(items), " " * indent
    lonely = "," if as_tuple and len(items) == 1 else ""
    line = f"{margin}{opening}{', '.join(items)}{lonely}{closing}"
    if len(line) <= _LINE:
        return line
    return "\n".join([margin + opening, *(f"{margin}    {i}," for i in items), margin + closing])


def imports(module: str, names: Sequence[str]) -> str:
    line = f"from {module} import {', '.join(names)}"
    if len(line) <= _LINE:
        return line
    return "\n".join([f"from {module} import (", *(f"    {name}," for name in names), ")"])


def calls(plans: Iterable[Plan], prepare: bool = False) -> list[str]:
    """The functions that the formulas need from their support module."""
    kinds = {k for plan in plans for k in (plan.all_kinds if prepare else plan.kinds)}
    return sorted(kinds & (CALLS | {"nan", "inf"}) - {"abs"})


def argument_names(kernel: Kernel) -> list[str]:
    """Arguments keep their names, unless Python or the function's own body needs them."""
    names: list[str] = []
    for argument in kernel.arguments:
        # Python itself folds look-alike letters, such as the micro sign and mu, into one.
        name = Printer.keyword_free(unicodedata.normalize("NFKC", argument.name))
        while name in [*names, kernel.name.upper(), f"_{kernel.name}_call", "__debug__"]:
            name += "_"
        names.append(name)
    return names


def signature(kernel: Kernel) -> str:
    arguments = [
        f"{name}: ArrayLike" + ("" if argument.default is None else f" = {argument.default}")
        for name, argument in zip(argument_names(kernel), kernel.arguments, strict=True)
    ]
    count = len(kernel.results)
    result = "Array" if count == 1 else f"tuple[{', '.join(['Array'] * count)}]"
    return listing(f"def {kernel.name}(", arguments, f") -> {result}:")
