"""A derivation is a sequence of lines, each of them a definition or something proved."""

import random
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp

from .precise import evaluate
from .proof import ProofError, require_zero

SARKISYAN = "Sarkisyan 1961, JINR P-808"
BUDKER = "Budker 1951, B1-1604"
DZYUBA = "Dzyuba et al. 1977, INP 77-123"
TARAN = "Taran 1973, JINR R3-7377"

_TERMINAL = 96  # columns


@dataclass(frozen=True)
class Line:
    """One equation, and the sentence that leads to it."""

    text: str
    left: Any
    right: Any

    def pretty(self) -> str:
        """In two dimensions where that fits a terminal."""
        left = sp.Symbol(self.left) if isinstance(self.left, str) else self.left
        right = sp.S(self.right)
        drawn = sp.pretty(sp.Eq(left, right, evaluate=False), use_unicode=False, wrap_line=False)
        if max(map(len, drawn.splitlines())) > _TERMINAL:
            drawn = f"{sp.sstr(left)} = {sp.sstr(right)}"
        return textwrap.indent(drawn, "    ")

    def latex(self) -> str:
        """Without the marks that open and close an equation."""
        if isinstance(self.left, str):
            words = re.sub("[_^]", " ", self.left)
            left = rf"\text{{{words}}}"
        else:
            left = sp.latex(self.left)
        return f"{left} = {sp.latex(self.right)}"


class Derivation:
    """The lines of a derivation. `derivation["name"]` is one of its results."""

    def __init__(self, title: str, origin: str) -> None:
        self.title = title
        self.origin = origin
        self.lines: list[Line] = []
        self.results: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self.results[name]

    def state(self, text: str, left: Any, right: Any) -> Any:
        """Record an equation. A name on the left makes it a result."""
        if isinstance(left, str):
            self.results[left] = right
        self.lines.append(Line(text, left, right))
        return right

    def prove(self, text: str, left: Any, right: Any = sp.S.Zero) -> Any:
        """Prove and record left = right. Derivatives and sums on the left may be unevaluated."""
        require_zero(text, left.doit() - right)
        return self.state(text, left, right)

    def integrate(
        self, text: str, integrand: sp.Expr, *variables: sp.Symbol, ansatz: Sequence[sp.Expr] = ()
    ) -> sp.Expr:
        """An antiderivative in each of the variables, proved by differentiating it back.

        Where SymPy needs help, `ansatz` lists terms whose constant coefficients are solved for.
        """
        if ansatz:
            result = _fit(integrand, variables, ansatz)
        else:
            result = sp.factor(sp.simplify(sp.integrate(integrand, *variables)))
        require_zero(text, derivative(result, variables) - integrand)
        return self.state(text, sp.Integral(integrand, *variables), result)

    def __str__(self) -> str:
        lines = [f"{n}. {line.text}\n\n{line.pretty()}" for n, line in enumerate(self.lines, 1)]
        results = f"Results: {', '.join(self.results)}" if self.results else ""
        return "\n\n".join([f"{self.title} ({self.origin})", *lines, results]).strip()

    def __repr__(self) -> str:
        return f"<Derivation: {self.title}>"

    def _repr_markdown_(self) -> str:
        """For notebooks."""
        lines = [f"{n}. {line.text}\n\n$${line.latex()}$$" for n, line in enumerate(self.lines, 1)]
        return "\n\n".join([f"**{self.title}** ({self.origin})", *lines])

    def _repr_latex_(self) -> str:
        rows = "\\\\\n".join(f"& {line.latex()}" for line in self.lines)
        return f"$$\\begin{{aligned}}\n{rows}\n\\end{{aligned}}$$"


def _fit(integrand: sp.Expr, variables: Sequence[sp.Symbol], ansatz: Sequence[sp.Expr]) -> sp.Expr:
    """The rational combination of the terms whose derivative meets the integrand at samples."""
    columns = [*(derivative(term, variables) for term in ansatz), integrand]
    generator = random.Random(0)
    symbols = list(sp.ordered(sp.Tuple(*columns).free_symbols))
    with mpmath.workdps(40):
        samples = [{symbol: generator.uniform(0.5, 2) for symbol in symbols} for _ in ansatz]
        rows = [evaluate(columns, sample) for sample in samples]
        try:
            solution = mpmath.lu_solve([row[:-1] for row in rows], [row[-1] for row in rows])
        except ZeroDivisionError:
            raise ProofError(f"the terms {ansatz} are not independent") from None
    weights = [sp.Rational(float(weight)).limit_denominator(10**6) for weight in solution]
    return sp.Add(*(weight * term for weight, term in zip(weights, ansatz, strict=True)))


def derivative(expression: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """One at a time, which spares SymPy's slow tidying of higher derivatives."""
    for variable in variables:
        expression = expression.diff(variable)
    return expression


def between(expression: Any, *limits: tuple[sp.Symbol, Any, Any]) -> Any:
    """The signed sum of an antiderivative over the corners of (variable, lower, upper) limits."""
    for variable, lower, upper in limits:
        expression = expression.xreplace({variable: upper}) - expression.xreplace({variable: lower})
    return expression


def gradient(scalar: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Matrix:
    """As a column."""
    return sp.Matrix([scalar.diff(variable) for variable in variables])


def laplacian(scalar: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """The Cartesian Laplacian, unevaluated."""
    return sp.Add(*(sp.Derivative(scalar, variable, 2) for variable in variables))
