"""How uniform a field is over a cylinder or a sphere."""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Field
from ..sources.zoned import unit_gauss

_NODES = 10


@dataclass(frozen=True)
class Volume:
    """A cylinder on the z axis, centred on the origin. Without a `length` it is a sphere."""

    radius: float
    length: float | None = None

    def __post_init__(self) -> None:
        checks.positive("radius", self.radius)
        if self.length is not None:
            checks.positive("length", self.length)

    def samples(self, azimuths: int = 8) -> tuple[Array, Array]:
        """Points, and weights that add up to 1. Those on the surface, where a peak lies, weigh nothing."""
        (nodes, weights), edge = unit_gauss(_NODES), np.linspace(-1, 1, 4 * _NODES + 1)
        s, t = (own.ravel() for own in np.meshgrid(nodes, 2 * nodes - 1, indexing="ij"))
        shares = np.outer(weights, weights).ravel()
        if self.length is None:
            shares, s, t = (
                shares * 3 * s**2,
                np.append(s, edge * 0 + 1),
                np.append(t, np.sin(edge * math.pi / 2)),
            )
            r, z = self.radius * s * np.sqrt(1 - t**2), self.radius * s * t
        else:
            cap = edge[2 * _NODES :]
            shares, r = shares * 2 * s, self.radius * np.concatenate([s, edge * 0 + 1, cap, cap])
            z = self.length / 2 * np.concatenate([t, edge, cap * 0 + 1, cap * 0 - 1])
        angles = math.tau * np.arange(azimuths)[:, None] / azimuths
        points = np.stack(np.broadcast_arrays(r * np.cos(angles), r * np.sin(angles), z), axis=-1)
        return points.reshape(-1, 3), np.tile(
            np.pad(shares, (0, len(r) - len(shares))), azimuths
        ) / azimuths


@dataclass(frozen=True)
class Inhomogeneity:
    """The `mean` of Bz in tesla, and its `rms` and `peak` deviation over that mean."""

    mean: float
    rms: float
    peak: float


def spread(values: Array, weights: Array) -> Inhomogeneity:
    mean = float(weights @ values)
    if not abs(mean) > 1e-12 * np.abs(values).max():
        raise InputError(
            "Bz is undefined in the volume, or its mean is zero; check the currents and the volume"
        )
    deviations = values / mean - 1
    return Inhomogeneity(mean, math.sqrt(weights @ deviations**2), float(np.abs(deviations).max()))


def inhomogeneity(field: Field, volume: Volume) -> Inhomogeneity:
    """Of Bz, for any field."""
    points, weights = volume.samples()
    return spread(field.B(points)[:, 2], weights)


@dataclass(frozen=True)
class Residual:
    """Of |B|, in tesla."""

    rms: float
    peak: float


def residual_field(field: Field, volume: Volume) -> Residual:
    """What remains of a field in a shield's volume."""
    points, weights = volume.samples()
    squares = (field.B(points) ** 2).sum(axis=1)
    return Residual(math.sqrt(weights @ squares), math.sqrt(squares.max()))
