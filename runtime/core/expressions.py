"""Users' own SymPy expressions, through the generator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .constants import TARGETS
from .errors import InputError


def generate_source(
    expression: Any,
    variables: Sequence[Any],
    parameters: Sequence[Any] = (),
    name: str = "formula",
    target: str = "numpy",
) -> str:
    """A self-contained file with one function of the `variables`, and then the `parameters`.

    `expression` is a SymPy expression, a matrix or a list of those. What depends on parameters
    alone is computed once, outside the loop over points.
    """
    from . import on_demand

    checks.choice("target", target, TARGETS)
    return on_demand.expression_source(name, target, expression, variables, parameters)


def generate_function(
    expression: Any, variables: Sequence[Any], parameters: Sequence[Any] = ()
) -> Callable[..., Any]:
    """The same function, ready to call. It moves to Numba for large jobs, as the sources do."""
    from . import on_demand

    kernel = on_demand.expression_function(expression, variables, parameters)
    names = [symbol.name for symbol in [*variables, *parameters]]

    def function(*arguments: ArrayLike) -> Any:
        if len(arguments) != len(names):
            raise InputError(
                f"the function takes {', '.join(names)}, but got {len(arguments)} values"
            )
        arrays = [checks.numeric(*pair) for pair in zip(names, arguments, strict=True)]
        return kernel(max(np.size(array) for array in arrays), *arrays)

    return function
