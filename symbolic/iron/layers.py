"""The response to a line or a ring of current, of charge and of double layer.

The potential is A_z in a plane, and r A_phi round an axis. Currents are mu0 I. A ring's charge is
its density times its radius.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from .. import elliptic
from ..derivation import DZYUBA, Derivation, gradient, laplacian
from ..kernel import Case, Kernel, Quantity, scalar, vector
from ..primitives import Where
from ..proof import require_close
from ..sources import rings
from ..steps import Steps

POINT = vector("point", "m", "(x, y), or (r, z)", "x y")
SOURCE = vector("source", "m", "where the line or the ring is", "source_x source_y")
OFFSET = vector("offset", "m", "the field point less the source", "dx dy")
NORMAL = vector("normal", "", "the surface's unit normal at the source", "nx ny")
STRENGTHS = vector(
    "strengths", "", "of the current, the charge and the double layer", "current charge layer"
)
BLIND = vector(
    "blind",
    "m",
    "the centre and squared radius of a disc that gets zero",
    "blind_x blind_y blind_r2",
)
SCALE = scalar("scale", "m", "where a line's potential is zero; more than the model's size")
GREEN = Quantity(
    "green", "", "the potential of a current, of a double layer, and of a charge", (3,)
)
_OUTPUTS = {
    "potential": Quantity("potential", "T m or T m**2", "A_z, or r A_phi", (1,)),
    "field": Quantity("field", "T", "B within the plane", (2,)),
    "gradient": Quantity("gradient", "T/m", "B_r/r (zero in a plane), dB_x/dy and dB_y/dy", (3,)),
}


@cache
def green() -> Derivation:
    page = Derivation("Green's functions of the plane and of the meridian", DZYUBA)
    dx, dy = OFFSET.symbols
    line = page.state(
        "A line current, or a line charge:",
        "line",
        -sp.log((dx**2 + dy**2) / SCALE.value**2) / (4 * sp.pi),
    )
    page.prove("It is harmonic.", laplacian(line, (dx, dy)))
    circle = (dx * line.diff(dx) + dy * line.diff(dy)) * 2 * sp.pi
    page.prove("Its flux through any circle is that of a unit source.", circle, -1)
    page.state(
        "A ring current has r times the loop's vector potential.",
        "ring",
        rings.r * rings.loop()["potential"] / (4 * sp.pi),
    )
    rings.round_the_ring(page, "charge", "A ring of charge, times 4 pi:", 1 / rings.DISTANCE)
    return page


@dataclass(frozen=True)
class _Response:
    """In one regime. Fields are those of a unit current and of a unit charge."""

    name: str
    condition: sp.Basic
    green: list[sp.Expr]
    fields: sp.Matrix
    slopes: sp.Matrix


def _planar(steps: Steps, offset: sp.Matrix) -> list[_Response]:
    dx, dy = OFFSET.symbols
    line = green()["line"]
    outward = -gradient(line, (dx, dy)).applyfunc(sp.factor)
    fields = sp.Matrix([[-outward[1], outward[0]], [outward[0], outward[1]]])
    slopes = sp.zeros(1, 2).col_join(fields.diff(dy).applyfunc(sp.factor))
    place = dict(zip((dx, dy), offset, strict=True))
    values = [e.xreplace(place) for e in (line, outward.dot(NORMAL.value), line)]
    return [_Response("anywhere", sp.true, values, fields.xreplace(place), slopes.xreplace(place))]


def _axisymmetric(steps: Steps, offset: sp.Matrix) -> list[_Response]:
    (dx, dy), radius = offset, SOURCE.symbols[0]
    r = steps.let("r", radius + dx)
    square, excess = steps.let("r2", r**2), steps.let("r2_excess", dx * (r + radius))
    outwards = steps.direction({square: sp.S.One, excess: sp.S.One})
    close = dx**2 + dy**2 < (2 * elliptic.NARROW) ** 2 * steps.intermediate(r * radius)
    responses = []
    for name, count, condition in [
        ("close", elliptic.MANY_STEPS, close),
        ("clear", elliptic.FEW_STEPS, sp.true),
    ]:
        # By reciprocity, the double layer is the field at the source of a loop through the point.
        back = rings.ring_field(steps, steps.intermediate(radius**2), -excess, -dy, r, count)
        layer = (NORMAL.symbols[0] * back.axial - NORMAL.symbols[1] * radius * back.radial) / (
            4 * sp.pi
        )
        values = [radius**2 * back.potential / (4 * sp.pi), layer, back.mean_inverse / 2]
        ring = rings.ring_field(steps, square, excess, dy, radius, count)
        charge = [-steps.diff(ring.mean_inverse, outwards), -steps.diff(ring.mean_inverse, dy) / 2]
        columns = sp.Matrix(
            [[ring.radial / (4 * sp.pi), charge[0]], [ring.axial / (4 * sp.pi), charge[1]]]
        ).applyfunc(steps.intermediate)
        rising = columns.applyfunc(lambda entry: steps.diff(entry, dy))
        fields, slopes = sp.diag(r, 1) * columns, columns[0, :].col_join(sp.diag(r, 1) * rising)
        responses.append(_Response(name, condition, values, fields, slopes))

    place = {rings.a: radius, rings.r: r, rings.zeta: dy}
    plain = [e.xreplace(place) for e in (green()["ring"], green()["charge"] / (4 * sp.pi))]
    ranges = dict.fromkeys([*SOURCE.symbols, *OFFSET.symbols], (0.5, 1.0)) | dict.fromkeys(
        POINT.symbols, (1.2, 2.0)
    )
    require_close("rings", steps, responses[-1].green[::2], plain, ranges, 1e-15, 3)
    return responses


def kernels() -> list[Kernel]:
    """Lines and rings of current, charge and double layer, for boundary integrals."""
    found = []
    for geometry, derive in [("planar", _planar), ("axisymmetric", _axisymmetric)]:
        formula = (
            "G = -log(d/scale)/(2 pi)"
            if geometry == "planar"
            else "G = r A_phi of a loop, and K(m)/(pi P) for a charge"
        )
        steps = Steps()
        cases = [Case(own.name, own.green, own.condition) for own in derive(steps, OFFSET.value)]
        summary = f"Green's functions of a {geometry} problem, for one pair of points."
        found.append(
            Kernel(
                f"{geometry}_green",
                summary,
                formula,
                DZYUBA,
                [OFFSET, SOURCE, NORMAL],
                [SCALE],
                [GREEN],
                steps,
                cases,
            )
        )

        steps = Steps()
        offset = sp.Matrix(
            [steps.let(n, c) for n, c in zip(("dx", "dy"), POINT.value - SOURCE.value, strict=True)]
        )
        from_centre = POINT.value - BLIND.value[:2, :]
        blind = from_centre.dot(from_centre) < BLIND.symbols[2]
        responses, (current, charge, layer) = derive(steps, offset), STRENGTHS.symbols
        for output, result in _OUTPUTS.items():
            cases = []
            for own in responses:
                matrix = own.fields if output == "field" else own.slopes
                values = (
                    [current * own.green[0] + layer * own.green[1]]
                    if output == "potential"
                    else matrix * sp.Matrix([current, charge])
                )
                cases.append(
                    Case(own.name, [Where(blind, 0, value) for value in values], own.condition)
                )
            summary = f"The {output} of one {'line' if geometry == 'planar' else 'ring'}."
            parameters = [SOURCE, NORMAL, STRENGTHS, BLIND, SCALE]
            found.append(
                Kernel(
                    f"{geometry}_{output}",
                    summary,
                    formula,
                    DZYUBA,
                    [POINT],
                    parameters,
                    [result],
                    steps,
                    cases,
                )
            )
    return found
