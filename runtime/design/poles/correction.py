"""Sarkisyan's correction for the edge of a pole, from measured fields."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_MAP_ORDER
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field, Sum, quiet_sum
from ...core.quantities import Angles, FluxDensities, Length, Lengths, Numbers
from ...core.sampling import on_plane, values_at
from ...core.trials import trial_points
from ...expansions.median_plane.plane import MedianPlane
from .profile import pole_profile


def corrected_profile(
    wanted: Field | FluxDensities,
    half_gap: Length,
    r: Lengths,
    flat: Field | FluxDensities,
    measured: Sequence[Field | FluxDensities] = (),
    phi: Angles | None = None,
    order: int = 1,
    smoothing: Length | None = None,
    reference: Numbers | None = None,
    straight: bool | None = None,
) -> Array:
    """The next face to machine, from the fields measured so far.

    The face is the equipotential of the wanted law plus every shortfall (equations 9 and 10 of
    Sarkisyan 1961). All fields are first scaled to agree at the centre, which is r = 0 or else the
    radius nearest to it.

    Parameters
    ----------
    wanted : Field or array
        The law, or its Bz in T at `r` (and `phi`, as a second axis).
    half_gap : float
        The face's height at the reference, in m.
    r : array
        At least four increasing radii, in m. For a straight magnet they are x.
    flat : Field or array
        What was measured in the flat gap: a field, or Bz in T.
    measured : list of Field or of array
        What was measured under each face machined so far: a field, or Bz in T.
    phi : array, optional
        Increasing angles in rad.
    order : int
        The highest power of z in the potential of the measurements. Order 1 is Sarkisyan's
        equation 20, in which the gap goes as 1/B.
    smoothing : float, optional
        The wavelength in m below which detail of the measurements is noise, as for a map.
    reference : (r, phi), optional
        Where the face has the height `half_gap`, in m and rad. By default it is at the centre.
    straight : bool, optional
        Whether the magnet is long in y, and not round. By default it is if `r` starts below zero,
        or if one of the fields changes with x and not with y.

    Returns
    -------
    array
        The height z in m at `r` (and `phi`, as a second axis).

    Examples
    --------
    >>> r = np.linspace(0, 0.3, 4)
    >>> mf.corrected_profile(1.0, 0.05, r, flat=1 - r**2, smoothing=0).round(4).tolist()
    [0.05, 0.0495, 0.0481, 0.0459]
    """
    half_gap = checks.positive("half_gap", half_gap)
    order = checks.whole("order", order, 1, MAX_MAP_ORDER)
    radii = checks.increasing("r", r)
    if len(radii) < 4:
        raise InputError(f"r needs at least 4 values, not {len(radii)}")
    angles = None if phi is None else checks.increasing("phi", phi)
    measured = _one_for_each_face(measured, len(radii))
    if straight is None:
        straight = angles is None and _looks_straight(radii, [wanted, flat, *measured])
    if straight and angles is not None:
        raise InputError("a straight magnet has no phi; give its x as r")
    grid = _Grid(radii, angles, straight)
    if reference is None:
        reference = grid.centre

    law = grid.relative("wanted", wanted)
    # Every shortfall is relative to the central field. Dividing by the local one is not harmonic.
    shortfall = 1 - grid.relative("flat", flat)
    for number, measurement in enumerate(measured, 1):
        shortfall = shortfall + law - grid.relative(f"measured {number}", measurement)

    corrected: Field
    if isinstance(wanted, Field):  # it is known exactly, so it is neither sampled nor smoothed
        exact = Sum([wanted / grid.central_field("wanted", wanted)])
        corrected = quiet_sum([*exact.parts, grid.expanded(shortfall, order, smoothing)])
    else:
        corrected = grid.expanded(law + shortfall, order, smoothing)
    if order == 1:
        return _inverse_profile(corrected, half_gap, grid.points, reference)
    return pole_profile(corrected, half_gap, *grid.r_and_phi, reference)


def estimated_field(
    profile: Lengths, half_gap: Length, flat: FluxDensities, r: Lengths | None = None
) -> Array:
    """The field under a face, if it goes as 1/gap (equations 17 and 19 of Sarkisyan 1961).

    Parameters
    ----------
    profile : array
        The face's height in m, with the radius along the first axis.
    half_gap : float
        That of the flat gap, in m.
    flat : array
        Bz in T of the flat gap at the same places, with the same current.
    r : array, optional
        The radii in m, or x for a straight magnet. Without them, the first is the centre.

    Returns
    -------
    array
        Bz in T, in the shape of `profile`.

    Examples
    --------
    >>> mf.estimated_field([0.05, 0.04], 0.05, flat=[1.0, 0.9]).round(3).tolist()
    [1.0, 1.136]
    """
    heights = checks.positives("profile", profile)
    if not (heights.ndim and heights.size):
        raise InputError("profile must list the face's heights, from the centre outwards")
    half_gap = checks.positive("half_gap", half_gap)
    flat_bz = checks.array("flat", flat, heights.shape)
    if r is None:
        _warn_if_two_sided(flat_bz)
        central = float(flat_bz[0].mean())
    else:
        radii = checks.increasing("r", checks.array("r", r, (len(flat_bz),)))
        central = _at_centre(radii, flat_bz)

    relative = flat_bz / central if central else np.zeros(1)
    if relative.min() <= 0 or relative.max() >= 2:
        raise InputError("flat must stay between zero and twice its central value; check it, or r")
    return central * half_gap / (2 - relative) / heights


@dataclass(frozen=True, eq=False)
class _Grid:
    """Where the fields were measured. A round or a straight magnet has no `angles`."""

    radii: Array
    angles: Array | None
    is_straight: bool

    @property
    def r_and_phi(self) -> tuple[Array, Array | float]:
        """In shapes that broadcast to the grid's."""
        if self.angles is None:
            return self.radii, 0.0
        return self.radii[:, None], self.angles

    @property
    def points(self) -> Array:
        return on_plane(*self.r_and_phi)

    @property
    def centre(self) -> tuple[float, float]:
        """r and phi of the place nearest to the axis."""
        radius = np.clip(0, self.radii[0], self.radii[-1])
        return radius, 0.0 if self.angles is None else self.angles[0]

    def central_field(self, name: str, given: Field | FluxDensities) -> float:
        return self._scale(name, values_at(name, given, self.points))

    def relative(self, name: str, given: Field | FluxDensities) -> Array:
        """Bz over its central value, since the current is set to give the wanted field there."""
        bz = values_at(name, given, self.points)
        return bz / self._scale(name, bz)

    def expanded(self, bz: Array, order: int, smoothing: float | None) -> MedianPlane:
        """The field off the plane."""
        if not self.is_straight:
            return MedianPlane.from_grid(
                bz, r=self.radii, phi=self.angles, order=order, smoothing=smoothing
            )
        y = np.arange(4) - 1.5  # the fewest rows that a map may have
        constant_in_y = np.tile(bz, (len(y), 1)).T
        return MedianPlane.from_grid(
            constant_in_y, x=self.radii, y=y, order=order, smoothing=smoothing
        )

    def _scale(self, name: str, bz: Array) -> float:
        central = _at_centre(self.radii, bz)
        if not central:
            raise InputError(
                f"{name} is zero at the centre, so it cannot be scaled to the wanted field"
            )
        return central


def _inverse_profile(field: Field, half_gap: float, points: Array, reference: Numbers) -> Array:
    """A gap that goes as 1/B. It is the paper's choice, so its truncation draws no warning."""
    bz = values_at("the corrected law", field, points)
    reference_foot = on_plane(*checks.array("reference", reference, (2,)))
    with trial_points():
        reference_bz = field.B(reference_foot)[2]
    if np.isnan(reference_bz):
        raise InputError("the reference lies outside the measurements; move it within r and phi")
    if (bz <= 0).any() or reference_bz <= 0:
        raise InputError(
            "the corrected law passes through zero, so no face exists; keep to smaller radii"
        )
    return half_gap * reference_bz / bz


def _at_centre(radii: Array, values: Array) -> float:
    """The mean over the angles at r = 0, or else at the nearest radius."""
    from scipy.interpolate import CubicSpline  # slow to import

    means = values.reshape(len(radii), -1).mean(axis=1)
    if radii[0] < 0 < radii[-1]:
        return float(CubicSpline(radii, means)(0.0))
    return float(means[np.argmin(np.abs(radii))])


def _one_for_each_face(measured: Any, radius_count: int) -> list[Any]:
    listed = list(measured) if isinstance(measured, Iterable) else [measured]
    if len(listed) == radius_count and all(np.isscalar(entry) for entry in listed):
        raise InputError("measured is a list with one entry for each face; give [measured]")
    return listed


def _looks_straight(x: Array, given: list[Any]) -> bool:
    fields = [entry for entry in given if isinstance(entry, Field)]
    return bool(x[0] < 0) or any(_is_long(field, x) for field in fields)


def _is_long(field: Field, x: Array) -> bool:
    """Whether Bz changes along x, and not along y."""
    line = np.outer(x, [1, 0, 0])
    sideways = np.array([0, np.ptp(x) / 10, 0])
    with trial_points():
        on_line = field.B(line)[:, 2]
        beside = field.B(line + sideways)[:, 2]
    return bool(np.abs(beside - on_line).max() < 1e-6 * np.ptp(on_line))


def _warn_if_two_sided(flat: Array) -> None:
    """A field that sags alike at both ends is that of a straight magnet, from edge to edge."""
    means = np.abs(flat.reshape(len(flat), -1).mean(axis=1))
    middle = means[len(means) // 2]
    sags = middle - means[[0, -1]]
    if sags.min() > max(0.01 * middle, sags.max() / 3):
        warnings.warn(
            "flat sags at both ends, but its first value is taken as the centre; give r",
            AccuracyWarning,
            stacklevel=3,
        )
