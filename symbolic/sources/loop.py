"""The circular loop."""

import sympy as sp

from .. import elliptic
from ..kernel import POINTS, Case, Kernel
from ..primitives import MU0
from ..proof import require_close
from ..steps import Steps
from . import rings
from .conductor import CURRENT, conductor_kernels
from .magnet import all_or_nan
from .rings import RADIUS

_FORMULA = "B = (mu0 I/4 pi) times the integral of dl x R/R**3, by the arithmetic-geometric mean"


def kernels() -> list[Kernel]:
    """A circular loop round the z axis, in the plane z = 0."""
    steps, (x, y, z), radius = Steps(), POINTS.symbols, RADIUS.value
    strength = MU0 * CURRENT.value / (4 * sp.pi)
    radial, axial = (
        strength * rings.at_points(rings.loop()[name], z) for name in ("radial", "axial")
    )
    plain = [*(radial * c / sp.sqrt(x**2 + y**2) for c in (x, y)), axial]
    ranges = dict.fromkeys([x, y, z], (-2.0, 2.0)) | dict.fromkeys(
        [radius, CURRENT.value], (0.5, 2.0)
    )

    def field(close: bool) -> list[sp.Expr]:
        count = elliptic.MANY_STEPS if close else elliptic.FEW_STEPS - 1
        outward, along, *_ = rings.ring_field(
            steps, *rings.radial_excess(steps, close), z, radius, count
        )
        outward = steps.intermediate(strength * outward)
        values = [outward * x, outward * y, strength * along]
        require_close(
            "loop", steps, values, plain, ranges | ({} if close else {z: (0.55, 2)}), 2e-16
        )
        return list(all_or_nan(steps, values)) if close else values

    # Outside this torus the far side of the wire is less than 8 times as far as the near side.
    square = rings.radial_excess(steps, exact=False)[0]
    close = (
        steps.intermediate(square + z**2 + radius**2) ** 2
        < steps.intermediate((sp.Rational(65, 63) * 2 * radius) ** 2) * square
    )
    cases = [Case("close", field(True), close), Case("clear", field(False))]
    return conductor_kernels("a loop", _FORMULA, steps, [RADIUS, CURRENT], cases)
