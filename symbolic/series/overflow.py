"""Rewrite a law so that nothing in it overflows, or cancels, where the law itself is finite.

Each part is written as exp(S) M, where M is of order one. A sum takes the S of its largest term,
as in the usual log-sum-exp. S is a linear form in the ramps max(u, 0) and max(-u, 0) of the law's
exponents u, so that in exp(u)/(1 + exp(u)) the large parts cancel here, exactly, and not in
floating point. Either side of a ramp gives the same analytic function, so derivatives are exact.
"""

from dataclasses import dataclass, field
from functools import reduce

import sympy as sp

from ..primitives import Expm1, Log1p
from .guarded import Branch, Group, Logistic, magnitude
from .powers import is_high, regrouped, varies

EXPONENTIALS = (sp.exp, sp.cosh, sp.sinh)
EDGES = (*EXPONENTIALS, sp.tanh, sp.erf, sp.erfc)  # the functions that fringes are made of
_CEILING = sp.Float(1e100)  # for an argument; every function that saturates has done so by then
_MODEST = 50  # a fixed exponent below this does no harm
_STEEP = 8  # below this exponent, a power has no flat part


class _Ramp(sp.Function):
    """max(u, 0)."""

    is_real = True


class _Size(sp.Function):
    """The ramp of an exponent that is never negative, which is that exponent itself."""

    is_real = True


class _Excess(sp.Function):
    """log(max(|u|, 1))."""

    is_real = True


class _Shoulder(sp.Function):
    """1 + exp(-|u|)."""

    is_positive = True


# The coefficient of each ramp, or excess, in S. None of those is ever negative.
_Scale = dict[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class _Scaled:
    """exp(scale) times mantissa."""

    mantissa: sp.Expr
    scale: _Scale = field(default_factory=dict)


def in_range(law: sp.Expr) -> sp.Expr:
    """The same function, written to stay within the range of floating point."""
    return _written_out(_Rewriter().plain(_prepared(law)))


def amplitude(law: sp.Expr) -> sp.Expr:
    """How large the law would be if its fringes had not decayed. Zero if it has none.

    Far into a fringe this, and not the field there, is what an error should be compared with.
    """
    law = _prepared(law)
    return _written_out(_Rewriter().amplitude(law)) if _has_fringe(law) else sp.S.Zero


def _prepared(law: sp.Expr) -> sp.Expr:
    """With the rewrites that need no scale."""
    law = law.replace(lambda node: node.is_Pow, _as_exponential)
    law = law.replace(lambda node: node.is_Add and len(node.args) == 2, _one_sided_step)
    law = law.replace(lambda node: node.is_Pow and node.base.is_Add, _without_poles)
    return regrouped(law)


def _as_exponential(power: sp.Expr) -> sp.Expr:
    """10**u is exp(u log(10))."""
    if varies(power.exp) and not varies(power.base):
        return sp.exp(power.exp * sp.log(power.base))
    return power


def _one_sided_step(total: sp.Expr) -> sp.Expr:
    """1 - tanh(u) and 1 - erf(u) cancel in their tails."""
    for level, term in (total.args, total.args[::-1]):
        for sign in (1, -1):
            step = sign * term / level
            if isinstance(step, sp.tanh):
                return 2 * level / (1 + sp.exp(-2 * sign * step.args[0]))
            if isinstance(step, sp.erf):
                return level * sp.erfc(Group(-sign * step.args[0]))
    return total


def _without_poles(power: sp.Expr) -> sp.Expr:
    """1/(1 + (a/x)**n) is finite at x = 0, and shows it as (x/a)**n/((x/a)**n + 1)."""
    if len(power.base.args) == 2 and power.exp.is_Integer and power.exp < 0:
        for level, term in (power.base.args, power.base.args[::-1]):
            top, bottom = term.as_numer_denom()
            simple = not term.has(*EXPONENTIALS) and not varies(level)
            if simple and varies(bottom) and not varies(top):
                return term**power.exp * (level / term + 1) ** power.exp
    return power


def _grows(node: sp.Expr) -> bool:
    """Whether the node can leave the range of floating point at a modest distance."""
    if isinstance(node, EXPONENTIALS):
        return not (node.args[0].is_comparable and abs(node.args[0]) < _MODEST)
    if is_high(node) and varies(node):
        return True
    return isinstance(node, sp.Add | sp.Mul | sp.Pow | Group) and any(map(_grows, node.args))


def _has_fringe(node: sp.Expr) -> bool:
    moving = filter(varies, sp.preorder_traversal(node))
    return any(isinstance(part, EDGES) or _is_steep(part) for part in moving)


def _is_steep(node: sp.Expr) -> bool:
    return is_high(node) or bool(node.is_Pow and node.exp.is_number and node.exp >= _STEEP)


def _combined(first: _Scale, second: _Scale, factor: sp.Expr | int = 1) -> _Scale:
    """first + factor * second."""
    total = {ramp: first.get(ramp, 0) + factor * second.get(ramp, 0) for ramp in first | second}
    return {ramp: sp.S(weight) for ramp, weight in total.items() if weight != 0}


def _multiple(scale: _Scale, factor: sp.Expr | int) -> _Scale:
    return _combined({}, scale, factor)


def _never_positive(scale: _Scale) -> bool:
    return all(weight.is_negative for weight in scale.values())


def _exponent(scale: _Scale) -> sp.Expr:
    """The scale as an expression. Opposite ramps join, since max(u, 0) - max(-u, 0) is u."""
    terms = []
    remaining = dict(scale)
    while remaining:
        ramp, weight = remaining.popitem()
        mirror = _Ramp(-ramp.args[0])
        if isinstance(ramp, _Ramp) and remaining.get(mirror) == -weight:
            del remaining[mirror]
            terms.append(weight * ramp.args[0])
        else:
            terms.append(weight * ramp)
    return sp.Add(*terms)


def _at_least_one(size: sp.Expr) -> sp.Expr:
    return Branch(size - 1, size, 1)


def _written_out(expression: sp.Expr) -> sp.Expr:
    """With this file's private functions replaced by what they stand for."""
    expression = expression.replace(_Shoulder, lambda u: 1 + sp.exp(-magnitude(u)))
    expression = expression.replace(_Size, lambda u: u)
    expression = expression.replace(_Ramp, lambda u: Branch(u, u, 0))
    # Without brackets, SymPy would turn exp(n log u) back into the power that overflows.
    return expression.replace(_Excess, lambda u: Group(sp.log(Branch(abs(u) - 1, magnitude(u), 1))))


class _Rewriter:
    """For one law, so that the same exponent gets the same ramps wherever it occurs."""

    def __init__(self) -> None:
        self._spellings: dict[sp.Expr, sp.Expr] = {}  # of each exponent, as it was first met
        self._differences: dict[sp.Expr, _Scale] = {}  # exponents that are made of other ramps

    def plain(self, node: sp.Expr) -> sp.Expr:
        """The node as one expression, rewritten only where it has to be."""
        if node.is_Atom:
            return node
        if isinstance(node, sp.log) and _grows(node.args[0]):
            return self._logarithm(self._scaled(node.args[0]))
        if node.is_Mul and sum(map(_grows, node.args)) > 1:
            return self._joined(self._scaled(node))
        if node.is_Pow and _grows(node.base) and not (node.exp.is_Integer and node.exp > 0):
            return self._joined(self._scaled(node))
        if isinstance(node, (*EDGES, sp.atan)):
            return node.func(self._argument(node))
        return node.func(*map(self.plain, node.args))

    def amplitude(self, node: sp.Expr) -> sp.Expr:
        """A bound on the node's size, in which whatever decays is taken at its full height."""
        base, exponent = node.as_base_exp()
        if isinstance(base, sp.cos | sp.sin) and exponent.is_positive:
            return sp.S.One
        if not _has_fringe(node):
            return magnitude(self.plain(node))
        if node.is_Add:
            return sp.Add(*map(self.amplitude, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0 and _has_fringe(node.base):
            return self.amplitude(node.base) ** node.exp
        if node.is_Mul:
            growing = [factor for factor in node.args if _grows(factor)]
            if all(_never_positive(self._scaled(factor).scale) for factor in growing):
                growing = []
            bounded = [self.amplitude(factor) for factor in node.args if factor not in growing]
            return sp.Mul(*bounded) * self._undecayed(sp.Mul(*growing))
        if node.is_Pow and _is_steep(node) and not _has_fringe(node.base):
            size = magnitude(self.plain(node))
            return Branch(node.exp - _STEEP + 1, _at_least_one(size), size)
        if _grows(node):
            return self._undecayed(node)
        size = magnitude(self.plain(node))
        return size if node.is_Pow else _at_least_one(size)

    def _undecayed(self, node: sp.Expr) -> sp.Expr:
        scaled = self._scaled(node)
        if _never_positive(scaled.scale):
            return magnitude(scaled.mantissa)
        return magnitude(scaled.mantissa) * sp.exp(_Ramp(_exponent(scaled.scale)))

    def _argument(self, function: sp.Expr) -> sp.Expr:
        """A function's argument. An infinite one would make the derivatives NaN, and not zero."""
        argument = self.plain(function.args[0])
        if not _grows(function.args[0]):
            return argument
        limit = Branch(argument, _CEILING, -_CEILING)
        return Branch(_CEILING - abs(Group(argument)), argument, limit)

    def _scaled(self, node: sp.Expr) -> _Scaled:
        """The node as exp(S) M."""
        if not _grows(node):
            return _Scaled(self.plain(node))
        if isinstance(node, EXPONENTIALS):
            return self._exponential(node)
        if isinstance(node, Group):
            return self._scaled(node.args[0])
        if node.is_Add:
            # Small scales first, since a term with none often settles which is the largest.
            terms = sorted(map(self._scaled, node.args), key=lambda term: len(term.scale))
            return reduce(self._sum, terms)
        if node.is_Mul:
            factors = [self._scaled(factor) for factor in node.args]
            scale = reduce(_combined, (factor.scale for factor in factors))
            return _Scaled(sp.Mul(*(factor.mantissa for factor in factors)), self._shortest(scale))
        return self._power(node)

    def _power(self, node: sp.Expr) -> _Scaled:
        if varies(node.exp):
            return self._scaled(sp.exp(node.exp * sp.log(node.base), evaluate=False))
        base = self._scaled(node.base)
        if is_high(node) and not base.scale:
            # Beyond |u| = 1, the size of u goes into the scale and only its sign stays.
            value = base.mantissa
            capped = Branch(abs(Group(value)) - 1, Branch(value, 1, -1), value)
            base = _Scaled(capped, {_Excess(Group(value)): sp.S.One})
        return _Scaled(base.mantissa**node.exp, _multiple(base.scale, node.exp))

    def _exponential(self, node: sp.Expr) -> _Scaled:
        size, unit = self._normalised(self._argument(node))
        rising, falling = self._ramps(unit)
        if isinstance(node, sp.exp):
            return _Scaled(sp.S.One, _combined(_multiple(rising, size), falling, -size))
        # cosh(u) and sinh(u) are exp(|u|) (1 +- exp(-2 |u|))/2, but for the sign.
        scale = _multiple(rising | falling, abs(size))
        if isinstance(node, sp.cosh):
            return _Scaled(_Shoulder(2 * abs(size) * unit) / 2, scale)
        decay = Expm1(-2 * abs(size) * magnitude(unit))
        return _Scaled(-sp.sign(size) * Branch(unit, 1, -1) * decay / 2, scale)

    def _normalised(self, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A number, and a part that is spelt alike wherever a multiple of this exponent occurs."""
        size, key = sp.expand_mul(exponent).as_content_primitive()
        if key.could_extract_minus_sign():
            size = -size
            key = -key
        return size, self._spellings.setdefault(key, exponent / size)

    @staticmethod
    def _ramps(unit: sp.Expr) -> tuple[_Scale, _Scale]:
        """The ramps of the exponent and of its negative, less any that is always zero."""
        constants = [symbol for symbol in unit.free_symbols if not varies(symbol)]
        generic = unit.xreplace({symbol: sp.Dummy(real=True, zero=False) for symbol in constants})
        if generic.is_zero:
            return {}, {}
        if generic.is_nonnegative:
            return {_Size(unit): sp.S.One}, {}
        if generic.is_nonpositive:
            return {}, {_Size(-unit): sp.S.One}
        return {_Ramp(unit): sp.S.One}, {_Ramp(-unit): sp.S.One}

    def _sum(self, first: _Scaled, second: _Scaled) -> _Scaled:
        """With the scale of the larger term."""
        difference = _combined(first.scale, second.scale, -1)
        if _never_positive(difference):
            smaller = self._joined(_Scaled(first.mantissa, difference))
            return _Scaled(smaller + second.mantissa, second.scale)
        if _never_positive(_multiple(difference, -1)):
            return self._sum(second, first)
        # Either may be the larger, depending on the place: max(a, b) = b + max(a - b, 0).
        size, unit = self._normalised(_exponent(difference))
        if size < 0:
            return self._sum(second, first)
        lead = _Ramp(unit)
        if lead not in difference:
            self._differences[unit] = _multiple(difference, 1 / size)
        scale = _combined(second.scale, {lead: size})
        if first.mantissa == second.mantissa:
            return _Scaled(first.mantissa * _Shoulder(size * unit), scale)
        tail = sp.exp(-size * magnitude(unit))
        above = first.mantissa + second.mantissa * tail
        below = first.mantissa * tail + second.mantissa
        return _Scaled(Branch(unit, above, below), scale)

    def _shortest(self, scale: _Scale) -> _Scale:
        """Use max(u, 0) = u + max(-u, 0) wherever that lets the parts of u cancel."""
        for unit, parts in reversed(self._differences.items()):
            if weight := scale.get(_Ramp(unit)):
                change = _combined(parts, {_Ramp(-unit): sp.S.One, _Ramp(unit): -sp.S.One})
                scale = min(scale, _combined(scale, change, weight), key=len)
        return scale

    def _joined(self, scaled: _Scaled) -> sp.Expr:
        """exp(S) M. A ramp's decay over its shoulder is a logistic function, which costs less."""
        mantissa = scaled.mantissa
        scale = scaled.scale
        for factor in sp.Mul.make_args(scaled.mantissa):
            shoulder, power = factor.as_base_exp()
            if not (isinstance(shoulder, _Shoulder) and power.is_Integer):
                continue
            size, unit = self._normalised(shoulder.args[0])
            for _ in range(-power):
                for side in (unit, -unit):
                    if (scale.get(_Ramp(side), sp.S.Zero) + size).is_nonpositive:
                        scale = _combined(scale, {_Ramp(side): size})
                        mantissa *= shoulder * Logistic(-size * side)
                        break
        return mantissa * sp.exp(_exponent(scale))

    @staticmethod
    def _logarithm(scaled: _Scaled) -> sp.Expr:
        if isinstance(scaled.mantissa, _Shoulder):
            return _exponent(scaled.scale) + Log1p(sp.exp(-magnitude(scaled.mantissa.args[0])))
        return _exponent(scaled.scale) + sp.log(scaled.mantissa)
