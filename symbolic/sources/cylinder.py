"""The uniformly magnetised cylinder, and the thin solenoid, which has the B of an axial one.

Both follow from the derivatives of U, the integral of 1/R over the cylinder.
"""

import itertools
from dataclasses import dataclass

import sympy as sp

from .. import elliptic
from ..kernel import POINTS, Case, Kernel, scalar
from ..primitives import MU0, NanUnlessFinite, Side, Where
from ..proof import require_close
from ..steps import Steps
from . import rings
from .conductor import CURRENT, conductor_kernels
from .edges import corner_distance
from .magnet import FILL, POLARIZATION, SKIN, all_or_nan, magnet_kernels, outside, share_inside
from .rings import RADIUS
from .zonal import Zonal, cylinder_moment, disc_moment

LENGTH = scalar("length", "m", "the full length along z")
_ORDER, _REACH = 20, 5  # of the series; its first omitted term is below 1e-13 of the field
_FORMULA = "mu0 H = (1/4 pi) grad (J . grad U), where U is the integral of 1/R over the cylinder"

x, y, z = POINTS.symbols
radius = RADIUS.value


@dataclass(frozen=True)
class _Potential:
    """Derivatives of U in one regime. Each r in a name stands for (1/r) d/dr."""

    name: str
    condition: sp.Basic
    inside: sp.Expr
    r: sp.Expr
    rz: sp.Expr
    zz: sp.Expr
    rzz: sp.Expr
    zzz: sp.Expr

    @property
    def stretch(self) -> sp.Expr:
        """d2U/dr2 - (dU/dr)/r, from Poisson's equation."""
        return -4 * sp.pi * self.inside - self.zz - 2 * self.r


class _Cylinder:
    def __init__(self) -> None:
        self.steps = steps = Steps()
        self.half = steps.let("half_length", LENGTH.value / 2)
        self.heights = [
            steps.let("above_top", z - self.half),
            steps.let("above_bottom", z + self.half),
        ]
        self.square, self.excess = rings.radial_excess(steps, exact=False)
        self.r = steps.let("r", sp.sqrt(self.square))
        self.beyond_end = steps.intermediate(abs(z) - self.half)

    def regimes(self) -> list[_Potential]:
        steps = self.steps
        to_end, to_rim = (
            self.square + self.beyond_end**2,
            (self.r - radius) ** 2 + self.beyond_end**2,
        )
        far = self.square + z**2 > steps.intermediate(_REACH**2 * (radius**2 + self.half**2))
        slender = to_end > steps.intermediate(_REACH**2 * radius**2)
        rim = to_rim < steps.intermediate((2 * elliptic.NARROW * radius) ** 2)
        found = [
            self._far(far),
            self._slender(slender),
            self._closed("rim", rim),
            self._closed("near", sp.true),
        ]
        self._check(found)
        return found

    def _far(self, condition: sp.Basic) -> _Potential:
        moments = {
            n: self.steps.intermediate(cylinder_moment(n, radius, self.half))
            for n in range(0, _ORDER + 1, 2)
        }
        slope = Zonal(self.steps, moments, self.square, z).slope
        return _Potential(
            "far",
            condition,
            sp.S.Zero,
            slope(1, 0),
            slope(1, 1),
            slope(0, 2),
            slope(1, 2),
            slope(0, 3),
        )

    def _slender(self, condition: sp.Basic) -> _Potential:
        """Far from both end faces, each is a short series: this serves needles, also inside."""
        steps = self.steps
        moments = {n: steps.intermediate(disc_moment(n, radius)) for n in range(0, _ORDER + 1, 2)}
        top, bottom = (Zonal(steps, moments, self.square, height) for height in self.heights)

        def slope(radial: int, axial: int) -> sp.Expr:
            return steps.intermediate(
                bottom.slope(radial, axial - 1) - top.slope(radial, axial - 1)
            )

        def line_beyond(height: sp.Expr) -> sp.Expr:
            """The monopole term: an endless body, less the line that continues it past this end."""
            distance = steps.intermediate(sp.sqrt(self.square + height**2))
            return Side(height) * moments[0] / (distance * (distance + abs(height)))

        between = steps.intermediate(Side(self.heights[1]) - Side(self.heights[0]))
        endless = -sp.pi * between * radius**2 / sp.Max(self.square, radius**2)
        r = (
            steps.intermediate(
                slope(1, 0) + line_beyond(self.heights[1]) - line_beyond(self.heights[0])
            )
            + endless
        )
        inside = share_inside(steps, [steps.intermediate(self.r - radius), self.beyond_end])
        return _Potential(
            "slender",
            condition,
            inside,
            steps.intermediate(r),
            slope(1, 1),
            slope(0, 2),
            slope(1, 2),
            slope(0, 3),
        )

    def _closed(self, name: str, condition: sp.Basic) -> _Potential:
        steps, close = self.steps, name == "rim"
        count = elliptic.MANY_STEPS if close else elliptic.FEW_STEPS
        excess = rings.radial_excess(steps, close)[1]
        wide = steps.intermediate(radius + self.r)
        over_wide = steps.intermediate(1 / wide)
        narrow = steps.let("beyond_side", excess * over_wide)
        side = outside(steps, narrow)
        # The integrals are continuous at the side wall, but their recurrences divide by this.
        ratio = steps.intermediate(sp.Max(abs(narrow) * over_wide, 1e-40))

        def end(height: sp.Expr) -> sp.Matrix:
            far, near = corner_distance(steps, wide, height), corner_distance(steps, narrow, height)
            pairs = elliptic.means(steps, far, near, count)
            over_mean, spread = rings.spread(steps, pairs[1:-2], self.square, radius)
            pole = steps.intermediate(far * ratio)
            third_kind = elliptic.one_pole(steps, pairs, pole, sp.S.Zero, sp.S.One)
            jump = side * steps.intermediate(2 * self.r * over_wide) * far * third_kind
            axial = (
                4 * radius * over_wide * height * steps.intermediate(sp.pi / 2 * over_mean - jump)
            )
            across = (
                -16
                * radius**2
                * (far * over_wide) ** 2
                * height
                * elliptic.two_poles(steps, pairs, pole)
            )
            outward, along, *_ = rings.ring_field(steps, self.square, excess, height, radius, count)
            singular = NanUnlessFinite(1 / near) if close else 0
            return sp.Matrix(
                [across, -sp.pi * spread * over_mean + singular, axial, outward, along]
            ).applyfunc(steps.intermediate)

        r, rz, axial, rzz, zzz = (end(self.heights[1]) - end(self.heights[0])).applyfunc(
            steps.intermediate
        )
        inside = share_inside(steps, [narrow, self.beyond_end])
        return _Potential(
            name, condition, inside, r, rz, steps.intermediate(axial - 4 * sp.pi * inside), rzz, zzz
        )

    def _check(self, regimes: list[_Potential]) -> None:
        def ends(expression: sp.Expr) -> sp.Expr:
            return rings.at_points(expression, z + LENGTH.value / 2) - rings.at_points(
                expression, z - LENGTH.value / 2
            )

        body, loop = rings.cylinder(), rings.loop()
        parts = [
            body["transverse"],
            body["radial"] / rings.r,
            body["axial"],
            loop["radial"] / rings.r,
            loop["axial"],
        ]
        plain = [ends(part) for part in parts]
        for regime, length, height in zip(
            regimes, [2, 20, 1, 1], [(9, 12), (-4, 4), (-1, 1), (-1, 1)], strict=True
        ):
            ranges = {x: (-1, 1), y: (-1, 1), z: height, radius: (0.8, 1), SKIN.value: (0, 0)}
            ours = [
                regime.r,
                regime.rz,
                regime.zz + 4 * sp.pi * regime.inside,
                regime.rzz,
                regime.zzz,
            ]
            require_close(
                regime.name,
                self.steps,
                ours,
                plain,
                ranges | {LENGTH.value: (length, length)},
                1e-13,
                4,
            )

    def _unit(self) -> list[sp.Expr]:
        over_r = self.steps.intermediate(Where(self.r > 0, 1 / self.r, 0))
        return [self.steps.intermediate(c * over_r) for c in (x, y)]

    def field(self, u: _Potential, polarization: sp.Matrix, fill: sp.Expr) -> list[sp.Expr]:
        steps, (nx, ny) = self.steps, self._unit()
        jx, jy, jz = (steps.intermediate(j / (4 * sp.pi)) for j in polarization)
        radial, tilt = (
            steps.intermediate(u.stretch * steps.intermediate(jx * nx + jy * ny)),
            steps.intermediate(u.rz * jz),
        )
        across = [u.r * j + radial * n + tilt * c for j, n, c in [(jx, nx, x), (jy, ny, y)]]
        values = sp.Matrix([*across, u.zz * jz + u.rz * (jx * x + jy * y)])
        return list(all_or_nan(steps, values + u.inside * steps.vector("", fill * polarization)))

    def gradient(self, u: _Potential, polarization: sp.Matrix) -> list[sp.Expr]:
        steps, n = self.steps, self._unit()
        # Near the axis `stretch` is all rounding, and Laplace's equation gives its leading term.
        central = self.square < 1e-7 * (
            radius**2 + (0 if u.name in ("rim", "near") else self.beyond_end**2)
        )
        bend = steps.intermediate(
            Where(
                central & (self.r < radius) | sp.Eq(self.r, 0),
                -self.r * u.rzz / 4,
                u.stretch / self.r,
            )
        )

        def third(*indices: int) -> sp.Expr:
            across = [index for index in indices if index < 2]
            units = sp.Mul(*(n[index] for index in across))
            if len(across) < 2:
                return u.rzz * POINTS.symbols[across[0]] if across else u.zzz
            if len(across) == 2:
                return (
                    u.rz * int(across[0] == across[1])
                    - steps.intermediate(u.zzz + 2 * u.rz) * units
                )
            pairs = sum(n[across[k]] for k in range(3) if across[k - 1] == across[k - 2])
            return bend * pairs - steps.intermediate(4 * bend + u.rzz * self.r) * units

        strengths = [steps.intermediate(j / (4 * sp.pi)) for j in polarization]
        values = [
            sum(j * steps.intermediate(third(*pair, k)) for k, j in enumerate(strengths))
            for pair in itertools.product(range(3), repeat=2)
        ]
        return list(all_or_nan(steps, values))


def kernels() -> list[Kernel]:
    """A uniformly magnetised cylinder, centred on the origin, with its axis along z."""
    body, (jx, jy, jz) = _Cylinder(), POLARIZATION.symbols
    regimes = body.regimes()
    fields = [
        Case(u.name, body.field(u, POLARIZATION.value, FILL.value), u.condition) for u in regimes
    ]
    axial = body.field(regimes[-1], sp.Matrix([0, 0, jz]), FILL.value)
    fields.insert(-1, Case("axial", axial, sp.Eq(jx, 0) & sp.Eq(jy, 0)))
    gradients = [Case(u.name, body.gradient(u, POLARIZATION.value), u.condition) for u in regimes]
    return magnet_kernels("a cylinder", _FORMULA, body.steps, [RADIUS, LENGTH], fields, gradients)


def solenoid_kernels() -> list[Kernel]:
    """A thin solenoid, centred on the origin, with its axis along z."""
    body = _Cylinder()
    regimes, sheet = body.regimes(), sp.Matrix([0, 0, MU0 * CURRENT.value / LENGTH.value])
    fields = [Case(u.name, body.field(u, sheet, sp.S.One), u.condition) for u in regimes]
    gradients = [Case(u.name, body.gradient(u, sheet), u.condition) for u in regimes]
    formula = f"B is that of a cylinder with J = mu0 current/length along z:\n{_FORMULA}"
    parameters = [RADIUS, LENGTH, CURRENT, SKIN]
    return conductor_kernels("a thin solenoid", formula, body.steps, parameters, fields, gradients)
