"""What errors of manufacture do to a coil system."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.volumes import Volume, spread
from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning
from ...core.field import Field, LocalField, pose_of
from ...core.parallel import in_order
from ...numerics.gauss import unit_gauss
from ...sources.magnets import Dipole
from .sampling import enough_nodes
from .system import Coil, CoilSystem, is_coaxial

ERRORS = ("current", "radius", "length", "z", "offset", "tilt", "ellipticity")
_PLANAR = ("offset", "tilt", "ellipticity")  # each has two components
_BATCH = 50
_FAR_OFF_AXIS = 0.05  # of the shield's radius
_FELT = 0.3  # a coil's size over the shield's, at which the image of order 2 is about 1%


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
    """What random errors of manufacture do to the uniformity of Bz.

    Parameters
    ----------
    system : CoilSystem
        If it was moved or turned, the volume and Bz stay those of your frame.
    volume : Volume
        Over which Bz is to be uniform.
    errors : mapping of str to float
        Standard deviations, drawn for each coil and each twin on its own. "current" and
        "ellipticity" are relative, "tilt" is in radians, and "radius", "length", "z" and "offset"
        are in m. Ellipticity e means r = radius (1 + e cos 2 phi).
    samples, seed : int
        How many systems to draw, and the seed of the draws.
    executor : concurrent.futures.Executor, optional
        Shares out the samples. The result does not depend on it.

    Examples
    --------
    >>> pair = CoilSystem({"pair": Coil(1.0, 1.0, z=0.5, mirror="same")})
    >>> found = coil_tolerances(pair, Volume(0.01), {"current": 1e-3}, samples=0)
    >>> f"{found.sensitivity['pair']['current']:.1e}"
    '2.7e-06'
    """
    checks.instance("system", system, CoilSystem)
    checks.instance("volume", volume, Volume)
    system._require_clear(volume)
    given = {
        checks.choice("an error", name, ERRORS): checks.non_negative(name, size)
        for name, size in errors.items()
    }
    count = checks.whole("samples", samples, 0, 10**6)
    _warn_of_higher_orders(system, given)
    names = [name for name, coil in system.coils.items() for _ in coil.members()]
    sizes = np.array(
        [[given.get(name, 0), given.get(name, 0) * (name in _PLANAR)] for name in ERRORS]
    )
    singles = [(name, error) for name in system.coils for error in given]
    alone = np.zeros((1 + len(singles), len(names), *sizes.shape))
    for row, (name, error) in zip(alone[1:], singles, strict=True):
        row[names.index(name), ERRORS.index(error), 0] = given[error]
    draws = checks.seeded(seed).normal(size=(count, *alone.shape[1:])) * sizes

    trials = _Trials(system, volume, oval=bool(given.get("ellipticity")))
    fields = np.array([trials.field(row) for row in alone])
    shapes = fields / (fields @ trials.weights)[:, None]
    changes = iter(np.sqrt((shapes[1:] - shapes[0]) ** 2 @ trials.weights).tolist())
    sensitivity = {name: {error: next(changes) for error in given} for name in system.coils}
    jobs = ((trials, draws[start : start + _BATCH]) for start in range(0, count, _BATCH))
    rms, peak = np.vstack([np.zeros((0, 2)), *in_order(_sampled, jobs, executor)]).T
    return Tolerances(sensitivity, rms, peak)


def _warn_of_higher_orders(system: CoilSystem, given: Mapping[str, float]) -> None:
    """The shield answers only to azimuthal orders 0 and 1."""
    if system.shield is None or (system.shield.layers[:, 3] == 1).all():
        return
    wall, bottom, top = system._bore()
    size = max(
        math.hypot(coil.radius + coil.thickness, abs(coil.z) + coil.length / 2)
        for coil in system.coils.values()
    )
    if given.get("ellipticity") and size > _FELT * min(wall, top, -bottom):
        message = (
            "the shield's response to ellipticity is left out, and near the wall it can double "
            "the effect; allow for that, or leave ellipticity out"
        )
    elif max(given.get("offset", 0), given.get("tilt", 0) * size) > _FAR_OFF_AXIS * wall:
        message = (
            "the shield's response is rough for coils this far off its axis; lessen the errors"
        )
    else:
        return
    warnings.warn(message, AccuracyWarning, stacklevel=3)


class _Trials:
    """Bz over the volume, for a system with errors that are given as [coil, error, component]."""

    def __init__(self, system: CoilSystem, volume: Volume, oval: bool) -> None:
        self._system = system
        self._members = [member for coil in system.coils.values() for member in coil.members()]
        self.azimuths = 8 if is_coaxial(pose_of(system)) else 16
        self._points, self.weights = volume.samples(self.azimuths, enough_nodes(system, volume))
        # Ellipticity is taken to first order, so its two components are computed only once.
        self._ovals = np.zeros((len(self._members), 2, len(self._points)))
        for rows, coil in zip(self._ovals, self._members if oval else [], strict=False):
            for row, component in zip(rows, np.eye(2), strict=True):
                sliver = _oval(coil, component, system._distance(coil, volume))
                row[:] = sliver.moved([0, 0, coil.z])._placed(pose_of(system)).B(self._points)[:, 2]

    def field(self, errors: Array) -> Array:
        parts = [self._made(*pair) for pair in zip(self._members, errors, strict=True)]
        off_axis = errors[:, [ERRORS.index("offset"), ERRORS.index("tilt")]].any()
        built = self._system._shielded(parts, 6 if off_axis else 1)._placed(pose_of(self._system))
        ellipticity = errors[:, ERRORS.index("ellipticity")]
        return built.B(self._points)[:, 2] + np.tensordot(ellipticity, self._ovals, 2)

    def _made(self, coil: Coil, errors: Array) -> Field:
        from scipy.spatial.transform import Rotation

        current, radius, length, z, offset, tilt, _ = errors
        made = replace(
            coil,
            current=coil.current * (1 + current[0]),
            radius=coil.radius + radius[0],
            length=coil.length and coil.length + length[0],
            z=coil.z + z[0],
        )
        angle = math.hypot(*tilt)
        envelope = replace(
            made,
            radius=made.radius + math.hypot(*offset) + angle * made.length / 2,
            length=made.length + 2 * angle * (made.radius + made.thickness),
        )
        self._system._with({"with its errors": envelope})  # refuses one that cuts the shield
        return made._centred().rotated(Rotation.from_rotvec([*tilt, 0])).moved([*offset, made.z])


def _sampled(trials: _Trials, draws: Array) -> Array:
    """The rms and the peak for each draw."""
    rows = []
    for errors in draws:
        values = trials.field(errors)
        found = spread(values, trials.weights)
        # The peak lies between the sampled azimuths, where their Fourier series finds it.
        spectrum = np.fft.rfft((values / found.mean - 1).reshape(trials.azimuths, -1), axis=0)
        spectrum[-1] /= 2
        around = np.fft.irfft(spectrum, 8 * trials.azimuths, axis=0) * 8
        rows.append((found.rms, np.abs(around).max()))
    return np.array(rows)


def _oval(coil: Coil, ellipticity: Array, distance: float | None = None) -> Field:
    """To first order, r = radius (1 + e cos 2 phi) adds a sliver of area, and so a ring of dipoles.

    There are enough of them for points at this `distance` from the winding.
    """
    distance = distance or coil.radius / 2
    count = min(math.ceil(24 + 16 * coil.radius / distance), 400)
    angles = math.tau * (np.arange(count) + 0.25) / count
    along, along_weights = unit_gauss(_nodes(coil.length / distance, 200))
    across, across_weights = unit_gauss(_nodes(coil.thickness / distance, 8))
    angle, z, radius = np.meshgrid(
        angles, coil.length * (along - 0.5), coil.radius + coil.thickness * across, indexing="ij"
    )
    bulge = ellipticity[0] * np.cos(2 * angle) + ellipticity[1] * np.sin(2 * angle)
    areas = radius**2 * bulge * np.outer(along_weights, across_weights) * math.tau / count
    places = np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
    return _AxialDipoles(places.reshape(-1, 3), coil.current * areas.ravel())


def _nodes(extent: float, most: int) -> int:
    """Of Gauss's rule, for a stretch of this many times its distance from the points."""
    return min(math.ceil(4 + 4 * extent), most) if extent else 1


class _AxialDipoles(LocalField):
    """Too many to be a `Dipole` each. The `moments` are along z, in A m**2."""

    def __init__(self, places: Array, moments: Array) -> None:
        self._places = places
        self._moments = moments
        self._chunk = max(1, 2**17 // len(places))

    def _local(self, quantity: str, points: Array) -> Array:
        shape = (3, 3) if quantity == "gradient" else (3,)
        each = Dipole([0, 0, 1])._evaluate(quantity, points[:, None] - self._places, shape)
        return np.tensordot(self._moments, each, (0, 1))
