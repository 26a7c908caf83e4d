"""Element sizes that grow away from corners and rims."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..core.checks import Array


@dataclass(frozen=True, eq=False)
class Grading:
    """Each row of `spots` is (r, z, the size of an element there), for z >= 0.

    Sizes rise by `growth` times the distance from a spot. `counts` remembers how many elements each
    named line was given: shields that share it have like meshes, and so smoothly varying factors.
    """

    spots: Array
    growth: float
    counts: dict[str, int] = field(default_factory=dict)

    def shares(self, name: str, start: Array, end: Array, largest: float) -> Array:
        """Where to cut a straight line in (r, z), from 0 to 1."""
        span = end - start
        length = math.hypot(*span)
        feet = (self.spots[:, :2] - start) @ span / length**2
        feet = np.clip(feet, 0, 1)
        gaps = np.linalg.norm(start + feet[:, None] * span - self.spots[:, :2], axis=1)
        sizes = self.spots[:, 2] + self.growth * gaps
        felt = sizes < largest
        spots = self.spots[felt]

        # The number of elements is the integral of 1/size, which peaks at the foot of each spot.
        steps = (sizes[felt, None] / (4 * length)) ** np.linspace(1, 0, 24)
        around = feet[felt, None] + np.hstack([-steps, 0 * steps[:, :1], steps])
        samples = np.unique(np.clip(np.append(around, np.linspace(0, 1, 9)), 0, 1))
        r, z = (start + samples[:, None] * span).T[..., None]
        wanted = spots[:, 2] + self.growth * np.hypot(r - spots[:, 0], z - spots[:, 1])
        density = length / wanted.min(axis=1, initial=largest)
        total = np.append(0, np.cumsum(np.diff(samples) * (density[1:] + density[:-1]) / 2))
        count = self.counts.setdefault(name, math.ceil(total[-1] - 1e-6))
        return np.interp(np.linspace(0, total[-1], max(count, 1) + 1), total, samples)
