"""The words that go with a generated function, in every language."""

import textwrap

from ..symbolic.kernel import Quantity
from .routine import Plan

_WIDTH = 92


def describe(plan: Plan) -> str:
    """Summary, formula, arguments with units, results, origin and cost."""
    kernel = plan.kernel
    costs = [f"{case.operations} ({case.name})" for case in plan.cases]
    cost = ", ".join(costs) if len(costs) > 1 else str(plan.cases[0].operations)
    paragraphs = [
        _wrap(kernel.summary),
        "\n".join(_wrap(line, "    ") for line in kernel.formula.splitlines()),
        "\n".join(["Arguments:", *map(_entry, kernel.arguments)]),
        "\n".join(["Returns:", *map(_entry, kernel.results)]),
        _wrap(f"Origin: {kernel.origin}. Operations for each point: {cost}."),
    ]
    return "\n\n".join(paragraphs)


def inert(text: str) -> str:
    """Text that can end neither a Python docstring nor a C comment."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    for active, plain in {"\\": "/", '"': "'", "*/": "* /", "/*": "/ *", "??": "? ?"}.items():
        printable = printable.replace(active, plain)
    return printable


def _entry(quantity: Quantity) -> str:
    shape = f" ({', '.join(map(str, quantity.shape))} components)" if quantity.shape else ""
    unit = f" [{quantity.unit}]" if quantity.unit else ""
    line = f"{quantity.name}{unit}: {quantity.meaning}{shape.replace(',', ' x')}"
    return _wrap(line, "    ")


def _wrap(text: str, indent: str = "") -> str:
    hanging = indent * 2
    return textwrap.fill(inert(text), _WIDTH, initial_indent=indent, subsequent_indent=hanging)
