"""What errors of manufacture do to a coil system."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from .. import checks
from ..analysis.volumes import Volume, spread
from ..checks import Array
from ..fields.field import Field, Sum
from ..fields.parallel import in_order
from ..sources.magnets import Dipole
from ..sources.zoned import unit_gauss
from .system import Coil, CoilSystem

ERRORS = ("current", "radius", "length", "z", "offset", "tilt", "ellipticity")
_PLANAR = ("offset", "tilt", "ellipticity")  # each has two components
_BATCH = 50


@dataclass(frozen=True, eq=False)
class Tolerances:
    """`sensitivity[coil][error]` is the rms change of Bz/mean for that error alone, at its tolerance.

    `rms` and `peak` are the inhomogeneities of the random samples.
    """

    sensitivity: dict[str, dict[str, float]]
    rms: Array
    peak: Array


def coil_tolerances(
    system: CoilSystem,
    volume: Volume,
    errors: Mapping[str, float],
    samples: int = 200,
    seed: int = 0,
    executor: Executor | None = None,
) -> Tolerances:
    """`errors` holds standard deviations, for each coil and each twin on its own.

    "current" and "ellipticity" are relative, "tilt" is in radians, and "radius", "length", "z" and
    "offset" are in metres. The result does not depend on the executor.
    """
    system._require_clear(volume)
    given = {
        checks.choice("an error", name, ERRORS): checks.non_negative(name, size)
        for name, size in errors.items()
    }
    names = [name for name, coil in system.coils.items() for _ in coil.members()]
    sizes = np.array(
        [[given.get(name, 0), given.get(name, 0) * (name in _PLANAR)] for name in ERRORS]
    )
    singles = [(name, error) for name in system.coils for error in given]
    alone = np.zeros((1 + len(singles), len(names), *sizes.shape))
    for row, (name, error) in zip(alone[1:], singles, strict=True):
        row[names.index(name), ERRORS.index(error), 0] = given[error]
    generator = checks.seeded(seed)
    draws = (
        generator.normal(size=(checks.whole("samples", samples, 0, 10**6), *alone.shape[1:]))
        * sizes
    )

    points, weights = volume.samples()
    fields = np.array([_built(system, own).B(points)[:, 2] for own in alone])
    shapes = fields / (fields @ weights)[:, None]
    changes = iter(np.sqrt((shapes[1:] - shapes[0]) ** 2 @ weights).tolist())
    jobs = (
        (system, volume, draws[start : start + _BATCH]) for start in range(0, len(draws), _BATCH)
    )
    rms, peak = np.vstack([np.zeros((0, 2)), *in_order(_sampled, jobs, executor)]).T
    return Tolerances(
        {name: {error: next(changes) for error in given} for name in system.coils}, rms, peak
    )


def _sampled(system: CoilSystem, volume: Volume, draws: Array) -> Array:
    points, weights = volume.samples()
    found = [spread(_built(system, own).B(points)[:, 2], weights) for own in draws]
    return np.array([(own.rms, own.peak) for own in found])


def _built(system: CoilSystem, errors: Array) -> Field:
    from scipy.spatial.transform import Rotation

    members = [member for coil in system.coils.values() for member in coil.members()]
    parts = []
    for coil, (current, radius, length, z, offset, tilt, ellipticity) in zip(
        members, errors, strict=True
    ):
        made = replace(
            coil,
            current=coil.current * (1 + current[0]),
            radius=coil.radius + radius[0],
            length=coil.length and coil.length + length[0],
        )
        reach = replace(made, radius=made.radius + math.hypot(*offset), z=coil.z + z[0])
        CoilSystem({"with its errors": reach}, system.shield)  # refuses one that cuts the shield
        field = made._centred() + _oval(made, ellipticity)
        parts.append(
            field.rotated(Rotation.from_rotvec([*tilt, 0])).moved([*offset, coil.z + z[0]])
        )
    return system._shielded(parts, 6)


def _oval(coil: Coil, ellipticity: Array) -> Field:
    """To first order, r = radius (1 + e cos 2 phi) adds a sliver of area, and so a ring of dipoles."""
    if not ellipticity.any():
        return Sum([])
    angles, (shares, weights) = (
        math.tau * (np.arange(24) + 0.25) / 24,
        unit_gauss(8 if coil.length else 1),
    )
    radius = coil.radius + coil.thickness / 2
    areas = (
        radius**2 * ellipticity @ [np.cos(2 * angles), np.sin(2 * angles)] * math.tau / len(angles)
    )
    return Sum(
        Dipole([0, 0, coil.current * area * weight]).moved(
            [radius * math.cos(angle), radius * math.sin(angle), coil.length * (share - 0.5)]
        )
        for angle, area in zip(angles, areas, strict=True)
        for share, weight in zip(shares, weights, strict=True)
    )
