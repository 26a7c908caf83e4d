"""Particles as the tracker sees them, and the steps that they try."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.checks import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Rays:
    """A row for each particle. A magnetic field changes only the direction of its momentum."""

    position: Array  # (n, 3), in m
    direction: Array  # (n, 3), unit vectors
    rigidity: Array  # (n,), in T m

    def __len__(self) -> int:
        return len(self.rigidity)

    def __getitem__(self, rows: Indices | Mask) -> Rays:
        """A copy of these rows."""
        return Rays(self.position[rows], self.direction[rows], self.rigidity[rows])

    def __setitem__(self, rows: Indices | Mask, rays: Rays) -> None:
        self.position[rows] = rays.position
        self.direction[rows] = rays.direction

    def are_finite(self) -> Mask:
        """False for each ray that has met an undefined field."""
        total = self.position + self.direction
        return np.isfinite(total[:, 0] + total[:, 1] + total[:, 2])


@dataclass(frozen=True, eq=False)
class Steps:
    """One step of each of some particles, which has yet to be accepted."""

    rows: Indices  # of the particles, among all those of the flight
    before: Rays
    after: Rays
    length: Array  # along the path, in m

    def only(self, chosen: Mask) -> Steps:
        if chosen.all():  # as it nearly always is
            return self
        return Steps(
            self.rows[chosen], self.before[chosen], self.after[chosen], self.length[chosen]
        )
