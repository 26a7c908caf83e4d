import pytest
import sympy as sp

from magforge.symbolic.parser import FormulaError, parse


def symbols(names):
    return sp.symbols(names, real=True)


def test_caret_is_a_power_and_decimals_are_exact():
    a, r = symbols("a r")
    assert parse("1 + 0.1*a*r^2 - 2^-1 + -r^2") == sp.S.Half + a * r**2 / 10 - r**2


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "Q", "gamma", "lambda", "beta", "e1"])
def test_famous_names_are_ordinary_parameters(name):
    assert parse(f"2*{name}") == 2 * symbols(name)


def test_a_long_sum_is_not_too_deep():
    assert parse("+".join(["r"] * 300)) == 300 * symbols("r")


@pytest.mark.parametrize(
    "text",
    [
        *[
            "",
            "1 +",
            "2 r",
            "2r",
            "r.real",
            "__import__('os')",
            "[1]",
            "r if r else 1",
            "1,5*r",
            "r < 1",
        ],
        *[
            "sin",
            "foo(r)",
            "sin(r, r)",
            "sqrt(r, 0)",
            "1/0",
            "sqrt(-1)",
            "9**9**9",
            "1e999",
            "r // 2",
        ],
        *[
            "((9**99)**99)**99",
            "exp(exp(exp(99)))",
            "r" * 5000,
            "sin(" * 60 + "r" + ")" * 60,
            "r\u00b2",
        ],
    ],
)
def test_refusals(text):
    with pytest.raises(FormulaError):
        parse(text)
