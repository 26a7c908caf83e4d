"""The radii of the lightest shield with a given number of layers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array


@dataclass(frozen=True, eq=False)
class Search:
    """For one number of layers. `strength` is the logarithm of the factor."""

    tightest: Array
    top: float
    spacing: str
    strength: Callable[[Array], float]
    slopes: Callable[[Array], Array] | None
    mass: Callable[[Array], float]

    def _spread(self, outer: float) -> Array:
        radii = (np.linspace if self.spacing == "uniform" else np.geomspace)(
            self.tightest[0], outer, len(self.tightest)
        )
        return np.maximum(radii, self.tightest)

    def lightest(self, goal: float) -> Array:
        """Or else the strongest, where the goal is out of reach."""
        from scipy.optimize import brentq, minimize_scalar

        least = self.tightest[-1]
        if len(self.tightest) == 1 or least >= self.top or self.strength(self.tightest) >= goal:
            return self.tightest
        outer = self.top
        if (
            self.strength(self._spread(outer)) < goal
        ):  # a wide layer is a weak one, so the best may lie inside
            inside = minimize_scalar(
                lambda r: -self.strength(self._spread(r)),
                bounds=(least, outer),
                options={"xatol": 1e-2 * (outer - least)},
            )
            outer = max(outer, inside.x, key=lambda r: self.strength(self._spread(r)))
        radii = self._spread(outer)
        if (short := goal - self.strength(radii)) <= 0:
            radii = self._spread(
                brentq(lambda r: self.strength(self._spread(r)) - goal, least, outer, xtol=1e-10)
            )
        if self.spacing != "free" or len(radii) < 3 or (short > 0.5 and not self.slopes):
            return radii
        if short > 0:
            radii = self._freed(radii, None)
        return self._freed(radii, goal) if self.strength(radii) > goal - 1e-8 else radii

    def _freed(self, start: Array, goal: float | None) -> Array:
        """Move every layer: to the least mass at the goal, or without one to the greatest factor."""
        from scipy.optimize import minimize

        room, scale = self.top - self.tightest[-1], self.mass(start)
        spread = room * np.tri(len(start), len(start) - 1, -1)

        def radii(shares: Array) -> Array:
            return self.tightest + spread @ np.maximum(shares, 0)

        slopes = self.slopes
        strength: dict[str, Any] = {
            "fun": lambda shares: self.strength(radii(shares)) - (goal or 0)
        }
        if slopes:
            strength["jac"] = lambda shares: slopes(radii(shares)) @ spread
        limits = [{"type": "ineq", "fun": lambda shares: 1 - shares.sum()}]
        found = minimize(
            lambda shares: (
                -strength["fun"](shares) if goal is None else self.mass(radii(shares)) / scale
            ),
            np.diff(start - self.tightest) / room,
            method="SLSQP",
            bounds=[(0, 1)] * (len(start) - 1),
            constraints=limits if goal is None else [*limits, {"type": "ineq", **strength}],
            options={
                "ftol": 1e-10 if slopes else 1e-5,
                "eps": 1e-7 if slopes else 1e-4,
                "maxiter": 100 if slopes else 12,
            },
        )
        moved = radii(found.x / max(1, found.x.sum()))
        if goal is None:
            return max(moved, start, key=self.strength)
        return (
            min(moved, start, key=self.mass)
            if self.strength(moved) > goal - (5e-8 if slopes else 1e-4)
            else start
        )
