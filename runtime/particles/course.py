"""What all the particles of one call of `track` have in common."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..core.field import Field
from .obstacles import Aperture, Plane


@dataclass(frozen=True)
class Course:
    """The checked arguments of `track`. Lengths are in m."""

    field: Field
    length: float
    target: Plane | None
    screens: Sequence[Plane]
    apertures: Sequence[Aperture]
    method: str
    longest_step: float
    tolerance: float
    recorded: int  # the first so many particles leave trajectories
