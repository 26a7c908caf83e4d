"""One panel of an integral over the azimuth, by Gauss and Kronrod's pair of rules.

The angle theta runs from the field point to the source. Integrands peak at theta = 0, and each
component is even or odd there, so a panel covers theta > 0 and weights stand in for its mirror
image. The variable is t = tan(theta/4), in which sines and cosines are rational.
"""

from collections.abc import Sequence

import sympy as sp

from ..kernel import FIELD, GRADIENT, Case, Kernel, Quantity, vector
from ..quadrature import kronrod
from ..steps import Steps

PANEL = vector(
    "panel",
    "",
    "the limits of t, then the sum and the difference of the weights of theta > 0 and theta < 0",
    "lower upper even odd",
)
ERRORS = Quantity("errors", "", "Kronrod's sum less Gauss's, and the sum of sizes", (2,))
_PARITY = (1, -1, 1)  # of the components along r, phi and z


class Panel:
    """`drop` is 1 - cos(theta), which keeps its digits at the peak."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        lower, upper, *self._weights = PANEL.symbols
        nodes, fine, coarse = kronrod(10)
        self._fine = steps.node("weight", fine)
        self._excess = steps.node(
            "excess_weight", [a - b for a, b in zip(fine, coarse, strict=True)]
        )
        half = steps.intermediate((upper - lower) / 2)
        t = steps.let(
            "t", steps.intermediate((upper + lower) / 2) + half * steps.node("abscissa", nodes)
        )
        over = steps.intermediate(1 / (1 + t**2))
        half_sine, half_cosine = (
            steps.intermediate(2 * t * over),
            steps.intermediate((1 - t) * (1 + t) * over),
        )
        self.drop = steps.let("drop", 2 * half_sine**2)
        self.sine = steps.let("sine", 2 * half_sine * half_cosine)
        self._measure = steps.intermediate(4 * half * over)

    def integrate(self, integrand: sp.Matrix) -> list[sp.Expr]:
        """A vector or a tensor in the source's polar frame, integrated in the field point's."""
        steps, cosine = self.steps, self.steps.intermediate(1 - self.drop)
        turn = sp.Matrix([[cosine, -self.sine, 0], [self.sine, cosine, 0], [0, 0, 1]])
        turned = (turn * integrand).applyfunc(steps.intermediate)
        parities = _PARITY if turned.cols == 1 else [p * q for p in _PARITY for q in _PARITY]
        weights = [steps.intermediate(self._measure * weight) for weight in self._weights]
        values = [
            steps.intermediate(value * weights[parity < 0])
            for value, parity in zip(
                turned if turned.cols == 1 else turned * turn.T, parities, strict=True
            )
        ]
        miss = sp.Add(*(abs(steps.total(self._excess * value)) for value in values))
        size = steps.total(self._fine * sp.Add(*map(abs, values)))
        return [*(steps.total(self._fine * value) for value in values), miss, size]

    def kernels(
        self,
        prefix: str,
        what: str,
        formula: str,
        origin: str,
        place: Quantity,
        parameters: Sequence[Quantity],
        regimes: Sequence[tuple[str, sp.Matrix, sp.Matrix, sp.Basic]],
    ) -> list[Kernel]:
        """From the name, the integrands of the field and of its gradient, and the condition."""
        return [
            Kernel(
                f"{prefix}{result.name}",
                f"One panel of the {result.name} of {what}, along r, phi and z.",
                formula,
                origin,
                [place, PANEL],
                parameters,
                [result, ERRORS],
                self.steps,
                [Case(regime[0], self.integrate(regime[k]), regime[3]) for regime in regimes],
            )
            for k, result in [(1, FIELD), (2, GRADIENT)]
        ]
