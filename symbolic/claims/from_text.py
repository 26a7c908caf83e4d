"""Users' own claims, from text."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..index import DERIVATIONS
from ..parser import FUNCTIONS, FormulaError, parse
from ..series.explicit import TooLarge, law_series
from ..series.law import read_law
from ..series.recurrence import r, z
from ..series.taylor import Taylor
from ..steps import Steps
from .claim import Claim

# The elliptic integrals take the parameter m = k**2.
_FUNCTIONS = FUNCTIONS | {
    "ellipk": sp.elliptic_k,
    "ellipe": sp.elliptic_e,
    "ellippi": sp.elliptic_pi,
}
_HIGHEST_DEGREE = 61

Read = Callable[..., sp.Expr]
_Sides = tuple[sp.Expr, sp.Expr, str]


def claim_from_text(
    source: str,
    id: str,
    kind: str,
    formula: Any,
    positive: Sequence[str] = (),
    ranges: Mapping[str, Sequence[float]] | None = None,
    small: Sequence[str] = (),
    large: Sequence[str] = (),
    about: str = "",
    **details: Any,
) -> Claim:
    """A claim of one of the KINDS. Formulas are text, or SymPy expressions."""
    known = {name: sp.Symbol(name, positive=True) for name in positive}
    if kind == "potential":
        known["r"] = r

    def read(text: Any, **names: sp.Expr) -> sp.Expr:
        if isinstance(text, sp.Expr):
            renamed = {
                s: known.get(s.name, s if s.is_real else sp.Symbol(s.name, real=True))
                for s in text.free_symbols
            }
            return text.xreplace(renamed)
        return parse(text, known | names, _FUNCTIONS)

    transcribed, derived, description = KINDS[kind](read, read(formula), **details)
    symbols = {symbol.name: symbol for symbol in transcribed.free_symbols | derived.free_symbols}
    for name in [*(ranges or {}), *small, *large]:
        _choose("symbol", name, symbols)
    for name, limits in (ranges or {}).items():
        if len(limits) != 2 or not -1e100 < limits[0] <= limits[1] < 1e100:
            raise FormulaError(f"the range of {name} must be two finite numbers, the lower first")
    regime = {symbols[name]: power for names, power in [(small, 1), (large, -1)] for name in names}
    spans = {symbols[name]: (low, high) for name, (low, high) in (ranges or {}).items()}
    return Claim(
        source, id, about or description, transcribed, derived, ranges=spans, regime=regime
    )


def _potential(read: Read, formula: sp.Expr, law: Any, order: int) -> _Sides:
    """A polynomial is checked in every term that it has; any other formula, up to the order."""
    if formula.is_polynomial(z):
        order = max(order, min(_degree(formula), _HIGHEST_DEGREE))
    else:
        steps = Steps()
        terms = Taylor(steps, {z: [sp.S.Zero, sp.S.One]}).series(formula, order)
        if len(steps.definitions) > 400 or any(t.has(sp.zoo, sp.nan) for t in terms):
            raise FormulaError(
                "the formula has no short series in z; give a polynomial, or lower the order"
            )
        formula = sp.Add(*(steps.plain(term) * z**n for n, term in enumerate(terms)))
    expression = read_law(str(law))
    try:
        series = law_series(expression, order)
    except TooLarge:
        raise FormulaError(
            f"the series of this law is too long at order {order}; lower the order"
        ) from None
    return formula, read(series), f"The series of {sp.sstr(expression)}, to order {order}"


def _degree(polynomial: sp.Expr) -> int:
    """At most this, in z. Nothing is expanded."""
    if not polynomial.has(z) or polynomial == z:
        return int(polynomial == z)
    if polynomial.is_Pow:
        return _degree(polynomial.base) * int(polynomial.exp)
    degrees = [_degree(part) for part in polynomial.args]
    return max(degrees) if polynomial.is_Add else sum(degrees)


def _integral(
    read: Read, formula: sp.Expr, integrand: Any, variable: Any, limits: Sequence[Any]
) -> _Sides:
    symbol = read(variable)
    if not symbol.is_Symbol or len(limits) != 2:
        raise FormulaError("an integral needs one variable, such as u, and two limits")
    lower, upper = (
        read(limit if isinstance(limit, sp.Expr) else str(limit), oo=sp.oo, inf=sp.oo)
        for limit in limits
    )
    return formula, sp.Integral(read(integrand), (symbol, lower, upper)), "A definite integral"


def _identity(read: Read, formula: sp.Expr, equals: Any) -> _Sides:
    return formula, read(equals), "An identity"


def _derivation(
    read: Read,
    formula: sp.Expr,
    derivation: str,
    result: str,
    component: str | None = None,
    where: Mapping[str, Any] | None = None,
) -> _Sides:
    chosen = DERIVATIONS[_choose("derivation", derivation, DERIVATIONS)]()
    derived = chosen[_choose("result", result, chosen.results)]
    if isinstance(derived, sp.MatrixBase):
        names = ["x", "y", "z"] if len(derived) == 3 else [str(n + 1) for n in range(len(derived))]
        derived = derived[names.index(_choose("component", component, names))]
    elif component is not None:
        raise FormulaError(f"the result {result!r} has no components; remove that key")
    symbols = {symbol.name: symbol for symbol in derived.free_symbols}
    values = {
        symbols[_choose("symbol", name, symbols)]: read(v if isinstance(v, sp.Expr) else str(v))
        for name, v in (where or {}).items()
    }
    derived = derived.subs(values, simultaneous=True)
    # What the derivation knows to be positive stays so.
    assumed = {
        s.name: s for s in sp.ordered(formula.free_symbols | derived.free_symbols) if s.is_positive
    }
    sides = [
        side.xreplace({s: assumed.get(s.name, s) for s in side.free_symbols})
        for side in (formula, derived)
    ]
    return sides[0], sides[1], f"{chosen.title}: {result}"


def _choose(what: str, name: Any, known: Iterable[str]) -> str:
    known = list(known)
    if name not in known:
        close = difflib.get_close_matches(str(name), known, n=1)
        remedy = f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(known)}"
        raise FormulaError(f"there is no {what} {name!r}; {remedy}")
    return str(name)


KINDS: dict[str, Callable[..., _Sides]] = {
    "potential": _potential,
    "integral": _integral,
    "identity": _identity,
    "derivation": _derivation,
}
