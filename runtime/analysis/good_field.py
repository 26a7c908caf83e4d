"""The region, in a plane z = constant, where a field keeps close to its ideal multipoles."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core import checks
from ..core.checks import Array, Mask
from ..core.constants import MAX_MULTIPOLE
from ..core.errors import AccuracyWarning, InputError
from ..core.field import Field
from ..core.quantities import Length, Lengths, Number
from .circle import Circle, complex_field, unit_circle

_RAYS = 72
_STEPS = 40  # along each ray
_BISECTIONS = 12  # of the step in which the field turns bad


@dataclass(frozen=True, eq=False)
class GoodField:
    """What `good_field_region` gives.

    Attributes
    ----------
    radius : float
        Of the largest good circle round the centre, in m.
    x, y : tuple of float
        The least and the greatest good coordinate on each line through the centre, in m.
    outline : array of shape (72, 2)
        x and y of the border, in m, on rays 5 degrees apart.

    Examples
    --------
    >>> region = mf.good_field_region(mf.Wire(100).moved([1, 0, 0]), reach=0.1, tolerance=0.01)
    >>> np.round(region.x, 4)
    array([-0.0101,  0.0099])
    """

    radius: float
    x: tuple[float, float]
    y: tuple[float, float]
    outline: Array


def good_field_region(
    field: Field,
    reach: Length,
    tolerance: Number = 1e-3,
    ideal: Sequence[int] = (1,),
    centre: Lengths = (0, 0, 0),
) -> GoodField:
    """Where Bx and By keep close to their ideal multipoles, in the plane z of the centre.

    Parameters
    ----------
    field : Field
        With the beam along z.
    reach : float
        How far from the centre to search, in m.
    tolerance : float
        The deviation allowed, relative to the ideal field at the same point.
    ideal : list of int
        The wanted multipoles: (1,) for a dipole, (2,) for a quadrupole and (1, 2) for a gradient
        magnet. They have the strengths that the field has at the centre.
    centre : array of shape (3,)
        In m.

    Returns
    -------
    GoodField
        The border of the region, and its sizes.

    Examples
    --------
    >>> wire = mf.Wire(100).moved([1, 0, 0])
    >>> round(mf.good_field_region(wire, reach=0.5, tolerance=0.01, ideal=(1, 2)).radius, 3)
    0.1
    """
    checks.instance("field", field, Field)
    reach = checks.positive("reach", reach)
    tolerance = checks.positive("tolerance", tolerance)
    middle = checks.array("centre", centre, (3,))
    orders = sorted({checks.whole("ideal", n, 1, MAX_MULTIPOLE) for n in ideal})
    if not orders:
        raise InputError("ideal must list at least one multipole, such as (1,)")
    circle = _circle_in_air(field, middle, reach)
    strengths = {n: circle.spectrum[n - 1] for n in orders}
    if not max(map(abs, strengths.values())) > circle.rounding:
        raise InputError(
            "the ideal multipoles of Bx and By are zero in this field; choose others, or turn "
            "the field so that the beam runs along z"
        )

    def is_good(places: Array) -> Mask:
        wanted = sum(strengths[n] * (places / circle.radius) ** (n - 1) for n in orders)
        return np.abs(complex_field(field, middle, places) - wanted) < tolerance * np.abs(wanted)

    rays = unit_circle(_RAYS)
    distances = _good_distances(is_good, rays, reach)
    radius = float(distances.min())
    # A weak wire may stand between two rays. The border itself may touch a pole.
    if radius and not Circle(field, middle, 0.95 * radius).is_empty:
        warnings.warn(
            "the good region holds iron or current, near which the field is not good; "
            "shorten the reach",
            AccuracyWarning,
            stacklevel=2,
        )
    right, up, left, down = distances[:: _RAYS // 4].tolist()
    x, y, _ = middle.tolist()
    outline = middle[:2] + distances[:, None] * np.column_stack([rays.real, rays.imag])
    return GoodField(radius, x=(x - left, x + right), y=(y - down, y + up), outline=outline)


def _circle_in_air(field: Field, centre: Array, reach: float) -> Circle:
    """The reach may be far wider than the gap, but the ideal must come from a circle in air."""
    for share in 0.1 / 4 ** np.arange(6):
        circle = Circle(field, centre, share * reach)
        if circle.is_empty:
            return circle
    raise InputError("the centre lies in iron or in a winding; move it into the gap")


def _good_distances(is_good: Callable[[Array], Mask], rays: Array, reach: float) -> Array:
    """How far along each ray the field stays good."""
    step = reach / _STEPS
    good = is_good(np.outer(rays, step * np.arange(1, _STEPS + 1)))
    distances = step * np.where(good.all(axis=1), _STEPS, good.argmin(axis=1))
    for _ in range(_BISECTIONS):
        step /= 2
        goes_on = is_good(rays * (distances + step)) & (distances < reach)
        distances = np.where(goes_on, distances + step, distances)
    return distances
