"""A user's law as one source file."""

import sympy as sp

from ..symbolic.series.explicit import TooLarge, law_powers
from ..symbolic.series.law import cylindrical_kernels, parameters_of, read_law
from ..symbolic.series.recurrence import weight
from .languages import LatexPrinter
from .render import Module, call_signature, standalone

_READABLE_TERMS = 200


def law_source(formula: str, order: int, target: str) -> str:
    """`field` and `potential` off the median plane on which Bz is `formula`."""
    source, _ = law_file(formula, order, target)
    return source


def law_file(formula: str, order: int, target: str) -> tuple[str, str]:
    """The same text, and the signature of its `field`."""
    law = read_law(formula)
    summary = f"The field off a median plane, to order {order}."
    if target == "latex" and (terms := _typeset_terms(law, order)):
        names = ["r", "phi", "z", *(symbol.name for symbol in parameters_of(law))]
        module = Module("law", f"{summary} B = grad P.", [], terms)
        return standalone(module, target), f"field({', '.join(names)})"
    kernels = cylindrical_kernels(law, order)
    return standalone(Module("law", summary, kernels), target), call_signature(kernels[0], target)


def _typeset_terms(law: sp.Expr, order: int) -> list[tuple[str, str]]:
    """The series in closed form, if it is short enough to read."""
    try:
        powers = law_powers(law, order, _READABLE_TERMS)
    except TooLarge:
        return []
    printer = LatexPrinter()
    names = {s: printer.local(printer.identifier(s.name)) for s in parameters_of(law)}
    series = " + ".join(sp.latex(weight(m) * sp.Symbol(f"f_{m}")) for m in range(len(powers)))
    terms = [(f"f_{{{m}}}", sp.latex(power, symbol_names=names)) for m, power in enumerate(powers)]
    return [("P", series.replace("+ -", "-")), *terms]
