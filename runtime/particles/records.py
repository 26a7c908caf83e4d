"""What a flight leaves behind: the particles at its end, at its screens and along the way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.checks import Array, Indices

# A particle's fate is one of these, or LOST_IN_APERTURE plus the index of the aperture.
FLYING = -1
ARRIVED = 0
RAN_OUT = 1
UNDEFINED_FIELD = 2
LOST_IN_APERTURE = 3


def fate_names(apertures: int) -> Array:
    """The name of each fate, at its number."""
    losses = [f"aperture {index + 1}" for index in range(apertures)]
    return np.array(["arrived", "ran out", "undefined field", *losses])


@dataclass(frozen=True, eq=False)
class Sightings:
    """A row for each time that a particle was seen."""

    particle: Indices  # its row in the whole beam
    path: Array  # flown so far, in m
    position: Array
    direction: Array

    @classmethod
    def joined(cls, groups: Sequence[Sightings]) -> Sightings:
        """Particle by particle, and in the order of the groups for each."""
        particle = np.concatenate([group.particle for group in groups])
        order = np.argsort(particle, kind="stable")
        return cls(
            particle=particle[order],
            path=np.concatenate([group.path for group in groups])[order],
            position=np.concatenate([group.position for group in groups])[order],
            direction=np.concatenate([group.direction for group in groups])[order],
        )


@dataclass(frozen=True, eq=False)
class Log:
    """The record of a flight."""

    fate: Indices
    final: Sightings
    screens: list[Sightings]
    trajectories: Sightings

    @classmethod
    def joined(cls, logs: Sequence[Log]) -> Log:
        """Of a beam that flew in consecutive parts."""
        by_screen = zip(*(log.screens for log in logs), strict=True)
        return cls(
            fate=np.concatenate([log.fate for log in logs]),
            final=Sightings.joined([log.final for log in logs]),
            screens=[Sightings.joined(parts) for parts in by_screen],
            trajectories=Sightings.joined([log.trajectories for log in logs]),
        )
