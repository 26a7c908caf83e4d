"""Kernels that expand any median plane, given the partial derivatives of its field."""

import sympy as sp

from ..derivation import SARKISYAN
from ..kernel import POINTS, Case, Kernel, scalar, vector
from ..primitives import Where
from ..steps import Steps
from .assembly import FORMULA, Expansion, Output, polar_frame, results, term_count
from .recurrence import COORDINATES, Chart, applied, laplacian_powers, operators


def kernels(order: int) -> list[Kernel]:
    """The field off a median plane, from the derivatives of Bz within that plane."""
    charts: list[Chart] = ["polar", "radial", "cartesian"]
    return [kernel for chart in charts for kernel in chart_kernels(chart, order)]


def chart_kernels(chart: Chart, order: int) -> list[Kernel]:
    return [_kernel(chart, order, "expansion"), _kernel(chart, order, "gradient")]


def _kernel(chart: Chart, order: int, output: Output) -> Kernel:
    count, names = term_count(order), ", ".join(map(str, COORDINATES[chart]))
    highest = 2 * count + 1
    if chart == "radial":
        indices = [(i, 0) for i in range(highest + 1)]
        layout = "F and its derivatives in r"
    else:
        indices = [(n - j, j) for n in range(highest + 1) for j in range(n + 1)]
        layout = f"F and its partial derivatives in ({names}), as (0,0), (1,0), (0,1), (2,0), ..."
    derivatives = vector("derivatives", "T/m**n", layout, " ".join(f"F{i}_{j}" for i, j in indices))
    table = dict(zip(indices, derivatives.symbols, strict=True))
    wanted = scalar("order", "", "the highest power of z to keep in the potential", float(order))

    steps = Steps()
    x, y, z = POINTS.symbols
    radius, frame = (sp.S.One, sp.eye(3)) if chart == "cartesian" else polar_frame(steps, x, y)
    inverse = steps.let("inverse_r", 1 / radius)
    identity, calculus = operators(chart)
    jets = [
        [
            steps.intermediate(applied(part, lambda i, j: table.get((i, j), 0), inverse))
            for part in jet
        ]
        for jet in map(calculus.jet, laplacian_powers(identity, calculus, count + 1))
    ]
    kept = [steps.intermediate(Where(wanted.value >= 2 * m + 1, 1, 0)) for m in range(count)]
    return Kernel(
        name=f"{chart}_{output}",
        summary=f"The {output} of the field off a median plane F({names}), up to order {order}.",
        formula=FORMULA,
        origin=SARKISYAN,
        variables=[POINTS, derivatives],
        parameters=[wanted],
        results=results(output, order),
        steps=steps,
        cases=[Case("series", Expansion(steps, z, jets, kept).cartesian(output, frame))],
    )
