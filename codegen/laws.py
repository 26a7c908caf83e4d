"""A user's law as one source file."""

from ..symbolic.series.law import cylindrical_kernels, read_law
from .render import Module, standalone


def law_source(formula: str, order: int, target: str) -> str:
    """`field` and `potential` off the median plane on which Bz is `formula`."""
    kernels = cylindrical_kernels(read_law(formula), order)
    return standalone(
        Module("law", f"The field off a median plane, to order {order}.", kernels), target
    )
