"""Exact fields off a median plane, by methods that share nothing with the series."""

import mpmath
import numpy as np
from scipy import special

ENGE = "(0.296417 + 4.533219*U - 2.270982*U^2 + 1.068627*U^3 - 0.036391*U^4 + 0.022261*U^5)"


def _function(law, names, library, parameters):
    return eval(f"lambda {names}: {law.replace('^', '**')}", {**library, **parameters})


def straight_field(law, points, **parameters):
    """For a law of x alone, Bz + i Bx = F(x + i z). In mpmath, which does not overflow."""
    function = _function(law, "x", vars(mpmath), parameters)
    with mpmath.workdps(40):
        values = np.array([complex(function(mpmath.mpc(x, z))) for x, _, z in points])
    return np.column_stack([values.imag, np.zeros(len(values)), values.real])


def poisson_field(law, points, length, **parameters):
    """Poisson's solution of the wave equation, in imaginary time; good to about 1e-9.

    The integral of Bz over z is z times the mean over the unit sphere of F(x + i z nx, y + i z ny).
    `length` is that of the law's detail.
    """
    function = _function(law, "x, y, r, phi", {**vars(np), "erf": special.erf}, parameters)
    heights, weights = np.polynomial.legendre.leggauss(24)
    turns = np.arange(48) * np.pi / 24
    directions = np.sqrt(1 - heights**2)[:, None] * np.exp(1j * turns)

    def integral(places):
        x, y, z = places.T[:, :, None, None]
        angle = np.arctan2(y, x)
        x = x + 1j * z * directions.real
        y = y + 1j * z * directions.imag
        forward = (x + 1j * y) * np.exp(-1j * angle)
        r = np.sqrt(forward) * np.sqrt((x - 1j * y) * np.exp(1j * angle))
        values = function(x, y, r, angle - 1j * np.log(forward / r))
        return values.real.mean(axis=2) @ weights / 2 * places[:, 2]

    step = 1e-3 * length
    stencil = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
    points = np.asarray(points, dtype=float)
    slopes = [
        sum(w * integral(points + n * step * e) for n, w in stencil.items()) for e in np.eye(3)
    ]
    return np.transpose(slopes) / step
