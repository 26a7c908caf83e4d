"""The powers L**m F of a particular law, in closed form.

The law is written as a polynomial in building blocks (roots, exponentials and so on) whose
derivatives are polynomials in the same blocks. Differentiating is then ring arithmetic, and
negative powers of r that cancel do so exactly.
"""

from typing import Any

import sympy as sp

from .assembly import term_count
from .recurrence import Calculus, phi, r, weight, x, y


class TooLarge(ArithmeticError):
    """The closed form has outgrown its budget of terms."""


class ClosedForm:
    """The ring of one law."""

    def __init__(self, law: sp.Expr, budget: int) -> None:
        self._budget = budget
        polar = not law.has(x, y)
        self._coordinates = (r, phi) if polar else (x, y)
        self._blocks: dict[sp.Expr, sp.Symbol] = {c: sp.Dummy() for c in self._coordinates}
        self._rules: dict[sp.Symbol, list[tuple[sp.Expr, sp.Expr]]] = {}
        polynomial = self._polynomial(law)
        self._ring = sp.ring(list(self._blocks.values()), sp.QQ)[0]
        self._slopes: dict[tuple[int, int], Any] = {}
        self.law = self._element(polynomial)
        first = self._ring.symbols[0]
        scale = self._element(1 / first) if polar else self._ring.one
        self.calculus = Calculus(
            lambda f: self._diff(f, 0),
            lambda f: scale * self._diff(f, 1),
            scale if polar else self._ring.zero,
        )

    def expression(self, element: Any, names: dict[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """An element as an expression, with `names` standing for blocks."""
        blocks = [(names or {}).get(block, block) for block in self._blocks]
        return sp.Add(
            *(
                sp.Mul(sp.QQ.to_sympy(c), *(b**e for b, e in zip(blocks, powers, strict=True)))
                for powers, c in element.terms()
            )
        )

    @property
    def blocks(self) -> list[sp.Expr]:
        return list(self._blocks)

    @staticmethod
    def divides_by_radius(element: Any) -> bool:
        return any(powers[0] < 0 for powers in element)

    def _block(self, node: sp.Expr) -> sp.Symbol:
        """A generator for the node, with its chain rule: pairs of (partial, argument)."""
        if node not in self._blocks:
            block = self._blocks[node] = sp.Dummy()
            if not node.has(*self._coordinates) or isinstance(node, sp.sign):
                rule = []
            elif node.is_Add:
                rule = [(sp.S.One, sp.Add(*map(self._polynomial, node.args)))]
            elif node.is_Pow:
                base, exponent = node.args
                slope = self._polynomial(exponent) * block * self._polynomial(1 / base)
                rule = [(slope, self._polynomial(base))]
                if exponent.has(*self._coordinates):
                    rule += [(block * self._polynomial(sp.log(base)), self._polynomial(exponent))]
            else:
                rule = [
                    (self._polynomial(node.fdiff(k)), self._polynomial(argument))
                    for k, argument in enumerate(node.args, 1)
                ]
            self._rules[block] = rule
        return self._blocks[node]

    def _polynomial(self, node: sp.Expr) -> sp.Expr:
        if node.is_Rational:
            return node
        if node.is_Mul or (node.is_Add and node.has(*self._coordinates)):
            return node.func(*map(self._polynomial, node.args))
        if node.is_Pow and node.exp.is_Integer:
            base, exponent = node.args
            if base == r or not base.has(*self._coordinates) or exponent > 0:
                # A sum stays whole under a power: expanding (r - r0)**n would lose digits.
                return self._block(base) ** exponent
            return self._block(1 / base) ** -exponent
        return self._block(node)

    def _element(self, polynomial: sp.Expr) -> Any:
        if polynomial.is_Add:
            return sum(map(self._element, polynomial.args), self._ring.zero)
        if polynomial.is_Mul:
            product = self._ring.one
            for factor in polynomial.args:
                product = self._product(product, self._element(factor))
            return product
        if polynomial.is_Rational:
            return self._ring(polynomial)
        base, exponent = polynomial.as_base_exp()
        powers = tuple(int(exponent) if symbol == base else 0 for symbol in self._ring.symbols)
        return self._ring({powers: 1})

    def _product(self, a: Any, b: Any) -> Any:
        if len(a) * len(b) > 4 * self._budget:
            raise TooLarge
        return a * b

    def _diff(self, element: Any, axis: int) -> Any:
        total = self._ring.zero
        for index in range(self._ring.ngens):
            if any(powers[index] for powers in element):
                total += self._product(element.diff(index), self._slope(index, axis))
        if len(total) > self._budget:
            raise TooLarge
        return total

    def _slope(self, index: int, axis: int) -> Any:
        if index < len(self._coordinates):
            return self._ring(int(index == axis))
        if (index, axis) not in self._slopes:
            parts = (
                self._product(self._element(partial), self._diff(self._element(argument), axis))
                for partial, argument in self._rules[self._ring.symbols[index]]
            )
            self._slopes[index, axis] = sum(parts, self._ring.zero)
        return self._slopes[index, axis]


def law_powers(law: sp.Expr, order: int, budget: int = 20_000) -> list[sp.Expr]:
    """L**m F for every power z**(2m + 1) up to z**order."""
    form = ClosedForm(law, budget)
    powers = [form.law]
    while len(powers) < term_count(order):
        powers.append(form.calculus.laplacian(powers[-1]))
    return [form.expression(power) for power in powers]


def law_series(law: sp.Expr, order: int) -> sp.Expr:
    """The integral of Bz over z, for a law in (r, phi) or in (x, y)."""
    return sp.Add(*(weight(m) * power for m, power in enumerate(law_powers(law, order))))
