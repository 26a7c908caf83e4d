"""The far field of any closed source, as a series of solid harmonics.

    1/|r - s| = sum over l and m of conj(regular(l, m, s)) irregular(l, m, r)

Moments are listed by degree l from 1 upwards: m = 0, then the real and imaginary part of each m.
"""

import sympy as sp

from ..derivation import BUDKER
from ..kernel import POINTS, Case, Kernel, Quantity, vector
from ..primitives import MU0
from ..proof import require_close
from ..steps import Steps
from .conductor import conductor_kernels
from .straight import MOMENT, dipole

DEGREE = 11

_Key = tuple[int, int, int]  # l, m, and 0 or 1 for the real or the imaginary part
_Series = dict[_Key, sp.Expr]  # the sum of each value times that part of irregular(l, m)
_FORMULA = "B = -(mu0/4 pi) grad of the sum of moments times irregular solid harmonics"


def _keys(degree: int) -> list[_Key]:
    return [
        (n, m, part)
        for n in range(1, degree + 1)
        for m in range(n + 1)
        for part in range(1 + bool(m))
    ]


def _harmonics(steps: Steps, point: sp.Matrix, degree: int, regular: bool) -> _Series:
    """r**l P_l^m e**(i m phi)/(l + m)!, or (l - m)! P_l^m e**(i m phi)/r**(l + 1)."""
    square = steps.intermediate(point.dot(point) if regular else 1 / point.dot(point))
    x, y, z = point if regular else steps.vector("", point * square)
    values = {
        (0, 0, 0): sp.S.One if regular else steps.intermediate(sp.sqrt(square)),
        (0, 0, 1): sp.S.Zero,
    }
    for m in range(degree + 1):
        if m:
            real, imaginary = values[m - 1, m - 1, 0], values[m - 1, m - 1, 1]
            factor = sp.Rational(1, 2 * m) if regular else 2 * m - 1
            values[m, m, 0] = steps.intermediate(
                factor * steps.intermediate(x * real - y * imaginary)
            )
            values[m, m, 1] = steps.intermediate(
                factor * steps.intermediate(x * imaginary + y * real)
            )
        for n in range(m + 1, degree + 1):
            below = sp.Rational(1, n**2 - m**2) if regular else (n - 1) ** 2 - m**2
            rising = steps.intermediate((2 * n - 1) * (below if regular else 1) * z)
            for part in range(2):
                falling = steps.intermediate(below * square) * values.get((n - 2, m, part), 0)
                values[n, m, part] = steps.intermediate(rising * values[n - 1, m, part] - falling)
    return values


def _derivative(steps: Steps, series: _Series, axis: int) -> _Series:
    """Each derivative raises l by one; those in x and y also raise and lower m."""
    result: _Series = {}

    def add(n: int, m: int, part: int, value: sp.Expr) -> None:
        if m >= 0 and (m or not part):
            result[n, m, part] = result.get((n, m, part), 0) + value

    for (n, m, part), value in series.items():
        share = value / 2 if m else value
        if axis == 2:
            add(n + 1, m, part, -value)
        elif axis == 0:
            add(n + 1, m + 1, part, -share)
            add(n + 1, m - 1, part, share)
        else:
            for other in (m + 1, m - 1):
                add(n + 1, other, 1 - part, share if part else -share)
    return {key: steps.intermediate(value) for key, value in result.items()}


def _moments(steps: Steps, place: sp.Matrix) -> list[sp.Expr]:
    regular = _harmonics(steps, place, DEGREE, regular=True)
    along = steps.direction(dict(zip(place, MOMENT.symbols, strict=True)))
    return [(2 if key[1] else 1) * steps.diff(regular[key], along) for key in _keys(DEGREE)]


def _far_field(steps: Steps, moments: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    irregular = _harmonics(steps, POINTS.value, DEGREE + 2, regular=False)
    potential = {
        key: steps.intermediate(-MU0 / (4 * sp.pi) * c)
        for key, c in zip(_keys(DEGREE), moments, strict=True)
    }

    def value(series: _Series) -> sp.Expr:
        return steps.intermediate(sp.Add(*(c * irregular[key] for key, c in series.items())))

    first = [_derivative(steps, potential, axis) for axis in range(3)]
    second = {
        (i, j): value(_derivative(steps, first[j], i))
        for j in range(3)
        for i in range(min(j + 1, 2))
    }
    second[2, 2] = -second[0, 0] - second[1, 1]
    return [value(series) for series in first], [
        second[min(i, j), max(i, j)] for i in range(3) for j in range(3)
    ]


def kernels() -> list[Kernel]:
    """The far field of any magnet or closed current, from its multipole moments."""
    steps, place = Steps(), vector("place", "m", "where the dipole is")
    own = _moments(steps, place.value)
    shifted = dipole()["field"].xreplace(
        dict(zip(POINTS.symbols, POINTS.value - place.value, strict=True))
    )
    ranges = dict.fromkeys([*place.symbols, *MOMENT.symbols], (-1, 1)) | dict.fromkeys(
        POINTS.symbols, (20, 30)
    )
    require_close("multipole series", steps, _far_field(steps, own)[0], shifted, ranges, 1e-13, 3)

    moments = vector("moments", "A m**(l + 1)", f"of degrees 1 to {DEGREE}", f"q:{len(own)}")
    result = Quantity(moments.name, moments.unit, moments.meaning, moments.shape)
    summary, formula = (
        "The multipole moments of a displaced dipole.",
        "moment . grad of each regular solid harmonic",
    )
    field, slopes = _far_field(steps, list(moments.symbols))
    return [
        *conductor_kernels(
            "a multipole series",
            _FORMULA,
            steps,
            [moments],
            [Case("far", field)],
            [Case("far", slopes)],
            origin=BUDKER,
        ),
        Kernel(
            "moments",
            summary,
            formula,
            BUDKER,
            [place, MOMENT],
            [],
            [result],
            steps,
            [Case("anywhere", own)],
        ),
    ]
