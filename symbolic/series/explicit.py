"""The powers L**m F of a particular law, in closed form.

The law is written as a polynomial in building blocks (roots, exponentials and so on) whose
derivatives are polynomials in the same blocks. Differentiating is then ring arithmetic, and
negative powers of r that cancel do so exactly.
"""

from typing import Any

import sympy as sp

from .assembly import term_count
from .recurrence import Calculus, laplacian_powers, phi, r, weight, x, y


class TooLarge(ArithmeticError):
    """The closed form has outgrown its budget of terms."""


class ClosedForm:
    """The ring of one law. `law` is the law as an element, and `calculus` differentiates those."""

    def __init__(self, law: sp.Expr, budget: int) -> None:
        self._budget = budget
        polar = not law.has(x, y)
        self._coordinates = (r, phi) if polar else (x, y)
        # A generator of the ring for each block. The two coordinates come first.
        self._blocks = {coordinate: sp.Dummy() for coordinate in self._coordinates}
        self._rules: dict[sp.Symbol, list[tuple[sp.Expr, sp.Expr]]] = {}
        polynomial = self._polynomial(law)
        self._ring, *_ = sp.ring(list(self._blocks.values()), sp.QQ)
        self._slopes: dict[tuple[int, int], Any] = {}
        self.law = self._element(polynomial)
        scale = self._element(1 / self._blocks[r]) if polar else self._ring.one
        self.calculus = Calculus(
            along=lambda f: self._diff(f, axis=0),
            across=lambda f: scale * self._diff(f, axis=1),
            curvature=scale if polar else self._ring.zero,
        )

    def expression(self, element: Any, names: dict[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """An element as an expression, with `names` standing for blocks."""
        blocks = [(names or {}).get(block, block) for block in self._blocks]
        terms = []
        for exponents, coefficient in element.terms():
            factors = [block**n for block, n in zip(blocks, exponents, strict=True)]
            terms.append(sp.Mul(sp.QQ.to_sympy(coefficient), *factors))
        return sp.Add(*terms)

    @property
    def blocks(self) -> list[sp.Expr]:
        return list(self._blocks)

    @staticmethod
    def divides_by_radius(element: Any) -> bool:
        """For a polar law, whose first block is r."""
        return any(exponent_of_r < 0 for exponent_of_r, *_ in element)

    @staticmethod
    def highest_exponent(element: Any) -> int:
        """Of any block, whatever its sign."""
        return max((abs(n) for exponents in element for n in exponents), default=0)

    def _block(self, node: sp.Expr) -> sp.Symbol:
        """The generator that stands for the node."""
        if node not in self._blocks:
            block = sp.Dummy()
            self._blocks[node] = block  # first, since the node's derivative may contain the node
            self._rules[block] = self._chain_rule(node, block)
        return self._blocks[node]

    def _chain_rule(self, node: sp.Expr, block: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each partial derivative of a block with its argument, as polynomials."""
        if not node.has(*self._coordinates) or isinstance(node, sp.sign):
            return []
        if node.is_Add:
            return [(sp.S.One, self._polynomial(node))]
        if node.is_Pow:
            base, exponent = node.args
            slope = self._polynomial(exponent) * block * self._polynomial(1 / base)
            rule = [(slope, self._polynomial(base))]
            if exponent.has(*self._coordinates):
                rule.append((block * self._polynomial(sp.log(base)), self._polynomial(exponent)))
            return rule
        return [
            (self._polynomial(node.fdiff(k)), self._polynomial(argument))
            for k, argument in enumerate(node.args, 1)
        ]

    def _polynomial(self, node: sp.Expr) -> sp.Expr:
        """The node in terms of generators, of which it makes any that are missing."""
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
        """By hand, since SymPy's conversion refuses negative exponents."""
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
        """The derivative by the first (0) or the second (1) coordinate."""
        total = self._ring.zero
        for index in range(self._ring.ngens):
            if any(powers[index] for powers in element):
                total += self._product(element.diff(index), self._slope(index, axis))
        if len(total) > self._budget:
            raise TooLarge
        return total

    def _slope(self, index: int, axis: int) -> Any:
        """The same derivative of one block."""
        if index < len(self._coordinates):
            return self._ring.one if index == axis else self._ring.zero
        if (index, axis) not in self._slopes:
            slope = self._ring.zero
            for partial, argument in self._rules[self._ring.symbols[index]]:
                inner = self._diff(self._element(argument), axis)
                slope = slope + self._product(self._element(partial), inner)
            self._slopes[index, axis] = slope
        return self._slopes[index, axis]


def law_powers(law: sp.Expr, order: int, budget: int = 20_000) -> list[sp.Expr]:
    """L**m F for every power z**(2m + 1) up to z**order."""
    form = ClosedForm(law, budget)
    powers = laplacian_powers(form.law, form.calculus, term_count(order))
    return [form.expression(power) for power in powers]


def law_series(law: sp.Expr, order: int) -> sp.Expr:
    """The integral of Bz over z, for a law in (r, phi) or in (x, y)."""
    return sp.Add(*(weight(m) * power for m, power in enumerate(law_powers(law, order))))
