"""The settings of the paper's own method."""

from __future__ import annotations

from dataclasses import dataclass

from ....core import checks
from ....core.constants import MAX_PRISMS
from ....core.quantities import Number


@dataclass(frozen=True)
class Dzyuba:
    """Constant magnetisation on triangles (Dzyuba et al. 1977), as a `method` of `solve_iron`.

    Parameters
    ----------
    triangles : int
        About how many to cut the iron into.
    alpha : float or "auto"
        Tikhonov's weight alpha0. "auto" takes the least one that leaves no vortices.
    weights : {"element", "uniform"}
        Whether each triangle's weight falls as it saturates (the paper's equation 12), or stays
        alpha (its equation 10).
    iteration : {"newton", "simple"}
        For saturable iron: Newton's method, or repeated solves with the susceptibilities frozen.

    Examples
    --------
    >>> block = mf.Iron([[0, 0], [1, 0], [1, 2], [0, 2]], mf.Material.linear(5))
    >>> mf.solve_iron([block], applied=(0, 1), method=mf.Dzyuba(triangles=60, alpha=0.01)).alpha
    0.01
    """

    triangles: int = 900
    alpha: Number | str = 0.0
    weights: str = "element"
    iteration: str = "newton"

    def __post_init__(self) -> None:
        checks.whole("triangles", self.triangles, 1, MAX_PRISMS)
        if self.alpha != "auto":
            checks.non_negative("alpha", self.alpha)
        checks.choice("weights", self.weights, ("uniform", "element"))
        checks.choice("iteration", self.iteration, ("newton", "simple"))
