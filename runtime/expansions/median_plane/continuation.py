"""The omitted part of a law's series, measured from the law's values at complex places.

By Cauchy's formula, the values round a circle of radius |z| in the complex plane of a ray give
every Taylor coefficient along that ray. A singularity inside the circle, where the series
diverges, shows as negative frequencies. This is slow, and is kept for points at which the first
terms show no trend.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from ....generated import Program
from ...core.checks import Array

_RAYS = 8
_FEWEST_SAMPLES = 32
_REFINEMENTS = 3  # each has four times the samples of the last
_BLOCK = 200_000  # values at a time


def _log(value: Any) -> Any:
    """The branch that is continuous round each circle, which starts on the real plane."""
    if not np.iscomplexobj(value):
        return np.log(value)
    return np.log(np.abs(value)) + 1j * np.unwrap(np.angle(value))


def _power(base: Any, exponent: Any) -> Any:
    if not np.iscomplexobj(base):
        return np.power(base, exponent)
    return np.where(base == 0, np.power(0.0, np.real(exponent)), np.exp(exponent * _log(base)))


def _atan2(y: Any, x: Any) -> Any:
    if not np.iscomplexobj(x + y):
        return np.arctan2(y, x)
    return (_log(x + 1j * y) - _log(x - 1j * y)) / 2j


_CONTINUED = {"log": _log, "power": _power, "atan2": _atan2, "sqrt": lambda u: _power(u, 0.5)}


class PlaneFunction:
    """A generated function of (x, y, r, phi), for real or complex arrays."""

    def __init__(self, program: Program, parameters: Sequence[float]) -> None:
        (formula,) = program.cases
        self._formula = FunctionType(formula.__code__, formula.__globals__ | _CONTINUED)
        self._constants = program.constants(np.array([parameters], dtype=float))[0]

    def __call__(self, x: Any = 0.0, y: Any = 0.0, r: Any = 0.0, phi: Any = 0.0) -> Any:
        place = np.broadcast_arrays(x, y, r, phi)
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._formula(place, self._constants)[0], place[0].shape)


class Continuation:
    """`coordinates` names those that the law uses. `degree` is the highest power to expect."""

    def __init__(
        self, law: Callable[..., Any], coordinates: set[str], kept: int, degree: int
    ) -> None:
        self._law = law
        self._coordinates = coordinates
        self._kept = kept
        self._samples = max(_FEWEST_SAMPLES, 2 ** math.ceil(math.log2(4 * max(2 * kept, degree))))
        if coordinates in ({"x"}, {"y"}):
            self._rays = np.array([0.0 if "x" in coordinates else math.pi / 2])
        else:
            self._rays = np.linspace(0, math.pi, max(_RAYS, kept + 1), endpoint=False)

    def error(self, points: Array, angles: Array, field: Array, negligible: Array) -> Array:
        """The error of the truncated `field`, its rounding included; inf where the series diverges.

        `angles` are the points' azimuths. A singularity weaker than `negligible` is only counted.
        """
        error = np.empty(len(points))
        x, y, z = points.T
        across = (field[:, 0] + 1j * field[:, 1]) * np.sign(z)
        if self._coordinates & {"r", "phi"}:
            across *= np.exp(-1j * angles)
        found = np.column_stack([field[:, 2], across])
        centres = self._law(x=x, y=y, r=np.hypot(x, y), phi=angles)
        pending = np.arange(len(points))
        for refinement in range(_REFINEMENTS):
            samples = self._samples * 4**refinement
            blocks = 1 + len(pending) * len(self._rays) * samples // _BLOCK
            unsettled = []
            for rows in np.array_split(pending, blocks):
                with np.errstate(all="ignore"):
                    values = self._circles(points[rows], angles[rows], samples)
                    spectrum = np.fft.hfft(values, samples) / samples
                    error[rows], settled = self._judged(
                        spectrum, centres[rows], found[rows], negligible[rows]
                    )
                unsettled.append(rows[~settled])
            if not len(pending := np.concatenate(unsettled)):
                break
        return error

    def _circles(self, points: Array, angles: Array, samples: int) -> Any:
        """The law on the upper half of each circle, by point, ray and sample."""
        x, y, z = points.T[:, :, None, None]
        step = np.abs(z) * np.exp(2j * np.pi * np.arange(samples // 2 + 1) / samples)
        rays = self._rays[:, None]
        if self._coordinates <= {"x", "y"}:
            return self._law(x=x + step * np.cos(rays), y=y + step * np.sin(rays))
        # In the frame of the point, r exp(i phi) and r exp(-i phi) each run round a circle.
        forward = np.hypot(x, y) + step * np.exp(1j * rays)
        backward = np.hypot(x, y) + step * np.exp(-1j * rays)
        radius = np.sqrt(forward) * np.sqrt(backward)
        if "phi" not in self._coordinates:
            return self._law(r=radius)
        turn = np.log(forward / radius)
        return self._law(r=radius, phi=angles[:, None, None] - 1j * turn)

    def _judged(
        self, spectrum: Array, centres: Array, found: Any, negligible: Array
    ) -> tuple[Array, Any]:
        """The error, and whether more samples would leave it as it is."""
        samples = spectrum.shape[-1]
        sizes = np.abs(spectrum).max(axis=1)
        middle = sizes[:, 3 * samples // 8 : 5 * samples // 8].max(axis=1)
        negative = sizes[:, 3 * samples // 4 :].max(axis=1)
        # Poles well inside a circle leave little trace on it, but its mean is then off too.
        negative = np.fmax(negative, np.abs(spectrum[:, 0, 0] - centres))
        floor = np.maximum(negligible, 1e-13 * sizes.max(axis=1))
        terms = np.stack(self._terms(spectrum[..., : 3 * samples // 4]), axis=1)
        omitted = np.hypot(*np.abs(terms[..., self._kept :].sum(axis=2)).T)
        error = np.maximum(omitted, np.hypot(*np.abs(terms.sum(axis=2) - found).T))
        diverges = ~np.isfinite(error) | ((negative > 3 * middle) & (negative > floor))
        resolved = negative <= np.maximum(floor, 0.01 * error)
        # An entire function with a sparse spectrum can mimic a singularity, but not twice.
        certain = diverges & ((samples > self._samples) | (negative > 100 * middle))
        return np.where(diverges, np.inf, error + negative), certain | (resolved & ~diverges)

    def _terms(self, coefficients: Array) -> tuple[Array, Any]:
        """Each term's Bz and Bx + i By, from the lowest harmonics of the Taylor coefficients."""
        m = np.arange(coefficients.shape[-1] // 2)
        even = odd = (-1.0) ** m
        if len(self._rays) > 1:
            # The means of cos(ray)**(2 m + 2), by which a law of one coordinate falls short.
            means = np.cumprod((2 * m + 1) / (2 * m + 2))
            even = even / np.append(1, means[:-1])
            odd = odd / means
        directions = np.exp(1j * self._rays)[:, None]
        vertical = coefficients[..., ::2].mean(axis=1) * even
        return vertical, (coefficients[..., 1::2] * directions).mean(axis=1) * odd
