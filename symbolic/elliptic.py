"""Complete elliptic integrals, by a fixed number of Gauss's transformations.

Each is an integral of a rational function against dt/sqrt((t**2 + m**2)(t**2 + n**2)), from 0 to
infinity. The substitution u = (t - m n/t)/2 keeps that form and replaces m and n by their
arithmetic and geometric means. A fixed number of steps leaves the code without branches.
"""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import sympy as sp

from .derivation import Derivation
from .primitives import Where
from .proof import require_zero
from .steps import Steps

# Enough steps to reach full precision from n/m = NARROW, and from n/m = 1e-30.
NARROW = sp.Rational(1, 250)
FEW_STEPS, MANY_STEPS = 5, 9
_STEPS_FOR_ANY_FLOAT = 12
_LARGEST_FLOAT = sp.Float(sys.float_info.max)

Means = Sequence[tuple[sp.Expr, sp.Expr]]
_Hold = Callable[[sp.Expr], sp.Expr]
_State = Sequence[sp.Expr]


def means(steps: Steps, m: sp.Expr, n: sp.Expr, count: int) -> Means:
    """(m, n), and the next `count` pairs of means."""
    pairs = [(m, n)]
    for _ in range(count):
        m, n = (
            steps.intermediate(steps.intermediate(m + n) / 2),
            steps.intermediate(sp.sqrt(steps.intermediate(m * n))),
        )
        pairs.append((m, n))
    return pairs


def limit(steps: Steps, pairs: Means) -> sp.Expr:
    """The arithmetic-geometric mean M. The integral of 1 is pi/(2 M)."""
    return steps.let("agm", steps.intermediate(sp.Add(*pairs[-1])) / 2)


def last_steps(steps: Steps, parameter: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """2 K/pi and 2 (1 - E/K)/m by their series, for a parameter m below 2e-4."""
    m = sp.Symbol("m")
    first, second = (
        sp.series(2 * f(m) / sp.pi, m, 0, 5).removeO() for f in (sp.elliptic_k, sp.elliptic_e)
    )
    series = [
        sp.series(f, m, 0, 4).removeO() for f in (first, sp.cancel(2 * (1 - second / first) / m))
    ]
    values = []
    for polynomial in series:
        value = sp.S.Zero
        for coefficient in sp.Poly(polynomial, m).all_coeffs():
            value = steps.intermediate(value * parameter + coefficient)
        values.append(value)
    return values[0], values[1]


def _next_pole(hold: _Hold, m: sp.Expr, n: sp.Expr, g: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    inverse = hold(1 / g)
    ratio = hold(hold(m * n) * inverse)
    return inverse, ratio, hold(hold(g + ratio) / 2)


def _one_pole_step(hold: _Hold, m: sp.Expr, n: sp.Expr, g: sp.Expr, state: _State) -> _State:
    """Twice the next coefficients; the halving is left to the end."""
    (a, b), (inverse, ratio, _) = state, _next_pole(hold, m, n, g)
    return hold(a + b * inverse), hold(b + a * ratio)


def _two_pole_step(hold: _Hold, m: sp.Expr, n: sp.Expr, g: sp.Expr, state: _State) -> _State:
    (c2, c1, c0), (inverse, _, after) = state, _next_pole(hold, m, n, g)
    k, g2, n2, over_m = hold(m * n), hold(g**2), hold(n**2), hold(1 / m)
    scaled, over_g2 = hold(c0 * over_m**2), hold(inverse**2 / 2)
    top = hold(c2 * g2 + scaled)
    middle = hold(hold(c2 * n2 + scaled) * hold(m**2 + g2) + c1 * hold(g2 + n2))
    bottom = hold(hold(c2 * k + c1) * k + c0) * hold(m + n) * after * inverse * over_m / 8
    return hold(top * over_g2), hold(hold(k * top + middle / 4) * over_g2), hold(bottom)


@cache
def transformation() -> Derivation:
    page = Derivation("Gauss's transformation of complete elliptic integrals", "Gauss 1818")
    t, m, n, g, mean = sp.symbols("t m n g M", positive=True)
    u, after = (t - m * n / t) / 2, (g + m * n / g) / 2
    page.prove(
        "The measure keeps its form, but u covers the whole line once.",
        sp.Derivative(u, t) ** 2 * (t**2 + m**2) * (t**2 + n**2),
        4 * (u**2 + ((m + n) / 2) ** 2) * (u**2 + m * n),
    )

    def one_pole(t: sp.Expr, g: sp.Expr, state: _State) -> sp.Expr:
        return (state[0] * t**2 + state[1] * g) / (t**2 + g**2)

    def two_poles(t: sp.Expr, m: sp.Expr, g: sp.Expr, state: _State) -> sp.Expr:
        return (state[0] * t**4 + state[1] * t**2 + state[2]) / ((t**2 + m**2) * (t**2 + g**2))

    def even(function: sp.Expr) -> sp.Expr:
        return (function + function.subs(t, m * n / t)) / 2

    c = sp.symbols("c2 c1 c0", positive=True)
    one, two = one_pole(t, g, c), two_poles(t, m, g, c)
    text = "So only the part that is even in u counts. It keeps {} form, with positive terms."
    page.prove(
        text.format("this"), even(one), one_pole(u, after, _one_pole_step(sp.S, m, n, g, c[:2])) / 2
    )
    page.prove(
        text.format("that"),
        even(two),
        two_poles(u, (m + n) / 2, after, _two_pole_step(sp.S, m, n, g, c)),
    )
    for integrand, value, poles in [
        (one, _one_pole_end(g, mean, c), [g, mean]),
        (two, _two_pole_end(m, g, mean, c), [m, g, mean]),
    ]:
        whole = integrand / (t**2 + mean**2)
        residues = [sp.cancel(whole * (t**2 + p**2)).subs(t**2, -(p**2)) / p for p in poles]
        require_zero("the sum of residues", sp.pi / 2 * sum(residues) - value)
        page.state(
            "Once m = n = M, residues give the integral.", sp.Integral(whole, (t, 0, sp.oo)), value
        )
    return page


def _one_pole_end(g: sp.Expr, mean: sp.Expr, state: _State) -> sp.Expr:
    return sp.pi / 2 * (state[0] * mean + state[1]) / (mean * (mean + g))


def _two_pole_end(m: sp.Expr, g: sp.Expr, mean: sp.Expr, state: _State) -> sp.Expr:
    top = (
        state[0] * (m * g + mean * (m + g)) + state[1] + state[2] * (m + g + mean) / (m * g * mean)
    )
    return sp.pi / 2 * top / ((m + g) * (m + mean) * (g + mean))


def _carried(
    steps: Steps, pairs: Means, g: sp.Expr, state: _State, step: Callable[..., _State]
) -> tuple[sp.Expr, _State]:
    transformation()
    for (m, n), _ in pairwise(pairs):
        g, state = (
            _next_pole(steps.intermediate, m, n, g)[2],
            step(steps.intermediate, m, n, g, state),
        )
    return g, state


def one_pole(steps: Steps, pairs: Means, g: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The integral of (a t**2 + b g)/(t**2 + g**2), for g > 0."""
    g, state = _carried(steps, pairs, g, (a, b), _one_pole_step)
    return steps.intermediate(_one_pole_end(g, limit(steps, pairs), state) / 2 ** (len(pairs) - 1))


def two_poles(steps: Steps, pairs: Means, g: sp.Expr) -> sp.Expr:
    """The integral of t**2/((t**2 + m**2)(t**2 + g**2)). Partial fractions would cancel at g = m."""
    g, state = _carried(steps, pairs, g, (sp.S.Zero, sp.S.One, sp.S.Zero), _two_pole_step)
    return steps.intermediate(_two_pole_end(pairs[-1][0], g, limit(steps, pairs), state))


def written_out(steps: Steps, expression: sp.Expr) -> sp.Expr:
    """Replace SymPy's complete K, E and Pi by steps. They are NaN for m > 1 or n > 1.

    At m = 1, n = 1 and minus infinity the means do not converge, so the limits are given outright.
    """

    def integral(node: sp.Function) -> sp.Expr:
        complement = steps.intermediate(1 - node.args[-1])
        root = steps.intermediate(sp.sqrt(complement))
        # Measuring t in units of the geometric mean keeps every product within range.
        unit = steps.intermediate(sp.sqrt(root))
        pairs = means(steps, steps.intermediate(1 / unit), unit, _STEPS_FOR_ANY_FLOAT)
        at_one = sp.Eq(complement, 0)
        endless = complement > _LARGEST_FLOAT
        if isinstance(node, sp.elliptic_k):
            value = sp.pi / (2 * limit(steps, pairs) * unit)
            return Where(at_one, sp.oo, Where(endless, 0, value))
        if isinstance(node, sp.elliptic_e):
            inverse = pairs[0][0]
            value = one_pole(steps, pairs, inverse, inverse, root)
            return Where(at_one, 1, Where(endless, sp.oo, value))
        g = steps.intermediate(sp.sqrt(1 - node.args[0]))
        pole = steps.intermediate(g / unit)
        value = one_pole(steps, pairs, pole, sp.S.One, steps.intermediate(1 / (g * unit))) / unit
        defined = (g >= 0) & (complement >= 0)
        vanishes = endless | (g > _LARGEST_FLOAT)
        value = Where(at_one | sp.Eq(g, 0), sp.oo, Where(vanishes, 0, value))
        return Where(defined, value, sp.nan)

    complete = {(sp.elliptic_k, 1), (sp.elliptic_e, 1), (sp.elliptic_pi, 2)}
    return expression.replace(lambda node: (type(node), len(node.args)) in complete, integral)
