"""Bars of rectangular section that carry a uniform current along z.

The vector potential is (mu0 j/4 pi) U along z, with U the integral of 1/R over the bar. A first
derivative of U is the difference of two faces' potentials.
"""

from functools import cache

import sympy as sp

from ..derivation import DZYUBA, Derivation, between
from ..kernel import POINTS, Case, Kernel, vector
from ..primitives import MU0, Log1p, Where
from ..proof import require_close
from ..steps import Steps
from . import far_box
from .conductor import CURRENT, conductor_kernels, curl
from .cuboid import SIZE, face_tensor, faces, unfolded
from .edges import Rectangle, fold, strip_field
from .magnet import SKIN, all_or_nan, outside
from .newton import box, line, u, v, w

SECTION = vector("size", "m", "the sides of the section", "size_x size_y")
x, y, z = POINTS.symbols
_DENSITY = MU0 * CURRENT.value / (4 * sp.pi * SIZE.symbols[0] * SIZE.symbols[1])
_RANGES = dict.fromkeys([*SIZE.symbols, CURRENT.value], (0.5, 2.0))


@cache
def bar() -> Derivation:
    page = Derivation("The field of a bar, in units of mu0 j/(4 pi)", DZYUBA)
    page.lines += box().lines
    face = box()["face"]
    by_u, by_v = (
        face.xreplace(dict(zip((u, v, w), turn, strict=True))) for turn in [(v, w, u), (w, u, v)]
    )
    law = curl(sp.Matrix([0, 0, 1 / sp.sqrt(u**2 + v**2 + w**2)]), (u, v, w))
    corner = page.state(
        "B is the curl of U along z, so between the corners:", "corner", sp.Matrix([by_v, -by_u, 0])
    )
    for k in range(2):
        page.prove(
            "That differentiates back to Biot and Savart's law.",
            sp.Derivative(corner[k], u, v, w),
            law[k],
        )

    wire = line()["endless"].xreplace({w: v})
    log, results = sp.log(u**2 + v**2), []
    for k, integrand, a, b in [(0, -wire[2], u, v), (1, wire[0], v, u)]:
        text = f"For an endless bar, component {'xy'[k]} of a wire's field is integrated over the section."
        results.append(page.integrate(text, integrand, u, v, ansatz=[a * log, b * sp.atan(a / b)]))
    limits = [
        (t, c - s / 2, c + s / 2)
        for t, c, s in zip((u, v, w), POINTS.symbols, SIZE.symbols, strict=True)
    ]
    page.results["endless corner"] = sp.Matrix([*results, 0])
    page.results["finite"] = between(corner, *limits)
    page.results["endless"] = between(page["endless corner"], *limits[:2])
    return page


def _times(factor: sp.Expr, value: sp.Expr) -> sp.Expr:
    """On an edge the value is infinite or undefined, but the product tends to zero."""
    return Where(sp.Eq(factor, 0), 0, factor * value)


def _face_potential(steps: Steps, face: Rectangle) -> sp.Expr:
    """Each edge's potential times its distance, less the height times the solid angle."""
    terms = []
    for k, axis in enumerate(face.folds):
        terms += [
            2 * axis.half * face.edges[1 - k][1].potential,
            -_times(axis.offsets[0], Log1p(face.growth(k))),
        ]
    real, imaginary = face.half_angle()
    return steps.intermediate(
        sp.Add(*map(steps.intermediate, terms)) - 2 * _times(face.height, sp.atan2(imaginary, real))
    )


def _field(steps: Steps, slopes: list[sp.Expr]) -> list[sp.Expr]:
    density = steps.intermediate(_DENSITY)
    return [density * slopes[1], -density * slopes[0], sp.S.Zero]


def _gradient(steps: Steps, tensor: sp.Matrix) -> list[sp.Expr]:
    columns = [_field(steps, list(tensor[:, j])) for j in range(3)]
    return list(all_or_nan(steps, [column[i] for i in range(3) for column in columns]))


def _cases(
    steps: Steps,
    name: str,
    near: list[sp.Expr],
    tensor: sp.Matrix,
    far: list[sp.Expr],
    is_far: sp.Basic,
) -> tuple[list[Case], list[Case]]:
    near, far, plain = _field(steps, near), _field(steps, far), _DENSITY * bar()[name]
    require_close(name, steps, near, plain, _RANGES | dict.fromkeys(POINTS.symbols, (-1.2, 1.2)))
    require_close(name, steps, far, plain, _RANGES | dict.fromkeys(POINTS.symbols, (60, 90)), 1e-13)
    far_slopes = list(steps.jacobian(far, POINTS.symbols))
    return (
        [Case("far", far, is_far), Case("near", near)],
        [Case("far", far_slopes, is_far), Case("near", _gradient(steps, tensor))],
    )


def _finite() -> list[Kernel]:
    steps = Steps()
    folds = [fold(steps, c, size) for c, size in zip(POINTS.symbols, SIZE.symbols, strict=True)]
    slopes = []
    for k in range(2):
        near, far = (_face_potential(steps, face) for face in faces(steps, folds, k))
        slopes.append(folds[k].sign * steps.intermediate(far - near))
    halves = [axis.half for axis in folds]
    series = far_box.far_potential(steps, POINTS.symbols, halves)
    tensor = unfolded(steps, folds, face_tensor(steps, folds))
    far_slopes = [steps.diff(series, c) for c in (x, y)]
    cases = _cases(
        steps, "finite", slopes, tensor, far_slopes, far_box.is_far(POINTS.symbols, halves)
    )
    formula = "B = (mu0 j/4 pi) (dU/dy, -dU/dx, 0), where U is the integral of 1/R over the bar"
    return conductor_kernels("a bar", formula, steps, [SIZE, CURRENT, SKIN], *cases)


def _endless() -> list[Kernel]:
    steps, tensor, slopes = Steps(), sp.zeros(3, 3), []
    folds = [fold(steps, c, size) for c, size in zip((x, y), SECTION.symbols, strict=True)]
    for k, (axis, other) in enumerate([folds, folds[::-1]]):
        near, far = axis.offsets
        (near_log, near_angle), (far_log, far_angle) = (
            strip_field(steps, other, h) for h in (near, far)
        )
        logs = Log1p(4 * axis.half * axis.centre / (other.offsets[1] ** 2 + near**2))
        edges = _times(other.offsets[0], near_log - far_log)
        slopes.append(
            axis.sign
            * steps.intermediate(
                edges - 2 * other.half * logs + near * near_angle - far * far_angle
            )
        )
        tensor[k, k] = abs(outside(steps, near)) * near_angle - far_angle
        tensor[0, 1] = tensor[1, 0] = (
            axis.sign * other.sign * steps.intermediate(near_log - far_log)
        )

    # dU/dx - i dU/dy is -2 times the integral of 1/(zeta - s) over the section: a geometric series.
    a, b, p, q = sp.symbols("a b p q", real=True)
    inverse2, total = steps.intermediate(1 / (x**2 + y**2)), sp.S.Zero
    for n in range(0, far_box.ORDER + 1, 2):
        primitive = (a + sp.I * b) ** (n + 2) / (sp.I * (n + 1) * (n + 2))
        moment = sp.expand(between(primitive, (a, -a, a), (b, -b, b)))
        moment = steps.intermediate(moment.xreplace({a: folds[0].half, b: folds[1].half}))
        total += -2 * moment * sp.expand((p - sp.I * q) ** (n + 1))
    inverted = {p: steps.intermediate(x * inverse2), q: steps.intermediate(y * inverse2)}
    real, imaginary = (part.xreplace(inverted) for part in sp.expand(total).as_real_imag())
    is_far = far_box.is_far((x, y), [axis.half for axis in folds])
    cases = _cases(
        steps,
        "endless",
        slopes,
        tensor,
        [steps.intermediate(real), -steps.intermediate(imaginary)],
        is_far,
    )
    formula = "B is the integral of mu0 j (-y, x, 0)/(2 pi r**2) over the section"
    return conductor_kernels(
        "an endless bar", formula, steps, [SECTION, CURRENT, SKIN], *cases, prefix="endless_"
    )


def kernels() -> list[Kernel]:
    """Bars of rectangular section, centred on the origin, with a uniform current along z."""
    return [*_finite(), *_endless()]
