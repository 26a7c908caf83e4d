"""Truncated Taylor arithmetic: the exact derivatives of any law, as steps that do not swell."""

from collections.abc import Mapping, Sequence

import sympy as sp

from ..primitives import Where
from ..steps import Steps
from .guarded import Branch, Group, Guarded, Logistic, magnitude
from .recurrence import r, x, y


class _TanhSlope(sp.Function):
    """The derivative of tanh."""


def value_at(steps: Steps, function: sp.Expr, place: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The function at a place, as steps, with any guarded function in it written out."""
    constants = {coordinate: [value] for coordinate, value in place.items()}
    return Taylor(steps, constants).value(function)


class Taylor:
    """The Taylor coefficients of expressions, as steps, given those of their variables."""

    def __init__(self, steps: Steps, variables: Mapping[sp.Symbol, Sequence[sp.Expr]]) -> None:
        self._steps = steps
        self._variables = variables
        self._known: dict[tuple[sp.Expr, int], sp.Expr] = {}

    def series(self, expression: sp.Expr, degree: int) -> list[sp.Expr]:
        return [self._at(expression, k) for k in range(degree + 1)]

    def value(self, expression: sp.Expr) -> sp.Expr:
        return self._at(expression, 0)

    def _at(self, node: sp.Expr, k: int) -> sp.Expr:
        """The step for the node's k-th coefficient."""
        if (node, k) not in self._known:
            self._known[node, k] = self._steps.intermediate(self._coefficient(node, k))
        return self._known[node, k]

    def _coefficient(self, node: sp.Expr, k: int) -> sp.Expr:
        if node in self._variables:
            given = self._variables[node]
            return given[k] if k < len(given) else sp.S.Zero
        if not node.has(*self._variables):
            if k > 0:
                return sp.S.Zero
            if not node.has(Guarded):
                return node
        if isinstance(node, Group):
            return self._at(node.args[0], k)
        if isinstance(node, Branch):
            selector, chosen, other = node.args
            return node.plainly(self._at(selector, 0), self._at(chosen, k), self._at(other, k))
        return self._higher_coefficient(node, k) if k > 0 else self._first_coefficient(node)

    def _first_coefficient(self, node: sp.Expr) -> sp.Expr:
        if isinstance(node, _TanhSlope):
            # Only the value of 1 - tanh(u)**2 cancels in the tails; its derivatives do not.
            (u,) = node.args
            return self._at(4 * Logistic(2 * u) * Logistic(-2 * u), 0)
        arguments = [self._at(argument, 0) for argument in node.args]
        return node.plainly(*arguments) if isinstance(node, Logistic) else node.func(*arguments)

    def _higher_coefficient(self, node: sp.Expr, k: int) -> sp.Expr:
        first, *others = node.args
        if node.is_Add:
            return sp.Add(*(self._at(term, k) for term in node.args))
        if node.is_Mul:
            return self._product(first, sp.Mul(*others), k)
        if node.is_Pow:
            return self._power(node, k)
        if isinstance(node, sp.sign):
            return sp.S.Zero
        if isinstance(node, sp.tanh):
            return self._chain([(_TanhSlope(first), first)], k)
        if isinstance(node, _TanhSlope):
            return -self._at(sp.tanh(first) ** 2, k)
        if isinstance(node, Logistic) and first.could_extract_minus_sign():
            return -self._at(Logistic(-first), k)  # the two add up to one
        return self._chain([(node.fdiff(n), u) for n, u in enumerate(node.args, 1)], k)

    def _product(self, a: sp.Expr, b: sp.Expr, k: int) -> sp.Expr:
        return sp.Add(*(self._at(a, j) * self._at(b, k - j) for j in range(k + 1)))

    def _chain(self, rule: Sequence[tuple[sp.Expr, sp.Expr]], k: int) -> sp.Expr:
        """f(u)' = f'(u) u' needs only lower coefficients of f'(u). `rule` pairs f'(u) with u."""
        step = self._steps.intermediate
        terms = []
        for partial, argument in rule:
            for j in range(1, k + 1):
                if self._at(argument, j) != 0:
                    terms.append(step(j * self._at(argument, j)) * self._at(partial, k - j))
        return step(sp.Add(*terms)) / k

    def _power(self, node: sp.Expr, k: int) -> sp.Expr:
        step = self._steps.intermediate
        base, exponent = node.args
        if exponent.is_Integer and exponent > 0:  # no division, so the base may vanish
            return self._product(base ** (exponent // 2), base ** ((exponent + 1) // 2), k)
        if exponent.has(*self._variables):
            return self._chain([(node, exponent * sp.log(base))], k)
        # From base * node' = exponent * base' * node.
        terms = []
        for j in range(1, k + 1):
            factor = step(((exponent + 1) * j - k) / k)
            terms.append(factor * self._at(base, j) * self._at(node, k - j))
        general = step(sp.Add(*terms)) * step(1 / self._at(base, 0))
        may_vanish = base.has(x, y) and not base.has(r) and not (exponent - 2).is_negative
        return self._through_zero(node, k, general) if may_vanish else general

    def _through_zero(self, power: sp.Expr, k: int, general: sp.Expr) -> sp.Expr:
        """(x/a)**n is smooth at x = 0 if n proves to be whole. Binomials need no division."""
        step = self._steps.intermediate
        exponent = power.exp
        base = power.base.replace(sp.Abs, magnitude)
        is_linear = self._at(base, 2) == 0 and self._at(base, 3) == 0
        if not is_linear:
            return general
        binomial = sp.S.One
        for j in range(k):
            binomial = step(binomial * step(exponent - j) / (j + 1))
        remaining = step(sp.Max(exponent - k, 0))
        direct = step(binomial * self._at(base, 0) ** remaining * self._at(base, 1) ** k)
        return Where(sp.Or(exponent >= k, sp.Eq(binomial, 0)), direct, general)
