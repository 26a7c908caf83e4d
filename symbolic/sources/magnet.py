"""What the kernels of all magnetised bodies share."""

from collections.abc import Iterable, Sequence

import sympy as sp

from ..derivation import BUDKER
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, scalar, vector
from ..primitives import NanUnlessFinite, Side, Where
from ..steps import Steps

POLARIZATION = vector("polarization", "T", "J = mu0 M", "jx jy jz")
FILL = scalar("fill", "", "the share of J to add inside: 1 gives B, and 0 gives mu0 H", 1.0)
SKIN = scalar("skin", "m", "a point this close to a face counts as on it", 0.0)


def outside(steps: Steps, offset: sp.Expr) -> sp.Expr:
    """+1 beyond a face, -1 behind it and 0 on it."""
    return steps.intermediate(Where(abs(offset) > SKIN.value, Side(offset), 0))


def share_inside(steps: Steps, offsets: Iterable[sp.Expr]) -> sp.Expr:
    """1 behind all the faces, 0 beyond any, and the mean of both sides on one."""
    halves = [steps.intermediate(1 - outside(steps, offset)) for offset in offsets]
    return steps.let("inside", sp.Mul(*halves) / 2 ** len(halves))


def unless_unused(strength: sp.Expr, response: sp.Expr) -> sp.Expr:
    """An infinite response to a component of J that is zero leaves the field finite."""
    return Where(sp.Eq(strength, 0), 0, response)


def all_or_nan(steps: Steps, values: Iterable[sp.Expr]) -> Sequence[sp.Expr]:
    """Where one component is infinite or undefined, make all of them NaN."""
    held = [steps.intermediate(value) for value in values]
    marker = steps.let("nan_if_singular", NanUnlessFinite(sp.Add(*dict.fromkeys(held))))
    return [value + marker for value in held]


def magnet_kernels(
    body: str,
    formula: str,
    steps: Steps,
    sizes: Sequence[Quantity],
    fields: Sequence[Case],
    gradients: Sequence[Case],
) -> list[Kernel]:
    """`field` and `gradient` of a uniformly magnetised body."""
    shared = formula, BUDKER, [POINTS]
    field = f"The field of {body}: the mean of both sides on a face, and NaN on a charged edge."
    slope = f"The gradient of the field of {body}: NaN on a charged edge."
    return [
        Kernel("field", field, *shared, [*sizes, POLARIZATION, FILL, SKIN], [FIELD], steps, fields),
        Kernel(
            "gradient", slope, *shared, [*sizes, POLARIZATION, SKIN], [GRADIENT], steps, gradients
        ),
    ]
