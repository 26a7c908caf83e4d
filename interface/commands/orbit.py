"""`magforge orbit`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from ..model import places, schema
from ..model.sources import particle, sources
from ..plots.particles import orbits
from ..runtime.particles.isochronism import scan_orbits
from .job import Outcome, columns_writer, job

_ORBIT = schema.table(
    dict,
    {"particle": particle, "energies": places.axis("eV")},
    {"frequency": schema.quantity("Hz")},
)
_COLUMNS = ("mean_radius [m]", "frequency [Hz]", "radial_tune", "vertical_tune")


@job("the change of field for isochronism")
def orbit(contents: dict[str, Any]) -> Outcome:
    """Find closed orbits, their tunes, and the error of isochronism."""
    model = schema.read_job(contents, {"source": sources, "orbit": _ORBIT})
    scan = scan_orbits(model["source"], **model["orbit"])
    table = {
        "kinetic_energy [eV]": scan.energies,
        **{name: scan.column(name.partition(" ")[0]) for name in _COLUMNS},
    }
    table |= {"frequency_error": scan.frequency_error, "field_change [T]": scan.field_change}

    def write(path: Path) -> None:
        columns_writer(dict(zip(("r [m]", "Bz [T]"), scan.correction_table(), strict=True)))(path)

    failed = [
        energy
        for energy, own in zip(scan.energies, scan.orbits, strict=True)
        if not (own and own.stable)
    ]
    missed = (
        f"no stable orbit exists at {len(failed)} of the energies, first at {failed[0]:g} eV"
        if failed
        else ""
    )
    return Outcome(
        {"wanted_frequency [Hz]": scan.frequency, "orbits": table},
        partial(orbits, scan),
        write,
        missed,
    )
