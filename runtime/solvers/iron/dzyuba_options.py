"""The settings of the paper's own method."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import checks
from ...core.constants import MAX_PRISMS


@dataclass(frozen=True)
class Dzyuba:
    """Constant magnetisation on triangles (Dzyuba et al. 1977), as a `method` of `solve_iron`.

    `alpha` is Tikhonov's weight alpha0, or "auto" for the least one that leaves no vortices.
    `weights` is "uniform" (equation 10) or "element" (equation 12).
    """

    triangles: int = 900
    alpha: float | str = 0.0
    weights: str = "element"
    iteration: str = "newton"

    def __post_init__(self) -> None:
        checks.whole("triangles", self.triangles, 1, MAX_PRISMS)
        if self.alpha != "auto":
            checks.non_negative("alpha", self.alpha)
        checks.choice("weights", self.weights, ("uniform", "element"))
        checks.choice("iteration", self.iteration, ("newton", "simple"))
