"""Multipoles on a circle in a plane z = constant."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_MULTIPOLE, MU0
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field, addends_of
from ..maps.field_map import FieldMap
from ..numerics.gauss import unit_gauss

_ANGLES = (256, 1024, 4096)  # more of them where a source comes close to the circle
_MOMENTS = 24  # of what the circle holds
_FAINT = 1e-5  # of the field on the circle: a source inside that adds less goes unremarked
_FAINT_IN_A_MAP = 1e-3  # interpolation alone leaves a map with some curl
_ROUGH = 1e-2


@dataclass(frozen=True, eq=False)
class Multipoles:
    """By + i Bx = main_field * 1e-4 * sum of (normal + i skew)[n - 1] ((x + i y)/radius)**(n - 1).

    n = 1 is the dipole. `main_field` is the `main` multipole's field at the radius, in tesla.
    `error_estimate` is the greatest field on the circle that no multipoles describe, in the same
    units of 1e-4. It does not include the error of the field itself.
    """

    radius: float
    main: int
    main_field: float
    normal: Array
    skew: Array
    error_estimate: float = 0.0


def multipoles(
    field: Field,
    radius: float,
    count: int = 10,
    centre: ArrayLike = (0, 0, 0),
    main: int | None = None,
) -> Multipoles:
    """The multipoles of a field, in units of 1e-4 of the main one.

    It warns if the circle holds iron or current, or if the field changes so much along z that
    multipoles do not describe it.

    Parameters
    ----------
    field : Field
    radius : float
        Of the reference circle, in m.
    count : int
        The highest multipole to give. 1 is the dipole.
    centre : array of shape (3,)
        Of the circle, in m.
    main : int, optional
        The multipole that counts as 1e4 units. By default it is the largest.

    Examples
    --------
    >>> import magforge as mf
    >>> mf.multipoles(mf.Wire(100).moved([0.1, 0, 0]), radius=0.01, count=3).normal.round()
    array([10000.,  1000.,   100.])
    """
    checks.instance("field", field, Field)
    radius = checks.positive("radius", radius)
    count = checks.whole("count", count, 1, MAX_MULTIPOLE)
    circle = Circle(field, checks.array("centre", centre, (3,)), radius)
    spectrum = circle.spectrum[:count]
    if main is None:
        main = int(np.argmax(np.abs(spectrum))) + 1
    main = checks.whole("main", main, 1, count)
    strongest = max(spectrum[main - 1].real, spectrum[main - 1].imag, key=abs)
    if not abs(strongest) > circle.rounding:
        raise InputError("the main multipole is zero or undefined on this circle; choose another")
    units = 1e4 / strongest
    if fault := _fault(circle):
        message = f"{fault}, so the multipoles are off by {abs(units) * circle.misfit:.3g} units"
        warnings.warn(f"{message}; choose a smaller radius", AccuracyWarning, stacklevel=2)
    return Multipoles(
        radius,
        main,
        float(strongest),
        units * spectrum.real,
        units * spectrum.imag,
        float(abs(units) * circle.misfit),
    )


def _fault(circle: Circle) -> str:
    where = f"the circle of radius {circle.radius:g} m"
    if not circle.is_empty:
        return f"{where} holds iron or current"
    if circle.misfit > _ROUGH * circle.size:
        return f"the field changes along z within {where}"
    return ""


def complex_field(field: Field, centre: Array, places: np.ndarray) -> np.ndarray:
    """By + i Bx, at the places x + i y from the centre."""
    values = field.B(_points(centre, places))
    return values[..., 1] + 1j * values[..., 0]


def _points(centre: Array, places: np.ndarray) -> Array:
    return centre + np.stack([places.real, places.imag, 0 * places.real], axis=-1)


def _turn(count: int) -> np.ndarray:
    return np.exp(1j * math.tau * np.arange(count) / count)


class Circle:
    """The Fourier `spectrum` of By + i Bx on a circle.

    In a plane field without sources that function is analytic, so it has no negative harmonics.
    """

    def __init__(self, field: Field, centre: Array, radius: float) -> None:
        self._field = field
        self._centre = centre
        self.radius = radius
        for count in _ANGLES:
            values = complex_field(field, centre, radius * _turn(count))
            self.spectrum = np.fft.fft(values) / count
            self.size = float(np.abs(values).max())
            if (
                not np.abs(self.spectrum[count // 2 - 32 : count // 2 + 32]).max()
                > 1e-9 * self.size
            ):
                break
        negative = np.where(np.arange(count) > count // 2, self.spectrum, 0)
        self.misfit = float(count * np.abs(np.fft.ifft(negative)).max())
        self.rounding = 1e-12 * self.size

    @cached_property
    def is_empty(self) -> bool:
        """Whether it holds no iron, no magnet and no current."""
        shares, weights = unit_gauss(16)
        places = np.outer(np.append(shares, 1), _turn(96))
        points = _points(self._centre, self.radius * places)
        with probing():
            flux = self._field.B(points)
            polarization = np.abs(flux - MU0 * self._field.H(points))
        if not math.isfinite(self.size) or (polarization > 1e-9 * np.abs(flux).max()).any():
            return False
        in_map = any(addend.name == FieldMap.__name__ for addend in addends_of(self._field))
        faint = self.size * (_FAINT_IN_A_MAP if in_map else _FAINT)
        if self.misfit <= faint:
            return True
        # By Green's theorem, negative harmonics are the moments of the curl in the disc, and of
        # the divergence within its plane. Only the curl, free or bound, is a source.
        with probing():
            slopes = self._field.gradient(points[:-1])
        spreading = self.radius * np.nan_to_num(slopes[..., 0, 0] + slopes[..., 1, 1])
        shares_of_disc = (weights * shares)[:, None] / places.shape[1] * spreading
        powers = places[:-1, :, None] ** np.arange(_MOMENTS)
        explained = 1j * np.einsum("ra,rak->k", shares_of_disc, powers)
        unexplained = np.abs(self.spectrum[: -_MOMENTS - 1 : -1] - explained).max()
        return bool(unexplained < faint + 0.02 * np.abs(shares_of_disc).sum())
