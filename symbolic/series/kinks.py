"""The parts of a law that may have a kink, such as abs(x) or acos(cos(x))."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from .overflow import EDGES
from .powers import varies
from .reading import with_values
from .recurrence import r

# The argument past which each function is within 1e-8 of its limit.
_SETTLED = {sp.exp: 18, sp.cosh: 18, sp.sinh: 18, sp.tanh: 9.5, sp.erf: 4, sp.erfc: 4}


@dataclass(frozen=True)
class Kink:
    """A part of a law that is not smooth where `argument` is zero."""

    part: sp.Expr
    argument: sp.Expr
    crossing: bool  # whether the law carries on where the argument is negative


def possible_kinks(law: sp.Expr) -> list[Kink]:
    """Whether each argument does reach zero depends on the parameters."""
    # A jump of an angle by pi leaves no kink in the square of its sine or cosine.
    phases = {angle for wave in law.atoms(sp.cos, sp.sin) for angle in wave.atoms(sp.atan)}
    found = []
    for part in sp.ordered(law.atoms(sp.Function, sp.Pow)):
        argument = part.args[0]
        if not varies(argument) or argument == r:
            continue
        if isinstance(part, sp.Abs):
            found.append(Kink(part, argument, crossing=True))
        elif isinstance(part, sp.asin | sp.acos | sp.acosh):
            found.append(Kink(part, 1 - argument**2, crossing=False))
        elif isinstance(part, sp.atan) and part not in phases:
            if argument.has(sp.tan) or varies(sp.denom(argument)):
                found.append(Kink(part, 1 / argument, crossing=True))
        elif part.is_Pow and not part.exp.is_Integer and not part.exp.is_negative:
            found.append(Kink(part, argument, crossing=False))
    return found


def may_matter(kink: Kink, law: sp.Expr, values: Mapping[str, float]) -> bool:
    """Not if it has no weight, or lies deep in a flat top as in 1/(1 + exp((|x| - 1)/0.01))."""
    mark = sp.Dummy(positive=True)
    law = law.xreplace({kink.part: mark})
    settled = {}
    if isinstance(kink.part, sp.Abs):
        for edge in law.atoms(*EDGES):
            at_kink = with_values(edge.args[0].xreplace({mark: sp.S.Zero}), values)
            if at_kink.is_comparable and abs(at_kink) > _SETTLED[edge.func]:
                settled[edge] = sp.Dummy()
    return bool(with_values(law.xreplace(settled), values).has(mark))
