"""A median plane given by a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..errors import InputError, suggestion


class Law:
    def __init__(self, formula: str, order: int, parameters: Mapping[str, Any]) -> None:
        from .. import on_demand

        names = on_demand.law_parameters(formula)
        for name in parameters:
            if name not in names:
                raise InputError(f"the law has no parameter {name!r}; {suggestion(name, names)}")
        if missing := [name for name in names if name not in parameters]:
            raise InputError(f"the law needs a value for {', '.join(missing)}; give one for each")
        values = {name: checks.number(name, parameters[name]) for name in names}
        self._recipe = (formula, order, values)
        self._kernels, remaining, self._smooth = on_demand.law_kernels(formula, order, values)
        self._values = [values[name] for name in remaining]

    def __reduce__(self) -> tuple[Any, ...]:
        return Law, self._recipe  # another process derives its own kernels

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        return self._kernels["expansion"](len(points), points, *self._values)

    def gradient(self, points: Array) -> Array:
        return self._kernels["gradient"](len(points), points, *self._values)

    def reach(self, points: Array) -> Array:
        if self._smooth:
            return np.full(len(points), np.inf)
        return np.hypot(points[:, 0], points[:, 1])
