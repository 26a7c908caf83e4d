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
_LONGEST_FORMULA = 2000  # characters, in a docstring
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
    _check_name(name)
    symbols = [*variables, *parameters]
    if not variables or not all(isinstance(symbol, sp.Symbol) for symbol in symbols):
        raise FormulaError(
            "variables and parameters must be SymPy symbols, with at least one variable"
        )
    if len(set(symbols)) < len(symbols):
        raise FormulaError("two arguments have the same name; list each symbol once")
    parts = _parts(expression, symbols)
    arguments = [
        scalar(plain, "", "an argument" if plain == symbol.name else f"stands for {symbol.name}")
        for symbol, plain in zip(symbols, _identifiers(symbols), strict=True)
    ]
    renamed = {old: new.value for old, new in zip(symbols, arguments, strict=True)}

    steps = Steps()
    results = []
    values = []
    for number, part in enumerate(parts, 1):
        is_matrix = isinstance(part, sp.MatrixBase)
        shape = tuple(size for size in part.shape if size > 1) if is_matrix else ()
        results.append(Quantity(f"result_{number}", "", "as the formula gives it", shape))
        for entry in part if is_matrix else [part]:
            values.append(_printable(steps, entry.doit().xreplace(renamed)))
    return Kernel(
        name=name,
        summary="A user's expression.",
        formula="\n".join(sp.sstr(part)[:_LONGEST_FORMULA] for part in parts),
        origin="the user",
        variables=arguments[: len(variables)],
        parameters=arguments[len(variables) :],
        results=results,
        steps=steps,
        cases=[Case("anywhere", values)],
    )


def _check_name(name: str) -> None:
    is_plain = isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,29}", name, re.ASCII)
    if not is_plain or keyword.iskeyword(name):
        raise FormulaError(f"{name!r} cannot name a function; use up to 30 letters, digits and _")


def _parts(expression: Any, symbols: Sequence[sp.Symbol]) -> list[Any]:
    """The expression or the matrix of each result."""
    given = expression if isinstance(expression, list | tuple) else [expression]
    parts = [_sympy(part) for part in given]
    if not parts or sum(sp.count_ops(part) for part in parts) > _MAX_NODES:
        raise FormulaError(f"give at least one expression, with at most {_MAX_NODES} operations")
    if stray := set().union(*(part.free_symbols for part in parts)) - set(symbols):
        raise FormulaError(f"{min(map(str, stray))} is neither a variable nor a parameter; list it")
    return parts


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
