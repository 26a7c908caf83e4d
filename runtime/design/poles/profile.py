"""The equipotential that an ideal pole face follows, and the law that a cyclotron's is cut for."""

from __future__ import annotations

import warnings

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field
from ...core.quantities import Angles, FluxDensity, Length, Lengths, Numbers
from ...core.sampling import on_plane
from ...core.species import Particle, species
from ...core.trials import trial_points
from ...expansions.median_plane.plane import MedianPlane
from ...expansions.series_parts import series_error
from .equipotential import FaceSearch, place_of, refuse_at
from .obstruction import obstructed
from .potential import Potential, points_below

_MOST_TRUNCATION = 1e-3  # of the field on the face
_STEPS = 300  # of the search for the face


def isochronous_law(
    particle: str | Particle, central_field: FluxDensity, order: int = 11
) -> MedianPlane:
    """The axisymmetric field in which a particle's revolution takes the same time at every energy.

    Parameters
    ----------
    particle : str or Particle
        Such as "proton".
    central_field : float
        Bz on the axis, in T, of either sign.
    order : int
        The highest power of z in the potential.

    Returns
    -------
    MedianPlane
        The law B0/sqrt(1 - (r/R)**2). At R = m c/|q B0| the particle would reach the speed of light.

    Examples
    --------
    >>> round(float(mf.isochronous_law("proton", 1.0).B([1.0, 0, 0])[2]), 4)
    1.0553
    """
    kind = species(particle)
    central_field = checks.number("central_field", central_field)
    strength = checks.positive("the size of central_field", abs(central_field))
    light_radius = abs(float(kind.rigidity(kind.mass))) / strength
    return MedianPlane.from_formula("B0/sqrt(1 - (r/R)^2)", order, B0=central_field, R=light_radius)


def pole_profile(
    field: Field, half_gap: Length, r: Lengths, phi: Angles = 0.0, reference: Numbers = (0, 0)
) -> Array:
    """The shape of an ideal pole face, which is an equipotential of the field.

    Parameters
    ----------
    field : Field
        The wanted field, of either sign.
    half_gap : float
        The face's height at the reference, in m.
    r : array
        The radii at which the height is wanted, in m. For a straight magnet they are x, and may be
        negative.
    phi : array
        The angles, in rad. They broadcast against `r`.
    reference : (r, phi)
        Where the face has the height `half_gap`, in m and rad. By default it is on the axis.

    Returns
    -------
    array
        The height z in m, in the shape that `r` and `phi` broadcast to.

    Examples
    --------
    >>> gradient_magnet = mf.MedianPlane.from_formula("1 + 4*x")
    >>> mf.pole_profile(gradient_magnet, 0.02, [-0.05, 0, 0.25]).round(4).tolist()
    [0.025, 0.02, 0.01]
    """
    if not isinstance(field, Field):
        raise InputError("field must be a field, such as a MedianPlane")
    half_gap = checks.positive("half_gap", half_gap)
    feet = on_plane(r, phi)
    reference_foot = on_plane(*checks.array("reference", reference, (2,)))
    reference_top = reference_foot + np.array([[0, 0, half_gap]])
    if not feet.size:
        return np.zeros(feet.shape[:-1])

    potential = Potential(field, reference_foot)
    with trial_points():
        _check_reference(field, reference_top)
        pole_potential = potential.rise(reference_foot[None], reference_top)[0]
        search = FaceSearch(field, potential, feet.reshape(-1, 3), pole_potential, half_gap)
        face = search.face(_STEPS)

    # A fault at the reference shifts the whole face, so that point is checked too.
    checked = np.vstack([face, reference_top])
    _check_truncation(field, checked)
    is_obstructed = obstructed(field, potential, checked, pole_potential)
    if is_obstructed.any():
        warnings.warn(
            f"by {place_of(checked[np.argmax(is_obstructed)])} a magnet, iron or current lies "
            "below the face, so no pole alone can make this field; narrow the gap, or leave that "
            "source out",
            AccuracyWarning,
            stacklevel=2,
        )
    return face[:, 2].reshape(feet.shape[:-1])


def _check_reference(field: Field, top: Array) -> None:
    """Bz must be sound, and of one sign, from the plane up to `top`, of shape (1, 3)."""
    bz = field.B(points_below(top, np.linspace(0, 1, 33)))[0, :, 2]
    if not np.isfinite(bz).all() or np.isinf(series_error(field, top)):
        raise InputError(
            "the field is undefined, or its series diverges, above "
            f"the reference r = {np.hypot(*top[0, :2]):g} m; "
            "give a reference (r, phi) where it is sound"
        )
    if not (bz * bz[0] > 0).all():
        raise InputError(
            "Bz passes through zero below the half-gap at the reference; "
            "narrow the gap, or move the reference"
        )


def _check_truncation(field: Field, face: Array) -> None:
    with trial_points():
        errors = series_error(field, face) / np.linalg.norm(field.B(face), axis=1)
    refuse_at(
        face,
        np.isinf(errors),
        "the series diverges below the face; narrow the gap, or keep to other radii",
    )
    if (errors > _MOST_TRUNCATION).any():
        worst = np.nanargmax(errors)
        warnings.warn(
            f"at {place_of(face[worst])} the series is good only to {errors[worst]:.1%}; "
            "raise its order",
            AccuracyWarning,
            stacklevel=3,
        )
