"""The uniformly magnetised cuboid: charges on three pairs of faces."""

import itertools
from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation, between, gradient
from ..kernel import POINTS, Case, Kernel, vector
from ..primitives import Log1p, Where
from ..proof import require_close
from ..steps import Steps
from . import far_box
from .box_corners import corner_tensor, is_close
from .edges import Fold, Rectangle, fold
from .magnet import (
    FILL,
    POLARIZATION,
    SKIN,
    all_or_nan,
    magnet_kernels,
    outside,
    share_inside,
    unless_unused,
)
from .newton import COULOMB, R, strip, u, v, w

SIZE = vector("size", "m", "the lengths of the sides")
_FORMULA = "mu0 H = (1/4 pi) grad (J . grad U), where U is the integral of 1/R over the body"
_AXES = range(3)


@cache
def cuboid() -> Derivation:
    page = Derivation("The field of a uniformly magnetised cuboid", BUDKER)
    dipole = page.state("A dipole along z has the potential, times 4 pi:", "dipole", w / R**3)
    sheet = page.integrate(
        "Along the dipoles, it leaves a charge at each end:", dipole, w, ansatz=[1 / R]
    )
    page.prove("So the field is that of two charged faces.", -gradient(sheet, (u, v, w)), -COULOMB)
    face = page.state("Over a face:", "face", strip()["rectangle"])
    limits = [
        (t, c - s / 2, c + s / 2)
        for t, c, s in zip((u, v, w), POINTS.symbols, SIZE.symbols, strict=True)
    ]
    total = sp.zeros(3, 1)
    for k, strength in enumerate(POLARIZATION.symbols):
        turned = dict(zip((u, v, w), [(u, v, w)[(k + 1 + n) % 3] for n in _AXES], strict=True))
        response = sp.Matrix([face[(n - k - 1) % 3] for n in _AXES]).xreplace(turned)
        total -= strength * response / (4 * sp.pi)
    page.state("For any polarization, mu0 H is this, taken between the corners:", "corner", total)
    page.results["field"] = between(total, *limits)
    return page


def faces(steps: Steps, folds: list[Fold], normal: int) -> list[Rectangle]:
    """The near and the far face. Their axes follow `normal` in cyclic order."""
    others = [folds[(normal + 1) % 3], folds[(normal + 2) % 3]]
    return [Rectangle(steps, others, offset) for offset in folds[normal].offsets]


def face_tensor(steps: Steps, folds: list[Fold]) -> sp.Matrix:
    """The second derivatives of U at the folded point."""
    tensor = sp.zeros(3, 3)
    for k in _AXES:
        near, far = faces(steps, folds, k)
        merged = (near.growth(0) - far.growth(0)) / (1 + far.growth(0))
        n = (k + 1) % 3
        tensor[k, n] = tensor[n, k] = steps.let(f"u_{'xyz'[k]}{'xyz'[n]}", Log1p(merged))

        side = outside(steps, near.height)
        (a, b), (c, d) = near.half_angle(), far.half_angle()
        on_face = steps.intermediate(1 - abs(side))  # where the near face's two sides cancel
        a, b = steps.intermediate(a * abs(side) + on_face), steps.intermediate(b * abs(side))
        angle = steps.intermediate(
            sp.atan2(steps.intermediate(b * c - a * d), steps.intermediate(a * c + b * d))
        )
        wrapped = Where((side < 0) & (angle > 0), angle - 2 * sp.pi, angle)
        tensor[k, k] = steps.let(f"u_{'xyz'[k] * 2}", 2 * wrapped)
    return tensor


def _third_derivatives(steps: Steps, tensor: sp.Matrix) -> dict[tuple[int, ...], sp.Expr]:
    """Those of a harmonic U, from its mixed second derivatives alone."""
    third = {}
    for i, j in itertools.permutations(_AXES, 2):
        third[tuple(sorted((i, i, j)))] = steps.diff(tensor[i, j], POINTS.symbols[i])
    third[0, 1, 2] = steps.diff(tensor[0, 1], POINTS.symbols[2])
    for i in _AXES:
        third[i, i, i] = -sum(third[tuple(sorted((i, j, j)))] for j in _AXES if j != i)
    return third


def _responses(steps: Steps, tensor: sp.Matrix) -> tuple[sp.Matrix, sp.Matrix]:
    """mu0 H and its gradient."""
    strengths = [steps.intermediate(j / (4 * sp.pi)) for j in POLARIZATION.symbols]
    third = _third_derivatives(steps, tensor)

    def contract(entries: list[sp.Expr]) -> sp.Expr:
        return sum(j * unless_unused(j, entry) for j, entry in zip(strengths, entries, strict=True))

    field = sp.Matrix([contract(list(tensor[i, :])) for i in _AXES])
    slopes = sp.Matrix(
        3, 3, lambda i, j: contract([third[tuple(sorted((i, j, k)))] for k in _AXES])
    )
    return field, slopes


def unfolded(steps: Steps, folds: list[Fold], tensor: sp.Matrix) -> sp.Matrix:
    def entry(i: int, j: int) -> sp.Expr:
        return (
            tensor[i, j]
            if i == j
            else steps.intermediate(tensor[i, j] * folds[i].sign * folds[j].sign)
        )

    return sp.Matrix(3, 3, entry)


def kernels() -> list[Kernel]:
    """A uniformly magnetised cuboid, centred on the origin."""
    steps, point = Steps(), POINTS.symbols
    folds = [fold(steps, c, size) for c, size in zip(point, SIZE.symbols, strict=True)]
    by_faces, face_slopes = _responses(steps, unfolded(steps, folds, face_tensor(steps, folds)))
    by_corners, _ = _responses(steps, unfolded(steps, folds, corner_tensor(steps, folds)))

    halves = [axis.half for axis in folds]
    potential = far_box.far_potential(steps, point, halves)
    slopes = [steps.diff(potential, c) for c in point]
    hessian = sp.Matrix(3, 3, lambda i, j: steps.diff(slopes[min(i, j)], point[max(i, j)]))
    far_field, far_slopes = _responses(steps, hessian)

    body = dict.fromkeys([*SIZE.symbols, *POLARIZATION.symbols], (0.5, 2.0)) | {SKIN.value: (0, 0)}
    plain, around = cuboid()["field"], body | dict.fromkeys(point, (-1.2, 1.2))
    require_close("cuboid by faces", steps, by_faces, plain, around)
    require_close("cuboid by corners", steps, by_corners, plain, around)
    require_close(
        "far cuboid", steps, far_field, plain, body | dict.fromkeys(point, (50, 90)), 1e-12
    )

    is_far = far_box.is_far(point, halves)
    inside = share_inside(steps, [axis.offsets[0] for axis in folds])
    filling = inside * steps.vector("", FILL.value * POLARIZATION.value)
    fields = [
        Case("far", list(far_field), is_far),
        Case("corners", all_or_nan(steps, by_corners + filling), is_close(steps, folds)),
        Case("faces", all_or_nan(steps, by_faces + filling)),
    ]
    gradients = [
        Case("far", list(far_slopes), is_far),
        Case("faces", all_or_nan(steps, face_slopes)),
    ]
    return magnet_kernels("a cuboid", _FORMULA, steps, [SIZE], fields, gradients)
