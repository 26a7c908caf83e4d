"""`magforge orbit`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from ..model import places, schema
from ..model.signatures import arguments_of
from ..model.sources import sources
from ..plots.particles import plot_orbits
from ..runtime.particles.isochronism import OrbitScan, scan_orbits
from .job import Outcome, columns_writer, job

_ORBIT = arguments_of(scan_orbits, without=["field"], energies=places.axis("eV"))


@job("the change of field for isochronism")
def orbit(contents: dict[str, Any]) -> Outcome:
    """Find closed orbits, their tunes, and the error of isochronism."""
    model = schema.read_job(contents, {"source": sources, "orbit": _ORBIT})
    scan = scan_orbits(model["source"], **model["orbit"])
    table = {
        "kinetic_energy [eV]": scan.energies,
        "mean_radius [m]": scan.column("mean_radius"),
        "frequency [Hz]": scan.column("frequency"),
        "radial_tune": scan.column("radial_tune"),
        "vertical_tune": scan.column("vertical_tune"),
        "frequency_error": scan.frequency_error,
        "field_change [T]": scan.field_change,
    }
    return Outcome(
        results={"wanted_frequency [Hz]": scan.frequency, "orbits": table},
        figure=partial(plot_orbits, scan),
        write=partial(_write_correction, scan),
        missed=_missing_orbits(scan),
    )


def _write_correction(scan: OrbitScan, path: Path) -> None:
    r, change = scan.correction_table()
    write = columns_writer({"r [m]": r, "Bz [T]": change})
    write(path)


def _missing_orbits(scan: OrbitScan) -> str:
    """What to say of the energies that have no stable orbit, if there are any."""
    failed = scan.energies[[found is None or not found.stable for found in scan.orbits]]
    if not len(failed):
        return ""
    return f"no stable orbit exists at {len(failed)} of the energies, first at {failed[0]:g} eV"
