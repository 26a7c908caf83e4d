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
    f, g = 1.0, 1.0
    for n, (inner, outer) in enumerate(itertools.pairwise(radii)):
        (a, b), (c, d) = _matrix()(1 - (inner / outer) ** 2, 1 if n % 2 else mu)
        f, g = a * f + b * g, c * f + d * g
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
        a, b = high - ratio * (high - low), low + ratio * (high - low)
        low, high = (low, b) if function(a) < function(b) else (a, high)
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
        sums = [0.0, 0.0]
        for n, part in itertools.product(range(angles), range(2)):
            radius, height = ((self.a_s, self.half_length), (self.a_pp, self.z_pp))[part]
            a, b, angle = radius * (1 + self.oval), radius * (1 - self.oval), math.tau * n / angles
            dx, dy = x - a * math.cos(angle), y - b * math.sin(angle)
            lever, across = -a * math.sin(angle) * dy - b * math.cos(angle) * dx, dx**2 + dy**2
            for offset in (height - z, height + z):
                sums[part] += (
                    lever
                    / math.sqrt(across + offset**2)
                    * (1 / (across + offset**2) if part else offset / across)
                )
        return sums[0], sums[1]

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
    size, rule = (
        float(garrett()["a_s"]),
        [(float(t + 1) / 2, float(w)) for t, w in zip(*gauss(8), strict=True)],
    )
    angles = [math.pi * (n + 0.5) / 8 for n in range(4)] if coil.oval else [0.0]
    samples = []
    for (across, first), (along, second), angle in itertools.product(rule, rule, angles):
        r, z = 0.6775 * size * math.sqrt(across), 0.6775 / 2 * size * along
        samples.append((first * second, *coil.parts(r * math.cos(angle), r * math.sin(angle), z)))
    return samples
