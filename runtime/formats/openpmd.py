"""Particles and field meshes in the BeamPhysics extension of openPMD 2.0, in HDF5.

Groups, records and their attributes are h5py's objects, which have no types that mypy knows.
"""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..core import checks
from ..core.checks import Array, Indices
from ..core.constants import MAX_GRID_POINTS
from ..core.errors import AccuracyWarning, InputError
from ..core.extras import require
from ..core.quantities import FilePath
from ..core.species import ELEMENTARY_CHARGE, LIGHT, PARTICLES, Particle
from ..core.writing import replacing
from .text import read_bytes


class _Dimension(NamedTuple):
    """The powers of the SI's base quantities, in openPMD's order."""

    length: int = 0
    mass: int = 0
    time: int = 0
    current: int = 0
    temperature: int = 0
    amount: int = 0
    luminous_intensity: int = 0


_NUMBER = _Dimension()
_LENGTH = _Dimension(length=1)
_TIME = _Dimension(time=1)
_MOMENTUM = _Dimension(length=1, mass=1, time=-1)
_CHARGE = _Dimension(time=1, current=1)
_FLUX_DENSITY = _Dimension(mass=1, time=-2, current=-1)

_AXES = ["x", "y", "z"]
_FILE_ATTRIBUTES = {
    "openPMD": "2.0.0",
    "openPMDextension": "BeamPhysics;SpeciesType",
    "dataType": "openPMD",
    "software": "magforge",
}
# Where their name is not ours. Bmad also takes "anti-muon", but openPMD-beamphysics does not.
_SPECIES_NAMES = {"antiproton": "anti-proton", "alpha": "#4He++"}
_ERRORS_OF_A_BAD_FILE = (
    OSError,
    KeyError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
    OverflowError,
)


# Writing.


def write_particles(
    path: FilePath, particle: Particle, position: Array, momentum: Array, time: Array, ids: Indices
) -> None:
    """Positions are in m, momenta in eV/c and times in s. Each row stands for one real particle."""
    name = _species_name(particle)
    group_name = name.replace("/", "_").strip(".") or "particle"
    count = len(ids)
    charge = abs(particle.charge) * ELEMENTARY_CHARGE
    with _new_file(path, basePath="/", particlesPath="particles") as file:
        group = file.create_group("particles").create_group(group_name)
        group.attrs.update(
            speciesType=np.bytes_(name.encode()),
            numParticles=count,
            totalCharge=charge * count,
            chargeUnitSI=1.0,
        )
        for axis, coordinate, component in zip(_AXES, position.T, momentum.T, strict=True):
            _add_record(group, f"position/{axis}", coordinate, _LENGTH)
            _add_record(group, f"momentum/{axis}", component, _MOMENTUM, ELEMENTARY_CHARGE / LIGHT)
        _add_record(group, "time", time, _TIME)
        _add_record(group, "weight", np.full(count, charge), _CHARGE)
        _add_record(group, "particleStatus", np.ones(count, int), _NUMBER)
        _add_record(group, "id", ids, _NUMBER)
        if particle.charge == round(
            particle.charge
        ):  # without it, Bmad takes any ion to be neutral
            _add_record(group, "chargeState", np.full(count, round(particle.charge)), _NUMBER)


def _species_name(particle: Particle) -> str:
    """The file holds no mass, so its readers know the particle by this name alone."""
    for name, known in PARTICLES.items():
        if particle.charge == known.charge and math.isclose(
            particle.mass, known.mass, rel_tol=1e-5
        ):
            return _SPECIES_NAMES.get(name, name)
    is_unnamed = particle.name == Particle.name
    namesake = PARTICLES.get(particle.name)
    is_misnamed = namesake and not math.isclose(particle.mass, namesake.mass, rel_tol=1e-3)
    if is_unnamed or is_misnamed:
        warnings.warn(
            f"openPMD stores no mass, and the name {particle.name!r} does not give this one; "
            'name the Particle as the reading program does, such as "#12C+6" for Bmad',
            AccuracyWarning,
            stacklevel=5,
        )
    return _SPECIES_NAMES.get(particle.name, particle.name)


def write_mesh(path: FilePath, axes: Sequence[Array], values: Array) -> None:
    """A static field: three even axes in m, and B in T at [i, j, k]."""
    spacings = [_spacing(axis) for axis in axes]
    with _new_file(path, externalFieldPath="/ExternalFieldPath/%T/") as file:
        group = file.create_group("ExternalFieldPath/1")
        group.attrs.update(
            gridGeometry=np.bytes_("rectangular"),
            eleAnchorPt=np.bytes_("beginning"),
            axisLabels=np.array(_AXES, dtype=bytes),
            gridOriginOffset=[axis[0] for axis in axes],
            gridSpacing=spacings,
            gridSize=values.shape[:3],
            gridLowerBound=[0, 0, 0],
            harmonic=0,
            fundamentalFrequency=0.0,
            fieldScale=1.0,
            RFphase=0.0,
        )
        for index, axis in enumerate(_AXES):
            component = values[..., index].astype(complex)  # Bmad reads no other kind
            _add_record(group, f"magneticField/{axis}", component, _FLUX_DENSITY)


def _spacing(axis: Array) -> float:
    spacing = float(np.ptp(axis)) / (len(axis) - 1)
    if not np.allclose(np.diff(axis), spacing, rtol=1e-9, atol=0):
        raise InputError("openPMD needs evenly spaced axes; sample the field on such a grid")
    return spacing


@contextmanager
def _new_file(path: FilePath, **attributes: str) -> Iterator[Any]:
    h5py = require("h5py", "hdf5")
    with replacing(path) as temporary, h5py.File(temporary, "w") as file:
        for name, text in (_FILE_ATTRIBUTES | attributes).items():
            file.attrs[name] = np.bytes_(text)
        yield file


def _add_record(
    group: Any, name: str, values: Array, dimension: _Dimension, unit_in_si: float = 1.0
) -> None:
    record = group.create_dataset(name, data=values)
    record.attrs.update(unitSI=unit_in_si, unitDimension=np.array(dimension, float))


# Reading.


def read_mesh(path: FilePath) -> tuple[list[Array], Array]:
    """The axes in m, and B in T at [i, j, k], of the one mesh in a file."""
    h5py = require("h5py", "hdf5")
    data = read_bytes(path)
    try:
        with h5py.File(io.BytesIO(data)) as file:
            mesh = _only_mesh(file)
            axes = _axes_of(mesh)
            return axes, _flux_density_of(mesh, tuple(len(axis) for axis in axes))
    except InputError:
        raise
    except _ERRORS_OF_A_BAD_FILE:
        raise InputError(
            "this is not a whole openPMD mesh of a magnetic field; export it again"
        ) from None


def _only_mesh(file: Any) -> Any:
    folder, _, _ = _text(file.attrs["externalFieldPath"]).partition("%T")
    group = file[folder]
    if "magneticField" in group:
        return group
    if len(group) != 1:
        raise InputError(f"it holds {len(group)} meshes; keep one")
    (mesh,) = group.values()
    return mesh


def _axes_of(mesh: Any) -> list[Array]:
    attributes = mesh.attrs
    is_rectangular = _text(attributes["gridGeometry"]) == "rectangular"
    has_known_order = _axis_labels(mesh) in (_AXES, _AXES[::-1])
    frequency = attributes.get("harmonic", 0) * attributes.get("fundamentalFrequency", 1)
    is_curved = attributes.get("gridCurvatureRadius", 0)
    if frequency or is_curved or not (is_rectangular and has_known_order):
        raise InputError(
            "only static fields on straight rectangular grids are read; convert the mesh"
        )
    counts = [int(count) for count in attributes["gridSize"]]
    checks.whole("the number of points", float(np.prod(counts, dtype=float)), 1, MAX_GRID_POINTS)
    origins = attributes["gridOriginOffset"]
    spacings = attributes["gridSpacing"]
    first_indices = attributes["gridLowerBound"]
    return [
        origin + spacing * (first + np.arange(count))
        for origin, spacing, first, count in zip(
            origins, spacings, first_indices, counts, strict=True
        )
    ]


def _flux_density_of(mesh: Any, shape: tuple[int, ...]) -> Array:
    """A component that the file leaves out is zero."""
    values = np.zeros((*shape, 3))
    for name, record in mesh["magneticField"].items():
        # Bmad's older files give the order on each record, whatever their labels say.
        is_fortran_order = _text(record.attrs.get("gridDataOrder", "")) == "F"
        is_transposed = is_fortran_order or _axis_labels(mesh) != _AXES
        if "value" in record.attrs:  # a constant
            stored = np.real(record.attrs["value"])
        elif record.shape == (shape[::-1] if is_transposed else shape):
            stored = np.real(record[()])
        else:
            raise InputError(
                f"B{name} does not have the shape that gridSize gives; export it again"
            )
        component = stored.T if is_transposed else stored
        values[..., _AXES.index(name)] = component * record.attrs.get("unitSI", 1.0)
    return values * mesh.attrs.get("fieldScale", 1.0)


def _axis_labels(mesh: Any) -> list[str]:
    return [_text(label) for label in mesh.attrs.get("axisLabels", _AXES)]


def _text(value: object) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)
