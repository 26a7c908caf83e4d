"""Element sizes that grow away from corners and rims."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..core.checks import Array
from . import segments


@dataclass(frozen=True, eq=False)
class Grading:
    """Each row of `spots` is (r, z, the size of an element there).

    Sizes rise by `growth` times the distance from a spot. `counts` remembers how many elements each
    named line was given: shields that share it have like meshes, and so smoothly varying factors.
    """

    spots: Array
    growth: float
    counts: dict[str, int] = field(default_factory=dict)

    def shares(self, name: str, start: Array, end: Array, largest: float) -> Array:
        """Where to cut a straight line in (r, z), from 0 to 1. No size exceeds the `largest`."""
        span = end - start
        length = math.hypot(*span)
        spot_r, spot_z, spot_sizes = self.spots.T
        feet, distances = segments.nearest(self.spots[:, :2], np.array([start, end]))
        sizes_at_feet = spot_sizes + self.growth * distances
        felt = sizes_at_feet < largest

        # The number of elements is the integral of 1/size, which peaks at the foot of each spot.
        samples = _crowded_shares(feet[felt], sizes_at_feet[felt] / (4 * length))
        r, z = (start + samples[:, None] * span).T[..., None]
        sizes = spot_sizes[felt] + self.growth * np.hypot(r - spot_r[felt], z - spot_z[felt])
        density = length / sizes.min(axis=1, initial=largest)
        trapezia = np.diff(samples) * (density[1:] + density[:-1]) / 2
        elements_so_far = np.append(0, np.cumsum(trapezia))

        needed = elements_so_far[-1]
        count = self.counts.setdefault(name, math.ceil(needed - 1e-6))
        return np.interp(np.linspace(0, needed, max(count, 1) + 1), elements_so_far, samples)


def _crowded_shares(feet: Array, first_steps: Array) -> Array:
    """Rising shares from 0 to 1, with steps that grow geometrically to both sides of each foot."""
    offsets = first_steps[:, None] ** np.linspace(1, 0, 24)
    crowded = [feet[:, None] - offsets, feet, feet[:, None] + offsets, np.linspace(0, 1, 9)]
    return np.unique(np.clip(np.concatenate(crowded, axis=None), 0, 1))
