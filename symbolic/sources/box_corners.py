"""The second derivatives of a box's potential as merged corner sums: the cheapest form.

Its error is a few roundings of J, so it suits points where the field is not much smaller than J.
"""

import itertools
from collections.abc import Sequence

import sympy as sp

from ..primitives import Where
from ..steps import Steps
from .edges import Fold, corner_distance
from .magnet import outside, share_inside

_MOST_LOSS = 1000


def is_close(steps: Steps, folds: Sequence[Fold]) -> sp.Basic:
    """The field is at least the volume over the cube of the distance to the furthest corner."""
    volume = sp.Mul(*(2 * axis.half for axis in folds))
    furthest = sum(steps.intermediate(axis.offsets[1] ** 2) for axis in folds)
    return furthest < steps.intermediate((_MOST_LOSS * volume) ** sp.Rational(2, 3))


def corner_tensor(steps: Steps, folds: Sequence[Fold]) -> sp.Matrix:
    tensor = sp.zeros(3, 3)
    for k in range(3):
        i, j = (k + 1) % 3, (k + 2) % 3
        logarithm = _logarithms(steps, folds[i], folds[j], folds[k])
        tensor[i, j] = tensor[j, i] = steps.let(f"u_{'xyz'[i]}{'xyz'[j]}", logarithm)
        if k < 2:
            near, far = (_solid_angle(steps, folds[i], folds[j], w) for w in folds[k].offsets)
            side = outside(steps, folds[k].offsets[0])
            tensor[k, k] = steps.let(f"u_{'xyz'[k] * 2}", side * near - far)
    laplacian = -4 * sp.pi * share_inside(steps, [axis.offsets[0] for axis in folds])
    tensor[2, 2] = steps.let("u_zz", laplacian - tensor[0, 0] - tensor[1, 1])
    return tensor


def _logarithms(steps: Steps, first: Fold, second: Fold, along: Fold) -> sp.Expr:
    """Eight terms log(R + w) as one, where R + w never cancels."""
    near, far = along.offsets
    size = steps.intermediate(abs(near))
    products: list[list[sp.Expr]] = [[], []]
    for (m, u), (n, v) in itertools.product(enumerate(first.offsets), enumerate(second.offsets)):
        across = steps.intermediate(steps.intermediate(u**2) + steps.intermediate(v**2))
        lower = across / steps.intermediate(corner_distance(steps, u, v, near) + size)
        products[(m + n) % 2].append(steps.intermediate(corner_distance(steps, u, v, far) + far))
        products[1 - (m + n) % 2].append(
            steps.intermediate(lower + steps.intermediate(size + near))
        )
    return sp.log(steps.intermediate(sp.Mul(*products[0]) / sp.Mul(*products[1])))


def _solid_angle(steps: Steps, first: Fold, second: Fold, height: sp.Expr) -> sp.Expr:
    """Four terms atan(u v/(|w| R)) as the argument of one complex product."""
    hold, size = steps.intermediate, steps.intermediate(abs(height))

    def quotient(a: Sequence[sp.Expr], b: Sequence[sp.Expr]) -> Sequence[sp.Expr]:
        return hold(a[0] * b[0] + a[1] * b[1]), hold(a[1] * b[0] - a[0] * b[1])

    def strip(v: sp.Expr) -> Sequence[sp.Expr]:
        near, far = (
            (hold(size * corner_distance(steps, u, v, height)), hold(u * v)) for u in first.offsets
        )
        return quotient(far, near)

    real, imaginary = quotient(strip(second.offsets[1]), strip(second.offsets[0]))
    angle = hold(sp.atan2(imaginary, real))
    # Only over the face can the angle pass pi. Beside it, a small negative one is rounding.
    over = (first.offsets[0] < 0) & (second.offsets[0] < 0)
    return hold(Where((angle < -1) | (over & (angle < 0)), angle + 2 * sp.pi, angle))
