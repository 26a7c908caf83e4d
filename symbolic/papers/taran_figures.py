"""The numbers in Taran 1973, recomputed from the derivations in plain floats. Lengths are in cm."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from ..quadrature import gauss
from ..shielding import system
from ..zonal_coils import garrett

Factor = Callable[[Sequence[float]], float]


@cache
def _matrix() -> Callable[[float, float], list[list[float]]]:
    matrix = system.transfer()["matrix"].subs({system.l: 1, system.k: 1})
    return sp.lambdify([system.epsilon, system.mu], matrix.tolist(), "math")


def exact_factor(inner_radii: Sequence[float], mu: float = 30_000, thickness: float = 0.1) -> float:
    radii = [r + step for r in inner_radii for step in (0, thickness)]
    f = 1.0
    g = 1.0
    for n, (inner, outer) in enumerate(itertools.pairwise(radii)):
        (a, b), (c, d) = _matrix()(1 - (inner / outer) ** 2, 1 if n % 2 else mu)
        carried = a * f + b * g
        g = c * f + d * g
        f = carried
    return float(
        system.transfer()["growing"].subs(
            {system.l: 1, system.k: 1, system.mu: 1, system.f: f, system.g: g}
        )
    )


def equation_4(inner_radii: Sequence[float], mu: float = 30_000, thickness: float = 0.1) -> float:
    radii = [r + step for r in inner_radii for step in (0, thickness)]
    return (mu / 4) ** len(inner_radii) * math.prod(
        1 - (a / b) ** 2 for a, b in itertools.pairwise(radii)
    )


def uniform(layers: int, outermost: float) -> list[float]:
    return [45 + (outermost - 45) * n / (layers - 1) for n in range(layers)]


def least(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function with one minimum has it, by golden sections."""
    ratio = (math.sqrt(5) - 1) / 2
    for _ in range(40):
        a = high - ratio * (high - low)
        b = low + ratio * (high - low)
        if function(a) < function(b):
            high = b
        else:
            low = a
    return (low + high) / 2


def lightest(factor: Factor) -> list[float]:
    """The evenly spaced radii of least sum that reach a factor of 5e4."""

    def design(layers: int) -> list[float]:
        widest = least(lambda r: -factor(uniform(layers, r)), 47, 400)
        return uniform(layers, least(lambda r: abs(factor(uniform(layers, r)) - 5e4), 47, widest))

    return min((radii for radii in map(design, range(2, 10)) if factor(radii) > 4.999e4), key=sum)


def best_radii(factor: Factor, radii: Sequence[float]) -> list[float]:
    """Move each inner radius in turn, between fixed ends, to raise the factor."""
    radii = list(radii)
    for _, n in itertools.product(range(40), range(1, len(radii) - 1)):
        width = radii[n + 1] - radii[n - 1]
        limits = radii[n - 1] + width / 10, radii[n + 1] - width / 10
        radii[n] = least(lambda r, n=n: -factor([*radii[:n], r, *radii[n + 1 :]]), *limits)  # type: ignore[misc]
    return radii


@dataclass(frozen=True)
class Coil:
    """Garrett's system for r_s = 1. `oval` stretches the windings along x and shrinks them along y."""

    a_s: float
    half_length: float
    a_pp: float
    z_pp: float
    T: float
    oval: float = 0.0

    @classmethod
    def ideal(cls) -> "Coil":
        return cls(
            *(float(garrett()[name]) for name in ("a_s", "cos theta_s", "a_pp", "z_pp", "T"))
        )

    def parts(self, x: float, y: float, z: float, angles: int = 64) -> tuple[float, float]:
        """Bz of the solenoid and of both loops, by the trapezoid rule round the windings."""
        sheet = 0.0
        loops = 0.0
        for n in range(angles):
            angle = math.tau * n / angles
            lever, across = self._seen_from(x, y, self.a_s, angle)
            for offset in (self.half_length - z, self.half_length + z):
                sheet += lever * offset / (across * math.sqrt(across + offset**2))
            lever, across = self._seen_from(x, y, self.a_pp, angle)
            for offset in (self.z_pp - z, self.z_pp + z):
                loops += lever / (across + offset**2) ** 1.5
        return sheet, loops

    def _seen_from(self, x: float, y: float, radius: float, angle: float) -> tuple[float, float]:
        """For one element of a winding: (dl x R)_z, and the square of R within its plane."""
        a = radius * (1 + self.oval)
        b = radius * (1 - self.oval)
        dx = x - a * math.cos(angle)
        dy = y - b * math.sin(angle)
        return -a * math.sin(angle) * dy - b * math.cos(angle) * dx, dx**2 + dy**2

    def deviation(self, r: float, z: float) -> float:
        here, centre = (
            sheet + self.T * loops
            for sheet, loops in (self.parts(r, 0, z, 1000), self.parts(0, 0, 0, 1000))
        )
        return abs(here / centre - 1)

    def sigma(self) -> float:
        """The rms inhomogeneity over the volume of figure 9."""
        samples = [
            (weight, sheet + self.T * loops)
            for weight, sheet, loops in _samples(replace(self, T=0))
        ]
        mean = sum(w * b for w, b in samples) / sum(w for w, _ in samples)
        return math.sqrt(
            sum(w * (b / mean - 1) ** 2 for w, b in samples) / sum(w for w, _ in samples)
        )

    def worst_within(self, tolerance: float) -> float:
        """The largest sigma when all four dimensions err by this share, either way."""
        sizes = self.a_s, self.half_length, self.a_pp, self.z_pp
        shares = itertools.product((1 - tolerance, 1 + tolerance), repeat=4)
        return max(
            Coil(a * sizes[0], b * sizes[1], c * sizes[2], d * sizes[3], self.T).sigma()
            for a, b, c, d in shares
        )


@cache
def _samples(coil: Coil) -> list[tuple[float, float, float]]:
    size = float(garrett()["a_s"])
    rule = [(float(t + 1) / 2, float(w)) for t, w in zip(*gauss(8), strict=True)]
    angles = [math.pi * (n + 0.5) / 8 for n in range(4)] if coil.oval else [0.0]
    samples = []
    for (across, first), (along, second), angle in itertools.product(rule, rule, angles):
        r = 0.6775 * size * math.sqrt(across)
        z = 0.6775 / 2 * size * along
        samples.append((first * second, *coil.parts(r * math.cos(angle), r * math.sin(angle), z)))
    return samples
