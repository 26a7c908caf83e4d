"""Rewrite a polar law that is smooth on the axis in x and y, where nothing divides by r.

Each part of the law is *graded*: written as a sum over k of r**k times a smooth function of x and
y. For example, cos(2 phi) is r**-2 (x**2 - y**2). The law is smooth if only even powers of r
remain at the end, and none of them is negative.
"""

import random
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

import sympy as sp

from ..steps import Steps
from .near_zero import HIGHEST_ZERO, Maclaurin, SmoothForm, has_converged, horner, unseen_limits
from .overflow import in_range
from .recurrence import phi, r, x, y

Graded = dict[int, sp.Expr]  # for each power of r, the function that it multiplies
_SPARE_TERMS = 20  # beyond those that the series differentiates away
_HIGHEST_HARMONIC = 64


class NotSmooth(Exception):
    """A part of the law cannot be graded."""


def smooth_form(steps: Steps, law: sp.Expr, square: sp.Expr, order: int) -> SmoothForm | None:
    """None if the law is singular on the axis. `square` is the step for r**2 at the point.

    Parts such as cos(k r) or tanh(r)/r are even in r without being written in r**2. They become
    polynomials in r**2, which are good only near the axis.
    """
    form = _form_by(Grader(steps, square, order), law)
    if form and not _divides_by_zero(form.law):
        return form
    return _form_by(_SeriesGrader(steps, square, order), law)


def is_smooth_power(k: int) -> bool:
    """Whether r**k is a polynomial in x and y."""
    return k >= 0 and k % 2 == 0


def joined(graded: Graded) -> sp.Expr:
    """As one function of x and y."""
    if not all(map(is_smooth_power, graded)):
        raise NotSmooth
    return sp.Add(*((x**2 + y**2) ** (k // 2) * part for k, part in graded.items()))


class Grader:
    """Grades a law by its structure where it can, and by a series in r where it must.

    `conditions` gathers what those series need of the point, at which r**2 is `square`.
    """

    def __init__(self, steps: Steps, square: sp.Expr, order: int) -> None:
        self._steps = steps
        self._square = square
        self._order = order
        self._inside_radial = False
        self.conditions: list[sp.Basic] = []

    def graded(self, node: sp.Expr) -> Graded:
        if not node.has(r, phi):
            return {0: node}
        if node.has(phi) or self._inside_radial:
            return self._by_structure(node)
        # A function of r that has no series as a whole may be the quotient of two that have.
        for numerator, denominator in [(node, sp.S.One), node.as_numer_denom()]:
            try:
                above = self._radial(numerator)
                below = self._radial(denominator)
            except NotSmooth:
                continue
            if len(below) == 1:
                return _over(above, below)
        raise NotSmooth

    def _radial(self, node: sp.Expr) -> Graded:
        """A function of r alone. If any part of it needs a series, the whole gets one."""
        self._inside_radial = True
        try:
            return self.graded(node)
        except NotSmooth:
            return self._by_series(node)
        finally:
            self._inside_radial = False

    def _by_structure(self, node: sp.Expr) -> Graded:
        if node == r:
            return {1: sp.S.One}
        if node == phi:
            raise NotSmooth
        if node.is_Add:
            return reduce(_plus, [self.graded(term) for term in _operands(node)])
        if node.is_Mul:
            return reduce(_times, [self.graded(factor) for factor in _operands(node)])
        if node.is_Pow and node.exp.is_Integer:
            base = self.graded(node.base)
            if len(base) == 1:
                return {k * int(node.exp): part**node.exp for k, part in base.items()}
            if node.exp > 0 and not all(map(is_smooth_power, base)):
                return _times(base, self.graded(node.base ** (node.exp - 1)))
        if isinstance(node, sp.cos | sp.sin):
            (angle,) = node.args
            harmonic = angle.diff(phi)
            if harmonic.is_Integer and 0 < abs(harmonic) <= _HIGHEST_HARMONIC:
                return self._wave(node.func, int(harmonic), angle.subs(phi, 0))
        return self._function(node)

    def _function(self, node: sp.Expr) -> Graded:
        """Any other function is smooth if its arguments are."""
        arguments = [joined(self.graded(argument)) for argument in node.args]
        return {0: node.func(*arguments)}

    def _wave(self, function: type[sp.Function], n: int, phase: sp.Expr) -> Graded:
        """function(n phi + phase), by the addition theorem."""
        real, imaginary = sp.expand((x + sp.sign(n) * sp.I * y) ** abs(n)).as_real_imag()
        cosine = {-abs(n): real}
        sine = {-abs(n): imaginary}
        even = _times(self.graded(function(phase)), cosine)
        odd = _times(self.graded(function(phase + sp.pi / 2)), sine)
        return _plus(even, odd)

    def _by_series(self, node: sp.Expr) -> Graded:
        """A power of r times a polynomial in r**2."""
        maclaurin = Maclaurin(self._steps, r)
        unseen = unseen_limits(self._steps, node, r, sp.sqrt(self._square))
        node = in_range(node)
        _alternate_powers(maclaurin, node, 6)  # refuses most singular laws, and cheaply
        present = _alternate_powers(maclaurin, node, HIGHEST_ZERO)
        if not present:
            raise NotSmooth
        lowest = present[0]
        degree = self._order // 2 + _SPARE_TERMS
        coefficients = maclaurin.series(node, lowest + 2 * degree)[lowest::2]
        self.conditions += has_converged(
            self._steps, coefficients, self._square, last=2, tolerance=1e-24
        )
        self.conditions += unseen
        return {lowest: horner(coefficients, x**2 + y**2)}


class _SeriesGrader(Grader):
    """Takes the series of each radial part, which shows the zero in one such as 1 - exp(-r**2)."""

    def graded(self, node: sp.Expr) -> Graded:
        if not node.has(r, phi):
            return {0: node}
        if node.has(phi) or node.is_polynomial(r):
            return self._by_structure(node)
        numerator, denominator = node.as_numer_denom()
        return _over(self._expanded(numerator), self._expanded(denominator))

    def _expanded(self, node: sp.Expr) -> Graded:
        return self._by_series(node) if node.has(r) else {0: node}


def _form_by(grader: Grader, law: sp.Expr) -> SmoothForm | None:
    try:
        smooth = joined(grader.graded(law))
    except NotSmooth:
        return None
    return SmoothForm(smooth, sp.And(*grader.conditions))


def _divides_by_zero(law: sp.Expr) -> bool:
    """Whether a divisor vanishes on the axis, as in r**2/(exp(r**2) - 1)."""
    divisors = [power.base for power in law.atoms(sp.Pow) if power.exp.is_negative]
    return any(divisor.xreplace({x: sp.S.Zero, y: sp.S.Zero}) == 0 for divisor in divisors)


def _alternate_powers(maclaurin: Maclaurin, node: sp.Expr, degree: int) -> list[int]:
    """The powers of r in a function's series, provided that all are even or all are odd."""
    generator = random.Random(0)
    trial = {symbol: generator.uniform(0.6, 0.9) for symbol in sp.ordered(node.free_symbols)}
    present = maclaurin.powers_present(node, degree, trial)
    if present is None or len({k % 2 for k in present}) > 1:
        raise NotSmooth
    return present


def _operands(node: sp.Expr) -> list[sp.Expr]:
    """Of a sum or a product. Beside any that has phi, the radial ones count as one."""
    if not node.has(phi):
        return list(node.args)
    radial, angular = node.as_independent(phi, as_Add=node.is_Add)
    return [radial, *node.func.make_args(angular)]


def _collected(terms: Iterable[tuple[int, sp.Expr]]) -> Graded:
    total: Graded = defaultdict(lambda: sp.S.Zero)
    for k, part in terms:
        total[k] += part
    return {k: part for k, part in total.items() if part != 0}


def _plus(a: Graded, b: Graded) -> Graded:
    return _collected([*a.items(), *b.items()])


def _times(a: Graded, b: Graded) -> Graded:
    return _collected((j + k, p * q) for j, p in a.items() for k, q in b.items())


def _over(numerator: Graded, denominator: Graded) -> Graded:
    """The denominator must have just one power of r."""
    ((k, part),) = denominator.items()
    return _times(numerator, {-k: 1 / part})
