"""A user's own SymPy expression as a kernel."""

import keyword
from collections.abc import Sequence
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
    if len({symbol.name for symbol in symbols}) < len(symbols):
        raise FormulaError("two arguments have the same name; rename one")
    arguments = [scalar(symbol.name, "", "an argument") for symbol in symbols]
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

    expression = expression.replace(
        sp.Heaviside, lambda *args: sp.Heaviside(*args).rewrite(sp.Piecewise)
    )
    for reciprocal, function in _RECIPROCALS.items():
        expression = expression.replace(reciprocal, lambda u, function=function: 1 / function(u))
    return written_out(steps, expression.replace(sp.Piecewise, branches))
