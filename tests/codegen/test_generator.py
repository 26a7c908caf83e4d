"""These compare generated code with its own expression, so they test the printers alone."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from measures import load

from magforge.codegen.describe import inert
from magforge.codegen.render import Module, standalone
from magforge.symbolic.kernel import Case, Kernel, Quantity, scalar
from magforge.symbolic.precise import evaluate
from magforge.symbolic.primitives import ExactDot, Expm1, Log1p, Side, Where
from magforge.symbolic.steps import Steps

ARGUMENTS = [scalar(name, "", "a number") for name in ("x", "lambda", "t0", "where")]
x, a, b, c = (argument.value for argument in ARGUMENTS)


def kernel():
    steps = Steps()
    node = steps.node("node", [sp.Integer(n) for n in (1, 2, 5)])
    values = [
        -x - a - b,
        x / (a * b) - c / x**3 + x ** sp.Rational(-5, 2) + a**x + (x + a) ** sp.Rational(1, 3),
        -(x - a) * (b - x) / -(c + x),
        Where((x > a) | ((x < b) & (c > 0)), sp.Max(x, a, b), sp.Min(x, c)) * Side(x - a),
        Log1p(x) * Expm1(a) + sp.erf(x) + sp.atan2(a, x) + abs(x - b) + ExactDot(x, a, b, c, x, x),
        steps.total(sp.sin(steps.intermediate(x * a) * node)) * x,
        sp.pi,
    ]
    results = [Quantity("values", "", "many", (len(values),))]
    cases = [Case("low", [2 * value for value in values], x < 0.7), Case("high", values)]
    return Kernel("f", "A test.", "f", "none", ARGUMENTS[:1], ARGUMENTS[1:], results, steps, cases)


@pytest.mark.parametrize("target", ["numpy", pytest.param("numba", marks=pytest.mark.slow)])
def test_every_kind_of_operation_prints_correctly(target, write):
    pytest.importorskip(target)
    source = kernel()
    module = load(write("printed.py", standalone(Module("printed", "A test.", [source]), target)))
    rows = np.random.default_rng(1).uniform(0.2, 1.5, (20, 4))
    with mpmath.workdps(30):
        expected = [
            evaluate(
                source.cases[int(row[0] >= 0.7)].values,
                dict(zip((x, a, b, c), row, strict=True)),
                source.steps,
            )
            for row in rows
        ]
    np.testing.assert_allclose(module.f(*rows.T), np.array(expected, dtype=float), rtol=1e-13)


def test_users_text_cannot_end_a_comment():
    assert inert('a """ \\ */ \n b') == "a ''' / * /   b"


@pytest.mark.slow
def test_generated_is_not_stale(derived):
    assert derived.status == 0, derived.output
    assert "up to date" in derived.output
