"""Closed orbits in the median plane, found whole by Newton's method, and their tunes."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..core import backend, checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, ConvergenceError, InputError
from ..core.field import Field
from ..core.sampling import on_plane
from ..core.species import Particle, species

_POINTS = (360, 720, 1440, 2880, 5760, 11520, 23040)
# Closely spaced at the sizes of machines, where a field may fill only a narrow ring.
_RADII = np.concatenate(
    [
        np.geomspace(1e-9, 1e-4, 60, endpoint=False),
        np.geomspace(1e-4, 1e3, 1200),
        np.geomspace(1.1e3, 1e7, 60),
    ]
)
_ROUGH = 1e-3  # an error of the tunes that draws a warning
_CLOSED = 2e-9  # the rms error of the curvature, times the radius, that ends Newton's method
_SLIDES = 12  # of Newton's steps, for an orbit far from the centre
# Central differences of the sixth order.
_FIRST, _SECOND = (
    np.array([-1, 9, -45, 0, 45, -9, 1]) / 60,
    np.array([2, -27, 270, -490, 270, -27, 2]) / 180,
)


@dataclass(frozen=True, eq=False)
class Orbit:
    """The path is `r` at evenly spaced `phi`, about the z axis. `frequency` is in turns a second.

    A tune is NaN where that motion is unstable. `error_estimate` is the error of the tunes, and
    bounds the relative errors of the mean radius and of the frequency. It is infinite where it
    could not be told whether the orbit is stable.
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
    """The innermost stable orbit round the z axis, in the plane z = 0.

    It warns if the orbit is unstable, if its tunes are rough, or if the field is not symmetric
    about that plane. If there is no orbit, it raises `ConvergenceError`.

    Parameters
    ----------
    field : Field
        Of either sign; the particle goes round whichever way that field bends it.
    particle : str or Particle
        Such as "proton", "electron", "H-" or "alpha".
    kinetic_energy : float
        In eV, of the whole particle and not of each nucleon.

    Examples
    --------
    >>> from magforge import MedianPlane
    >>> orbit = closed_orbit(MedianPlane.from_formula("r^(-0.36)", 3), "proton", 50e6)
    >>> round(orbit.radial_tune, 6), round(orbit.vertical_tune, 6)
    (0.8, 0.6)
    """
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
        missed = []
        for radius, n in starts:
            with warnings.catch_warnings(action="ignore"):  # of trial paths
                orbit = self._refined(radius, math.copysign(rigidity, self._means[n]), energy)
            if orbit and orbit.stable:
                found = [orbit]
                break
            found += [orbit] if orbit else []
            missed += [] if orbit else [radius]
        if not found and starts:
            raise ConvergenceError(
                f"no closed orbit round the z axis was found at {energy:g} eV, from r = "
                f"{starts[0][0]:.4g} m; check that the field is centred on that axis"
            )
        if not found:
            raise ConvergenceError(
                f"no closed orbit exists at {energy:g} eV within the field: "
                f"it needs {rigidity:.4g} T m, and r B reaches {held.max():.4g} T m"
            )
        if len(rising) and missed and (missed[0] < found[0].r.min() or not found[0].stable):
            warnings.warn(
                f"the mean field could also hold an orbit of {energy:g} eV near r = "
                f"{missed[0]:.4g} m, but none was found there; check that the field is centred on "
                "the z axis, or use track",
                AccuracyWarning,
                stacklevel=3,
            )
        return self._checked(found[0])

    def _checked(self, orbit: Orbit) -> Orbit:
        """With the warnings that it deserves, among them the field's own along the final path."""
        flux = self._field.B(on_plane(orbit.r, orbit.phi))
        tilt = math.sqrt(np.sum(flux[:, :2] ** 2) / np.sum(flux[:, 2] ** 2))
        # A field along the plane lifts the orbit against the vertical focusing. The tunes
        # change as the square of that height over the radius.
        lift = tilt / np.fmax(orbit.vertical_tune**2, 0.01)
        if lift**2 > _ROUGH:
            warnings.warn(
                f"the field is not symmetric about z = 0: on the orbit at {orbit.kinetic_energy:g} "
                f"eV, {tilt:.1e} of it lies in that plane, which the orbit and its tunes leave "
                "out; move or turn its median plane to z = 0, or use track",
                AccuracyWarning,
                stacklevel=4,
            )
        elif orbit.error_estimate > _ROUGH:
            warnings.warn(
                f"the tunes at {orbit.kinetic_energy:g} eV are good only to "
                f"{orbit.error_estimate:.1g}; smooth the field, or soften its edges",
                AccuracyWarning,
                stacklevel=4,
            )
        return replace(orbit, error_estimate=max(orbit.error_estimate, float(lift) ** 2))

    def _refined(self, radius: float, rigidity: float, energy: float) -> Orbit | None:
        """Double the points until they resolve the field, and the figures no longer change."""
        r = np.full(_POINTS[0], radius)
        orbit = None
        for count in _POINTS:
            start = np.fft.irfft(np.fft.rfft(r), count) * count / len(r)
            solved = self._solve(start, rigidity)
            if solved is None:
                if _unresolved(*self._sampled(start)):
                    continue  # Newton's method needs the slopes of the edges
                return orbit
            r = solved[0][:, 0]
            finer = self._figures(*solved, rigidity, energy)
            unresolved = _unresolved(*solved)
            error = max(_change(orbit, finer), unresolved, _CLOSED)
            orbit = replace(finer, error_estimate=error)
            if error < _ROUGH / 5 and not unresolved:
                break
        return orbit

    def _figures(self, path: Array, plane: Array, rigidity: float, energy: float) -> Orbit:
        speed, radial, vertical = (
            backend.kernel("motion", "focusing").arrays(path, plane, rigidity).T
        )
        velocity = self.particle.speed(self.particle.momentum(energy))
        return Orbit(
            kinetic_energy=energy,
            mean_radius=float(path[:, 0].mean()),
            frequency=float(velocity / (math.tau * speed.mean())),
            radial_tune=_tune(speed, radial),
            vertical_tune=_tune(speed, vertical),
            mean_field=float(rigidity / speed.mean()),
            phi=_angles(len(path)),
            r=path[:, 0],
            error_estimate=math.inf,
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
        return self._descend(r, rigidity) or self._slide(r, rigidity)

    def _descend(self, r: Array, rigidity: float) -> tuple[Array, Array] | None:
        """Newton's method, with steps that are halved until they lessen the mismatch."""
        least = math.inf
        step = np.zeros(len(r))
        share = 1.0
        for _ in range(80):
            sampled = self._sampled(r + share * step)
            mismatch = _Mismatch(*sampled, rigidity)
            if not mismatch.size < least:
                share /= 2
                if not step.any() or share < 1e-3:
                    return None
                continue
            if mismatch.closes:
                return sampled
            least = mismatch.size
            r = mismatch.r
            share = 1.0
            if (found := mismatch.step()) is None:
                return None
            step = found
        return None

    def _slide(self, r: Array, rigidity: float) -> tuple[Array, Array] | None:
        """For a radial tune near one, where a weak first harmonic moves the whole orbit far.

        Such a move bends the path out of shape, which raises the mismatch far more than the move
        lowers it. So each of Newton's steps is followed by stiff ones, which mend the shape alone.
        """
        for count in range(_SLIDES * 4):
            sampled = self._sampled(r)
            mismatch = _Mismatch(*sampled, rigidity)
            if mismatch.closes:
                return sampled
            if (step := mismatch.step(stiff=count % 4 > 0)) is None:
                return None
            r = r + step
        return None


class _Mismatch:
    """How far the curvature of a path is from that which the field gives it."""

    def __init__(self, path: Array, plane: Array, rigidity: float) -> None:
        self.r = path[:, 0]
        mismatch = backend.kernel("motion", "mismatch").arrays
        self._miss, *self._slopes = mismatch(path, plane, rigidity).T
        self.size = math.sqrt(np.mean(self._miss**2)) * self.r.mean()
        # Second differences amplify the rounding of r.
        self.closes = self.size < max(_CLOSED, 5e-17 * len(self.r) ** 2)

    def step(self, stiff: bool = False) -> Array | None:
        """Newton's change of r, cut to a fifth of r. A `stiff` one hardly moves the centre."""
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        if not math.isfinite(self.size):
            return None
        first, second = _differences(len(self.r))
        by_r, by_slope, by_bend = self._slopes
        # Even the small shift keeps the matrix regular where the radial tune is a whole number.
        # An imaginary one damps the modes that are nearly singular, whatever their sign.
        shift = (0.03j if stiff else 1e-7) / self.r**2
        matrix = (
            diags_array(by_r + shift)
            + diags_array(by_slope) @ first
            + diags_array(by_bend) @ second
        )
        try:
            step = splu(matrix.tocsc()).solve(-self._miss).real
        except RuntimeError:  # the matrix is singular
            return None
        if not np.isfinite(step).all() or not step.any():
            return None
        return step * min(1, 0.2 * self.r.min() / np.abs(step).max())


def _unresolved(path: Array, plane: Array) -> float:
    """The changes of Bz between the points that its slopes at the points do not account for.

    An edge that falls between two points has no share in the tunes, at any number of points that
    misses it. The sum is relative to the largest Bz, and zero if the field is resolved.
    """
    r, r_by_phi, _ = path.T
    field, outwards, round_ = plane.T
    rises = (outwards * r_by_phi + round_ * r) * math.tau / len(r)
    steps = np.roll(field, -1) - field
    misses = np.abs(steps - (rises + np.roll(rises, -1)) / 2)
    largest = np.abs(field).max()
    if not misses.max() > max(0.05 * np.abs(steps).max(), 1e-4 * largest):
        return 0.0
    return float(misses.sum() / largest)


def _change(coarse: Orbit | None, fine: Orbit) -> float:
    if coarse is None:
        return math.inf
    before = np.array([coarse.radial_tune, coarse.vertical_tune])
    after = np.array([fine.radial_tune, fine.vertical_tune])
    if (np.isnan(before) != np.isnan(after)).any():
        return math.inf
    return max(
        float(np.nan_to_num(np.abs(after - before)).max()),
        abs(fine.mean_radius / coarse.mean_radius - 1),
        abs(fine.frequency / coarse.frequency - 1),
    )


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
    if not math.isfinite(winding):  # the motion grows until it overflows
        return math.nan
    return abs(phase / math.tau + round((winding - phase) / math.tau))
