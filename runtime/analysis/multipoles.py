"""Multipoles and the good-field region, in the plane z = constant round a centre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_MULTIPOLE
from ..errors import InputError
from ..fields.field import Field

_ANGLES, _RAYS, _STEPS = 256, 72, 40


@dataclass(frozen=True, eq=False)
class Multipoles:
    """By + i Bx = main_field * 1e-4 * sum of (normal + i skew)[n - 1] ((x + i y)/radius)**(n - 1).

    n = 1 is the dipole. `main_field` is the `main` multipole's field at the radius, in tesla.
    """

    radius: float
    main: int
    main_field: float
    normal: Array
    skew: Array


def _complex_field(field: Field, centre: Array, places: np.ndarray) -> np.ndarray:
    values = field.B(centre + np.stack([places.real, places.imag, 0 * places.real], axis=-1))
    return values[..., 1] + 1j * values[..., 0]


def multipoles(
    field: Field,
    radius: float,
    count: int = 10,
    centre: ArrayLike = (0, 0, 0),
    main: int | None = None,
) -> Multipoles:
    """In units of 1e-4 of the `main` multipole, which by default is the largest.

    The circle must enclose no current and no iron.
    """
    radius, count = (
        checks.positive("radius", radius),
        checks.whole("count", count, 1, MAX_MULTIPOLE),
    )
    circle = radius * np.exp(1j * math.tau * np.arange(_ANGLES) / _ANGLES)
    spectrum = (
        np.fft.fft(_complex_field(field, checks.array("centre", centre, (3,)), circle))[:count]
        / _ANGLES
    )
    main = (
        int(np.argmax(np.abs(spectrum))) + 1
        if main is None
        else checks.whole("main", main, 1, count)
    )
    strongest = max(spectrum[main - 1].real, spectrum[main - 1].imag, key=abs)
    if not abs(strongest) > 0:
        raise InputError("the main multipole is zero or undefined on this circle; choose another")
    return Multipoles(
        radius,
        main,
        float(strongest),
        1e4 * spectrum.real / strongest,
        1e4 * spectrum.imag / strongest,
    )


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
    reach, tolerance = checks.positive("reach", reach), checks.positive("tolerance", tolerance)
    middle, orders = (
        checks.array("centre", centre, (3,)),
        [checks.whole("ideal", n, 1, MAX_MULTIPOLE) for n in ideal],
    )
    if not orders:
        raise InputError("ideal must list at least one multipole, such as (1,)")
    inner = multipoles(field, reach / 10, max(orders), middle)
    strengths = 1e-4 * inner.main_field * (inner.normal + 1j * inner.skew)

    def is_bad(places: np.ndarray) -> np.ndarray:
        wanted = sum(strengths[n - 1] * (places / inner.radius) ** (n - 1) for n in orders)
        return ~(
            np.abs(_complex_field(field, middle, places) - wanted) < tolerance * np.abs(wanted)
        )

    rays, step = np.exp(1j * math.tau * np.arange(_RAYS) / _RAYS), reach / _STEPS
    bad = is_bad(np.outer(rays, step * np.arange(1, _STEPS + 1)))
    good = step * np.where(bad.any(axis=1), bad.argmax(axis=1), _STEPS)
    for _ in range(12):
        step /= 2
        good = np.where(is_bad(rays * (good + step)) | (good >= reach), good, good + step)
    right, up, left, down = good[:: _RAYS // 4].tolist()
    border = middle[:2] + good[:, None] * np.column_stack([rays.real, rays.imag])
    return GoodField(
        float(good.min()),
        (middle[0] - left, middle[0] + right),
        (middle[1] - down, middle[1] + up),
        border,
    )
