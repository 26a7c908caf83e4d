"""The planes that particles cross, and the apertures that stop them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.quantities import Length, Lengths, Numbers


class Plane:
    """A target or a screen for `track`. A plain number z there stands for a plane across the axis.

    Parameters
    ----------
    point : array of shape (3,)
        Any point of the plane, in m.
    normal : array of shape (3,)
        A direction at right angles to it, of any length. A crossing counts from either side.

    Examples
    --------
    >>> proton = mf.Beam("proton", [0, 0, 0], [1e8, 0, 1e8])
    >>> wall = mf.Plane(point=[0.5, 0, 0], normal=[1, 0, 0])
    >>> mf.track(mf.Sum([]), proton, length=2, target=wall).final.position.round(6)
    array([[0.5, 0. , 0.5]])
    """

    def __init__(self, point: Lengths, normal: Numbers = (0, 0, 1)) -> None:
        self.point = checks.array("point", point, (3,))
        direction = checks.array("normal", normal, (3,))
        if not direction.any():
            raise InputError("the normal has no direction; give one such as [0, 0, 1]")
        self.normal = direction / np.linalg.norm(direction)


def as_plane(plane: Plane | float) -> Plane:
    """The plane itself, or the one across the axis at that z."""
    if isinstance(plane, Plane):
        return plane
    return Plane([0, 0, checks.number("a plane's z", plane)])


@dataclass(frozen=True)
class Aperture:
    """A bore along the z axis, through material that stops particles and has no outer edge.

    Parameters
    ----------
    radius : float or (float, float)
        In m. Two numbers are the half-widths in x and y.
    start, stop : float
        The z of its ends, in m. Equal ends make a thin iris. By default it is an endless pipe.
    shape : {"ellipse", "rectangle"}
        The section of the bore.

    Examples
    --------
    >>> protons = mf.Beam("proton", [[0.005, 0, 0], [0.02, 0, 0]], [0, 0, 1e8])
    >>> iris = mf.Aperture(radius=0.01, start=0.5, stop=0.5)
    >>> mf.track(mf.Sum([]), protons, length=2, target=1, apertures=[iris]).fate.tolist()
    ['arrived', 'aperture 1']
    """

    radius: Lengths
    start: Length = -math.inf
    stop: Length = math.inf
    shape: str = "ellipse"

    def __post_init__(self) -> None:
        start, stop = checks.array("start and stop", [self.start, self.stop], (2,), infinite=True)
        checks.choice("shape", self.shape, ("ellipse", "rectangle"))
        if checks.positives("radius", self.radius).shape not in ((), (2,)) or start > stop:
            raise InputError(
                "an aperture needs one radius or two half-widths, "
                "and a start that is not beyond its stop"
            )


def wall_margin(aperture: Aperture, points: Array) -> Array:
    """About the distance to the wall of an endless bore. It is positive inside."""
    half_widths = np.asarray(aperture.radius)
    scaled = np.abs(points[..., :2]) / half_widths
    if aperture.shape == "ellipse":
        share_of_bore = np.hypot(scaled[..., 0], scaled[..., 1])
    else:
        share_of_bore = scaled.max(axis=-1)
    return half_widths.min() * (1 - share_of_bore)
