"""What the kernels of all conductors share."""

from collections.abc import Sequence

import sympy as sp

from ..derivation import DZYUBA
from ..kernel import FIELD, GRADIENT, POINTS, Case, Kernel, Quantity, scalar
from ..steps import Steps
from .magnet import all_or_nan

CURRENT = scalar("current", "A", "the total current, in ampere-turns")


def conductor_kernels(
    body: str,
    formula: str,
    steps: Steps,
    parameters: Sequence[Quantity],
    fields: Sequence[Case],
    gradients: Sequence[Case] = (),
    prefix: str = "",
    origin: str = DZYUBA,
) -> list[Kernel]:
    """`field` and `gradient`. Unless it is given, the gradient is differentiated from the field."""
    gradients = gradients or [
        Case(
            case.name,
            all_or_nan(steps, steps.jacobian(case.values, POINTS.symbols)),
            case.condition,
        )
        for case in fields
    ]
    shared = formula, origin, [POINTS], parameters
    field = f"The field of {body}. It is NaN where it is infinite."
    slope = f"The gradient of the field of {body}."
    return [
        Kernel(f"{prefix}field", field, *shared, [FIELD], steps, fields),
        Kernel(f"{prefix}gradient", slope, *shared, [GRADIENT], steps, gradients),
    ]


def curl(potential: sp.Matrix, variables: Sequence[sp.Symbol]) -> sp.Matrix:
    slopes = potential.jacobian(variables)
    return sp.Matrix(
        [slopes[(k + 2) % 3, (k + 1) % 3] - slopes[(k + 1) % 3, (k + 2) % 3] for k in range(3)]
    )
