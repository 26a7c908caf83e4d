"""How uniform a field is over a cylinder or a sphere."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, InputError
from ..core.field import Field, addends_of, drawing_of
from ..numerics.gauss import unit_gauss

_NODES = 10
# Azimuths and nodes. No ring of magnets has a symmetry that two of these rules would both miss.
_RULES = ((7, 8), (11, 12), (23, 20), (47, 36), (97, 56))
_AGREEMENT = 2e-3


@dataclass(frozen=True)
class Volume:
    """A cylinder on the z axis, centred on the origin. Without a `length` it is a sphere."""

    radius: float
    length: float | None = None

    def __post_init__(self) -> None:
        checks.positive("radius", self.radius)
        if self.length is not None:
            checks.positive("length", self.length)

    def samples(self, azimuths: int = 8, nodes: int = _NODES) -> tuple[Array, Array]:
        """Points, and weights that add up to 1. Those on the surface, where a peak lies, weigh nothing."""
        places, weights = self._places(azimuths, nodes)
        return self._points(places), weights

    def _places(self, azimuths: int, nodes: int) -> tuple[Array, Array]:
        """Rows of (share of the radius, height or sine of the latitude from -1 to 1, azimuth)."""
        shares, weights = unit_gauss(nodes)
        edge = np.linspace(-1, 1, 4 * nodes + 1)
        inside = np.stack(np.meshgrid(shares, 2 * shares - 1, indexing="ij"), axis=-1).reshape(
            -1, 2
        )
        weights = np.outer(weights, weights).ravel()
        if self.length is None:
            weights = weights * 3 * inside[:, 0] ** 2
            surface: list[tuple[Array | int, Array | int]] = [(1, np.sin(edge * math.pi / 2))]
        else:
            weights = weights * 2 * inside[:, 0]
            surface = [(1, edge), (edge[2 * nodes :], 1), (edge[2 * nodes :], -1)]
        lines = [np.column_stack(np.broadcast_arrays(*line)) for line in surface]
        section = np.vstack([inside, *lines])
        angles = math.tau * np.arange(azimuths) / azimuths
        places = np.column_stack([np.tile(section, (azimuths, 1)), angles.repeat(len(section))])
        return places, np.tile(
            np.pad(weights, (0, len(section) - len(weights))), azimuths
        ) / azimuths

    def _holds(self, points: Array) -> bool:
        """Whether any of the points lies inside."""
        r = np.hypot(points[..., 0], points[..., 1])
        z = np.abs(points[..., 2])
        if self.length is None:
            return bool((np.hypot(r, z) < self.radius * (1 - 1e-9)).any())
        return bool((np.maximum(r / self.radius, 2 * z / self.length) < 1 - 1e-9).any())

    def _points(self, places: Array) -> Array:
        share, height, angle = places.T
        if self.length is None:
            r = self.radius * share * np.sqrt(1 - height**2)
            z = self.radius * share * height
        else:
            r = self.radius * share
            z = self.length / 2 * height
        return np.column_stack([r * np.cos(angle), r * np.sin(angle), z])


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

    def axial(points: Array) -> Array:
        return field.B(points)[:, 2]

    places, values, weights = _resolved(field, volume, axial, lambda *s: spread(*s).rms)
    found = spread(values, weights)
    peak = _peak(
        volume, lambda points: axial(points) / found.mean - 1, places, values / found.mean - 1
    )
    return Inhomogeneity(found.mean, found.rms, peak)


@dataclass(frozen=True)
class Residual:
    """Of |B|, in tesla."""

    rms: float
    peak: float


def residual_field(field: Field, volume: Volume) -> Residual:
    """What remains of a field in a shield's volume."""

    def size(points: Array) -> Array:
        return np.linalg.norm(field.B(points), axis=1)

    def rms(values: Array, weights: Array) -> float:
        return math.sqrt(weights @ values**2)

    places, values, weights = _resolved(field, volume, size, rms, floor=0)
    return Residual(rms(values, weights), _peak(volume, size, places, values))


def _cuts_a_wall(field: Field, volume: Volume) -> bool:
    """A thin wall carries a strong field, and may lie between the points of every rule."""
    if not any(addend.matter for addend in addends_of(field)):
        return False
    shares = np.linspace(0, 1, 101)[:, None, None]
    return any(
        volume._holds(line[:-1] + shares * np.diff(line, axis=0)) for line in drawing_of(field)
    )


def _resolved(
    field: Field,
    volume: Volume,
    function: Callable[[Array], Array],
    rms: Callable[[Array, Array], float],
    floor: float = 1e-12,
) -> tuple[Array, Array, Array]:
    """Places, values and weights, on the first rule whose rms agrees with the one before."""
    checks.instance("field", field, Field)
    checks.instance("volume", volume, Volume)
    last = math.inf
    for azimuths, nodes in _RULES:
        places, weights = volume._places(azimuths, nodes)
        values = function(volume._points(places))
        change = abs((figure := rms(values, weights)) - last)
        if not change > _AGREEMENT * figure + floor:
            break
        last = figure
    if _cuts_a_wall(field, volume):
        fault = "the volume reaches into a wall or a source, where its figures may be far off"
    elif change > _AGREEMENT * figure + floor:
        fault = f"the rms still changes by {change / figure:.1%} with the number of points"
    else:
        return places, values, weights
    warnings.warn(f"{fault}; keep sources and walls out of it", AccuracyWarning, stacklevel=3)
    return places, values, weights


def _peak(
    volume: Volume, function: Callable[[Array], Array], places: Array, values: Array
) -> float:
    """The greatest size, by zooming in on the best sample."""
    best = np.abs(values).argmax()
    place = places[best]
    peak = abs(values[best])
    reach = np.array([0.1, 0.1, math.tau / len(np.unique(places[:, 2]))])
    pattern = np.array(list(itertools.product(np.linspace(-1, 1, 5), repeat=3)))
    for _ in range(8):
        trials = np.clip(place + reach * pattern, [0, -1, -math.inf], [1, 1, math.inf])
        sizes = np.nan_to_num(np.abs(function(volume._points(trials))))
        if sizes.max() > peak:
            place = trials[sizes.argmax()]
            peak = sizes.max()
        reach = reach / 2.5
    return float(peak)
