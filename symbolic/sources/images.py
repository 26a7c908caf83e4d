"""A shim between iron poles, by the method of images (Budker 1951).

An ideal pole continues a shim without end. The gap 2h between a pair therefore repeats at every
multiple of the pole gap L, and each repeat is a pair of opposite end faces.
"""

from functools import cache

import sympy as sp

from ..derivation import BUDKER, Derivation
from ..kernel import POINTS
from .shims import area, gap, polarization, shims, thickness

x, y, z = POINTS.symbols
h, h1, L, mu, M, sigma, delta = sp.symbols("h h1 L mu M sigma delta", real=True)
k = sp.Symbol("k", real=True)
GAUSSIAN = {polarization: 4 * sp.pi * M, area: sigma, thickness: 2 * delta, gap: 2 * h}


@cache
def images() -> Derivation:
    page = Derivation(
        "Images of a thin shim in the poles, on the median plane, in Gaussian units", BUDKER
    )
    n, s = sp.Symbol("n", integer=True, positive=True), sp.Symbol("s", positive=True)
    for name, shape in [("rod", "rod"), ("flat", "thin_infinite")]:
        end = shims()[shape][2].xreplace(GAUSSIAN).subs({y: 0, z: 0})
        page.state(f"A {name} pair on its own:", f"{name} pair", 2 * end)
        page.state(
            "The k-th repeat of its gap, on one side:",
            f"{name} image",
            end.subs(h, k * L + h) - end.subs(h, k * L - h),
        )
        slope = end.subs({x: 0, h: s}).diff(s)
        falloff = slope / slope.subs(s, 1)
        whole = 4 * slope.subs(s, L) * sp.summation(falloff.subs(s, n), (n, 1, sp.oo))
        page.state("All repeats, for h and x much less than L:", f"{name} images", h * whole)
        text = "A shim that stops h1 short of the pole leaves more gaps, halfway between those."
        page.state(text, f"{name} short", h1 * whole * (falloff.subs(s, sp.S.Half) - 1))
        reflection = (mu - 1) / (mu + 1)
        text = "With a finite mu, the image cancels only part of the charge where the shim meets the pole."
        page.state(text, f"{name} near ends", -2 * (1 - reflection) * end.subs(h, L / 2))
    odd = sp.summation(1 / (2 * n - 1) ** 2, (n, 1, sp.oo))
    page.state(
        "For a rod, with all reflections and a large mu:",
        "rod all ends",
        sp.limit(mu * page["rod near ends"].subs(x, 0), mu, sp.oo) * odd / mu,
    )

    # The sum over k of 1/(zeta + k L) is (pi/L) cot(pi zeta/L), and a line's field is its real part.
    strength = sp.simplify(page["flat pair"] * (h**2 + x**2) / h)
    page.prove(
        "A line's field is a real part.", sp.re(strength / (h + sp.I * x)), page["flat pair"]
    )
    closed = sp.re(sp.cot(sp.pi * (h + sp.I * x) / L).expand(complex=True))
    page.state(
        "So the flat pair, with all its images, sums to a cotangent.",
        "flat closed",
        sp.simplify(strength * sp.pi / L * closed),
    )
    return page
