"""High powers in a law, kept together with the lengths that make them of order one."""

import sympy as sp

from .guarded import Group
from .recurrence import phi, r, x, y

HIGHEST_PLAIN = 24  # a length between 1e-12 and 1e12 survives this power
_EXTREME = sp.Integer(10) ** 100


def varies(node: sp.Expr) -> bool:
    """Whether the node depends on the place."""
    return bool(node.has(r, phi, x, y))


def is_high(node: sp.Expr) -> bool:
    """Whether the node is a power whose fixed exponent is large, or may be."""
    if not node.is_Pow or varies(node.exp) or node.is_number:
        return False
    return not node.exp.is_number or bool(abs(node.exp) > HIGHEST_PLAIN)


def regrouped(law: sp.Expr) -> sp.Expr:
    """The same law, with r**150/r0**150 written as (r/r0)**150."""
    return law.replace(lambda node: node.is_Mul and varies(node), _regrouped_product)


def highest_power(law: sp.Expr) -> int:
    """The largest exponent that is a number, on a base that depends on the place."""
    powers = [power for power in law.atoms(sp.Pow) if power.exp.is_number and varies(power)]
    return int(max(map(_size, powers), default=1))


def _regrouped_product(product: sp.Expr) -> sp.Expr:
    coefficient, factors = product.as_coeff_mul()
    extreme = not 1 / _EXTREME < abs(coefficient) < _EXTREME
    powers = [factor for factor in factors if factor.is_Pow and not varies(factor.exp)]
    moving = [power for power in powers if varies(power) and _size(power) > 2]
    if not moving or not (extreme or any(map(is_high, powers))):
        return product
    bases, ungrouped = _by_exponent(moving, [power for power in powers if power not in moving])
    rest = [factor for factor in factors if factor not in powers] + ungrouped

    # The highest power takes in the other large constants, as their roots.
    highest = max(moving, key=_size).exp
    if highest not in bases:
        highest = -highest
    if highest.is_number:
        for index, factor in enumerate(rest):
            if is_high(factor) and not varies(factor) and factor.exp.is_Integer:
                bases[highest] *= abs(factor.base) ** (factor.exp / highest)
                rest[index] = sp.sign(factor.base) ** (factor.exp % 2)
        if extreme:
            bases[highest] *= abs(coefficient).evalf(40) ** (1 / highest)
            coefficient = sp.sign(coefficient)
    grouped = [Group(base) ** exponent for exponent, base in bases.items()]
    return sp.Mul(coefficient, *rest, *grouped)


def _by_exponent(
    leaders: list[sp.Expr], others: list[sp.Expr]
) -> tuple[dict[sp.Expr, sp.Expr], list[sp.Expr]]:
    """One base for each exponent of the leaders, whatever its sign, and the powers left over."""
    bases: dict[sp.Expr, sp.Expr] = {}
    left_over = []
    for power in [*leaders, *others]:
        if power.exp in bases:
            bases[power.exp] *= power.base
        elif -power.exp in bases:
            bases[-power.exp] /= power.base
        elif power in leaders:
            bases[power.exp] = power.base
        else:
            left_over.append(power)
    return bases, left_over


def _size(power: sp.Expr) -> sp.Expr:
    return abs(power.exp) if power.exp.is_number else sp.oo
