"""`magforge pole`."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..model import iron, places, schema
from ..model.schema import LENGTH, LENGTHS, NUMBER, each, flag, integer, table, text
from ..model.sources import sources
from ..plots import poles as figures
from ..runtime.core.errors import InputError
from ..runtime.design.poles import export
from ..runtime.design.poles.correction import corrected_profile
from ..runtime.design.poles.optimise import PoleMagnet, optimise_pole
from ..runtime.design.poles.profile import pole_profile
from .job import Outcome, job

_MAGNET = table(
    lambda iron=(), winding=(), **keys: PoleMagnet(yoke=iron, windings=winding, **keys),
    {"radius": LENGTH, "root": LENGTH, "material": iron.material, "winding": iron.KEYS["winding"]},
    {"iron": iron.KEYS["iron"], "symmetry": text},
)
_SOLVER = table(
    dict,
    {
        "magnet": _MAGNET,
        "tolerances": each(
            table(lambda radius, error: (radius, error), {"radius": LENGTH, "error": NUMBER})
        ),
    },
    {"gap_limits": LENGTHS, "knots": integer, "smoothness": NUMBER, "rounds": integer},
)
_POLE = {
    "r": places.axis("m"),
    "phi": places.axis("rad"),
    "reference": table(lambda r, phi=0: (r, phi), {"r": LENGTH}, {"phi": schema.ANGLE}),
    "top": LENGTH,
    "correction": table(
        dict,
        {"flat": sources},
        {"measured": each(sources), "order": integer, "smoothing": LENGTH, "straight": flag},
    ),
    "solver": _SOLVER,
}


@job("the face", export.SUFFIXES)
def pole(contents: dict[str, Any]) -> Outcome:
    """Shape a pole face for the field of a model's sources."""
    model = schema.read_job(
        contents, {"source": sources, "pole": table(dict, {"half_gap": LENGTH}, _POLE)}
    )
    wanted, keys = model["source"], model["pole"]
    half_gap, r, phi = keys["half_gap"], keys.get("r"), keys.get("phi")
    if ("solver" in keys) == (r is not None) or (
        "solver" in keys and keys.keys() & {"phi", "correction", "reference"}
    ):
        raise InputError("pole: give either r, or a solver table on its own")
    if "solver" in keys:
        return _solved(optimise_pole(wanted, half_gap, **keys["solver"]), keys.get("top"))
    where = (r, 0.0) if phi is None else (r[:, None], phi)
    faces = {
        "equipotential": pole_profile(
            wanted, half_gap, where[0], where[1], keys.get("reference", (0, 0))
        )
    }
    if "correction" in keys:
        faces["corrected"] = corrected_profile(
            wanted, half_gap, r, phi=phi, reference=keys.get("reference"), **keys["correction"]
        )
    z = [*faces.values()][-1]
    grid = dict(
        zip(
            ("r [m]", "phi [rad]"),
            np.broadcast_arrays(*where)[: 1 + (phi is not None)],
            strict=False,
        )
    )
    results = {
        "half_gap_range [m]": (z.min(), z.max()),
        "face": {name: c.ravel() for name, c in (grid | {"z [m]": z}).items()},
    }
    return Outcome(
        results,
        partial(figures.faces, r, phi, faces),
        partial(export.write_pole, r=r, z=z, phi=phi, top=keys.get("top")),
    )


def _solved(design: Any, top: float | None) -> Outcome:
    results = {
        "within_tolerance": design.within_tolerance,
        "excitation": design.excitation,
        "errors": {"r [m]": design.sampled, "before": design.before, "after": design.after},
        "face": {"r [m]": design.r, "z [m]": design.z, "equipotential [m]": design.ideal},
    }
    missed = (
        f"the tolerances are not met; the limit is {' and '.join(design.limits)}"
        if design.limits
        else ""
    )
    return Outcome(
        results,
        partial(figures.solved, design),
        partial(export.write_pole, r=design.r, z=design.z, top=top),
        missed,
    )
