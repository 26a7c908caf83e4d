"""`magforge coil`."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from ..model import schema, shields
from ..model.schema import ANGLE, LENGTH, NUMBER, each, integer, table, text
from ..plots.coils import system_figure
from ..runtime.analysis.volumes import inhomogeneity
from ..runtime.core.errors import InputError
from ..runtime.design.coils.design import cancel_harmonics, optimise_coils, whole_turns
from ..runtime.design.coils.system import DIMENSIONS, CoilSystem
from ..runtime.design.coils.tolerances import coil_tolerances
from .job import Outcome, columns_writer, job


def _free(value: Any) -> Any:
    return (
        schema.named(each(schema.quantity(None)))(value)
        if isinstance(value, dict)
        else each(text)(value)
    )


_ERRORS = {
    "current": NUMBER,
    "ellipticity": NUMBER,
    "tilt": ANGLE,
    **dict.fromkeys(("radius", "length", "z", "offset"), LENGTH),
}
_KEYS = {
    "shield": shields.FINITE,
    "volume": shields.VOLUME,
    "cancel": table(dict, {"free": _free, "orders": each(integer)}, {"each": each(integer)}),
    "optimise": table(dict, {"free": _free}, {"target": NUMBER, "clearance": LENGTH}),
    "max_turns": integer,
    "tolerances": table(
        dict, {"errors": table(dict, {}, _ERRORS)}, {"samples": integer, "seed": integer}
    ),
}


@job("the table of coils", parallel=True)
def coil(contents: dict[str, Any], executor: Executor | None) -> Outcome:
    """Design coils for a uniform field, alone or inside a shield."""
    model = schema.read_keys(contents, {"coils": shields.COILS}, _KEYS)
    system, volume = CoilSystem(model["coils"]), model.get("volume")
    if volume is None and model.keys() & {"optimise", "max_turns", "tolerances"}:
        raise InputError("optimise, max_turns and tolerances need a [volume] table; add one")
    stages = {"given": system}
    if "cancel" in model:
        system = stages["cancelled"] = cancel_harmonics(system, **model["cancel"])
    if "shield" in model:
        system = stages["shielded"] = CoilSystem(system.coils, model["shield"])
    if "optimise" in model:
        system = stages["optimised"] = optimise_coils(system, model["volume"], **model["optimise"])
    results: dict[str, Any] = {}
    turns: dict[str, int] = {}
    if "max_turns" in model:
        wound = whole_turns(system, model["volume"], model["max_turns"])
        system = stages["whole turns"] = wound.system
        turns, results["series_current [A]"] = wound.turns, wound.current
    coils: dict[str, Any] = {"name": list(system.coils)}
    coils |= {
        f"{key} [{'A' if key == 'current' else 'm'}]": [
            getattr(own, key) for own in system.coils.values()
        ]
        for key in DIMENSIONS
    }
    results["coils"] = coils = coils | ({"turns": list(turns.values())} if turns else {})
    radius = volume.radius if volume else min(own.radius for own in system.coils.values())
    results["harmonics_radius [m]"] = radius
    results["free_space_harmonics"] = {
        "order": np.arange(11),
        "value [T]": system.harmonics(10, radius),
    }
    if volume:
        system._require_clear(volume)
        found = [inhomogeneity(own, volume) for own in stages.values()]
        results |= {"mean [T]": found[-1].mean, "rms": found[-1].rms, "peak": found[-1].peak}
        results["stages"] = {
            "stage": list(stages),
            "rms": [own.rms for own in found],
            "peak": [own.peak for own in found],
        }
    errors = (
        coil_tolerances(system, model["volume"], **model["tolerances"], executor=executor)
        if "tolerances" in model
        else None
    )
    if errors:
        names = model["tolerances"]["errors"]
        results["sensitivity"] = {
            "coil": list(system.coils),
            **{name: [own[name] for own in errors.sensitivity.values()] for name in names},
        }
    if errors and len(errors.rms):
        levels = [50, 90, 99]
        results["monte_carlo"] = {
            "percentile": levels,
            "rms": np.percentile(errors.rms, levels),
            "peak": np.percentile(errors.peak, levels),
        }
    return Outcome(results, partial(system_figure, system, volume, errors), columns_writer(coils))
