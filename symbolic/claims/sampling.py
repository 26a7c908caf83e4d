"""The two sides of a claim at seeded points, in high precision."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from ..precise import Unconverged, evaluate
from ..proof import Ranges

Point = dict[sp.Symbol, Any]
_WIDE = 60  # a symbol with no range is also tried this many times larger and smaller


@dataclass(frozen=True)
class Sample:
    point: Point
    transcribed: list[Any]
    derived: list[Any]
    disagreeing: list[int]


def concrete(column: sp.Matrix) -> sp.Matrix:
    """Put a lumpy function in the place of each unknown one, and carry out derivatives and sums."""
    for unknown in column.atoms(AppliedUndef):
        generator = random.Random(unknown.name)
        first, second = (
            sum(sp.Rational(generator.randint(2, 9), 11) * a for a in unknown.args)
            for _ in range(2)
        )
        column = column.subs(unknown, sp.exp(first) * (2 + sp.sin(second + sp.Mul(*unknown.args))))
    return column.applyfunc(lambda entry: entry.doit(integrals=False, simplify=False))


def points(symbols: set[sp.Symbol], ranges: Ranges, count: int) -> Iterator[Point]:
    generator = random.Random(0)

    def draw(symbol: sp.Symbol, index: int) -> Any:
        if symbol.is_integer:
            return generator.randint(*(int(end) for end in ranges.get(symbol, (1, 6))))
        if symbol in ranges:
            return _printable(generator.uniform(*ranges[symbol]))
        size = _WIDE ** generator.uniform(-1, 1) if index % 3 == 2 else generator.uniform(0.1, 2)
        return _printable(
            size if symbol.is_positive or index < 2 else generator.choice((-size, size))
        )

    for index in range(count if symbols else 1):
        yield {symbol: draw(symbol, index) for symbol in sp.ordered(symbols)}


def compare(transcribed: sp.Matrix, derived: sp.Matrix, point: Point) -> Sample | None:
    """None where the derived side has no finite real value.

    Rounding changes with the precision, and a true difference does not. That tells them apart
    without a tolerance, even where both sides are zero.
    """
    quadrature = transcribed.has(sp.Integral) or derived.has(sp.Integral)
    differences = []
    for digits in (20, 30) if quadrature else (50, 90):
        with mpmath.workdps(digits):
            try:
                ours = evaluate(derived, point)
                theirs = evaluate(transcribed, point)
            except (Unconverged, OverflowError, ValueError):
                return None
            if not all(map(is_real, ours)):
                return None
            differences.append([a - b for a, b in zip(theirs, ours, strict=True)])
    floor = 1e-15 * mpmath.norm(ours) if quadrature else 0
    disagreeing = [
        k
        for k, (rough, fine) in enumerate(zip(*differences, strict=True))
        if not mpmath.isfinite(fine) or (abs(fine) > floor and abs(rough - fine) < abs(fine) / 1000)
    ]
    return Sample(point, theirs, ours, disagreeing)


def is_real(value: Any) -> bool:
    return bool(mpmath.isfinite(value) and abs(mpmath.im(value)) <= 1e-15 * abs(value))


def _printable(value: float) -> float:
    """Few enough digits that a reader can repeat a counterexample."""
    return float(f"{value:.5g}")
