"""The permeability behind a measured factor, and whether the metal is near saturation."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import partial

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.quantities import FluxDensity, Number
from ...core.threads import one_blas_thread
from ...solvers.shields.directions import DIRECTIONS, NO_AXIAL_FACTOR
from ...solvers.shields.finite import FiniteShield, solver_of
from ...solvers.shields.shells import Shield, shielding_factor
from ...solvers.shields.solver import ROUGH

_NEAR_SATURATION = 0.7
_MAX_STEPS = 100
_BRACKET = math.log(100)  # mu is sought in brackets of this width, up to 1e8
_SLOPE_STEP = 0.1  # in the logarithm of mu


def check_saturation(shield: Shield | FiniteShield, saturation: FluxDensity) -> Array:
    """The peak flux density of each layer, with a warning if one is near saturation.

    Parameters
    ----------
    shield : Shield or FiniteShield
        In its `applied` field, which is 1 T unless you set it.
    saturation : float
        Of the metal, in T. The warning starts at 0.7 of it.

    Returns
    -------
    array of shape (n,)
        The greatest |B| in each layer, in T.

    Examples
    --------
    >>> mf.check_saturation(mf.Shield([0.5], 1e-3, 1e6, applied=50e-6), 0.75).round(3)
    array([0.05])
    """
    checks.instance("shield", shield, Shield, FiniteShield)
    saturation = checks.positive("saturation", saturation)
    peaks = shield.peak_flux_density
    if peaks.max() > _NEAR_SATURATION * saturation:
        warnings.warn(
            f"layer {peaks.argmax() + 1} carries {peaks.max():.2g} T and saturates at "
            f"{saturation:g} T, so its mu will fall; thicken it",
            AccuracyWarning,
            stacklevel=2,
        )
    return peaks


@one_blas_thread()
def infer_mu(shield: Shield | FiniteShield, factor: Number, direction: str = "transverse") -> float:
    """The one permeability with which a shield's layers would give a measured factor.

    Parameters
    ----------
    shield : Shield or FiniteShield
        Only its shape is used.
    factor : float
        The applied field over the field at the centre.
    direction : str
        Of the applied field, "axial" or "transverse". Endless cylinders have only the second.

    Returns
    -------
    float
        The relative permeability, from 1 to 1e8. If it is not known to 1%, there is a warning.

    Examples
    --------
    >>> round(mf.infer_mu(mf.Shield([0.45, 0.51], 1e-3, 1), 275.794))
    30000
    """
    checks.instance("shield", shield, Shield, FiniteShield)
    checks.choice("direction", direction, DIRECTIONS)
    if direction == "axial" and isinstance(shield, Shield) and shield.shape == "cylinder":
        raise InputError(NO_AXIAL_FACTOR)
    if checks.positive("factor", factor) <= 1.001:
        raise InputError("factor must be above 1.001 to say anything about mu")

    factor_with = partial(_factor_with, shield, direction)
    mu = _mu_that_gives(factor, factor_with)
    if isinstance(shield, FiniteShield):
        # Where the field leaks in through openings, the factor hardly depends on mu.
        slope = abs(math.log(factor_with(mu * math.exp(_SLOPE_STEP)) / factor)) / _SLOPE_STEP
        if solver_of(shield).with_mu(mu).error(direction) > ROUGH * slope:
            warnings.warn(
                "this factor hardly depends on mu, which so is not known to 1%; "
                "measure with the openings closed, or raise the resolution",
                AccuracyWarning,
                stacklevel=3,
            )
    return mu


def _factor_with(shield: Shield | FiniteShield, direction: str, mu: float) -> float:
    if isinstance(shield, FiniteShield):
        return abs(solver_of(shield).with_mu(mu).factor(direction))
    return shielding_factor(
        shield.inner_radii, shield.thickness, mu, shield.shape, shield.multipole
    )


def _mu_that_gives(factor: float, factor_with: Callable[[float], float]) -> float:
    from scipy.optimize import brentq  # slow to import

    def excess(log_mu: float) -> float:
        return math.log(factor_with(math.exp(log_mu)) / factor)

    for brackets in range(1, 5):
        top = brackets * _BRACKET
        most = factor_with(math.exp(top))
        if most >= factor:
            break
    else:
        raise InputError(f"no mu gives a factor of {factor:g}; even 1e8 gives {most:.4g}")
    log_mu, status = brentq(
        excess, top - _BRACKET, top, xtol=1e-9, maxiter=_MAX_STEPS, full_output=True, disp=False
    )
    if not status.converged:
        raise ConvergenceError(f"mu was not found in {status.iterations} steps; check the factor")
    return math.exp(log_mu)
