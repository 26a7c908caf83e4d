"""Two small magnets of linear steel, and the closed form of one face.

The poles have a radius of 10 cm, and room for a half-gap of 2 cm.
"""

from real_shims import box
from scipy.optimize import brentq

import magforge as mf

STEEL = mf.Material.linear(2000)
_RIGHT = [[0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1]]
_LEFT = [[-x, y] for x, y in reversed(_RIGHT)]
_COIL = mf.Winding(box(0.12, 0.18, 0.01, 0.03), 8000)
_RETURN = mf.Winding(box(-0.18, -0.12, 0.01, 0.03), -8000)

ROUND = mf.PoleMagnet(0.1, 0.04, STEEL, [mf.Iron([[0, 0.04], *_RIGHT, [0, 0.1]], STEEL)], [_COIL])
STRAIGHT = mf.PoleMagnet(
    0.1, 0.04, STEEL, [mf.Iron([*_RIGHT, *_LEFT], STEEL)], [_COIL, _RETURN], "planar"
)


def cubic_root(r):
    """The face for Sarkisyan's law 1 + 3 r^2, with a half-gap of 8 cm."""
    return brentq(
        lambda z: z * (1 + 3 * r**2) - 2 * z**3 - (0.08 - 2 * 0.08**3), 0, 0.2, xtol=1e-15
    )
