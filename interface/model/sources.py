"""The `[[source]]` tables of a model file. Their keys are the arguments of the Python classes."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime.core import checks
from ..runtime.core.errors import InputError
from ..runtime.core.field import Field, Sum
from ..runtime.core.species import Particle
from ..runtime.design.coils.system import CoilSystem
from ..runtime.design.copies import mirrored, repeated
from ..runtime.design.poles.profile import isochronous_law
from ..runtime.expansions.median_plane.plane import MedianPlane
from ..runtime.maps.field_map import FieldMap
from ..runtime.solvers.shields.finite import FiniteShield
from ..runtime.solvers.shields.shells import Shield
from ..runtime.sources.between_poles import BetweenPoles
from ..runtime.sources.coils import Arc, ConicalCoil, Racetrack, ThickSolenoid
from ..runtime.sources.conductors import Bar, Loop, Solenoid, UniformField, Wire
from ..runtime.sources.curved_shim import CurvedShim
from ..runtime.sources.magnets import Cuboid, Cylinder, Dipole
from ..runtime.sources.polyhedron import ExtrudedPolygon, Polyhedron
from ..runtime.sources.polyline import Polyline
from ..runtime.sources.shims import FlatShim, RodShim
from . import iron, schema, shields
from .schema import (
    ANGLE,
    LENGTH,
    LENGTHS,
    NUMBERS,
    TESLA,
    TESLAS,
    Keys,
    Reader,
    flag,
    integer,
    text,
)


def load_model(path: str | os.PathLike[str]) -> Field:
    """The total field of the sources in a model file."""
    return read_model(path)[0]


def read_model(path: str | os.PathLike[str]) -> tuple[Field, dict[str, Any]]:
    """The field, and what the model's `[analysis]` table asks for."""
    with schema.document(path) as contents:
        analysis = schema.table(dict, {}, iron.ANALYSIS)
        # The analysis goes first, so that a slip in it is refused before a long solve.
        ordered = dict(sorted(contents.items(), key=lambda item: item[0] == "source"))
        keys = schema.read_job(ordered, {"source": sources}, {"title": text, "analysis": analysis})
        return keys["source"], keys.get("analysis", {})


def sources(tables: Any) -> Field:
    parts = schema.each(_with_copies)(tables)
    return parts[0] if len(parts) == 1 else Sum(parts)


def _with_copies(contents: Any) -> Field:
    """One source, and its mirror images and its ring. Iron makes its copies before it is solved."""
    keys = dict(schema.expect(contents, dict, "a table of keys"))
    is_iron = str(keys.get("type")).casefold() == "iron"
    asked = {key: keys.pop(key) for key in _COPIES if key in keys and not is_iron}
    copies = schema.read_keys(asked, {}, _COPIES)
    fields = [schema.one_of(KINDS)(keys)]
    for mirror in copies.get("mirror", ()):
        fields = mirrored(fields, **mirror)
    if "repeat" in copies:
        fields = repeated(fields, **copies["repeat"])
    return fields[0] if len(fields) == 1 else Sum(fields)


def particle(value: Any) -> str | Particle:
    keys = {"mass": schema.quantity("eV"), "charge": schema.NUMBER}
    return value if isinstance(value, str) else schema.table(Particle, keys, {"name": text})(value)


def _rotation(axis: Any, angle: float) -> Any:
    from scipy.spatial.transform import Rotation

    direction = checks.array("axis", axis, (3,))
    if not direction.any():
        raise InputError("the axis has no direction; give one such as [0, 0, 1]")
    return Rotation.from_rotvec(
        direction / np.linalg.norm(direction) * checks.number("angle", angle)
    )


def _source(build: Callable[..., Field], required: Keys, optional: Keys | None = None) -> Reader:
    """Every source may be turned about its centre, and then moved."""

    def place(rotation: Any = (), position: Any = None, name: str = "", **arguments: Any) -> Field:
        field = build(**arguments)
        for turn in rotation:
            field = field.rotated(turn)
        return field if position is None else field.moved(checks.array("position", position, (3,)))

    turns = schema.each(schema.table(_rotation, {"axis": NUMBERS, "angle": ANGLE}))
    placement = {"position": LENGTHS, "rotation": turns, "name": text}
    return schema.table(place, required, {**(optional or {}), **placement})


def _law(formula: str, order: int = 11, parameters: dict[str, float] | None = None) -> Field:
    if "order" in (parameters or {}):
        raise InputError("a parameter cannot be called 'order'; rename it")
    return MedianPlane.from_formula(formula, order, **(parameters or {}))


_COPIES = {
    "mirror": iron.KEYS["mirror"],
    "repeat": schema.table(dict, {"count": integer}, {"reverse_currents": flag, "spin": integer}),
}
_SHIM = {"gap": LENGTH, "polarization": TESLA}
_CURRENT, _MAGNET = {"current": schema.quantity("A")}, {"polarization": TESLAS}
_ROUND, _TOLERANCE = {"radius": LENGTH, "length": LENGTH}, {"tolerance": schema.NUMBER}
_RING = {"radii": LENGTHS, **_CURRENT}
_ENDS = {"pair": flag, "height": LENGTH}
KINDS = {
    "field_map": _source(FieldMap.read, {"path": schema.path}, {"outside": text, "columns": text}),
    "finite_shield": _source(FiniteShield, *shields.FINITE_KEYS),
    "coil_system": _source(CoilSystem, {"coils": shields.COILS}, {"shield": shields.FINITE}),
    "between_poles": _source(
        BetweenPoles, {"source": sources, "gap": LENGTH}, {"mu": schema.NUMBER, **_TOLERANCE}
    ),
    "isochronous_law": _source(
        isochronous_law, {"particle": particle, "central_field": TESLA}, {"order": integer}
    ),
    "iron": _source(iron.solved, {}, iron.KEYS),
    "loop": _source(Loop, {"radius": LENGTH, **_CURRENT}),
    "polyline": _source(Polyline, {"vertices": LENGTHS, **_CURRENT}),
    "wire": _source(Wire, _CURRENT),
    "bar": _source(Bar, {"size": LENGTHS, **_CURRENT}),
    "solenoid": _source(Solenoid, _ROUND | _CURRENT),
    "arc": _source(
        Arc, {"height": LENGTH, **_RING}, {"angles": schema.quantities("rad"), **_TOLERANCE}
    ),
    "thick_solenoid": _source(ThickSolenoid, {"length": LENGTH, **_RING}, _TOLERANCE),
    "conical_coil": _source(
        ConicalCoil,
        {"inner_radii": LENGTHS, "thickness": LENGTH, "length": LENGTH, **_CURRENT},
        _TOLERANCE,
    ),
    "racetrack": _source(Racetrack, {"straight": LENGTH, "height": LENGTH, **_RING}, _TOLERANCE),
    "uniform_field": _source(UniformField, {"flux_density": TESLAS}),
    "dipole": _source(Dipole, {"moment": schema.quantities("A m^2")}),
    "cylinder": _source(Cylinder, _ROUND | _MAGNET),
    "polyhedron": _source(
        Polyhedron, {"vertices": LENGTHS, "faces": schema.each(schema.each(integer)), **_MAGNET}
    ),
    "extruded_polygon": _source(ExtrudedPolygon, {"outline": LENGTHS, "height": LENGTH, **_MAGNET}),
    "curved_shim": _source(
        CurvedShim,
        {"thickness": LENGTH, **_ROUND, **_SHIM},
        {"thin": flag, "first_order": flag, **_ENDS, **_TOLERANCE},
    ),
    "law": _source(
        _law,
        {"formula": text},
        {"order": integer, "parameters": schema.named(schema.quantity(None))},
    ),
    "median_plane_map": _source(
        MedianPlane.read,
        {"path": schema.path},
        {"order": integer, "smoothing": LENGTH, "columns": text, "periodic": flag},
    ),
    "cuboid": _source(Cuboid, {"size": LENGTHS, **_MAGNET}),
    "rod_shim": _source(RodShim, {"area": schema.quantity("m^2"), **_SHIM}, _ENDS),
    "flat_shim": _source(
        FlatShim,
        {"thickness": LENGTH, **_SHIM},
        {"length": LENGTH, "semi_infinite": flag, "thin": flag, **_ENDS},
    ),
    "shield": _source(
        Shield,
        {"inner_radii": LENGTHS, "thickness": LENGTHS, "mu": NUMBERS},
        {"shape": text, "multipole": integer, "applied": TESLA},
    ),
}
