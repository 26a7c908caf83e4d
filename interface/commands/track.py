"""`magforge track`."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from ..model import schema
from ..model.schema import LENGTH, LENGTHS, NUMBER, NUMBERS, each, flag, integer, table, text
from ..model.sources import particle, sources
from ..plots.particles import tracked
from ..runtime.formats.particles import SUFFIXES
from ..runtime.particles import optics, tracking
from ..runtime.particles.beam import Beam
from ..runtime.particles.obstacles import Aperture, Plane
from .job import Outcome, job


def _beam(build: Any, required: schema.Keys, optional: schema.Keys) -> schema.Reader:
    return table(
        lambda position=(0, 0, 0), **keys: build(**keys).moved(position),
        required,
        {**optional, "position": LENGTHS},
    )


def _plane(value: Any) -> Any:
    return (
        table(Plane, {"point": LENGTHS}, {"normal": NUMBERS}) if isinstance(value, dict) else LENGTH
    )(value)


_ENERGY = schema.quantity("eV")
_BEAMS = {
    "gaussian": _beam(
        Beam.gaussian,
        {"particle": particle, "kinetic_energy": _ENERGY, "count": integer},
        {
            "size": LENGTHS,
            "divergence": schema.quantities("rad"),
            "energy_spread": NUMBER,
            "seed": integer,
        },
    ),
    "positron_source": _beam(
        Beam.positron_source,
        {"count": integer},
        {"kinetic_energy": _ENERGY, "band": _ENERGY, "seed": integer},
    ),
    "table": _beam(Beam.read, {"path": schema.path, "particle": particle}, {"columns": text}),
}
_TRACK = {
    "target": _plane,
    "screens": each(_plane),
    "apertures": each(
        table(Aperture, {"radius": LENGTHS}, {"start": LENGTH, "stop": LENGTH, "shape": text})
    ),
    **{"method": text, "step": LENGTH, "tolerance": NUMBER, "record": integer},
    **{"area": schema.quantity("m rad"), "matrix": flag},
}


@job("the surviving particles", SUFFIXES, parallel=True)
def track(contents: dict[str, Any], executor: Executor | None) -> Outcome:
    """Track a beam through the field of a model's sources."""
    model = schema.read_job(
        contents,
        {
            "source": sources,
            "beam": schema.one_of(_BEAMS),
            "track": table(dict, {"length": LENGTH}, _TRACK),
        },
    )
    field, beam, keys = model["source"], model["beam"], {"record": 40} | model["track"]
    area, matrix = keys.pop("area", None), keys.pop("matrix", False)
    result = tracking.track(field, beam, **keys, executor=executor)
    stations = {
        "start": beam,
        **{f"screen {n}": own for n, own in enumerate(result.screens, 1)},
        "end": result.survivors,
    }
    figures: dict[str, Any] = {
        "station": list(stations),
        "particles": [len(own) for own in stations.values()],
    }
    sloped = [own[own.momentum[:, 2] != 0] for own in stations.values()]
    for plane in "xy":
        figures[f"spot_{plane} [m]"] = [own.spot_size(plane) for own in sloped]
        figures[f"emittance_{plane} [m rad]"] = [own.emittance(plane) for own in sloped]
        if area is not None:
            figures[f"share_{plane}"] = [own.share_within(area, plane) for own in sloped]
    fates = dict(
        zip(("fate", "particles"), np.unique(result.fate, return_counts=True), strict=True)
    )
    results = {"transmission": result.transmission, "fates": fates, "beam": figures}
    if matrix:
        heading = beam.momentum.mean(axis=0)
        scale = np.linalg.norm(beam.momentum, axis=1).mean() / np.linalg.norm(heading)
        centroid = Beam(beam.particle, beam.position.mean(axis=0), heading * scale)
        columns = optics.transfer_matrix(field, centroid, keys["length"], keys.get("target")).T
        results["transfer_matrix"] = dict(
            zip(("x", "x'", "y", "y'", "path", "dp/p"), columns, strict=True)
        )
    return Outcome(results, partial(tracked, result), result.survivors.write)
