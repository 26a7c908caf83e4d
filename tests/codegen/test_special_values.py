"""Users' expressions at the ends of their domains, and with any names, in every target."""

import itertools
import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from measures import load
from native import SUFFIXES, build, call

import magforge as mf

TARGETS = ["function", "numpy", "c", "fortran"]
TARGETS += [pytest.param(target, marks=pytest.mark.slow) for target in ("compiled", "numba")]
inf = math.inf
nan = math.nan
a, b = sp.symbols("a b")


@pytest.fixture(params=TARGETS)
def evaluate(request, write, monkeypatch):
    """A table of results, with a row for each row of arguments."""
    target = request.param

    def evaluate(expressions, symbols, rows):
        if target in ("compiled", "numba"):
            pytest.importorskip("numba")
            monkeypatch.setenv("MAGFORGE_BACKEND", "numba")
        if target in ("function", "compiled"):
            function = mf.generate_function(expressions, symbols)
            return np.array([function(*row) for row in rows])
        source = mf.generate_source(expressions, symbols, name="mine", target=target)
        path = write(f"mine{SUFFIXES.get(target, '.py')}", source)
        if target not in SUFFIXES:
            return np.transpose(load(path).mine(*np.transpose(rows)))
        library = build(path, target)
        return np.array([call(library, target, "mine", "mine", r, len(expressions)) for r in rows])

    return evaluate


def test_elliptic_integrals(evaluate):
    """The limits are those of DLMF 19.6; the other values are mpmath's."""
    limits = {
        (0.5, 1): [inf, 1, inf],
        (1, 0): [math.pi / 2, math.pi / 2, inf],
        (1, 1): [inf, 1, inf],
        (0.5, -inf): [0, inf, 0],
        (-inf, 0): [math.pi / 2, math.pi / 2, 0],
        (2, 0): [math.pi / 2, math.pi / 2, nan],
        (1, 1.5): [nan, nan, nan],
        (0, nan): [nan, nan, nan],
    }
    last = 1 - 2**-53
    with mpmath.workdps(200):
        for n, m in [(last, last), (-1e100, last), (last, -1e300), (0, -1.7e308), (0.75, 0)]:
            values = [mpmath.ellipk(m), mpmath.ellipe(m), mpmath.ellippi(n, m)]
            limits[n, m] = [float(value) for value in values]
    integrals = [sp.elliptic_k(b), sp.elliptic_e(b), sp.elliptic_pi(a, b)]
    found = evaluate(integrals, [a, b], list(limits))
    np.testing.assert_allclose(found, list(limits.values()), rtol=1e-14)


def test_elementary_functions_meet_numpys(evaluate):
    names = "exp log sqrt tanh sinh cosh asin acos atan asinh acosh atanh sign"
    pairs = {getattr(sp, name)(a): getattr(np, name) for name in names.split()}
    pairs[sp.Heaviside(a)] = lambda u: np.heaviside(u, 0.5)
    pairs[sp.sech(a)] = lambda u: 1 / np.cosh(u)
    binary = {sp.atan2(a, b): np.atan2, sp.Max(a, b): np.maximum, sp.Min(a, b): np.minimum}
    binary[a**b] = np.power
    sizes = [0.0, 1e-310, 1.0, 1.5e308, 1.7e308, inf]
    rows = list(itertools.product([*sizes, *np.negative(sizes), nan], repeat=2))
    first, second = np.transpose(rows)
    with np.errstate(all="ignore"):
        expected = [f(first) for f in pairs.values()] + [f(first, second) for f in binary.values()]
    found = evaluate([*pairs, *binary], [a, b], rows)
    for column, values, expression in zip(found.T, expected, [*pairs, *binary], strict=True):
        np.testing.assert_allclose(column, values, rtol=1e-14, atol=1e-320, err_msg=str(expression))


def test_any_name_of_a_symbol(evaluate):
    names = ["B_{1}", "B_1", "B_(1)", r"\alpha_0", "y'", "y''", "n+1", "2", "", " ", "None", "_"]
    names += ["\u00b5", "\u03bc", "\ufb01", "fi", "x\u00b2", "agm@00003", '"""', "*/", "a\nb"]
    names += ["_mine_call", "MINE", "mine", "inf", "__debug__", "q" * 90, "q" * 91]
    names += ["mine_anywhere", "mine_constants", "_by_regime", "_in_blocks", "unused", "result_1"]
    symbols = [*map(sp.Symbol, names), sp.Dummy("fi"), sp.Dummy("fi"), sp.Dummy()]
    total = sum(n * symbol for n, symbol in enumerate(symbols, 1))
    values = np.sqrt(np.arange(len(symbols)))
    found = evaluate([total, symbols[0] + 1], symbols, [values])
    np.testing.assert_allclose(found, [[values @ np.arange(1, len(values) + 1), 1]])
