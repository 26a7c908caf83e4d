"""The lightest shield for a required factor, and the permeability behind a measured one."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Array
from ..errors import AccuracyWarning, InputError
from .finite import DIRECTIONS, FiniteShield, central_factor
from .search import Search
from .shells import Shield

DENSITY = 8600.0  # kg/m**3, of permalloy
SPACINGS = ("uniform", "geometric", "free")
_COARSE = 6  # the finite model's resolution during a search
_NEAR_SATURATION = 0.7


def check_saturation(shield: Shield | FiniteShield, saturation: float) -> Array:
    """The peak |B| of each layer, with a warning if one is near `saturation`."""
    peaks = shield.peak_flux_density
    if peaks.max() > _NEAR_SATURATION * checks.positive("saturation", saturation):
        message = f"layer {peaks.argmax() + 1} carries {peaks.max():.2g} T and saturates at {saturation:g} T"
        warnings.warn(f"{message}, so its mu will fall; thicken it", AccuracyWarning, stacklevel=2)
    return peaks


def infer_mu(shield: Shield | FiniteShield, factor: float, direction: str = "transverse") -> float:
    """The one permeability with which this shield's layers would give the measured `factor`."""
    from scipy.optimize import brentq

    def excess(log_mu: float) -> float:
        if isinstance(shield, Shield):
            own = Shield(
                shield.inner_radii,
                shield.thickness,
                math.exp(log_mu),
                shield.shape,
                shield.multipole,
            ).factor
        else:
            layers = np.column_stack(
                [shield.layers[:, :3], np.full(len(shield.layers), math.exp(log_mu))]
            )
            own = _finite_factor(FiniteShield(layers, shield.holes), [direction], shield.resolution)
        return math.log(own / factor)

    checks.choice("direction", direction, DIRECTIONS)
    if checks.positive("factor", factor) <= 1.001:
        raise InputError("factor must be above 1.001 to say anything about mu")
    top = math.log(1e8)
    if (most := excess(top)) < 0:
        raise InputError(
            f"no mu gives a factor of {factor:g}; even 1e8 gives {factor * math.exp(most):.4g}"
        )
    return math.exp(brentq(excess, 0, top, xtol=1e-9))


def _finite_factor(shield: FiniteShield, directions: list[str], resolution: int) -> float:
    return min(
        abs(central_factor(shield._nest(resolution), DIRECTIONS[name])) for name in directions
    )


@dataclass(frozen=True, eq=False)
class ShieldDesign:
    """`options` has the "layers", "outer_radius", "factor" and "mass" of each count that was tried."""

    shield: Shield | FiniteShield
    inner_radii: Array
    factor: float
    mass: float
    options: dict[str, Array]


def design_shield(
    factor: float,
    bore: float,
    outer_limit: float,
    thickness: float,
    mu: float,
    spacing: str = "free",
    *,
    length: float | None = None,
    direction: str = "both",
    holes: float = 0.0,
    least_gap: float | None = None,
    max_layers: int = 12,
    density: float = DENSITY,
) -> ShieldDesign:
    """The lightest nest of cylinders that reaches `factor`, between the radii `bore` and `outer_limit`.

    With `length`, that of the innermost can, they are finite and as far apart at the ends as at the
    sides. The factor must then hold in `direction`: "axial", "transverse" or "both".
    """
    factor, bore, thickness = (
        checks.positive("factor", factor),
        checks.positive("bore", bore),
        checks.positive("thickness", thickness),
    )
    top, spacing = (
        checks.positive("outer_limit", outer_limit) - thickness,
        checks.choice("spacing", spacing, SPACINGS),
    )
    pitch = thickness + (
        thickness if least_gap is None else checks.positive("least_gap", least_gap)
    )
    directions = [
        name
        for name in DIRECTIONS
        if checks.choice("direction", direction, [*DIRECTIONS, "both"]) in (name, "both")
    ]
    if top < bore:
        raise InputError("outer_limit leaves no room for one layer round the bore; raise it")

    def build(radii: Array) -> Shield | FiniteShield:
        if length is None:
            return Shield(radii, thickness, mu)
        return FiniteShield(
            [(r, checks.positive("length", length) + 2 * (r - bore), thickness, mu) for r in radii],
            holes,
        )

    def rough(radii: Array) -> float:
        shield = build(radii)
        return math.log(
            shield.factor
            if isinstance(shield, Shield)
            else _finite_factor(shield, directions, _COARSE)
        )

    def exact(radii: Array) -> float:
        shield = build(radii)
        return (
            shield.factor
            if isinstance(shield, Shield)
            else min(shield.factor(name) for name in directions)
        )

    def mass(radii: Array) -> float:
        return build(radii).mass(density)

    slopes = (lambda radii: Shield(radii, thickness, mu)._log_slopes()) if length is None else None
    tried: list[tuple[Array, float]] = []
    for count in range(1, checks.whole("max_layers", max_layers, 1, 40) + 1):
        tightest = bore + pitch * np.arange(count)
        enough = [mass(radii) for radii, reached in tried if reached >= factor]
        if tightest[-1] > top or mass(tightest) > min(enough, default=math.inf):
            break
        search, goal = Search(tightest, top, spacing, rough, slopes, mass), math.log(factor) + 1e-7
        for _ in range(4):  # the coarse model's error is nearly constant, so it can be allowed for
            radii = search.lightest(goal)
            reached = math.exp(rough(radii)) if rough(radii) < goal - 0.1 else exact(radii)
            if length is None or rough(radii) < goal - 1e-4 or 0 <= reached / factor - 1 < 2e-3:
                break
            goal = rough(radii) + math.log(factor / reached) + 5e-4
        tried.append((radii, reached))
    if not (met := [option for option in tried if option[1] >= factor]):
        radii, reached = max(tried, key=lambda option: option[1])
        raise InputError(
            f"a factor of {factor:g} cannot be reached; the most is {reached:.3g}, "
            f"with {len(radii)} layers. Raise the outer limit, the thickness or mu"
        )
    radii, reached = min(met, key=lambda option: mass(option[0]))
    rows = np.array([(len(own), own[-1], value, mass(own)) for own, value in tried])
    return ShieldDesign(
        build(radii),
        radii,
        reached,
        mass(radii),
        dict(zip(("layers", "outer_radius", "factor", "mass"), rows.T, strict=True)),
    )
