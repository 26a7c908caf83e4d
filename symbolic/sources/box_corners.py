"""The second derivatives of a box's potential as merged corner sums: the cheapest form.

Its error is a few roundings of J, so it suits points where the field is not much smaller than J.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from ..primitives import Where
from ..steps import Steps, label
from .edges import Fold, corner_distance, sides_suffix, squared_distance_to_line, sum_of_squares
from .magnet import outside, share_inside

_MOST_LOSS = 1000  # J over the field


class _Complex(NamedTuple):
    real: sp.Expr
    imaginary: sp.Expr


def is_close(steps: Steps, folds: Sequence[Fold]) -> sp.Basic:
    """The field is at least the volume over the cube of the distance to the furthest corner."""
    volume = sp.Mul(*(2 * axis.half for axis in folds))
    furthest_squared = sum_of_squares(steps, *(axis.far for axis in folds))
    limit = steps.let(
        "close_limit",
        (_MOST_LOSS * volume) ** sp.Rational(2, 3),
        "Corner sums keep their digits while the furthest corner's R**2 is below this.",
    )
    return furthest_squared < limit


def corner_tensor(steps: Steps, folds: Sequence[Fold]) -> sp.Matrix:
    """The second derivatives of U at the folded point."""
    tensor = sp.zeros(3, 3)
    for i, j, k in [(1, 2, 0), (2, 0, 1), (0, 1, 2)]:
        first = folds[i]
        second = folds[j]
        normal = folds[k]
        tensor[i, j] = tensor[j, i] = steps.let(
            f"u_{first.axis}{second.axis}",
            _logarithms(steps, first, second, normal),
            "A mixed second derivative of U: the logarithms of eight corners as one.",
        )
        if normal.axis != "z":
            near = _solid_angle(steps, first, second, normal.near)
            far = _solid_angle(steps, first, second, normal.far)
            tensor[k, k] = steps.let(
                f"u_{normal.axis * 2}",
                outside(steps, normal.near) * near - far,
                "The solid angle of the near face, less that of the far one.",
            )
    laplacian = -4 * sp.pi * share_inside(steps, [axis.near for axis in folds])
    note = "Poisson's equation gives the third."
    tensor[2, 2] = steps.let("u_zz", laplacian - tensor[0, 0] - tensor[1, 1], note)
    return tensor


def _logarithms(steps: Steps, first: Fold, second: Fold, along: Fold) -> sp.Expr:
    """Eight terms log(R + w) as one, where R + w never cancels."""
    size = _size(steps, along.near)
    above = []
    below = []
    for u, v in itertools.product(first.offsets, second.offsets):
        suffix = f"{along.axis}{sides_suffix(u, v)}"
        across = squared_distance_to_line(steps, along, u, v)
        less_size = across / steps.intermediate(corner_distance(steps, u, v, along.near) + size)
        at_far = steps.let(
            f"far_end_{suffix}",
            corner_distance(steps, u, v, along.far) + along.far,
            "R + w at the ends of an edge, where w is the offset along it.",
        )
        at_near = steps.let(
            f"near_end_{suffix}",
            less_size + steps.let(f"beyond_{along.axis}", size + along.near),
            "As R - |w| = across/(R + |w|), nothing cancels where w is negative.",
        )
        is_positive = (u == first.near) == (v == second.near)
        above.append(at_far if is_positive else at_near)
        below.append(at_near if is_positive else at_far)
    return sp.log(steps.intermediate(sp.Mul(*above) / sp.Mul(*below)))


def _size(steps: Steps, offset: sp.Expr) -> sp.Expr:
    return steps.let(f"abs_{label(offset)}", abs(offset))


def _solid_angle(steps: Steps, first: Fold, second: Fold, height: sp.Expr) -> sp.Expr:
    """Four terms atan(u v/(|w| R)) as the argument of one complex product."""
    size = _size(steps, height)

    def corner(u: sp.Expr, v: sp.Expr) -> _Complex:
        note = "A corner's angle is the argument of |w| R + i u v, with w along the normal."
        real = steps.let("corner_real", size * corner_distance(steps, u, v, height), note)
        return _Complex(real, steps.let(f"{label(u)}_{label(v)}", u * v))

    def angle_between(name: str, a: _Complex, b: _Complex) -> _Complex:
        note = "Multiplying by a conjugate subtracts the angles."
        real = steps.let(f"{name}_real", a.real * b.real + a.imaginary * b.imaginary, note)
        imaginary = steps.let(f"{name}_imaginary", a.imaginary * b.real - a.real * b.imaginary)
        return _Complex(real, imaginary)

    def strip(v: sp.Expr) -> _Complex:
        near = corner(first.near, v)
        far = corner(first.far, v)
        return angle_between("strip", far, near)

    face = angle_between("face", strip(second.far), strip(second.near))
    angle = steps.let("angle", sp.atan2(face.imaginary, face.real))
    over_face = (first.near < 0) & (second.near < 0)
    has_wrapped = (angle < -1) | (over_face & (angle < 0))
    return steps.let(
        f"solid_angle_{label(height)}",
        Where(has_wrapped, angle + 2 * sp.pi, angle),
        "Only over the face can it pass pi. Beside it, a small negative one is rounding.",
    )
