"""A user's law as one source file."""

import sympy as sp

from ..symbolic.series.explicit import TooLarge, law_powers
from ..symbolic.series.law import cylindrical_kernels, parameters_of, read_law
from ..symbolic.series.recurrence import weight
from .languages import LatexPrinter
from .render import Module, standalone

_READABLE_TERMS = 200


def law_source(formula: str, order: int, target: str) -> str:
    """`field` and `potential` off the median plane on which Bz is `formula`."""
    law, summary = read_law(formula), f"The field off a median plane, to order {order}."
    if target == "latex" and (terms := _typeset_terms(law, order)):
        return standalone(Module("law", f"{summary} B = grad P.", [], terms), target)
    return standalone(Module("law", summary, cylindrical_kernels(law, order)), target)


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
