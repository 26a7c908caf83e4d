"""A user's own SymPy expression as a kernel."""

import keyword
import re
from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy as sp

from .elliptic import written_out
from .kernel import Case, Kernel, Quantity, scalar
from .parser import FormulaError
from .primitives import Where
from .steps import Steps

_MAX_NODES = 200_000
_RECIPROCALS = {
    sp.cot: sp.tan,
    sp.sec: sp.cos,
    sp.csc: sp.sin,
    sp.coth: sp.tanh,
    sp.sech: sp.cosh,
    sp.csch: sp.sinh,
}


def expression_kernel(
    name: str, expression: Any, variables: Sequence[Any], parameters: Sequence[Any]
) -> Kernel:
    """A list gives one result for each entry. A matrix gives one result, of its shape."""
    plain_name = isinstance(name, str) and name.isascii() and name.isidentifier()
    if not plain_name or keyword.iskeyword(name) or not name[0].isalpha() or len(name) > 30:
        raise FormulaError(f"{name!r} cannot name a function; use up to 30 letters, digits and _")
    symbols = [*variables, *parameters]
    if not variables or not all(isinstance(s, sp.Symbol) for s in symbols):
        raise FormulaError(
            "variables and parameters must be SymPy symbols, with at least one variable"
        )
    if len(set(symbols)) < len(symbols):
        raise FormulaError("two arguments have the same name; list each symbol once")
    arguments = [
        scalar(plain, "", "an argument" if plain == symbol.name else f"stands for {symbol.name}")
        for symbol, plain in zip(symbols, _identifiers(symbols), strict=True)
    ]
    renamed = {old: new.value for old, new in zip(symbols, arguments, strict=True)}

    parts = [
        _sympy(part)
        for part in (expression if isinstance(expression, list | tuple) else [expression])
    ]
    if not parts or sum(sp.count_ops(part) for part in parts) > _MAX_NODES:
        raise FormulaError(f"give at least one expression, with at most {_MAX_NODES} operations")
    if stray := set().union(*(part.free_symbols for part in parts)) - set(symbols):
        raise FormulaError(f"{min(map(str, stray))} is neither a variable nor a parameter; list it")
    steps, results, values = Steps(), [], []
    for number, part in enumerate(parts, 1):
        matrix = isinstance(part, sp.MatrixBase)
        shape = tuple(n for n in part.shape if n > 1) if matrix else ()
        results.append(Quantity(f"result_{number}", "", "as the formula gives it", shape))
        values += [
            _printable(steps, e.doit().xreplace(renamed)) for e in (part if matrix else [part])
        ]
    formula = "\n".join(sp.sstr(part)[:2000] for part in parts)
    own, fixed = arguments[: len(variables)], arguments[len(variables) :]
    return Kernel(
        name,
        "A user's expression.",
        formula,
        "the user",
        own,
        fixed,
        results,
        steps,
        [Case("anywhere", values)],
    )


def _identifiers(symbols: Sequence[sp.Symbol]) -> list[str]:
    """Distinct names that could be typed in a program: B_{0} becomes B_0, and x' x_prime."""
    usable = {symbol.name for symbol in symbols if symbol.name.isidentifier()}
    names: list[str] = []
    for symbol in symbols:
        name = symbol.name
        if name not in usable:
            letters = (c if f"_{c}".isidentifier() else "_" for c in name.replace("'", "_prime"))
            name = re.sub("_+", "_", "".join(letters)).strip("_")
            name = name if name.isidentifier() else f"v{name}"
        while name in names or (name != symbol.name and name in usable):
            name += "_"
        names.append(name)
    return names


def _sympy(value: Any) -> Any:
    if isinstance(value, int | float):
        return sp.Number(value)
    if not isinstance(value, sp.Expr | sp.MatrixBase):
        raise FormulaError(f"expected a SymPy expression or matrix, not {type(value).__name__}")
    return value


def _printable(steps: Steps, expression: sp.Expr) -> sp.Expr:
    """Express what the printers lack through what they have."""

    def branches(*pieces: Any) -> sp.Expr:
        value = sp.nan
        for piece, condition in reversed(pieces):
            value = Where(sp.to_nnf(condition, simplify=False), piece, value)
        return value

    # Languages differ on whether these pass NaN on, so each is spelt out in a way that does.
    def step(u: sp.Expr, middle: sp.Expr = sp.S.Half) -> sp.Expr:
        return Where(u > 0, 1, Where(u < 0, 0, Where(sp.Eq(u, 0), middle, sp.nan)))

    def larger(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        a = steps.intermediate(_printable(steps, a))
        b = steps.intermediate(_printable(steps, b))
        return Where(a > b, a, Where(a <= b, b, sp.nan))

    expression = expression.replace(sp.Piecewise, branches).replace(sp.Heaviside, step)
    expression = expression.replace(sp.Max, lambda *values: reduce(larger, values))
    expression = expression.replace(sp.Min, lambda *values: -reduce(larger, [-v for v in values]))
    for reciprocal, function in _RECIPROCALS.items():
        expression = expression.replace(reciprocal, lambda u, function=function: 1 / function(u))
    return written_out(steps, expression)
