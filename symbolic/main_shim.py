"""The main shim for an extraction channel (Budker 1951), as a thin flat pair.

The channel lies at x = -t0 and lowers the field by f0 t0**2/(x + t0)**2. The shim lies at x = -d,
and must cancel that dip and its slope at x = 0, the edge of the working region.
"""

from functools import cache

import sympy as sp

from .derivation import BUDKER, Derivation
from .sources.images import delta, h, images, x

f0, t0, d, h_min = sp.symbols("f0 t0 d h_min", real=True)


@cache
def main_shim() -> Derivation:
    page = Derivation("The main shim of an extraction channel, in Gaussian units", BUDKER)
    dip = page.state("The dip:", "dip", f0 * t0**2 / (x + t0) ** 2)
    shim = page.state("The shim:", "shim", images()["flat pair"].subs(x, x + d))
    thick = sp.solve((shim - dip).subs(x, 0), delta)[0]
    square = sp.Symbol("square")
    slope = sp.factor((shim - dip).diff(x).subs(x, 0).subs(delta, thick)).subs(h**2, square)
    height = page.state(
        "The two conditions leave d free, and fix the half-gap",
        "h",
        sp.sqrt(sp.factor(sp.solve(slope, square)[0])),
    )
    half = page.state("and the half-thickness.", "delta", sp.factor(thick.subs(h, height)))
    matched = sp.factor(shim.subs({h: height, delta: half}))
    page.prove("They cancel the dip's slope.", sp.Derivative(matched - dip, x).doit().subs(x, 0))
    channel = page.state(
        "The shim's own field in the channel:", "channel", sp.factor(matched.subs(x, -t0))
    )
    page.state(
        "It rises with d throughout, so it has no minimum.",
        "channel slope",
        sp.factor(channel.diff(d)),
    )
    page.state(
        "Budker's shim is the one with the widest gap.",
        "widest",
        sp.solve((height**2).diff(d), d)[0],
    )
    nearest = min(sp.solve(height**2 - h_min**2, d), key=lambda root: root.subs({t0: 3, h_min: 1}))
    page.state(
        "With a least half-gap, the best shim is the nearest that has it.", "nearest", nearest
    )
    page.state("What remains in the working region:", "residual", sp.factor(matched - dip))
    return page
