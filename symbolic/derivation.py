"""A derivation is a page of lines, each of them a definition or something proved."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from .proof import ProofError, require_zero

SARKISYAN = "Sarkisyan 1961, JINR P-808"
BUDKER = "Budker 1951, B1-1604"
DZYUBA = "Dzyuba et al. 1977, INP 77-123"
TARAN = "Taran 1973, JINR R3-7377"


@dataclass(frozen=True)
class Line:
    """One equation, and the sentence that leads to it."""

    text: str
    left: Any
    right: Any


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
            left = sp.Symbol(left)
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
        require_zero(text, result.diff(*variables) - integrand)
        return self.state(text, sp.Integral(integrand, *variables), result)

    def __str__(self) -> str:
        lines = [
            f"{number}. {line.text}\n   {sp.sstr(line.left)} = {sp.sstr(line.right)}"
            for number, line in enumerate(self.lines, 1)
        ]
        return "\n\n".join([f"{self.title} ({self.origin})", *lines])


def _fit(integrand: sp.Expr, variables: Sequence[sp.Symbol], ansatz: Sequence[sp.Expr]) -> sp.Expr:
    """The rational combination of the terms whose derivative meets the integrand at samples."""
    columns = sp.Matrix([[*(term.diff(*variables) for term in ansatz), integrand]])
    generator = random.Random(0)
    symbols = sorted(columns.free_symbols, key=sp.default_sort_key)
    samples = sp.Matrix.vstack(
        *(
            columns.xreplace({s: sp.Float(generator.uniform(0.5, 2), 40) for s in symbols}).evalf(
                40
            )
            for _ in ansatz
        )
    )
    try:
        solution = samples[:, :-1].LUsolve(samples[:, -1])
    except ValueError as error:
        raise ProofError(f"the terms {ansatz} are not independent") from error
    weights = [sp.Rational(str(weight)).limit_denominator(10**6) for weight in solution]
    return sp.Add(*(weight * term for weight, term in zip(weights, ansatz, strict=True)))


def between(expression: Any, *limits: tuple[sp.Symbol, Any, Any]) -> Any:
    """The signed sum of an antiderivative over the corners of (variable, lower, upper) limits."""
    for variable, lower, upper in limits:
        expression = expression.xreplace({variable: upper}) - expression.xreplace({variable: lower})
    return expression


def gradient(scalar: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Matrix:
    return sp.Matrix([scalar.diff(variable) for variable in variables])


def laplacian(scalar: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """The Cartesian Laplacian, unevaluated."""
    return sp.Add(*(sp.Derivative(scalar, variable, 2) for variable in variables))
