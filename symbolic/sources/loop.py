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

_FORMULA = """\
Br = mu0 I z/(2 pi r P) (E (a**2 + r**2 + z**2)/Q**2 - K)
Bz = mu0 I/(2 pi P) (E (a**2 - r**2 - z**2)/Q**2 + K)
where a is the radius, I the current, r**2 = x**2 + y**2,
P**2 = (a + r)**2 + z**2 and Q**2 = (a - r)**2 + z**2.
K and E are the complete elliptic integrals of the parameter m = 4 a r/P**2.
They come from the arithmetic-geometric mean of P and Q."""

x, y, z = POINTS.symbols
radius = RADIUS.value
_STRENGTH = MU0 * CURRENT.value / (4 * sp.pi)


def _field(steps: Steps, close: bool) -> list[sp.Expr]:
    """Close to the wire, the means need more steps and r**2 - radius**2 more digits."""
    count = elliptic.MANY_STEPS if close else elliptic.FEW_STEPS - 1
    r_squared, excess = rings.radial_excess(steps, exact=close)
    ring = rings.ring_field(steps, r_squared, excess, z, radius, count)
    strength = steps.let("strength", sp.pi * _STRENGTH, "mu0 I/4") / sp.pi
    radial = steps.let("br_over_r", strength * ring.radial)
    field = [radial * x, radial * y, strength * ring.axial]
    _check(steps, field, heights=(-2.0, 2.0) if close else (0.55, 2.0))
    return all_or_nan(steps, field) if close else field


def _check(steps: Steps, field: list[sp.Expr], heights: tuple[float, float]) -> None:
    radial = _STRENGTH * rings.at_points(rings.loop()["radial"], z)
    axial = _STRENGTH * rings.at_points(rings.loop()["axial"], z)
    r = sp.sqrt(x**2 + y**2)
    plain = [radial * x / r, radial * y / r, axial]
    ranges = {x: (-2.0, 2.0), y: (-2.0, 2.0), z: heights}
    ranges |= dict.fromkeys([radius, CURRENT.value], (0.5, 2.0))
    require_close("loop", steps, field, plain, ranges, 2e-16)


def _is_close(steps: Steps) -> sp.Basic:
    """Within the torus where the far side of the wire is over 8 times as far as the near side."""
    r_squared, _ = rings.radial_excess(steps, exact=False)
    mean_square = steps.let("mean_square", r_squared + z**2 + radius**2, "(P**2 + Q**2)/2")
    limit = steps.let(
        "close_limit",
        (sp.Rational(65, 63) * 2 * radius) ** 2,
        "A point is close if P > 8 Q, that is, if mean_square**2 < close_limit r**2.",
    )
    return mean_square**2 < limit * r_squared


def kernels() -> list[Kernel]:
    """A circular loop round the z axis, in the plane z = 0."""
    steps = Steps()
    is_close = _is_close(steps)
    cases = [
        Case("close", _field(steps, close=True), is_close),
        Case("clear", _field(steps, close=False)),
    ]
    return conductor_kernels("a loop", _FORMULA, steps, [RADIUS, CURRENT], cases)
