"""The figures that a model's `[analysis]` table asks for."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime.analysis.good_field import good_field_region
from ..runtime.analysis.integrals import line_integral
from ..runtime.analysis.multipoles import multipoles
from ..runtime.core import checks
from ..runtime.core.errors import InputError, blaming
from ..runtime.core.field import Field
from ..runtime.solvers.shields.finite import DIRECTIONS, FiniteShield


def analyse(field: Field, wanted: dict[str, Any]) -> dict[str, Any]:
    results: dict[str, Any] = {}
    if isinstance(field, FiniteShield):
        results["error_estimate"] = max(map(field.error_estimate, DIRECTIONS))
    elif hasattr(field, "error_estimate"):
        results["error_estimate"] = field.error_estimate
    if rules := getattr(field, "rules", None):
        results["mesh_rules"] = {
            key: [getattr(rule, key) for rule in rules]
            for key in ("kept", "value", "limit", "text")
        }
    for key, settings in wanted.items():
        if settings is not False:
            with blaming(f"analysis: {key}"):
                if key not in ("multipoles", "good_field", "integral") and not hasattr(
                    field, "force"
                ):
                    raise InputError(
                        "this needs a model whose one source is iron, solved by the default method"
                    )
                results |= _PARTS[key](field, settings, wanted)
    return results


def _integral(field: Field, settings: dict[str, Any], _: Any) -> dict[str, Any]:
    found = line_integral(field, **settings)
    return {
        "first_integral [T m]": found.first,
        "second_integral [T m^2]": found.second,
        "effective_length [m]": found.effective_length,
    }


def _multipoles(field: Field, settings: dict[str, Any], _: Any) -> dict[str, Any]:
    found = multipoles(field, **settings)
    orders = np.arange(1, len(found.normal) + 1)
    columns = {
        "n": orders,
        "normal [1e-4]": found.normal.round(6),
        "skew [1e-4]": found.skew.round(6),
    }
    return {
        "main_field [T]": found.main_field,
        "multipoles_error [1e-4]": found.error_estimate,
        "multipoles": columns,
    }


def _good_field(field: Field, settings: dict[str, Any], _: Any) -> dict[str, Any]:
    region = good_field_region(field, **settings)
    return {"good_radius [m]": region.radius, "good_x [m]": region.x, "good_y [m]": region.y}


def _forces(field: Any, names: list[str], _: Any) -> dict[str, Any]:
    bodies = {field._layout.name(n): body for n, body in enumerate(field._layout.bodies)}
    groups = [
        [bodies[checks.choice("a body", part.strip(), bodies)] for part in name.split("+")]
        for name in names
    ]
    forces = np.array([field.force(group) for group in groups]).reshape(-1, 3)
    unit = "N/m" if field.symmetry == "planar" else "N"
    return {
        "forces": {
            "body": names,
            **{f"F{axis} [{unit}]": forces[:, k] for k, axis in enumerate("xyz")},
        }
    }


def _per_length(field: Any, unit: str) -> str:
    return f"{unit}/m" if field.symmetry == "planar" else unit


def _sweep(field: Any, factors: Any, wanted: dict[str, Any]) -> dict[str, Any]:
    fields = field.swept(factors)
    if "multipoles" in wanted:
        sizes = [
            multipoles(own, **wanted["multipoles"]).main_field if own.excitation else 0.0
            for own in fields
        ]
    else:
        sizes = [float(np.linalg.norm(own.B([0, 0, 0]))) for own in fields]
    return {
        "sweep": {
            "excitation": factors,
            "field [T]": sizes,
            "error_estimate": [own.error_estimate for own in fields],
        }
    }


_PARTS: dict[str, Any] = {
    "integral": _integral,
    "multipoles": _multipoles,
    "good_field": _good_field,
    "energy": lambda field, *_: {f"energy [{_per_length(field, 'J')}]": field.energy()},
    "inductance": lambda field, settings, _: {
        f"inductance [{_per_length(field, 'H')}]": field.inductance(**settings)
    },
    "forces": _forces,
    "excitations": _sweep,
}
