"""`magforge pole`."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..model import iron, places, schema
from ..model.schema import ANGLE, LENGTH, NUMBER, each, table
from ..model.signatures import arguments_of, keys_of
from ..model.sources import sources
from ..plots import poles as figures
from ..runtime.core.checks import Array
from ..runtime.core.errors import InputError
from ..runtime.core.field import Field
from ..runtime.design.poles import export
from ..runtime.design.poles.correction import corrected_profile
from ..runtime.design.poles.magnet import PoleMagnet
from ..runtime.design.poles.optimise import PoleDesign, optimise_pole
from ..runtime.design.poles.profile import pole_profile
from ..runtime.formats.pole_face import face_columns
from .job import Outcome, job


def _magnet(contents: Any) -> PoleMagnet:
    """Its bodies are `iron` and `winding`, as in a source that is solved."""
    required, optional = keys_of(PoleMagnet, without=("yoke", "windings"), material=iron.material)
    keys = schema.read_keys(
        contents,
        required | {"winding": iron.KEYS["winding"]},
        optional | {"iron": iron.KEYS["iron"]},
    )
    return PoleMagnet(yoke=keys.pop("iron", ()), windings=keys.pop("winding"), **keys)


_REFERENCE = table(lambda r, phi=0: (r, phi), {"r": LENGTH}, {"phi": ANGLE})
_TOLERANCE = table(lambda radius, error: (radius, error), {"radius": LENGTH, "error": NUMBER})
_CORRECTION = arguments_of(
    corrected_profile,
    without=("wanted", "half_gap", "r", "phi", "reference"),
    flat=sources,
    measured=each(sources),
)
_SOLVER = arguments_of(
    optimise_pole, without=("wanted", "half_gap"), magnet=_magnet, tolerances=each(_TOLERANCE)
)
_POLE = table(
    dict,
    {"half_gap": LENGTH},
    {
        "r": places.axis("m"),
        "phi": places.axis("rad"),
        "reference": _REFERENCE,
        "top": LENGTH,
        "correction": _CORRECTION,
        "solver": _SOLVER,
    },
)


@job("the face", export.SUFFIXES)
def pole(contents: dict[str, Any]) -> Outcome:
    """Shape a pole face for the field of a model's sources."""
    model = schema.read_job(contents, {"source": sources, "pole": _POLE})
    wanted = model["source"]
    keys = model["pole"]
    if "r" in keys and "solver" not in keys:
        return _profile(wanted, **keys)
    if "solver" in keys and keys.keys() <= {"half_gap", "top", "solver"}:
        return _solved(optimise_pole(wanted, keys["half_gap"], **keys["solver"]), keys.get("top"))
    raise InputError("pole: give either r, or a solver table on its own")


def _profile(
    wanted: Field,
    half_gap: float,
    r: Array,
    phi: Array | None = None,
    reference: tuple[float, float] | None = None,
    top: float | None = None,
    correction: dict[str, Any] | None = None,
) -> Outcome:
    if phi is None:
        z = pole_profile(wanted, half_gap, r, reference=reference or (0, 0))
    else:
        z = pole_profile(wanted, half_gap, r[:, None], phi, reference or (0, 0))
    faces = {"equipotential": z}
    if correction is not None:
        z = corrected_profile(wanted, half_gap, r, phi=phi, reference=reference, **correction)
        faces["corrected"] = z
    return Outcome(
        {"half_gap_range [m]": (z.min(), z.max()), "face": face_columns(r, phi, z)},
        partial(figures.faces, r, phi, faces),
        partial(export.write_pole, r=r, z=z, phi=phi, top=top),
    )


def _solved(design: PoleDesign, top: float | None) -> Outcome:
    results = {
        "within_tolerance": design.within_tolerance,
        "excitation": design.excitation,
        "errors": {"r [m]": design.sampled, "before": design.before, "after": design.after},
        "face": {"r [m]": design.r, "z [m]": design.z, "equipotential [m]": design.ideal},
    }
    missed = ""
    if not design.within_tolerance:
        missed = f"the tolerances are not met; the limit is {' and '.join(design.limits)}"
    return Outcome(
        results,
        partial(figures.solved, design),
        partial(export.write_pole, r=design.r, z=design.z, top=top),
        missed,
    )
