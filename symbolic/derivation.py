"""A derivation is a sequence of lines, each of them a definition or something proved."""

from __future__ import annotations

import random
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import mpmath
import sympy as sp

from .precise import evaluate
from .proof import ProofError, require_zero

SARKISYAN = "Sarkisyan 1961, JINR P-808"
BUDKER = "Budker 1951, B1-1604"
DZYUBA = "Dzyuba et al. 1977, INP 77-123"
TARAN = "Taran 1973, JINR R3-7377"

_TERMINAL = 96  # columns
_Side = TypeVar("_Side")  # an expression, or a matrix of them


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
    """The lines of a derivation. Print it, or show it in a notebook.

    Parameters
    ----------
    title : str
        What is derived.
    origin : str
        The paper or the law that it starts from.

    Attributes
    ----------
    lines : list
        Each equation, with the sentence that leads to it.
    results : dict
        The equations that have a name. `derivation["name"]` gives one.

    Examples
    --------
    >>> mf.Derivation("A disc, on its axis", "Coulomb's law")
    <Derivation: A disc, on its axis>
    """

    def __init__(self, title: str, origin: str) -> None:
        self.title = title
        self.origin = origin
        self.lines: list[Line] = []
        self.results: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self.results[name]

    def state(self, text: str, left: str | sp.Basic, right: _Side) -> _Side:
        """Record an equation, without a proof.

        Parameters
        ----------
        text : str
            The sentence that leads to it.
        left : str or SymPy expression
            The left side. A name makes the equation a result.
        right : SymPy expression or matrix
            The right side.

        Returns
        -------
        SymPy expression or matrix
            The right side.

        Examples
        --------
        >>> from sympy.abc import r
        >>> derivation = mf.Derivation("A point charge", "Coulomb's law")
        >>> derivation.state("Its potential:", "potential", 1 / r) == derivation["potential"]
        True
        """
        if isinstance(left, str):
            self.results[left] = right
        self.lines.append(Line(text, left, right))
        return right

    def prove(self, text: str, left: sp.Basic, right: sp.Basic = sp.S.Zero) -> sp.Basic:
        """Prove and record an equation. One that cannot be proved raises an error.

        Parameters
        ----------
        text : str
            The sentence that leads to it.
        left, right : SymPy expression or matrix
            The two sides. Derivatives and sums on the left may be unevaluated.

        Returns
        -------
        SymPy expression or matrix
            The right side.

        Examples
        --------
        >>> from sympy import Derivative
        >>> from sympy.abc import r
        >>> mf.Derivation("A charge", "Coulomb").prove("Its field:", -Derivative(1 / r), r**-2)
        r**(-2)
        """
        require_zero(text, left.doit() - right)
        return self.state(text, left, right)

    def integrate(
        self, text: str, integrand: sp.Expr, *variables: sp.Symbol, ansatz: Sequence[sp.Expr] = ()
    ) -> sp.Expr:
        """Integrate, prove the result by differentiating it back, and record it.

        Parameters
        ----------
        text : str
            The sentence that leads to it.
        integrand : SymPy expression
            What to integrate.
        *variables : SymPy symbols
            It is integrated once in each.
        ansatz : list of SymPy expressions
            Where SymPy needs help: terms whose constant coefficients are solved for.

        Returns
        -------
        SymPy expression
            An antiderivative.

        Examples
        --------
        >>> from sympy.abc import r
        >>> mf.Derivation("A charge", "Coulomb").integrate("Its potential:", -(r**-2), r)
        1/r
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
