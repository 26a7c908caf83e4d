"""The parts of a law that may not mean what its author thinks, found from its form alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from .powers import varies
from .ranges import EXPONENTIALS, STEPS
from .recurrence import phi, r, x, y

_ANGLES = {"theta", "Theta", "THETA", "Phi", "PHI", "varphi", "\u03b8", "\u03d1", "\u03a6"}
_RADII = {"rho", "Rho", "RHO", "\u03c1"}
# The argument past which each function is within 1e-8 of its limit.
_SETTLED = {sp.exp: 18, sp.cosh: 18, sp.sinh: 18, sp.tanh: 9.5, sp.erf: 4, sp.erfc: 4}


def probable_slips(law: sp.Expr) -> dict[str, str]:
    """For each parameter that was probably meant as something else, what to write instead.

    A name is innocent beside the coordinate that it resembles: theta is then a phase, and rho a
    bending radius.
    """
    slips = {}
    for symbol in sp.ordered(law.free_symbols):
        name = symbol.name
        if name in _ANGLES and not law.has(phi, x, y):
            slips[name] = "for the azimuth, write phi"
        elif name in _RADII and not law.has(r, x, y):
            slips[name] = "for the radius, write r"
        elif name in ("R", "X", "Y") and not varies(law):
            slips[name] = f"for the coordinate, write {name.lower()}"
        elif name in ("Pi", "PI"):
            slips[name] = "for the number, write pi"
        elif name == "e" and any(p.base == symbol and varies(p.exp) for p in law.atoms(sp.Pow)):
            slips[name] = "for the exponential, write exp(...)"
    return slips


@dataclass(frozen=True)
class Corner:
    """A part of a law that is not smooth where `argument` is zero."""

    part: sp.Expr
    argument: sp.Expr
    crossing: bool  # whether the law carries on where the argument is negative


def corners(law: sp.Expr) -> list[Corner]:
    """Whether each argument does reach zero depends on the parameters."""
    found = []
    angles = {angle for wave in law.atoms(sp.cos, sp.sin) for angle in wave.atoms(sp.atan)}
    for part in sp.ordered(law.atoms(sp.Function, sp.Pow)):
        argument = part.args[0]
        if not varies(argument) or argument == r:
            continue
        if isinstance(part, sp.Abs):
            found.append(Corner(part, argument, crossing=True))
        elif isinstance(part, sp.asin | sp.acos | sp.acosh):
            found.append(Corner(part, 1 - argument**2, crossing=False))
        elif isinstance(part, sp.atan) and part not in angles:
            if argument.has(sp.tan) or varies(sp.denom(argument)):
                found.append(Corner(part, 1 / argument, crossing=True))
        elif part.is_Pow and not part.exp.is_Integer and not part.exp.is_negative:
            found.append(Corner(part, argument, crossing=False))
    return found


def may_matter(corner: Corner, law: sp.Expr, values: Mapping[str, float]) -> bool:
    """Not if it has no weight, or lies deep in a flat top as in 1/(1 + exp((|x| - 1)/0.01))."""
    mark = sp.Dummy(positive=True)
    law = law.xreplace({corner.part: mark})
    settled = {}
    for edge in law.atoms(*EXPONENTIALS, *STEPS) if isinstance(corner.part, sp.Abs) else ():
        argument = with_values(edge.args[0].xreplace({mark: sp.S.Zero}), values)
        if argument.is_comparable and abs(argument) > _SETTLED[edge.func]:
            settled[edge] = sp.Dummy()
    return bool(with_values(law.xreplace(settled), values).has(mark))


def with_values(law: sp.Expr, values: Mapping[str, float]) -> sp.Expr:
    numbers = {}
    for symbol in law.free_symbols:
        if (value := values.get(symbol.name)) is not None:
            whole = float(value).is_integer() and abs(value) <= 1000
            numbers[symbol] = sp.Integer(value) if whole else sp.Float(value)
    return law.xreplace(numbers)


def trial_values(law: sp.Expr) -> dict[str, float]:
    """Unremarkable values for the parameters, but whole ones for harmonic numbers."""
    waves = law.atoms(sp.cos, sp.sin, sp.tan)
    harmonics = {symbol for wave in waves for symbol in wave.args[0].diff(phi).free_symbols}
    symbols = [symbol for symbol in sp.ordered(law.free_symbols) if not varies(symbol)]
    return {s.name: 12.0 if s in harmonics else 0.6 + 0.3 / n for n, s in enumerate(symbols, 1)}


def spelt(part: sp.Expr) -> str:
    """As a user would type it, and not too long."""
    text = sp.sstr(part).replace("Abs", "abs").replace("**", "^")
    return text if len(text) <= 40 else f"{text[:37]}..."


def is_plainly_periodic(law: sp.Expr) -> bool:
    """Whether phi occurs only in whole harmonics. Other laws may be periodic too."""
    waves = [wave for wave in law.atoms(sp.cos, sp.sin, sp.tan) if wave.has(phi)]
    whole = {wave: sp.Dummy() for wave in waves if wave.args[0].diff(phi).is_Integer}
    return not law.xreplace(whole).has(phi)


def angular_part(law: sp.Expr) -> sp.Expr:
    """The law without its radial factors, which could hide it from a few trial radii."""
    if law.is_Add:
        return sp.Add(*(angular_part(term) for term in law.args if term.has(phi)))
    if law.is_Mul:
        return sp.Mul(*(angular_part(f) if f.is_Mul else f for f in law.args if f.has(phi)))
    return law


def open_exponents(law: sp.Expr) -> list[str]:
    """The exponents that are parameters, on bases that vanish on the axis."""
    powers = (p for p in sp.ordered(law.atoms(sp.Pow)) if p.base.has(r) and not varies(p.exp))
    return [spelt(p.exp) for p in powers if not p.exp.is_number and p.base.subs(r, 0) == 0]


def highest_power(law: sp.Expr) -> int:
    """The largest exponent that is a number."""
    exponents = [p.exp for p in law.atoms(sp.Pow) if p.exp.is_number and varies(p)]
    return int(max(map(abs, exponents), default=1))
