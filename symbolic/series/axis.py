"""Rewrite a polar law that is smooth on the axis in x and y, where nothing divides by r."""

import random
from collections import defaultdict
from dataclasses import dataclass

import mpmath
import sympy as sp

from ..precise import evaluate
from ..steps import Steps
from .guarded import Group
from .powers import regrouped
from .ranges import EXPONENTIALS, STEPS, in_range
from .recurrence import phi, r, x, y
from .taylor import Taylor

# The sum over k of r**k times a smooth function of x and y.
_Graded = dict[int, sp.Expr]
_SPARE_TERMS = 20  # beyond those that the series differentiates away
_HIGHEST_ZERO = 24
_HIGHEST_HARMONIC = 64
_SERIES_SPAN = 15  # how far the argument of an edge may move from its value on the axis
# The argument past which each function is within about 1e-3 of its limit.
_SATURATED = {sp.tanh: 3.5, sp.erf: 2.3, sp.erfc: 2.3, sp.exp: 6.9, sp.cosh: 3.5, sp.sinh: 3.5}
_FLAT_POWER = 4
_BESIDE_AXIS = sp.Rational(1, 10**20)  # m
_UNDEFINED = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.AccumBounds)


class _NotSmooth(Exception):
    pass


@dataclass(frozen=True)
class SmoothForm:
    """A law in (x, y), and where it may be used."""

    law: sp.Expr
    condition: sp.Basic


def smooth_form(steps: Steps, law: sp.Expr, square: sp.Expr, order: int) -> SmoothForm | None:
    """None if the law is singular on the axis. `square` is the step for r**2 at the point.

    Parts such as cos(k r) or tanh(r)/r are even in r without being written in r**2. They become
    polynomials in r**2, which hold only near the axis.
    """
    for kind in (_Rewriter, _Expanding):
        rewriter = kind(steps, square, order // 2 + _SPARE_TERMS)
        try:
            smooth = _joined(rewriter.graded(law))
        except _NotSmooth:
            continue
        if kind is _Expanding or not _divides_by_zero(smooth):
            return SmoothForm(smooth, sp.And(*rewriter.conditions))
    return None


def _divides_by_zero(law: sp.Expr) -> bool:
    """Whether a divisor vanishes on the axis, as in r**2/(exp(r**2) - 1)."""
    divisors = [power.base for power in law.atoms(sp.Pow) if power.exp.is_negative]
    return any(divisor.xreplace({x: sp.S.Zero, y: sp.S.Zero}) == 0 for divisor in divisors)


def flat_form(steps: Steps, law: sp.Expr, square: sp.Expr, order: int) -> SmoothForm | None:
    """A smooth law to stand in for one that is flat on the axis, without being smooth there.

    A Fermi edge at r = R leaves a cone of slope exp(-R/d) on the axis, whose series diverges
    however small it is. Here such edges keep their values on the axis, and what is still singular
    is dropped. The caller must check that the result is close to the law. None if the law has
    neither an edge nor a high power of r.
    """
    frozen = {}
    conditions = []
    for edge, argument in _edges(law).items():
        frozen[edge] = edge.func(argument)
        size = Taylor(steps, {}).value(in_range(argument))
        conditions.append(abs(size) > _SATURATED[edge.func])
    for power in sp.ordered(law.atoms(sp.Pow)):
        radial = power.base.has(r) and power.base.subs(r, 0) == 0 and not power.exp.has(r, phi)
        if radial and not (power.exp - _FLAT_POWER).is_negative:
            frozen[power] = power if power.exp.is_Integer else sp.S.Zero
            conditions.append(power.exp >= _FLAT_POWER)
    if not frozen:
        return None
    rewriter = _Dropping(steps, square, order // 2 + _SPARE_TERMS)
    flat = _smooth_part(rewriter.graded(law.xreplace(frozen)))
    condition = sp.And(sp.Or(*conditions), *rewriter.conditions)
    return None if condition is sp.false else SmoothForm(flat, condition)


def _edges(law: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The functions of r that may have saturated on the axis, each with its argument there."""
    edges = {}
    for function in sp.ordered(law.atoms(*EXPONENTIALS, *STEPS)):
        (argument,) = function.args
        waves = {wave: 0 for wave in argument.atoms(sp.cos, sp.sin) if wave.has(phi)}
        radial = argument.xreplace(waves).subs(phi, 0)
        on_axis = radial.subs(r, 0)
        if on_axis.has(*_UNDEFINED):
            on_axis = radial.subs(r, _BESIDE_AXIS)
        saturates = not on_axis.is_comparable or abs(on_axis) > _SATURATED[function.func]
        if argument.has(r) and not on_axis.has(*_UNDEFINED) and saturates:
            edges[function] = on_axis
    return edges


def unseen_limits(
    steps: Steps, function: sp.Expr, coordinate: sp.Symbol, value: sp.Expr
) -> list[sp.Basic]:
    """Conditions against what a series about zero gives no sign of: far edges and high powers."""
    here = Taylor(steps, {coordinate: [value]})
    conditions = []
    for edge in sp.ordered(function.atoms(*EXPONENTIALS, *STEPS)):
        change = edge.args[0] - edge.args[0].subs(coordinate, 0)
        if not change.has(*_UNDEFINED):
            conditions.append(abs(here.value(in_range(change))) <= _SERIES_SPAN)
    for product in sp.ordered(regrouped(function).atoms(sp.Mul, sp.Pow)):
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
        zeros = [n for base, n in powers if base.replace(Group, sp.Id).subs(coordinate, 0) == 0]
        if (sp.Add(*zeros) - _HIGHEST_ZERO).is_positive:
            conditions.append(abs(here.value(in_range(product))) <= 1e-20)
    return conditions


def _smooth_part(graded: _Graded) -> sp.Expr:
    return _joined({k: part for k, part in graded.items() if k >= 0 and k % 2 == 0})


def _joined(graded: _Graded) -> sp.Expr:
    if any(k < 0 or k % 2 for k in graded):
        raise _NotSmooth
    return sp.Add(*((x**2 + y**2) ** (k // 2) * part for k, part in graded.items()))


def _combine(pairs: list[tuple[int, sp.Expr]]) -> _Graded:
    total: _Graded = defaultdict(lambda: sp.S.Zero)
    for k, part in pairs:
        total[k] += part
    return {k: part for k, part in total.items() if part != 0}


def _times(a: _Graded, b: _Graded) -> _Graded:
    return _combine([(j + k, p * q) for j, p in a.items() for k, q in b.items()])


class RoundedTaylor(Taylor):
    """A number is never made a step, so exact polynomials in one such as exp(-50) would swell."""

    def _coefficient(self, node: sp.Expr, k: int) -> sp.Expr:
        value = super()._coefficient(node, k)
        return value.evalf(80) if value.is_number and not value.is_Rational else value


class _Rewriter:
    def __init__(self, steps: Steps, square: sp.Expr, terms: int) -> None:
        self._steps, self._square, self._terms = steps, square, terms
        self._inside_radial = False
        self.conditions: list[sp.Basic] = []

    def graded(self, node: sp.Expr) -> _Graded:
        if not node.has(r, phi):
            return {0: node}
        if node.has(phi) or self._inside_radial:
            return self._by_structure(node)
        top, bottom = node.as_numer_denom()
        for parts in ([node, sp.S.One], [top, bottom]):
            try:
                above, below = map(self._radial, parts)
            except _NotSmooth:
                continue
            if len(below) == 1:
                return _times(above, {-k: 1 / part for k, part in below.items()})
        raise _NotSmooth

    def _radial(self, node: sp.Expr) -> _Graded:
        self._inside_radial = True
        try:
            return self.graded(node)
        except _NotSmooth:
            return self._by_series(node)
        finally:
            self._inside_radial = False

    def _by_structure(self, node: sp.Expr) -> _Graded:
        if node == r:
            return {1: sp.S.One}
        if node == phi:
            raise _NotSmooth
        if node.is_Add or node.is_Mul:
            radial, angular = node.as_independent(phi, as_Add=node.is_Add)
            parts = [radial, *node.func.make_args(angular)] if node.has(phi) else node.args
            first, *others = map(self.graded, parts)
            for other in others:
                first = (
                    _times(first, other)
                    if node.is_Mul
                    else _combine([*first.items(), *other.items()])
                )
            return first
        if node.is_Pow and node.exp.is_Integer:
            base = self.graded(node.base)
            if len(base) == 1:
                return {k * int(node.exp): part**node.exp for k, part in base.items()}
            if node.exp > 0 and any(k < 0 or k % 2 for k in base):
                return _times(base, self.graded(node.base ** (node.exp - 1)))
        if isinstance(node, sp.cos | sp.sin):
            n = node.args[0].diff(phi)
            if n.is_Integer and 0 < abs(n) <= _HIGHEST_HARMONIC:
                return self._harmonic(node.func, int(n), node.args[0].subs(phi, 0))
        return self._function(node)

    def _function(self, node: sp.Expr) -> _Graded:
        return {0: node.func(*(_joined(self.graded(part)) for part in node.args))}

    def _harmonic(self, function: type[sp.Function], n: int, phase: sp.Expr) -> _Graded:
        """function(n phi + phase), by the addition theorem."""
        real, imaginary = sp.expand((x + sp.sign(n) * sp.I * y) ** abs(n)).as_real_imag()
        even = _times(self.graded(function(phase)), {-abs(n): real})
        odd = _times(self.graded(function(phase + sp.pi / 2)), {-abs(n): imaginary})
        return _combine([*even.items(), *odd.items()])

    def _by_series(self, node: sp.Expr) -> _Graded:
        taylor = RoundedTaylor(self._steps, {r: [sp.S.Zero, sp.S.One]})
        unseen = unseen_limits(self._steps, node, r, sp.sqrt(self._square))
        node = in_range(node)
        try:
            # A short series finds most singular laws before the long one is built.
            self._leading_power(node, taylor.series(node, 6), allow_zero=True)
            lead = self._leading_power(node, taylor.series(node, _HIGHEST_ZERO))
        except (TypeError, ValueError) as error:  # an infinite coefficient
            raise _NotSmooth from error
        coefficients = taylor.series(node, lead + 2 * self._terms)[lead::2]
        sizes = [abs(c) * self._square**j for j, c in enumerate(coefficients)]
        head, tail = (
            self._steps.intermediate(sum(sizes[:3])),
            self._steps.intermediate(sum(sizes[-2:])),
        )
        # The tail must be negligible even after differentiation, and the terms must not cancel.
        self.conditions += [tail <= 1e-24 * head, self._steps.intermediate(sum(sizes)) <= 30 * head]
        self.conditions += unseen
        horner = sp.S.Zero
        for coefficient in reversed(coefficients):
            horner = horner * (x**2 + y**2) + coefficient
        return {lead: horner}

    def _leading_power(self, node: sp.Expr, series: list[sp.Expr], allow_zero: bool = False) -> int:
        """The first power of r, provided that only every second power follows it."""
        if any(coefficient.has(sp.zoo, sp.nan, sp.oo) for coefficient in series):
            raise _NotSmooth
        generator = random.Random(0)
        parameters = {s: generator.uniform(0.6, 0.9) for s in sp.ordered(node.free_symbols)}
        with mpmath.workdps(60):
            values = evaluate(series, parameters, self._steps)
            present = [k for k, value in enumerate(values) if abs(value) > 1e-45]
            finite = all(mpmath.isfinite(value) for value in values)
        if not finite or len({k % 2 for k in present}) > 1 or not (present or allow_zero):
            raise _NotSmooth
        return present[0] if present else 0


class _Expanding(_Rewriter):
    """Takes the series of each radial part, which shows the zero in one such as 1 - exp(-r**2)."""

    def graded(self, node: sp.Expr) -> _Graded:
        if node.has(phi) or not node.has(r) or node.is_polynomial(r):
            return self._by_structure(node) if node.has(r, phi) else {0: node}
        above, below = (
            self._by_series(part) if part.has(r) else {0: part} for part in node.as_numer_denom()
        )
        return _times(above, {-k: 1 / part for k, part in below.items()})


class _Dropping(_Rewriter):
    """Takes whatever is not smooth to be zero."""

    def graded(self, node: sp.Expr) -> _Graded:
        if node == phi:
            return {}
        if node.has(phi):
            return self._by_structure(node)
        strict = _Rewriter(self._steps, self._square, self._terms)
        try:
            graded = strict.graded(node)
        except _NotSmooth:
            return self._by_structure(node)
        self.conditions += strict.conditions
        return graded

    def _function(self, node: sp.Expr) -> _Graded:
        value = node.func(*(_smooth_part(self.graded(part)) for part in node.args))
        return {} if value.has(*_UNDEFINED) else {0: value}
