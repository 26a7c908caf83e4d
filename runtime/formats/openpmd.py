"""Particles and field meshes in the BeamPhysics extension of openPMD 2.0, in HDF5."""

from __future__ import annotations

import io
import math
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_POINTS
from ..core.errors import AccuracyWarning, InputError
from ..core.extras import require
from ..core.species import ELEMENTARY_CHARGE, LIGHT, PARTICLES, Particle
from ..core.writing import replacing
from .text import read_bytes

# Bmad takes both "antimuon" and "anti-muon"; openPMD-beamphysics takes only the first.
_SPECIES = {"antiproton": "anti-proton", "alpha": "#4He++"}
# Powers of length, mass, time and current.
_METRE = (1, 0, 0, 0)
_MOMENTUM = (1, 1, -1, 0)
_SECOND = (0, 0, 1, 0)
_COULOMB = (0, 0, 1, 1)
_TESLA = (0, 1, -2, -1)
_NONE = (0, 0, 0, 0)


@contextmanager
def _created(path: str | os.PathLike[str], **attributes: str) -> Iterator[Any]:
    h5py = require("h5py", "hdf5")
    with replacing(path) as temporary, h5py.File(temporary, "w") as file:
        common = {
            "openPMD": "2.0.0",
            "openPMDextension": "BeamPhysics;SpeciesType",
            "dataType": "openPMD",
            "software": "magforge",
        }
        file.attrs.update({name: np.bytes_(text) for name, text in (common | attributes).items()})
        yield file


def _record(
    group: Any, name: str, values: Any, dimension: Sequence[int], unit: float = 1.0
) -> None:
    group.create_dataset(name, data=values).attrs.update(
        unitSI=unit, unitDimension=np.array([*dimension, 0, 0, 0], float)
    )


def write_particles(
    path: str | os.PathLike[str],
    kind: Particle,
    position: Array,
    momentum: Array,
    time: Array,
    ids: Any,
) -> None:
    name = _species_name(kind)
    charge = abs(kind.charge) * ELEMENTARY_CHARGE
    with _created(path, basePath="/", particlesPath="particles") as file:
        group = file.create_group("particles").create_group(
            name.replace("/", "_").strip(".") or "particle"
        )
        group.attrs.update(
            speciesType=np.bytes_(name.encode()),
            numParticles=len(ids),
            totalCharge=charge * len(ids),
            chargeUnitSI=1.0,
        )
        for k, axis in enumerate("xyz"):
            _record(group, f"position/{axis}", position[:, k], _METRE)
            _record(group, f"momentum/{axis}", momentum[:, k], _MOMENTUM, ELEMENTARY_CHARGE / LIGHT)
        _record(group, "time", time, _SECOND)
        _record(group, "weight", np.full(len(ids), charge), _COULOMB)
        _record(group, "particleStatus", np.ones(len(ids), int), _NONE)
        _record(group, "id", ids, _NONE)
        if kind.charge == round(kind.charge):  # without it, Bmad takes any ion to be neutral
            _record(group, "chargeState", np.full(len(ids), round(kind.charge)), _NONE)


def _species_name(kind: Particle) -> str:
    """The file holds no mass, so its readers know the particle by this name alone."""
    for name, known in PARTICLES.items():
        if kind.charge == known.charge and math.isclose(kind.mass, known.mass, rel_tol=1e-5):
            return _SPECIES.get(name, name)
    named = PARTICLES.get(kind.name)
    if kind.name == Particle.name or (
        named and not math.isclose(kind.mass, named.mass, rel_tol=1e-3)
    ):
        warnings.warn(
            f"openPMD stores no mass, and the name {kind.name!r} does not give this one; "
            'name the Particle as the reading program does, such as "#12C+6" for Bmad',
            AccuracyWarning,
            stacklevel=5,
        )
    return _SPECIES.get(kind.name, kind.name)


def write_mesh(path: str | os.PathLike[str], axes: Sequence[Array], values: Array) -> None:
    steps = [np.ptp(axis) / (len(axis) - 1) for axis in axes]
    if not all(
        np.allclose(np.diff(axis), step, 1e-9, 0) for axis, step in zip(axes, steps, strict=True)
    ):
        raise InputError("openPMD needs evenly spaced axes; sample the field on such a grid")
    with _created(path, externalFieldPath="/ExternalFieldPath/%T/") as file:
        group = file.create_group("ExternalFieldPath/1")
        group.attrs.update(
            gridGeometry=np.bytes_("rectangular"),
            eleAnchorPt=np.bytes_("beginning"),
            axisLabels=np.array([b"x", b"y", b"z"]),
        )
        group.attrs.update(
            gridOriginOffset=[axis[0] for axis in axes],
            gridSpacing=steps,
            gridSize=values.shape[:3],
            gridLowerBound=[0, 0, 0],
        )
        group.attrs.update(harmonic=0, fundamentalFrequency=0.0, fieldScale=1.0, RFphase=0.0)
        for k, axis in enumerate("xyz"):
            # Bmad reads only complex fields, even where they are static.
            _record(group, f"magneticField/{axis}", values[..., k].astype(complex), _TESLA)


def read_mesh(path: str | os.PathLike[str]) -> tuple[list[Array], Array]:
    h5py, data = require("h5py", "hdf5"), read_bytes(path)
    try:
        with h5py.File(io.BytesIO(data)) as file:
            meshes = file[_text(file.attrs["externalFieldPath"]).partition("%T")[0]]
            if "magneticField" not in meshes and len(meshes) != 1:
                raise InputError(f"it holds {len(meshes)} meshes; keep one")
            return _mesh(meshes if "magneticField" in meshes else next(iter(meshes.values())))
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError):
        raise InputError(
            "this is not a whole openPMD mesh of a magnetic field; export it again"
        ) from None


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def _mesh(group: Any) -> tuple[list[Array], Array]:
    own = group.attrs
    labels = [_text(label) for label in own.get("axisLabels", "xyz")]
    if (
        _text(own["gridGeometry"]) != "rectangular"
        or labels not in (list("xyz"), list("zyx"))
        or own.get("harmonic", 0) * own.get("fundamentalFrequency", 1)
        or own.get("gridCurvatureRadius", 0)
    ):
        raise InputError(
            "only static fields on straight rectangular grids are read; convert the mesh"
        )
    size = tuple(int(n) for n in own["gridSize"])
    checks.whole("the number of points", float(np.prod(size, dtype=float)), 1, MAX_GRID_POINTS)
    ranges = zip(
        own["gridOriginOffset"], own["gridSpacing"], own["gridLowerBound"], size, strict=True
    )
    axes, values = (
        [origin + step * (low + np.arange(n)) for origin, step, low, n in ranges],
        np.zeros((*size, 3)),
    )
    for name, record in group["magneticField"].items():
        constant = "value" in record.attrs
        # Bmad's older files give the order on each record, whatever their labels say.
        backwards = labels[0] == "z" or _text(record.attrs.get("gridDataOrder", "")) == "F"
        if not constant and record.shape != (size[::-1] if backwards else size):
            raise InputError(
                f"B{name} does not have the shape that gridSize gives; export it again"
            )
        stored = np.real(record.attrs["value"] if constant else record[()])
        values[..., list("xyz").index(name)] = (
            stored.T if backwards else stored
        ) * record.attrs.get("unitSI", 1.0)
    return axes, values * own.get("fieldScale", 1.0)
