"""First guesses of an orbit: the circles on which the mean field would hold a particle."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np

from ..core.field import Field
from ..core.sampling import on_plane
from .closed_paths import even_angles

# Closely spaced at the sizes of machines, where a field may fill only a narrow ring.
_RADII = np.concatenate(
    [
        np.geomspace(1e-9, 1e-4, 60, endpoint=False),
        np.geomspace(1e-4, 1e3, 1200),
        np.geomspace(1.1e3, 1e7, 60),
    ]
)
_ANGLES = 53  # a prime, so that no usual number of sectors is taken for a mean
_MOST_CIRCLES = 5
_SHARES_OF_STRONGEST = (0.97, 0.93, 0.85)  # of its radius


class Circle(NamedTuple):
    radius: float
    rigidity: float  # in T m, with the sign of the mean field there


class MeanField:
    """The mean of Bz round circles about the z axis. Rigidities given to it are positive."""

    def __init__(self, field: Field) -> None:
        with warnings.catch_warnings(action="ignore"):  # most of the radii lie beyond any magnet
            Bz = field.B(on_plane(_RADII[:, None], even_angles(_ANGLES)))[..., 2]
            self._means = Bz.mean(axis=1)
            self._rigidities = np.nan_to_num(np.abs(self._means) * _RADII, posinf=0)
        self.largest_rigidity = float(self._rigidities.max())

    def matching_circles(self, rigidity: float) -> list[Circle]:
        """Where r B rises through the rigidity, from the inside out. Where it falls, none is stable."""
        is_rising = (self._rigidities[:-1] < rigidity) & (self._rigidities[1:] >= rigidity)
        circles = []
        for inner in np.flatnonzero(is_rising)[:_MOST_CIRCLES]:
            outer = inner + 1
            if self._rigidities[inner] == 0:  # the field begins somewhere between the two
                radius = _RADII[outer]
            else:
                both = [inner, outer]
                radius = np.interp(rigidity, self._rigidities[both], _RADII[both])
            circles.append(Circle(radius, math.copysign(rigidity, self._means[outer])))
        return circles

    def circles_near_strongest(self, rigidity: float) -> list[Circle]:
        """Flutter bends a path further than the mean field does, so these may yet lead to an orbit."""
        if self.largest_rigidity <= rigidity / 2:
            return []
        strongest = np.argmax(self._rigidities)
        signed = math.copysign(rigidity, self._means[strongest])
        return [Circle(share * _RADII[strongest], signed) for share in _SHARES_OF_STRONGEST]
