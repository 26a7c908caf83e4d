"""The tables of a source of type "iron"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..runtime.core.errors import InputError
from ..runtime.core.field import Field
from ..runtime.formats.dxf import read_outline
from ..runtime.numerics.curves import arc_points, hyperbola_points
from ..runtime.solvers.iron.bodies import Body, Iron, Winding, mirrored, repeated
from ..runtime.solvers.iron.dzyuba_options import Dzyuba
from ..runtime.solvers.iron.materials import Material
from ..runtime.solvers.iron.solve import solve_iron
from . import schema
from .schema import (
    ANGLE,
    LENGTH,
    LENGTHS,
    NUMBER,
    NUMBERS,
    TESLA,
    TESLAS,
    each,
    flag,
    integer,
    table,
    text,
)

_CURVE = {"centre": LENGTHS, "step": ANGLE}
_CURVES = schema.one_of(
    {
        "arc": table(
            arc_points, {"radius": LENGTH}, {"angles": schema.quantities("rad"), **_CURVE}
        ),
        "hyperbola": table(hyperbola_points, {"start": LENGTHS, "to_x": LENGTH}, _CURVE),
    }
)
_MATERIALS = schema.one_of(
    {
        "linear": table(Material.linear, {"mu_r": NUMBER}),
        "frohlich": table(Material.frohlich, {"chi": NUMBER, "saturation": TESLA}),
        "table": table(Material.table, {"H": schema.quantities("A/m"), "B": TESLAS}),
        "file": table(Material.read, {"path": schema.path}, {"columns": text, "name": text}),
    }
)
outline = each(lambda piece: _CURVES(piece) if isinstance(piece, dict) else LENGTHS(piece))
_SHAPE = {
    "outline": outline,
    "holes": each(outline),
    "drawing": table(read_outline, {"path": schema.path}, {"layer": text, "unit": text}),
}


def material(value: Any) -> Material:
    return Material.named(value) if isinstance(value, str) else _MATERIALS(value)


def _body(kind: type[Body], required: schema.Keys) -> schema.Reader:
    def build(
        outline: Any = None, holes: Sequence[Any] = (), drawing: Any = None, **others: Any
    ) -> Body:
        if (outline is None) == (drawing is None):
            raise InputError("give either an outline or a drawing")
        shape, own_holes = drawing or (outline, [])
        return kind(shape, holes=[*own_holes, *holes], **others)

    return each(table(build, required, _SHAPE))


def _method(value: Any) -> str | Dzyuba:
    keys = {
        "triangles": integer,
        "alpha": lambda v: v if v == "auto" else NUMBER(v),
        "weights": text,
        "iteration": text,
    }
    return (
        value
        if isinstance(value, str)
        else schema.one_of({"dzyuba": table(Dzyuba, {}, keys)})(value)
    )


def solved(
    iron: Sequence[Body] = (),
    winding: Sequence[Body] = (),
    mirror: Sequence[Any] = (),
    repeat: Any = None,
    **options: Any,
) -> Field:
    bodies = [*iron, *winding]
    for keys in mirror:
        bodies = mirrored(bodies, **keys)
    if repeat:
        bodies = repeated(bodies, **repeat)
    return solve_iron(
        [b for b in bodies if isinstance(b, Iron)],
        [b for b in bodies if isinstance(b, Winding)],
        **options,
    )


KEYS = {
    "iron": _body(Iron, {"material": material}),
    "winding": _body(Winding, {"ampere_turns": schema.quantity("A")}),
    "mirror": each(table(dict, {"flip": text}, {"reverse_currents": flag})),
    "repeat": table(dict, {"count": integer}, {"reverse_currents": flag}),
    "symmetry": text,
    "tolerance": NUMBER,
    "applied": TESLAS,
    "method": _method,
    "probes": LENGTHS,
    "use_symmetry": flag,
    "max_steps": integer,
}
ANALYSIS = {
    "integral": table(dict, {"start": LENGTHS, "stop": LENGTHS}, {"tolerance": NUMBER}),
    "multipoles": table(
        dict, {"radius": LENGTH}, {"count": integer, "centre": LENGTHS, "main": integer}
    ),
    "good_field": table(
        dict, {"reach": LENGTH}, {"tolerance": NUMBER, "ideal": each(integer), "centre": LENGTHS}
    ),
    "energy": flag,
    "inductance": table(dict, {"current": schema.quantity("A")}),
    "forces": each(text),
    "excitations": NUMBERS,
}
