"""What a finite element needs: shape functions, the curl of the potential, and Frohlich's law."""

from functools import cache

import sympy as sp

from ..derivation import DZYUBA, Derivation
from ..kernel import Case, Kernel, Quantity, scalar, vector
from ..primitives import Where
from ..proof import require_close
from ..steps import Steps
from .layers import POINT

x, y = POINT.symbols
_DERIVATIVES = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
JET = vector(
    "jet", "", "the unknown u, its gradient and its Hessian (xx, xy, yy)", "u ux uy uxx uxy uyy"
)
POTENTIAL = Quantity("potential", "T m or T m**2", "A_z, or r A_phi")
FLUX = Quantity("field", "T", "B within the plane", (2,))


def _kernel(
    name: str,
    summary: str,
    formula: str,
    variables: list[Quantity],
    parameters: list[Quantity],
    results: list[Quantity],
    values: list[sp.Expr],
    steps: Steps | None = None,
) -> Kernel:
    return Kernel(
        name,
        summary,
        formula,
        DZYUBA,
        variables,
        parameters,
        results,
        steps or Steps(),
        [Case("anywhere", values)],
    )


def _shape_functions(name: str, order: int) -> Kernel:
    """Lagrange's, for the nodes (i, j)/order in the order of i and then j."""
    powers = [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
    monomials = sp.Matrix([[x**i * y**j for i, j in powers]])
    nodal = sp.Matrix.vstack(
        *(monomials.subs({x: sp.Rational(i, order), y: sp.Rational(j, order)}) for i, j in powers)
    )
    values = [
        sp.expand(f.diff(x, i, y, j)) for f in monomials * nodal.inv() for i, j in _DERIVATIVES
    ]
    result = Quantity("jets", "", "each function, its gradient and its Hessian", (len(powers), 6))
    summary = f"The {name} shape functions of the unit triangle."
    return _kernel(
        name, summary, "N_k is 1 at node k, and 0 at the others", [POINT], [], [result], values
    )


def _curls(geometry: str) -> list[Kernel]:
    """Round an axis the unknown is u = A_phi/r, which needs no condition on the axis."""
    u = sp.Function("u")(x, y)
    potential = u if geometry == "planar" else x**2 * u
    field = sp.Matrix([potential.diff(y), -potential.diff(x)]) * (
        1 if geometry == "planar" else -1 / x
    )
    hoop = 0 if geometry == "planar" else field[0] / x
    names = [
        (u.diff(x, i, y, j), symbol)
        for (i, j), symbol in zip(_DERIVATIVES, JET.symbols, strict=True)
    ][::-1]

    def plain(*values: sp.Expr) -> list[sp.Expr]:
        return [sp.expand(value).subs(names) for value in values]

    formula = "B = curl A, with A_z = u in a plane and A_phi = r u round an axis"
    slopes = Quantity("gradient", "T/m", "B_r/r, then dB_i/dx_j within the plane", (5,))
    centre, density = (
        vector(
            "centre", "m", "a point of the winding", "xc yc"
        ),  # SymPy orders x and x0 by their hashes
        scalar("density", "T/m", "mu0 j"),
    )
    # A particular solution in a winding, small near its centre, from one integration across it.
    axial = -density.value * (x - centre.symbols[0])
    own = sp.integrate(axial * (1 if geometry == "planar" else x), (x, centre.symbols[0], x))
    sign = -1 if geometry == "planar" else 1
    return [
        _kernel(
            f"{geometry}_curl",
            "The potential and B, from the unknown.",
            formula,
            [POINT, JET],
            [],
            [POTENTIAL, FLUX],
            plain(potential, *field),
        ),
        _kernel(
            f"{geometry}_curl_gradient",
            "The gradient of B, from the unknown.",
            formula,
            [POINT, JET],
            [],
            [slopes],
            plain(hoop, *field.jacobian([x, y])),
        ),
        _kernel(
            f"{geometry}_winding",
            "A field whose curl is a uniform current.",
            "curl B = density",
            [POINT],
            [centre, density],
            [POTENTIAL, FLUX],
            [sp.factor(own), sp.S.Zero, sign * axial],
        ),
    ]


_B, _CHI, _SATURATION = (
    scalar("b", "T", "the size of B"),
    scalar("chi", "", "the initial susceptibility"),
    scalar("saturation", "T", "the limit of J"),
)


@cache
def frohlich() -> Derivation:
    page = Derivation("Frohlich's law, solved for h = mu0 H", "Frohlich 1881")
    h, (b, chi, saturation) = (
        sp.Symbol("h", positive=True),
        (q.value for q in (_B, _CHI, _SATURATION)),
    )
    law = page.state(
        "The polarization rises as chi h, and tends to its limit.",
        "b",
        h + chi * h / (1 + chi * h / saturation),
    )
    root = max(sp.solve(law - b, h), key=lambda value: value.subs({b: 1, chi: 1, saturation: 1}))
    page.state("The positive root:", "h", root)
    page.prove("It gives b back.", law.subs(h, root), b)
    page.state("The slope dh/db:", "slope", 1 / (1 + sp.factor(law.diff(h) - 1)))
    return page


def _frohlich() -> Kernel:
    steps, (b, chi, saturation) = Steps(), (q.value for q in (_B, _CHI, _SATURATION))
    middle = steps.let("q", saturation * (1 + chi) - chi * b)
    root = steps.intermediate(sp.sqrt(middle**2 + 4 * chi * saturation * b))
    ratio = steps.let(
        "nu", Where(middle > 0, 2 * saturation / (middle + root), (root - middle) / (2 * chi * b))
    )
    ranges = {b: (0.1, 4.0), chi: (1.0, 100.0), saturation: (1.0, 2.0)}
    require_close("Frohlich's law", steps, [ratio * b], [frohlich()["h"]], ranges)
    slope = frohlich()["slope"].subs(sp.Symbol("h", positive=True), ratio * b)
    results = [Quantity("reluctivity", "", "mu0 H/B"), Quantity("slope", "", "mu0 dH/dB")]
    formula = "B = h + chi h/(1 + chi h/saturation), with h = mu0 H"
    return _kernel(
        "frohlich",
        "Frohlich's law.",
        formula,
        [_B],
        [_CHI, _SATURATION],
        results,
        [ratio, slope],
        steps,
    )


def kernels() -> list[Kernel]:
    """Shape functions, curls and a material law, for finite elements in a plane or a meridian."""
    shapes = [_shape_functions("quadratic", 2), _shape_functions("cubic", 3)]
    return [*shapes, *_curls("planar"), *_curls("axisymmetric"), _frohlich()]
