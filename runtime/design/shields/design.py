"""The lightest shield for a required factor."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.quantities import Density, Length, Number
from ...solvers.shields.finite import DIRECTIONS, FiniteShield, central_factor
from ...solvers.shields.mesh import meshed
from ...solvers.shields.nest import Nest
from ...solvers.shields.shells import Shield
from .permeability import check_saturation, infer_mu
from .search import Search

__all__ = ["DENSITY", "ShieldDesign", "check_saturation", "design_shield", "infer_mu"]

DENSITY = 8600.0  # kg/m**3, of permalloy
SPACINGS = ("uniform", "geometric", "free")
_COARSE = (8, 2)  # the finite model's resolution and degree during a search
_MAX_CORRECTIONS = 6


@dataclass(frozen=True, eq=False)
class ShieldDesign:
    """`options` has the "layers", "outer_radius", "factor" and "mass" of each count that was tried."""

    shield: Shield | FiniteShield
    inner_radii: Array
    factor: float
    mass: float
    options: dict[str, Array]


@dataclass(frozen=True, eq=False)
class _Family:
    """The shields among which a search chooses. They differ in their inner radii."""

    bore: float
    thickness: float
    mu: float
    length: float | None
    holes: float
    directions: list[str]
    _counts: dict[int, dict[str, int]] = field(default_factory=dict)
    _known: dict[bytes, float] = field(default_factory=dict)

    def build(self, radii: Array) -> Shield | FiniteShield:
        if self.length is None:
            return Shield(radii, self.thickness, self.mu)
        layers = [(r, self.length + 2 * (r - self.bore), self.thickness, self.mu) for r in radii]
        return FiniteShield(layers, self.holes)

    def mass(self, density: float, radii: Array) -> float:
        return self.build(radii).mass(density)

    def factor(self, radii: Array) -> float:
        shield = self.build(radii)
        if isinstance(shield, Shield):
            return shield.factor
        return min(abs(shield._factor(name)) for name in self.directions)

    def strength(self, radii: Array) -> float:
        """The logarithm of the factor, from a coarse mesh that changes smoothly with the radii."""
        shield = self.build(radii)
        if isinstance(shield, Shield):
            return math.log(shield.factor)
        if (key := radii.tobytes()) not in self._known:
            counts = self._counts.setdefault(len(radii), {})
            nest = Nest(meshed(shield._cans(), *_COARSE, counts=counts))
            factors = [abs(central_factor(nest, DIRECTIONS[name])) for name in self.directions]
            self._known[key] = math.log(min(factors))
        return self._known[key]

    def slopes(self, radii: Array) -> Array:
        return Shield(radii, self.thickness, self.mu)._log_slopes()


def design_shield(
    factor: Number,
    bore: Length,
    outer_limit: Length,
    thickness: Length,
    mu: Number,
    spacing: str = "free",
    *,
    length: Length | None = None,
    direction: str = "both",
    holes: Length = 0.0,
    least_gap: Length | None = None,
    max_layers: int = 12,
    density: Density = DENSITY,
) -> ShieldDesign:
    """The lightest nest of cylinders that reaches a shielding factor.

    A factor that cannot be reached is refused. A search that stops early gives an `AccuracyWarning`
    if it has a shield that will do, and a `ConvergenceError` if it has none.

    Parameters
    ----------
    factor : float
        The least applied field over the field at the centre.
    bore, outer_limit : float
        The inner radius of the first layer, and the greatest outer radius of the last, in m.
    thickness, mu : float
        Of every layer: in m, and relative to free space.
    spacing : str
        Of the radii: "uniform", "geometric" or "free".
    length : float, optional
        The inner length of the first can, in m. The cans are as far apart at the ends as at the
        sides. Without it they are endless, the field is transverse, and the mass is per metre.
    direction : str
        In which the factor of finite cans must hold: "axial", "transverse" or "both".
    holes : float
        The radius of the hole in every cap, in m.
    least_gap : float, optional
        Between layers, in m. It is the thickness by default.
    max_layers : int
        The most layers to try.
    density : float
        In kg/m**3.

    Examples
    --------
    >>> design = design_shield(5e4, bore=0.45, outer_limit=1.2, thickness=1e-3, mu=30_000)
    >>> len(design.inner_radii), round(design.mass)
    (5, 145)
    """
    factor = checks.positive("factor", factor)
    bore = checks.positive("bore", bore)
    thickness = checks.positive("thickness", thickness)
    top = checks.positive("outer_limit", outer_limit) - thickness
    spacing = checks.choice("spacing", spacing, SPACINGS)
    gap = thickness if least_gap is None else checks.positive("least_gap", least_gap)
    direction = checks.choice("direction", direction, [*DIRECTIONS, "both"])
    max_layers = checks.whole("max_layers", max_layers, 1, 40)
    if length is not None:
        length = checks.positive("length", length)
    elif direction == "axial" or np.any(holes):
        raise InputError("endless cylinders have no axial factor and no holes; give a length")
    if top < bore:
        raise InputError("outer_limit leaves no room for one layer round the bore; raise it")

    directions = [name for name in DIRECTIONS if direction in (name, "both")]
    family = _Family(bore, thickness, mu, length, holes, directions)
    mass = partial(family.mass, density)
    slopes = family.slopes if length is None else None
    tried: list[tuple[Array, float]] = []
    unfinished = []
    for count in range(1, max_layers + 1):
        tightest = bore + (thickness + gap) * np.arange(count)
        enough = [mass(radii) for radii, reached in tried if reached >= factor]
        if tightest[-1] > top or mass(tightest) > min(enough, default=math.inf):
            break
        search = Search(tightest, top, spacing, family.strength, slopes, mass)
        tried.append(_corrected(search, family, factor))
        unfinished += [
            f"the search with {count} layers stopped early ({text})" for text in search.failures
        ]

    if not (met := [option for option in tried if option[1] >= factor]):
        radii, reached = max(tried, key=lambda option: option[1])
        if unfinished:
            raise ConvergenceError(
                f"{unfinished[0]}, with no factor above {reached:.3g}; try another spacing"
            )
        more = "max_layers, " if len(radii) == max_layers else ""
        raise InputError(
            f"a factor of {factor:g} cannot be reached; the most is {reached:.3g}, "
            f"with {len(radii)} layers. Raise {more}the outer limit, the thickness or mu"
        )
    if unfinished:
        message = f"{unfinished[0]}, so a lighter shield may exist; try another spacing"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    radii, reached = min(met, key=lambda option: mass(option[0]))
    shield = family.build(radii)
    if isinstance(shield, FiniteShield):
        reached = min(abs(shield.factor(name)) for name in directions)  # warns if it is rough
    rows = np.array([(len(each), each[-1], value, mass(each)) for each, value in tried])
    options = dict(zip(("layers", "outer_radius", "factor", "mass"), rows.T, strict=True))
    return ShieldDesign(shield, radii, reached, mass(radii), options)


def _corrected(search: Search, family: _Family, factor: float) -> tuple[Array, float]:
    """The radii and their factor. The coarse model's error is nearly constant, and is allowed for."""
    goal = math.log(factor) + (1e-7 if family.length is None else 5e-4)
    for _ in range(_MAX_CORRECTIONS):
        radii = search.lightest(goal)
        rough = family.strength(radii)
        if family.length is None or rough < goal - 0.1:
            return radii, math.exp(rough)
        reached = family.factor(radii)
        if reached >= factor:
            if reached < 1.002 * factor or np.array_equal(radii, search.tightest):
                return radii, reached
        elif rough < goal - 1e-4:  # the strongest that there is
            return radii, reached
        goal = rough + math.log(factor / reached) + 5e-4
    search.failures.append("the coarse and the fine model disagree")
    return radii, reached
