"""Units of measure, in any letter case, to SI.

A general library is no help here: it must refuse gauss to tesla and oersted to either, and it
reads "KG" as a mass.
"""

from __future__ import annotations

import math
import re
from collections import Counter

from .constants import MU0
from .errors import InputError, suggestion
from .numerals import NUMBER, to_number

_BASE_UNITS: dict[str, dict[str, float]] = {
    "m": {"m meter metre meters metres \u043c": 1, "cm \u0441\u043c": 1e-2, "mm \u043c\u043c": 1e-3}
    | {"um \u03bcm micron \u043c\u043a\u043c": 1e-6, "km": 1e3, "in inch inches": 0.0254},
    "T": {"T tesla \u0422\u043b": 1, "mT \u043c\u0422\u043b": 1e-3, "uT \u03bcT": 1e-6, "nT": 1e-9}
    | {"G Gs gauss \u0413\u0441": 1e-4, "kG kGs kgauss \u043a\u0413\u0441": 0.1, "mG": 1e-7}
    | {"Oe oersted \u042d": 1e-4, "kOe \u043a\u042d": 0.1, "mOe": 1e-7, "gamma": 1e-9},
    "A": {"A At amp ampere \u0410": 1, "kA kAt \u043a\u0410": 1e3, "mA": 1e-3, "MA": 1e6},
    "rad": {"rad radian radians \u0440\u0430\u0434": 1, "mrad": 1e-3}
    | {"deg degree degrees \u00b0 \u0433\u0440\u0430\u0434": math.pi / 180},
    "eV": {
        "eV": 1,
        "meV": 1e-3,
        "keV": 1e3,
        "MeV \u041c\u044d\u0412": 1e6,
        "GeV": 1e9,
        "TeV": 1e12,
    },
    "kg": {"kg": 1, "g": 1e-3},
    "s": {"s": 1, "ms": 1e-3, "us \u03bcs": 1e-6, "ns": 1e-9, "ps": 1e-12},
    "c": {"c": 1},  # of momenta in eV/c
    "Hz": {"Hz": 1, "kHz": 1e3, "MHz": 1e6},
    "": {"1 -": 1, "%": 1e-2, "ppm": 1e-6},
}
UNITS = {
    name: (base, factor)
    for base, units in _BASE_UNITS.items()
    for names, factor in units.items()
    for name in names.split()
}
_FACTOR = re.compile(r"\s*([*/]?)\s*([^\W\d]+|[1%\u00b0-])(?:\^?([-+]?\d))?\s*")
_SPELLINGS = {"**": "^", "_per_": "/", " per ": "/", "\u00b5": "\u03bc", "\u00b7": "*"}
_SPELLINGS |= {"\u00b2": "^2", "\u00b3": "^3"}


def scale(unit: str, wanted: str | None) -> float:
    """The value of one `unit` in the SI unit `wanted`, or in whichever suits it.

    In vacuum B = mu0 H, so a field may be given in the units of either.
    """
    target = _parse(wanted, set())[1] if wanted is not None else {}
    bases = {*target, *(["T", "A", "m"] if {"T", "A"} & set(target) else [])}
    factor, dimension = _parse(unit, bases)
    if wanted is None or dimension == target:
        return factor
    flux = {"T": 1}
    strength = {"A": 1, "m": -1}
    if (dimension, target) in ((flux, strength), (strength, flux)):
        return factor * (MU0 if target == flux else 1 / MU0)
    raise InputError(
        f"{unit!r} does not convert to {wanted or 'a plain number'}; use a unit that does"
    )


def quantity(text: str, wanted: str | None) -> float:
    """A number with an optional unit, such as "8 cm", in SI."""
    match = re.fullmatch(rf"\s*({NUMBER})\s*(.*?)\s*", text)
    number, unit = match.groups() if match else (text, "")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(
            f"the comma in {number!r} may mark decimals or thousands; use a point, or none"
        )
    return to_number(number) * (scale(unit, wanted) if unit else 1.0)


def _parse(unit: str, likely: set[str]) -> tuple[float, dict[str, int]]:
    for spelling, plain in _SPELLINGS.items():
        unit = unit.replace(spelling, plain)
    factor = 1.0
    powers = Counter[str]()
    position = 0
    while position < len(unit):
        if len(unit) > 40 or not (match := _FACTOR.match(unit, position)):
            raise InputError(f"cannot read the unit {unit[:40]!r}; write it like mm, kG or A/m")
        base, size = _named(match[2], likely)
        power = int(match[3] or 1) * (-1 if match[1] == "/" else 1)
        factor *= size**power
        powers[base] += power
        position = match.end()
    return factor, {base: power for base, power in powers.items() if base and power}


def _named(name: str, likely: set[str]) -> tuple[str, float]:
    """The letter case counts only where it tells two units of the expected kind apart."""
    alike = [known for known in UNITS if known.casefold() == name.casefold()]
    fitting = [known for known in alike if UNITS[known][0] in likely] or alike
    if name in fitting:
        return UNITS[name]
    if name.casefold() == "mev":
        return UNITS["MeV"]
    if len(fitting) > 1:
        raise InputError(f"the unit {name!r} is ambiguous; write {' or '.join(fitting)}")
    if not fitting:
        known = [
            unit for unit in UNITS if unit.isascii() and UNITS[unit][0] in (likely or _BASE_UNITS)
        ]
        raise InputError(f"{name!r} is not a known unit; {suggestion(name, known)}")
    return UNITS[fitting[0]]
