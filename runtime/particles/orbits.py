"""Closed orbits in the median plane: which one to take, its figures, and how far to trust them."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from ...generated.lazy import motion
from ..core import checks
from ..core.checks import Array
from ..core.errors import AccuracyWarning, ConvergenceError, InputError
from ..core.field import Field, addends_of
from ..core.quantities import Energy
from ..core.sampling import on_plane
from ..core.species import Particle, species
from .circles import Circle, MeanField
from .closed_paths import ClosedPath, even_angles
from .equilibrium import CURVATURE_TOLERANCE, equilibrium_path
from .tunes import tune

_POINTS = (360, 720, 1440, 2880, 5760, 11520, 23040)
_ROUGH = 1e-3  # an error of the tunes that draws a warning
_GOOD_ENOUGH = _ROUGH / 5
_WEAKEST_FOCUSING = 0.01  # the square of the vertical tune, where that is less or there is none


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed orbit in the plane z = 0, from `closed_orbit` or `scan_orbits`.

    Attributes
    ----------
    kinetic_energy : float
        In eV.
    mean_radius : float
        The mean of r over phi, in m. It is measured from the z axis.
    frequency : float
        In turns a second.
    radial_tune, vertical_tune : float
        Oscillations in a turn. Each is NaN where that motion is unstable.
    mean_field : float
        The mean of Bz along the path, in T.
    phi, r : array of shape (n,)
        The path: r in m, at evenly spaced angles in rad.
    error_estimate : float
        The error of the tunes. It also bounds the relative errors of the mean radius and of the
        frequency. It is infinite where it could not be told whether the orbit is stable.

    Examples
    --------
    >>> orbit = mf.closed_orbit(mf.UniformField([0, 0, 1.5]), "proton", 10e6)
    >>> round(orbit.mean_radius, 4), round(orbit.frequency / 1e6, 2), orbit.stable
    (0.3054, 22.63, True)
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
        """Whether both the radial and the vertical motion are."""
        return math.isfinite(self.radial_tune) and math.isfinite(self.vertical_tune)


def closed_orbit(
    field: Field, particle: str | Particle = "proton", kinetic_energy: Energy = 200e6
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

    Returns
    -------
    Orbit
        Its path, frequency and tunes.

    Examples
    --------
    >>> orbit = mf.closed_orbit(mf.MedianPlane.from_formula("r^(-0.36)", 3), "proton", 50e6)
    >>> round(orbit.radial_tune, 6), round(orbit.vertical_tune, 6)
    (0.8, 0.6)
    """
    energy = checks.positive("kinetic_energy", kinetic_energy)
    orbit = OrbitFinder(field, particle).find(energy)
    if not orbit.stable:
        way = "radially" if math.isnan(orbit.radial_tune) else "vertically"
        warnings.warn(
            f"no stable orbit exists at {energy:g} eV: it is {way} unstable",
            AccuracyWarning,
            stacklevel=2,
        )
    return orbit


class OrbitFinder:
    """For one field and one particle, at any number of energies."""

    def __init__(self, field: Field, particle: str | Particle) -> None:
        if not isinstance(field, Field):
            raise InputError("field must be a field, such as a MedianPlane")
        self.particle = species(particle)
        self._field = field
        self._mean_field = MeanField(field)

    def find(self, energy: float) -> Orbit:
        """The innermost stable orbit, or else the innermost unstable one."""
        rigidity = abs(float(self.particle.rigidity(self.particle.momentum(energy))))
        matching = self._mean_field.matching_circles(rigidity)
        guesses = matching or self._mean_field.circles_near_strongest(rigidity)
        if not guesses:
            raise ConvergenceError(
                f"no closed orbit exists at {energy:g} eV within the field: it needs "
                f"{rigidity:.4g} T m, and r B reaches {self._mean_field.largest_rigidity:.4g} T m"
            )
        orbit, failures = self._search(guesses, energy)
        if orbit is None:
            raise ConvergenceError(
                f"no closed orbit round the z axis was found at {energy:g} eV, from r = "
                f"{guesses[0].radius:.4g} m; check that the field is centred on that axis"
            )
        if matching and failures and (failures[0].radius < orbit.r.min() or not orbit.stable):
            warnings.warn(
                f"the mean field could also hold an orbit of {energy:g} eV near r = "
                f"{failures[0].radius:.4g} m, but none was found there; check that the field is "
                "centred on the z axis, or use track",
                AccuracyWarning,
                stacklevel=3,
            )
        return self._with_doubts(orbit)

    def _search(self, guesses: list[Circle], energy: float) -> tuple[Orbit | None, list[Circle]]:
        """The first stable orbit or else the first of any kind, and the guesses that led to none."""
        unstable = None
        failures = []
        for guess in guesses:
            with warnings.catch_warnings(action="ignore"):  # of trial paths
                orbit = self._refined(guess, energy)
            if orbit is None:
                failures.append(guess)
            elif orbit.stable:
                return orbit, failures
            elif unstable is None:
                unstable = orbit
        return unstable, failures

    def _refined(self, guess: Circle, energy: float) -> Orbit | None:
        """Double the points until they resolve the field, and the figures no longer change."""
        r = np.full(_POINTS[0], guess.radius)
        orbit = None
        for count in _POINTS:
            start = _resampled(r, count)
            path = equilibrium_path(self._field, start, guess.rigidity)
            if path is None:
                if ClosedPath.through(self._field, start).unresolved_change():
                    continue  # Newton's method needs the slopes of the edges
                return orbit
            r = path.r
            finer = self._figures(path, guess.rigidity, energy)
            unresolved = path.unresolved_change()
            error = max(_change(orbit, finer), unresolved, CURVATURE_TOLERANCE)
            orbit = replace(finer, error_estimate=error)
            if error < _GOOD_ENOUGH and not unresolved:
                break
        return orbit

    def _figures(self, path: ClosedPath, rigidity: float, energy: float) -> Orbit:
        ds_dphi, radial_focusing, vertical_focusing = motion.focusing(
            orbit=np.column_stack(path.shape), plane=np.column_stack(path.guide), rigidity=rigidity
        ).T
        circumference = math.tau * ds_dphi.mean()
        speed = self.particle.speed(self.particle.momentum(energy))
        return Orbit(
            kinetic_energy=energy,
            mean_radius=float(path.r.mean()),
            frequency=float(speed / circumference),
            radial_tune=tune(ds_dphi, radial_focusing),
            vertical_tune=tune(ds_dphi, vertical_focusing),
            mean_field=float(math.tau * rigidity / circumference),
            phi=even_angles(len(path.r)),
            r=path.r,
            error_estimate=math.inf,
        )

    def _with_doubts(self, orbit: Orbit) -> Orbit:
        """Give the warnings that it deserves, among them the field's own along the final path."""
        path = on_plane(orbit.r, orbit.phi)
        Bx, By, Bz = self._field.B(path).T
        if any(addend.is_users_own for addend in addends_of(self._field)):
            self._field.gradient(path)  # the tunes rest on it, and its differences may warn
        tilt = math.sqrt(np.sum(Bx**2 + By**2) / np.sum(Bz**2))
        # A field along the plane lifts the orbit against the vertical focusing. The tunes
        # change as the square of that height over the radius.
        relative_height = tilt / float(np.fmax(orbit.vertical_tune**2, _WEAKEST_FOCUSING))
        error_of_height = relative_height**2
        if error_of_height > _ROUGH:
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
        return replace(orbit, error_estimate=max(orbit.error_estimate, error_of_height))


def _resampled(r: Array, count: int) -> Array:
    """The same Fourier series, at this many angles."""
    return np.fft.irfft(np.fft.rfft(r), count) * count / len(r)


def _change(coarse: Orbit | None, fine: Orbit) -> float:
    """The largest change of a tune, or relative change of the radius or the frequency."""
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
