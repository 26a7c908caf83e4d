"""The powers L**m F of any law, by truncated Taylor arithmetic along rays.

Round a point of the plane, the n-th Taylor coefficient of F along a ray is a trigonometric
polynomial in the ray's direction. Its lowest harmonics are L**m F and its derivatives, and a few
equally spaced rays give them exactly. The cost grows as the cube of the order, whatever the law.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

from ..primitives import Where
from ..proof import require_zero
from ..steps import Steps
from .assembly import Jet
from .guarded import Branch, Group, Guarded, Logistic, magnitude
from .recurrence import r, x, y


class _TanhSlope(sp.Function):
    """The derivative of tanh."""


class Taylor:
    """The Taylor coefficients of expressions, as steps, given those of their variables."""

    def __init__(self, steps: Steps, variables: Mapping[sp.Symbol, Sequence[sp.Expr]]) -> None:
        self._steps, self._variables = steps, variables
        self._known: dict[tuple[sp.Expr, int], sp.Expr] = {}

    def series(self, expression: sp.Expr, degree: int) -> list[sp.Expr]:
        return [self._at(expression, k) for k in range(degree + 1)]

    def value(self, expression: sp.Expr) -> sp.Expr:
        return self._at(expression, 0)

    def _at(self, node: sp.Expr, k: int) -> sp.Expr:
        if (node, k) not in self._known:
            self._known[node, k] = self._steps.intermediate(self._coefficient(node, k))
        return self._known[node, k]

    def _coefficient(self, node: sp.Expr, k: int) -> sp.Expr:
        at = self._at
        if node in self._variables:
            return self._variables[node][k] if k < len(self._variables[node]) else sp.S.Zero
        if not node.has(*self._variables) and (k or not node.has(Guarded)):
            return sp.S.Zero if k else node
        if isinstance(node, Branch | Group):
            *selector, chosen = node.args[:2]
            sides = (at(side, k) for side in (chosen, *node.args[2:]))
            return node.plainly(*(at(part, 0) for part in selector), *sides)
        if isinstance(node, Logistic) and k == 0:
            return node.plainly(at(node.args[0], 0))
        if isinstance(node, Logistic) and node.args[0].could_extract_minus_sign():
            return -at(Logistic(-node.args[0]), k)
        if isinstance(node, _TanhSlope):
            # Only the value of 1 - tanh(u)**2 cancels in the tails; its derivatives do not.
            (u,) = node.args
            return -at(sp.tanh(u) ** 2, k) if k else at(4 * Logistic(2 * u) * Logistic(-2 * u), 0)
        if k == 0 or node.is_Add:
            return node.func(*(at(part, k) for part in node.args))
        if node.is_Mul:
            return self._product(node.args[0], sp.Mul(*node.args[1:]), k)
        if node.is_Pow:
            return self._power(node, k)
        if isinstance(node, sp.sign):
            return sp.S.Zero
        if isinstance(node, sp.tanh):
            return self._chain([(_TanhSlope(*node.args), node.args[0])], k)
        # f(u)' = f'(u) u', which needs only lower coefficients of f'(u).
        return self._chain([(node.fdiff(n), u) for n, u in enumerate(node.args, 1)], k)

    def _product(self, a: sp.Expr, b: sp.Expr, k: int) -> sp.Expr:
        return sp.Add(*(self._at(a, j) * self._at(b, k - j) for j in range(k + 1)))

    def _chain(self, rule: Sequence[tuple[sp.Expr, sp.Expr]], k: int) -> sp.Expr:
        terms = (
            self._steps.intermediate(j * self._at(argument, j)) * self._at(partial, k - j)
            for partial, argument in rule
            for j in range(1, k + 1)
            if self._at(argument, j) != 0
        )
        return self._steps.intermediate(sp.Add(*terms)) / k

    def _power(self, node: sp.Expr, k: int) -> sp.Expr:
        base, exponent = node.args
        if exponent.is_Integer and exponent > 0:  # no division, so the base may vanish
            return self._product(base ** (exponent // 2), base ** ((exponent + 1) // 2), k)
        if exponent.has(*self._variables):
            return self._chain([(node, exponent * sp.log(base))], k)
        # From base * node' = exponent * base' * node.
        terms = (
            self._steps.intermediate(((exponent + 1) * j - k) / k)
            * self._at(base, j)
            * self._at(node, k - j)
            for j in range(1, k + 1)
        )
        general = self._steps.intermediate(sp.Add(*terms)) * self._steps.intermediate(
            1 / self._at(base, 0)
        )
        may_vanish = base.has(x, y) and not base.has(r) and not (exponent - 2).is_negative
        return self._through_zero(node, k, general) if may_vanish else general

    def _through_zero(self, power: sp.Expr, k: int, general: sp.Expr) -> sp.Expr:
        """(x/a)**n is smooth at x = 0 if n proves to be whole. Binomials need no division."""
        exponent = power.exp
        base = power.base.replace(sp.Abs, magnitude)
        if any(self._at(base, j) != 0 for j in (2, 3)):
            return general
        binomial = sp.S.One
        for j in range(k):
            binomial = self._steps.intermediate(
                binomial * self._steps.intermediate(exponent - j) / (j + 1)
            )
        remaining = self._steps.intermediate(sp.Max(exponent - k, 0))
        direct = binomial * self._at(base, 0) ** remaining * self._at(base, 1) ** k
        return Where(
            sp.Or(exponent >= k, sp.Eq(binomial, 0)), self._steps.intermediate(direct), general
        )


@cache
def _harmonic_weight(m: int, harmonic: int) -> sp.Rational:
    """L**m D**h F over the mean of cos(h theta) times coefficient 2m + h along the ray theta.

    D is d/dx for h = 1, and d2/dx2 - d2/dy2 for h = 2. Only one polynomial of each degree has
    that harmonic, so the ratio found for it holds for all.
    """
    circular, operator = [(1, 1), (x, 1), (x**2 - y**2, 4)][harmonic]
    degree = 2 * m + harmonic
    factor = sp.Integer(operator)
    for n in range(degree, harmonic, -2):
        factor *= n**2 - harmonic**2
    if m == 1:
        probe = (x**2 + y**2) * circular
        lowered = probe.diff(x, 2) + probe.diff(y, 2)
        require_zero("L lowers the degree", lowered - (degree**2 - harmonic**2) * circular)
    return factor * (2 if harmonic else 1)


def ray_jets(
    steps: Steps, law: sp.Expr, centre: Sequence[sp.Expr], count: int, unit: sp.Expr
) -> list[Jet]:
    """The first `count` jets of a law in (x, y), with `unit` as the unit of length.

    The last one's Hessian is left out.
    """
    degree = 2 * count - 1
    rays = count + 1
    angles = [sp.pi * sp.Rational(n, rays) for n in range(rays)]

    def wave(name: str, function: type[sp.Function], harmonic: int) -> sp.Expr:
        values = [
            function(harmonic * angle, evaluate=False).evalf(30, chop=True) for angle in angles
        ]
        return steps.node(name, values)

    cosine, sine = wave("cos_ray", sp.cos, 1), wave("sin_ray", sp.sin, 1)
    cosine2, sine2 = wave("cos_2ray", sp.cos, 2), wave("sin_2ray", sp.sin, 2)
    ray = {x: [centre[0], unit * cosine], y: [centre[1], unit * sine]}
    along = Taylor(steps, ray).series(law, degree)

    def mean(m: int, harmonic: int, wave: sp.Expr) -> sp.Expr:
        if 2 * m + harmonic > degree:
            return sp.S.Zero
        total = steps.total(along[2 * m + harmonic] * wave)
        return steps.intermediate(_harmonic_weight(m, harmonic) / rays * total)

    jets: list[Jet] = []
    for m in range(count):
        value = mean(m, 0, sp.S.One) if m else along[0]
        trace, stretch, shear = mean(m + 1, 0, sp.S.One), mean(m, 2, cosine2), mean(m, 2, sine2)
        hessian = [(trace + stretch) / 2, shear / 2, (trace - stretch) / 2]
        jets.append([value, mean(m, 1, cosine), mean(m, 1, sine), *hessian])
    return jets
