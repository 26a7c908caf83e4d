"""The region, in a plane z = constant, where a field keeps close to its ideal multipoles."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_MULTIPOLE
from ..core.errors import AccuracyWarning, InputError
from ..core.field import Field
from .multipoles import Circle, complex_field

_RAYS = 72
_STEPS = 40


@dataclass(frozen=True, eq=False)
class GoodField:
    """The `radius` of the largest good circle, the good ranges along `x` and `y`, and the border."""

    radius: float
    x: tuple[float, float]
    y: tuple[float, float]
    outline: Array


def good_field_region(
    field: Field,
    reach: float,
    tolerance: float = 1e-3,
    ideal: Sequence[int] = (1,),
    centre: ArrayLike = (0, 0, 0),
) -> GoodField:
    """Where B differs from its `ideal` multipoles by less than `tolerance`, out to at most `reach`.

    The ideal is (1,) for a dipole, (2,) for a quadrupole and (1, 2) for a gradient magnet.
    """
    checks.instance("field", field, Field)
    reach, tolerance = checks.positive("reach", reach), checks.positive("tolerance", tolerance)
    middle = checks.array("centre", centre, (3,))
    orders = list({checks.whole("ideal", n, 1, MAX_MULTIPOLE) for n in ideal})
    if not orders:
        raise InputError("ideal must list at least one multipole, such as (1,)")
    # The reach may be far wider than the gap, but the ideal must come from a circle in air.
    for share in 0.1 / 4 ** np.arange(6):
        circle = Circle(field, middle, share * reach)
        if circle.is_empty:
            break
    else:
        raise InputError("the centre lies in iron or in a winding; move it into the gap")
    strengths = circle.spectrum[: max(orders)]
    if not np.abs(strengths[np.subtract(orders, 1)]).max() > circle.rounding:
        raise InputError(
            "the ideal multipoles of Bx and By are zero in this field; choose others, or turn "
            "the field so that the beam runs along z"
        )

    def is_bad(places: np.ndarray) -> np.ndarray:
        wanted = sum(strengths[n - 1] * (places / circle.radius) ** (n - 1) for n in orders)
        return ~(np.abs(complex_field(field, middle, places) - wanted) < tolerance * np.abs(wanted))

    rays, step = np.exp(1j * math.tau * np.arange(_RAYS) / _RAYS), reach / _STEPS
    bad = is_bad(np.outer(rays, step * np.arange(1, _STEPS + 1)))
    good = step * np.where(bad.any(axis=1), bad.argmax(axis=1), _STEPS)
    for _ in range(12):
        step /= 2
        good = np.where(is_bad(rays * (good + step)) | (good >= reach), good, good + step)
    # A weak wire may stand between two rays. The border itself may touch a pole.
    if good.min() and not Circle(field, middle, 0.95 * good.min()).is_empty:
        warnings.warn(
            "the good region holds iron or current, near which the field is not good; "
            "shorten the reach",
            AccuracyWarning,
            stacklevel=2,
        )
    right, up, left, down = good[:: _RAYS // 4].tolist()
    border = middle[:2] + good[:, None] * np.column_stack([rays.real, rays.imag])
    return GoodField(
        float(good.min()),
        (middle[0] - left, middle[0] + right),
        (middle[1] - down, middle[1] + up),
        border,
    )
