"""Uniformly magnetised bodies. `polarization` is J = mu0 M, a vector in tesla."""

from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from .. import checks
from ..fields.field import Source
from ..fields.pose import Pose
from ..fields.terms import Term


def magnet_term(
    module: str,
    quantity: str,
    parameters: Sequence[float],
    pose: Pose,
    size: float,
    prefix: str = "",
) -> Term:
    """The call of a magnet's kernel. B and H share one, and differ in what fills the body."""
    if quantity in ("B", "mu0H"):
        return Term(module, f"{prefix}field", [*parameters, quantity == "B", pose.skin(size)], pose)
    return Term(module, f"{prefix}{quantity}", parameters, pose)


class Cuboid(Source):
    """A block with sides of the three lengths in `size`."""

    def __init__(self, size: ArrayLike, polarization: ArrayLike) -> None:
        self.size = checks.positives("size", size, (3,))
        self.polarization = checks.array("polarization", polarization, (3,))

    def _terms(self, quantity: str) -> Iterable[Term]:
        parameters = [*self.size, *self.polarization]
        yield magnet_term("cuboid", quantity, parameters, self._pose, self.size.max())
