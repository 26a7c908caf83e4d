"""`magforge shim`."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..model import places, schema
from ..model.schema import LENGTH, NUMBERS, TESLA, each, flag, integer, table, text
from ..model.sources import KINDS, sources
from ..plots import shims as figures
from ..runtime.core.errors import InputError
from ..runtime.core.field import pose_of
from ..runtime.core.pose import Pose
from ..runtime.design.shims.design import design_shims
from ..runtime.design.shims.main_shim import main_shim
from ..runtime.solvers.iron.bodies import rotation
from .job import Outcome, columns_writer, job


def _sites(contents: Any) -> list[Any]:
    """One shim's table, with the points `at` which it may stand."""
    own = dict(schema.expect(contents, dict, "a table of keys"))
    keys = schema.read_keys(
        {key: own.pop(key) for key in ("at", "radial") if key in own},
        {"at": places.points},
        {"radial": flag},
    )
    shim = schema.one_of({kind: KINDS[kind] for kind in ("flat_shim", "curved_shim", "rod_shim")})(
        own
    )
    poses = []
    for point in keys["at"]:
        matrix = np.eye(3)
        matrix[:2, :2] = rotation(np.arctan2(point[1], point[0]) * keys.get("radial", False))
        poses.append(Pose(point, matrix))
    return [shim._placed(pose) for pose in poses]


def _field_or_level(value: Any) -> Any:
    return sources(value) if isinstance(value, dict | list) else TESLA(value)


_MAIN = table(
    main_shim,
    {"distance": LENGTH, "dip": TESLA},
    {
        "polarization": TESLA,
        "least_gap": LENGTH,
        "thin": flag,
        "length": LENGTH,
        "radius": LENGTH,
        "poles": LENGTH,
        "main_field": TESLA,
    },
)
_GENERAL = table(
    dict,
    {
        "wanted": _field_or_level,
        "points": places.points,
        "sites": lambda v: [s for group in each(_sites)(v) for s in group],
    },
    {
        "objective": text,
        "free_level": flag,
        "poles": LENGTH,
        "clearance": LENGTH,
        "index": NUMBERS,
        "stock": schema.each(schema.quantity(None)),
        "max_pieces": integer,
        "travel": LENGTH,
        "main_field": _field_or_level,
        "channel": table(
            lambda points, limit: (points, limit), {"points": places.points, "limit": TESLA}
        ),
    },
)


@job("the cut list, or the main shim's trade,")
def shim(contents: dict[str, Any]) -> Outcome:
    """Choose shims for a measured field or an extraction channel."""
    model = schema.read_job(contents, {}, {"source": sources, "shim": _GENERAL, "main_shim": _MAIN})
    if model.keys() == {"main_shim"}:
        return _main(model["main_shim"])
    if model.keys() != {"source", "shim"}:
        raise InputError(
            "give either a [main_shim] table, or a [shim] table and the measured field as [[source]]"
        )
    design = design_shims(model["source"], **model["shim"])
    pieces = design.pieces
    centres = np.array([pose_of(piece).offset for piece in pieces]).reshape(-1, 3)
    cuts = {
        "site": [site + 1 for site in design.sites],
        "x [m]": centres[:, 0],
        "y [m]": centres[:, 1],
        "angle [rad]": [float(np.arctan2(*pose_of(piece).matrix[1::-1, 0])) for piece in pieces],
        "gap [m]": [piece.gap for piece in pieces],
    }
    for name, unit in [("thickness", "m"), ("length", "m"), ("radius", "m"), ("area", "m^2")]:
        if any(hasattr(piece, name) for piece in pieces):
            cuts[f"{name} [{unit}]"] = [getattr(piece, name, np.nan) for piece in pieces]
    cuts |= {
        f"dBz_d{name} [T/m]": design.sensitivity[:, k] for k, name in enumerate(("x", "y", "gap"))
    }
    cuts["Jz [T]"] = [piece.polarization * pose_of(piece).matrix[2, 2] for piece in pieces]
    if centres[:, 2].any():
        cuts["z [m]"] = centres[:, 2]
    results: dict[str, Any] = {}
    for name, errors in [("before", design.before), ("after", design.after)]:
        results |= {
            f"rms_{name} [T]": float(np.sqrt(np.mean(errors**2))),
            f"peak_{name} [T]": float(np.abs(errors).max()),
        }
    return Outcome(
        results | {"pieces": cuts}, partial(figures.designed, design), columns_writer(cuts)
    )


def _main(found: Any) -> Outcome:
    units = {
        "offset": "m",
        "gap": "m",
        "thickness": "m",
        "channel_field": "T",
        "worst_residual": "T",
    }
    trade = {f"{name} [{unit}]": found.trade[name] for name, unit in units.items()}
    results = {f"{name} [{unit}]": getattr(found, name) for name, unit in units.items()}
    return Outcome(results | {"trade": trade}, partial(figures.main, found), columns_writer(trade))
