"""Closed orbits in the median plane, found whole by Newton's method, and their tunes."""

import math
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .. import backend, checks
from ..checks import Array
from ..errors import AccuracyWarning, ConvergenceError, InputError
from ..fields.field import Field
from ..poles.profile import on_plane
from .species import Particle, species

_POINTS = (360, 720, 1440, 2880, 5760)
_RADII = np.geomspace(1e-4, 1e3, 1200)
_ROUGH = 1e-3
# Central differences of the sixth order.
_FIRST, _SECOND = (
    np.array([-1, 9, -45, 0, 45, -9, 1]) / 60,
    np.array([2, -27, 270, -490, 270, -27, 2]) / 180,
)


@dataclass(frozen=True, eq=False)
class Orbit:
    """The path is `r` at evenly spaced `phi`. `frequency` is in turns a second.

    A tune is NaN where that motion is unstable. `error_estimate` is that of the tunes.
    """

    kinetic_energy: float
    mean_radius: float
    frequency: float
    radial_tune: float
    vertical_tune: float
    mean_field: float
    phi: Array
    r: Array
    error_estimate: float

    @property
    def stable(self) -> bool:
        return math.isfinite(self.radial_tune + self.vertical_tune)


def closed_orbit(
    field: Field, particle: str | Particle = "proton", kinetic_energy: float = 200e6
) -> Orbit:
    """The orbit round the z axis, in a field that is symmetric about z = 0. It warns if that is unstable."""
    orbit = OrbitFinder(field, particle).find(checks.positive("kinetic_energy", kinetic_energy))
    if not orbit.stable:
        way = "radially" if math.isnan(orbit.radial_tune) else "vertically"
        warnings.warn(
            f"no stable orbit exists at {kinetic_energy:g} eV: it is {way} unstable",
            AccuracyWarning,
            stacklevel=2,
        )
    return orbit


class OrbitFinder:
    def __init__(self, field: Field, particle: str | Particle) -> None:
        if not isinstance(field, Field):
            raise InputError("field must be a field, such as a MedianPlane")
        self._field, self.particle = field, species(particle)
        # An odd, prime number of angles, so that no number of sectors is taken for a mean.
        with warnings.catch_warnings(action="ignore"):
            self._means = field.B(on_plane(_RADII[:, None], math.tau * np.arange(53) / 53))[
                ..., 2
            ].mean(axis=1)

    def find(self, energy: float) -> Orbit:
        momentum = self.particle.momentum(energy)
        rigidity, held = (
            abs(self.particle.rigidity(momentum)),
            np.nan_to_num(np.abs(self._means) * _RADII, posinf=0),
        )
        rising = np.flatnonzero((held[:-1] < rigidity) & (held[1:] >= rigidity))
        # Flutter bends a path further than the mean field does, so the strongest circle is worth a try too.
        starts = [
            (
                np.interp(rigidity, held[n : n + 2], _RADII[n : n + 2])
                if held[n]
                else _RADII[n + 1],
                n + 1,
            )
            for n in rising[:5]
        ]
        strongest, found = int(np.argmax(held)), []
        if not starts and held[strongest] > rigidity / 2:
            starts = [(_RADII[strongest] * share, strongest) for share in (0.97, 0.93, 0.85)]
        for radius, n in starts:
            with warnings.catch_warnings(action="ignore"):
                orbit = self._refined(radius, math.copysign(rigidity, self._means[n]), energy)
            if orbit and orbit.stable:
                found = [orbit]
                break
            found += [orbit] if orbit else []
        if not found:
            raise ConvergenceError(
                f"no closed orbit exists at {energy:g} eV within the field: "
                f"it needs {rigidity:.4g} T m, and r B reaches {held.max():.4g} T m"
            )
        if found[0].error_estimate > _ROUGH:
            warnings.warn(
                (
                    f"the tunes at {energy:g} eV are good only to {found[0].error_estimate:.1g}; "
                    "smooth the field"
                ),
                AccuracyWarning,
                stacklevel=3,
            )
        return found[0]

    def _refined(self, radius: float, rigidity: float, energy: float) -> Orbit | None:
        r, tunes, error = np.full(_POINTS[0], radius), None, math.inf
        for count in _POINTS:
            start = np.fft.irfft(np.fft.rfft(r), count) * count / len(r)
            if (solved := self._solve(start, rigidity)) is None:
                return None
            r, arguments = solved[0][:, 0], (*solved, rigidity)
            speed, *strengths = backend.kernel("motion", "focusing").arrays(*arguments).T
            last, tunes = tunes, np.array([_tune(speed, own) for own in strengths])
            if (
                last is not None
                and (error := float(np.nan_to_num(np.abs(tunes - last)).max())) < _ROUGH / 5
            ):
                break
        assert tunes is not None and solved is not None
        frequency = self.particle.speed(self.particle.momentum(energy)) / (math.tau * speed.mean())
        return Orbit(
            energy,
            float(r.mean()),
            float(frequency),
            float(tunes[0]),
            float(tunes[1]),
            float(rigidity / speed.mean()),
            _angles(len(r)),
            r,
            error,
        )

    def _sampled(self, r: Array) -> tuple[Array, Array]:
        phi, (first, second) = _angles(len(r)), _differences(len(r))
        points = np.column_stack([r * np.cos(phi), r * np.sin(phi), 0 * r])
        slopes = self._field.gradient(points)[:, 2, :2] @ [1, 1j] * np.exp(-1j * phi)
        ripple = r - r.mean()
        return np.column_stack([r, first @ ripple, second @ ripple]), np.column_stack(
            [self._field.B(points)[:, 2], slopes.real, slopes.imag]
        )

    def _solve(self, r: Array, rigidity: float) -> tuple[Array, Array] | None:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        mismatch, (first, second) = (
            backend.kernel("motion", "mismatch").arrays,
            _differences(len(r)),
        )
        size, step, share = math.inf, 0 * r, 1.0
        for _ in range(80):
            sampled = self._sampled(r + share * step)
            miss, *slopes = mismatch(*sampled, rigidity).T
            if not (own := math.sqrt(np.mean(miss**2)) * r.mean()) < size:
                if not step.any() or (share := share / 2) < 1e-3:
                    return None
                continue
            if (size := own) < 2e-9:
                return sampled
            r, share = sampled[0][:, 0], 1.0
            # The small shift keeps the matrix regular where the radial tune is a whole number.
            matrix = (
                diags_array(slopes[0] + 1e-7 / r**2)
                + diags_array(slopes[1]) @ first
                + diags_array(slopes[2]) @ second
            )
            step = splu(matrix.tocsc()).solve(-miss)
            step *= min(1, 0.2 * r.min() / np.abs(step).max())
        return None


def _angles(count: int) -> Array:
    return math.tau * np.arange(count) / count


@cache
def _differences(count: int) -> tuple[Any, ...]:
    from scipy.sparse import csr_array

    rows = np.arange(count).repeat(7)
    columns = (rows + np.tile(np.arange(-3, 4), count)) % count
    return tuple(
        csr_array((np.tile(weights, count) * (count / math.tau) ** n, (rows, columns)))
        for n, weights in [(1, _FIRST), (2, _SECOND)]
    )


def _tune(speed: Array, strength: Array) -> float:
    """Of x'' + strength x = 0 along the path, by Runge and Kutta's rule over pairs of intervals."""
    rates = np.zeros((len(speed), 2, 2))
    rates[:, 0, 1], rates[:, 1, 0] = speed / speed.mean(), -speed * speed.mean() * strength
    rates *= 2 * math.tau / len(speed)
    one, start, middle, end = np.eye(2), rates[::2], rates[1::2], np.roll(rates[::2], -1, axis=0)
    second = middle @ (one + start / 2)
    third = middle @ (one + second / 2)
    maps = one + (start + 2 * second + 2 * third + end @ (one + third)) / 6
    for shift in 2 ** np.arange(math.ceil(math.log2(len(maps)))):  # running products
        maps[shift:] = maps[shift:] @ maps[:-shift]
    (a, b), (c, d) = maps[-1]
    # From the off-diagonal terms the sine stays precise at whole and half tunes.
    if not (sine2 := -b * c - (a - d) ** 2 / 4) > -1e-9:
        return math.nan
    phase = math.atan2(math.copysign(math.sqrt(max(sine2, 0)), b), (a + d) / 2)
    winding = np.unwrap(np.arctan2(maps[:, 0, 1], maps[:, 0, 0]))[-1]
    return abs(phase / math.tau + round((winding - phase) / math.tau))
