"""The planes that particles cross, and the apertures that stop them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError


class Plane:
    """Through `point`. Where a plane is asked for, a number z stands for the one across the axis there."""

    def __init__(self, point: ArrayLike, normal: ArrayLike = (0, 0, 1)) -> None:
        self.point, given = checks.array("point", point, (3,)), checks.array("normal", normal, (3,))
        if not given.any():
            raise InputError("the normal has no direction; give one such as [0, 0, 1]")
        self.normal = given / np.linalg.norm(given)


def as_plane(plane: Plane | float) -> Plane:
    return plane if isinstance(plane, Plane) else Plane([0, 0, checks.number("a plane's z", plane)])


@dataclass(frozen=True)
class Aperture:
    """A bore along z, from `start` to `stop`, in endless material. Equal ends make a thin iris.

    `radius` is one number, or the half-widths in x and y of an "ellipse" or a "rectangle".
    """

    radius: float | tuple[float, float]
    start: float = -math.inf
    stop: float = math.inf
    shape: str = "ellipse"

    def __post_init__(self) -> None:
        start, stop = checks.array("start and stop", [self.start, self.stop], (2,), infinite=True)
        checks.choice("shape", self.shape, ("ellipse", "rectangle"))
        if checks.positives("radius", self.radius).shape not in ((), (2,)) or start > stop:
            raise InputError(
                "an aperture needs one radius or two half-widths, and a start that is not beyond its stop"
            )

    def _margin(self, points: Array) -> Array:
        """Positive within the bore, and about the distance to its wall."""
        scaled = np.abs(points[..., :2]) / self.radius
        return np.min(self.radius) * (
            1
            - (
                np.hypot(scaled[..., 0], scaled[..., 1])
                if self.shape == "ellipse"
                else scaled.max(axis=-1)
            )
        )
