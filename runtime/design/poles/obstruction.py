"""B has a potential only in air, so no source may lie below a pole face."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array, Mask
from ...core.constants import MU0
from ...core.field import Field
from ...core.trials import trial_points
from .potential import Potential, points_below

_MOST_SOURCE = 0.05  # of the field: J, plus the curl of B times the half-gap
_MOST_CIRCULATION = 3e-3  # of the pole's potential
_JUST_BELOW = 0.98  # of the face's height


def obstructed(field: Field, potential: Potential, face: Array, pole_potential: float) -> Mask:
    """Whether a magnet, iron or current lies below each point. The last is the reference."""
    if potential.sources is None:
        return np.zeros(len(face), dtype=bool)
    in_a_body = _in_a_body(field, potential.sources, face)
    # A thin conductor falls between the samples, but shows as a circulation round it.
    circulation = _circulation(potential, face)
    return in_a_body | (np.abs(circulation) > _MOST_CIRCULATION * abs(pole_potential))


def _in_a_body(field: Field, sources: Field, face: Array) -> Mask:
    points = points_below(face, np.linspace(0.1, _JUST_BELOW, 8))
    # These points are no trials, so the sources may give warnings of their own.
    polarization = np.linalg.norm(sources.B(points) - MU0 * sources.H(points), axis=-1)
    with trial_points():
        gradient = sources.gradient(points)
        strength = np.linalg.norm(field.B(points), axis=-1)
    curl = np.abs(gradient - gradient.swapaxes(-1, -2)).max(axis=(-1, -2))
    half_gap = face[-1, 2]
    return (polarization + curl * half_gap > _MOST_SOURCE * strength).any(axis=1)


def _circulation(potential: Potential, face: Array) -> Array:
    """Round a rectangle: along the plane, up to just below the face, and back to the reference."""
    feet = face * [1, 1, 0]
    tops = feet + np.array([0, 0, _JUST_BELOW * face[:, 2].min()])
    above_reference = np.broadcast_to(tops[-1], tops.shape)
    with trial_points():
        by_the_plane = potential.on_plane(feet) + potential.rise(feet, tops)
        along_the_top = potential.rise(above_reference, tops)
        return by_the_plane - by_the_plane[-1] - along_the_top
