"""`magforge shield`."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..model import schema, shields
from ..model.schema import LENGTH, NUMBER, TESLA, integer, table, text
from ..model.sources import KINDS
from ..plots import shields as figures
from ..runtime.analysis.volumes import residual_field
from ..runtime.core.errors import InputError
from ..runtime.design.shields.design import DENSITY, design_shield
from ..runtime.design.shields.permeability import check_saturation, infer_mu
from ..runtime.solvers.shields.finite import DIRECTIONS
from ..runtime.solvers.shields.shells import Shield
from .job import Outcome, columns_writer, job

_SATURATION = 0.75  # tesla, of permalloy
_DESIGN = table(
    dict,
    {"factor": NUMBER, "bore": LENGTH, "outer_limit": LENGTH, "thickness": LENGTH, "mu": NUMBER},
    {
        "spacing": text,
        "length": LENGTH,
        "direction": text,
        "holes": LENGTH,
        "least_gap": LENGTH,
        "max_layers": integer,
    },
)
_KEYS = {
    "shield": lambda value: (
        shields.FINITE if isinstance(value, dict) and "layers" in value else KINDS["shield"]
    )(value),
    "design": _DESIGN,
    "volume": shields.VOLUME,
    "measured": table(dict, {"factor": NUMBER}, {"direction": text}),
    **{"density": NUMBER, "saturation": TESLA, "ambient": TESLA},
}


@job("the table of layers")
def shield(contents: dict[str, Any]) -> Outcome:
    """Analyse a magnetic shield, or find the lightest that will do."""
    model = schema.read_keys(contents, {}, _KEYS)
    if unused := {"applied", "position", "rotation"} & contents.get("shield", {}).keys():
        raise InputError(
            f"shield: {min(unused)} has no effect here; remove it, and give the field as ambient"
        )
    if ("shield" in model) == ("design" in model):
        raise InputError("give either a [shield] table or a [design] table")
    density, ambient, asked = (
        model.get("density", DENSITY),
        model.get("ambient", 50e-6),
        model.get("design"),
    )
    design = design_shield(**asked, density=density) if asked else None
    own = design.shield if design else model["shield"]
    if isinstance(own, Shield):
        cases: dict[str, Any] = {
            "": Shield(own.inner_radii, own.thickness, own.mu, own.shape, own.multipole, ambient)
        }
        results = {"factor": own.factor, "high_mu_factor": own.high_mu_factor}
        results["mass [kg/m]" if own.shape == "cylinder" else "mass [kg]"] = own.mass(density)
        layers = {"radius [m]": own.inner_radii, "thickness [m]": own.thickness, "mu": own.mu}
    else:
        cases = {f"{name}_": own._in_field(ambient * axis) for name, axis in DIRECTIONS.items()}
        results = {f"{name}_factor": own.factor(name) for name in DIRECTIONS}
        results |= {
            "error_estimate": max(map(own.error_estimate, DIRECTIONS)),
            "mass [kg]": own.mass(density),
        }
        results["endless_factor"] = Shield(*own.layers.T[[0, 2, 3]]).factor
        layers = dict(
            zip(("radius [m]", "length [m]", "thickness [m]", "mu"), own.layers.T, strict=True)
        )
    layers["peak_flux_density [T]"] = np.max(
        [check_saturation(case, model.get("saturation", _SATURATION)) for case in cases.values()],
        axis=0,
    )
    for prefix, case in cases.items() if "volume" in model else ():
        left = residual_field(case, model["volume"])
        results |= {f"{prefix}residual_rms [T]": left.rms, f"{prefix}residual_peak [T]": left.peak}
    if "measured" in model:
        results["inferred_mu"] = infer_mu(own, **model["measured"])
    figure, tables = partial(figures.analysed, cases.get("", own)), {"layers": layers}
    if design and asked:
        figure = partial(
            figures.designed,
            design,
            *(asked[key] for key in ("factor", "thickness", "mu", "outer_limit")),
        )
        tables["options"] = design.options
    return Outcome({**results, **tables}, figure, columns_writer(layers))
