"""The main shim for an extraction channel (Budker 1951), as a thin flat pair.

The channel lies at x = -t0 and lowers the field by f0 t0**2/(x + t0)**2. The shim lies at x = -d,
and must cancel that dip and its slope at x = 0, the edge of the working region.
"""

from functools import cache

import sympy as sp

from .derivation import BUDKER, Derivation
from .kernel import Case, Kernel, Quantity, scalar
from .sources.images import M, delta, h, images, x
from .steps import Steps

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


def kernels() -> list[Kernel]:
    """The dip of an extraction channel, and the thin flat pair that cancels it."""
    page, saturation = main_shim(), scalar("polarization", "T", "J = mu0 M")
    distance, depth = (
        scalar("distance", "m", "from the edge to the channel"),
        scalar("depth", "T", "of the dip at the edge"),
    )
    place, offset = (
        scalar("x", "m", "from the edge inwards"),
        scalar("offset", "m", "from the edge to the shim"),
    )
    names = {
        t0: distance.value,
        f0: depth.value,
        d: offset.value,
        M: saturation.value / (4 * sp.pi),
    }

    def kernel(
        name: str, summary: str, arguments: list[Quantity], results: dict[Quantity, sp.Expr]
    ) -> Kernel:
        values = [value.xreplace(names) for value in results.values()]
        formula = "\n".join(
            f"{result.name} = {value}" for result, value in zip(results, values, strict=True)
        )
        return Kernel(
            name,
            summary,
            formula,
            BUDKER,
            arguments[:1],
            arguments[1:],
            list(results),
            Steps(),
            [Case("anywhere", values)],
        )

    dip = {
        Quantity("dip", "T", "by how much Bz is lower"): page["dip"],
        Quantity("slope", "T/m", "of the dip"): page["dip"].diff(x),
    }
    pair = {
        Quantity("gap", "m", "between the shims"): 2 * page["h"],
        Quantity("thickness", "m", "of each"): 2 * page["delta"],
    }
    return [
        kernel("dip", "The channel's dip.", [place, distance, depth], dip),
        kernel(
            "matched",
            "The pair that cancels the dip and its slope.",
            [offset, distance, depth, saturation],
            pair,
        ),
    ]
