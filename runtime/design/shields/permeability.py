"""The permeability behind a measured factor, and whether the metal is near saturation."""

from __future__ import annotations

import math
import warnings

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.quantities import FluxDensity, Number
from ...solvers.shields.finite import DIRECTIONS, FiniteShield
from ...solvers.shields.shells import Shield

_NEAR_SATURATION = 0.7
_MAX_STEPS = 100
_ROUGH = 0.01


def check_saturation(shield: Shield | FiniteShield, saturation: FluxDensity) -> Array:
    """The peak |B| of each layer in tesla, with a warning if one is near saturation.

    Parameters
    ----------
    shield : Shield or FiniteShield
        In its `applied` field, which is 1 T unless you set it.
    saturation : float
        Of the metal, in T. The warning starts at 0.7 of it.

    Examples
    --------
    >>> check_saturation(Shield([0.5], 1e-3, 1e6, applied=50e-6), 0.75).round(3).tolist()
    [0.05]
    """
    checks.instance("shield", shield, Shield, FiniteShield)
    peaks = shield.peak_flux_density
    if peaks.max() > _NEAR_SATURATION * checks.positive("saturation", saturation):
        warnings.warn(
            f"layer {peaks.argmax() + 1} carries {peaks.max():.2g} T and saturates at "
            f"{saturation:g} T, so its mu will fall; thicken it",
            AccuracyWarning,
            stacklevel=2,
        )
    return peaks


def infer_mu(shield: Shield | FiniteShield, factor: Number, direction: str = "transverse") -> float:
    """The one relative permeability with which a shield's layers would give a measured factor.

    Parameters
    ----------
    shield : Shield or FiniteShield
        Only its shape is used.
    factor : float
        The applied field over the field at the centre.
    direction : str
        Of the applied field, "axial" or "transverse". Endless cylinders have only the second.

    Examples
    --------
    >>> round(infer_mu(Shield([0.45, 0.51], 1e-3, 1), 275.794))
    30000
    """
    from scipy.optimize import brentq

    checks.instance("shield", shield, Shield, FiniteShield)
    checks.choice("direction", direction, DIRECTIONS)
    if direction == "axial" and isinstance(shield, Shield) and shield.shape == "cylinder":
        raise InputError("endless cylinders have no axial factor; use a FiniteShield")
    if checks.positive("factor", factor) <= 1.001:
        raise InputError("factor must be above 1.001 to say anything about mu")

    def excess(log_mu: float) -> float:
        mu = math.exp(log_mu)
        if isinstance(shield, FiniteShield):
            return math.log(abs(shield._with_mu(mu)._factor(direction)) / factor)
        trial = Shield(shield.inner_radii, shield.thickness, mu, shield.shape, shield.multipole)
        return math.log(trial.factor / factor)

    step = math.log(100)
    for top in step * np.arange(1, 5):
        if (most := excess(top)) >= 0:
            break
    else:
        raise InputError(
            f"no mu gives a factor of {factor:g}; even 1e8 gives {factor * math.exp(most):.4g}"
        )
    root, status = brentq(
        excess, top - step, top, xtol=1e-9, maxiter=_MAX_STEPS, full_output=True, disp=False
    )
    if not status.converged:
        raise ConvergenceError(f"mu was not found in {status.iterations} steps; check the factor")

    if isinstance(shield, FiniteShield):
        # Where the field leaks in through openings, the factor hardly depends on mu.
        slope = abs(excess(root + 0.1)) / 0.1
        if shield._with_mu(math.exp(root)).error_estimate(direction) > _ROUGH * slope:
            warnings.warn(
                "this factor hardly depends on mu, which so is not known to 1%; "
                "measure with the openings closed, or raise the resolution",
                AccuracyWarning,
                stacklevel=2,
            )
    return math.exp(root)
