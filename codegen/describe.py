"""The words that go with a generated function. docstrings.py lays them out for Python."""

import textwrap

import sympy as sp

from ..symbolic.kernel import Case, Kernel, Quantity
from ..symbolic.steps import Steps
from .routine import Plan

_WIDTH = 92
_LONGEST_CONDITION = 170  # characters
_MOST_STEPS = 12  # to write out in a condition


def describe(plan: Plan) -> str:
    """Summary, formula, arguments with units, results, origin and cost."""
    kernel = plan.kernel
    paragraphs = [
        _wrap(kernel.summary),
        "\n".join(_wrap(line, "    ") for line in kernel.formula.splitlines()),
        "\n".join(["Arguments:", *map(_entry, kernel.arguments)]),
        "\n".join(["Returns:", *map(_entry, kernel.results)]),
        _wrap(origin_and_cost(plan)),
    ]
    return "\n\n".join(paragraphs)


def origin_and_cost(plan: Plan) -> str:
    costs = [f"{case.operations} ({case.name})" for case in plan.cases]
    cost = ", ".join(costs) if len(costs) > 1 else str(plan.cases[0].operations)
    return f"Origin: {plan.kernel.origin}. Operations for each point: {cost}."


def domain(kernel: Kernel, case: Case) -> str:
    """Where a case is used, given that the earlier ones are not."""
    if case is kernel.cases[-1]:
        return "everywhere else" if len(kernel.cases) > 1 else "everywhere"
    opening = "where" if case is kernel.cases[0] else "otherwise, where"
    note = kernel.steps.notes.get(case.condition)
    test = _written_out(kernel.steps, case.condition) or f"is_{case.name} holds"
    return f"{opening} {test}" + (f" ({note.rstrip('.')})" if note else "")


def _written_out(steps: Steps, condition: sp.Basic) -> str:
    """A condition in terms of arguments and named steps; empty if it would be too long to read."""
    condition = steps.definitions.get(condition, condition)
    budget = _MOST_STEPS
    while unnamed := (condition.free_symbols & steps.definitions.keys()) - steps.names.keys():
        budget -= len(unnamed)
        if budget < 0:
            return ""
        condition = condition.xreplace({step: steps.definitions[step] for step in unnamed})
    text = _ConditionPrinter(steps).doprint(condition)
    return text if len(text) <= _LONGEST_CONDITION else ""


class _ConditionPrinter(sp.StrPrinter):
    """SymPy's text, with steps under their names, and spelt as Python spells it."""

    def __init__(self, steps: Steps) -> None:
        super().__init__()
        self._names = steps.names

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return str(self._names.get(symbol, symbol.name))

    def _print_Equality(self, equation: sp.Eq) -> str:
        return f"({self.doprint(equation.lhs)} == {self.doprint(equation.rhs)})"

    def _print_Unequality(self, equation: sp.Ne) -> str:
        return f"({self.doprint(equation.lhs)} != {self.doprint(equation.rhs)})"

    def _print_Abs(self, size: sp.Abs) -> str:
        return f"abs({self.doprint(size.args[0])})"

    def _print_Float(self, number: sp.Float) -> str:
        return f"{float(number):.6g}"


def inert(text: str) -> str:
    """Text that can end neither a Python docstring nor a C comment."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    for active, plain in {"\\": "/", '"': "'", "*/": "* /", "/*": "/ *", "??": "? ?"}.items():
        printable = printable.replace(active, plain)
    return printable


def _entry(quantity: Quantity) -> str:
    shape = f" ({' x '.join(map(str, quantity.shape))} components)" if quantity.shape else ""
    unit = f" [{quantity.unit}]" if quantity.unit else ""
    line = f"{quantity.name}{unit}: {quantity.meaning}{shape}"
    return _wrap(line, "    ")


def _wrap(text: str, indent: str = "") -> str:
    hanging = indent * 2
    return textwrap.fill(inert(text), _WIDTH, initial_indent=indent, subsequent_indent=hanging)
