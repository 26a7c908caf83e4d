"""The lightest shield for a required factor."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.quantities import Density, Length, Number
from ...core.threads import one_blas_thread
from ...solvers.shields.directions import DIRECTIONS, ByDirection
from ...solvers.shields.finite import FiniteShield
from ...solvers.shields.shells import Shield
from .family import EndlessTubes, Family, FiniteCans
from .search import Option, Search

DENSITY = 8600.0  # kg/m**3, of permalloy
SPACINGS = ("uniform", "geometric", "free")


@dataclass(frozen=True, eq=False)
class ShieldDesign:
    """The lightest shield, as `design_shield` finds it.

    Attributes
    ----------
    shield : Shield or FiniteShield
        Finite if a `length` was given.
    inner_radii : array of shape (n,)
        Of its layers, in m.
    factor : ByDirection
        Its shielding factor, as in `design.factor("transverse")`. Without the call it is a float:
        the lowest in the directions that were asked for.
    mass : float
        In kg, or in kg/m for endless cylinders.
    options : dict of str to array
        The "layers", "outer_radius", "factor" and "mass" of the best shield with each number of
        layers that was tried. The radius is the inner one of the last layer.

    Examples
    --------
    >>> design = mf.design_shield(1000, bore=0.1, outer_limit=0.3, thickness=1e-3, mu=10_000)
    >>> design.inner_radii.round(3), round(design.factor("transverse"))
    (array([0.1  , 0.161]), 1000)
    """

    shield: Shield | FiniteShield
    inner_radii: Array
    factor: ByDirection
    mass: float
    options: dict[str, Array]


@one_blas_thread()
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
        In kg/m^3.

    Returns
    -------
    ShieldDesign
        The shield, and the best that was found with each number of layers.

    Examples
    --------
    >>> design = mf.design_shield(5e4, bore=0.45, outer_limit=1.2, thickness=1e-3, mu=30_000)
    >>> len(design.inner_radii), round(design.mass)
    (5, 145)
    """
    factor = checks.positive("factor", factor)
    bore = checks.positive("bore", bore)
    thickness = checks.positive("thickness", thickness)
    widest = checks.positive("outer_limit", outer_limit) - thickness
    spacing = checks.choice("spacing", spacing, SPACINGS)
    gap = thickness if least_gap is None else checks.positive("least_gap", least_gap)
    direction = checks.choice("direction", direction, [*DIRECTIONS, "both"])
    max_layers = checks.whole("max_layers", max_layers, 1, 40)
    family: Family
    if length is not None:
        length = checks.positive("length", length)
        directions = list(DIRECTIONS) if direction == "both" else [direction]
        family = FiniteCans(thickness, mu, density, length, holes, directions)
    elif direction == "axial" or np.any(holes):
        raise InputError("endless cylinders have no axial factor and no holes; give a length")
    else:
        family = EndlessTubes(thickness, mu, density)
    if widest < bore:
        raise InputError("outer_limit leaves no room for one layer round the bore; raise it")

    tried: list[Option] = []
    failures: list[str] = []
    best: Option | None = None
    for count in range(1, max_layers + 1):
        tightest = bore + (thickness + gap) * np.arange(count)
        if tightest[-1] > widest or (best and family.mass(tightest) > best.mass):
            break
        search = Search(family, tightest, widest, spacing)
        option = search.best(factor)
        tried.append(option)
        failures += [
            f"the search with {count} layers stopped early ({why})" for why in search.failures
        ]
        if option.factor >= factor and (best is None or option.mass < best.mass):
            best = option

    if best is None:
        raise _out_of_reach(factor, tried, failures, max_layers)
    if failures:
        message = f"{failures[0]}, so a lighter shield may exist; try another spacing"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    reached = family.checked_factor(best.radii)
    return ShieldDesign(family.build(best.radii), best.radii, reached, best.mass, _table(tried))


def _out_of_reach(
    factor: float, tried: Sequence[Option], failures: Sequence[str], max_layers: int
) -> Exception:
    """A search that stopped early has not shown that the job is impossible."""
    strongest = max(tried, key=lambda option: option.factor)
    if failures:
        return ConvergenceError(
            f"{failures[0]}, with no factor above {strongest.factor:.3g}; try another spacing"
        )
    layers = len(strongest.radii)
    also = "max_layers, " if layers == max_layers else ""
    return InputError(
        f"a factor of {factor:g} cannot be reached; the most is {strongest.factor:.3g}, "
        f"with {layers} layers. Raise {also}the outer limit, the thickness or mu"
    )


def _table(options: Sequence[Option]) -> dict[str, Array]:
    return {
        "layers": np.array([len(option.radii) for option in options], dtype=float),
        "outer_radius": np.array([option.radii[-1] for option in options]),
        "factor": np.array([option.factor for option in options]),
        "mass": np.array([option.mass for option in options]),
    }
