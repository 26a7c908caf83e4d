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
    radial, axial = (strength * rings.at_points(rings.loop()[name], z) for name in ("radial", "axial"))
    plain = [*(radial * c / sp.sqrt(x**2 + y**2) for c in (x, y)), axial]
    ranges = dict.fromkeys([x, y, z], (-2.0, 2.0)) | dict.fromkeys([radius, CURRENT.value], (0.5, 2.0))

    def field(close: bool) -> list[sp.Expr]:
        count = elliptic.MANY_STEPS if close else elliptic.FEW_STEPS
        outward, along, _ = rings.ring_field(steps, *rings.radial_excess(steps, close), z, radius, count)
        outward = steps.hold(strength * outward)
        values = [outward * x, outward * y, strength * along]
        require_close("loop", steps, values, plain, ranges, 1e-17)
        return list(all_or_nan(steps, values)) if close else values

    excess = rings.radial_excess(steps, exact=False)[1]
    # Next to the wire, this is twice the radius times the distance from it, squared.
    nearness = excess**2 + steps.hold(4 * radius**2) * steps.hold(z**2)
    close = nearness < steps.hold((4 * elliptic.NARROW * radius**2) ** 2)
    cases = [Case("close", field(True), close), Case("clear", field(False))]
    return conductor_kernels("a loop", _FORMULA, steps, [RADIUS, CURRENT], cases)
