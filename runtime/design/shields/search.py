"""The radii of the lightest shield with a given number of layers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.checks import Array

_MAX_STEPS = 300


@dataclass(frozen=True, eq=False)
class Search:
    """For one number of layers. `strength` is the logarithm of the factor.

    `failures` gathers the messages of the optimisers that stopped before they had converged.
    """

    tightest: Array
    top: float
    spacing: str
    strength: Callable[[Array], float]
    slopes: Callable[[Array], Array] | None
    mass: Callable[[Array], float]
    failures: list[str] = field(default_factory=list)

    def _spread(self, outer: float) -> Array:
        spaced = np.linspace if self.spacing == "uniform" else np.geomspace
        return np.maximum(spaced(self.tightest[0], outer, len(self.tightest)), self.tightest)

    def lightest(self, goal: float) -> Array:
        """Or else the strongest, where the goal is out of reach."""
        least = self.tightest[-1]
        if len(self.tightest) == 1 or least >= self.top or self.strength(self.tightest) >= goal:
            return self.tightest
        outer = self.top
        if self.strength(self._spread(outer)) < goal:
            outer = self._strongest_outer_radius()
        radii = self._spread(outer)
        if (short := goal - self.strength(radii)) <= 0:
            radii = self._spread(self._least_outer_radius(goal, outer))
        if self.spacing != "free" or len(radii) < 3 or (short > 0.5 and not self.slopes):
            return radii
        if short > 0:
            radii = self._freed(radii, None)
        return self._freed(radii, goal) if self.strength(radii) > goal - 1e-8 else radii

    def _strongest_outer_radius(self) -> float:
        """A wide layer is a weak one, so the best may lie inside the limit."""
        from scipy.optimize import minimize_scalar

        least = self.tightest[-1]
        if self.strength(self._spread(self.top - 1e-3 * (self.top - least))) < self.strength(
            self._spread(self.top)
        ):
            return self.top
        found = minimize_scalar(
            lambda outer: -self.strength(self._spread(outer)),
            bounds=(least, self.top),
            options={"xatol": 1e-3 * (self.top - least), "maxiter": _MAX_STEPS},
        )
        if not found.success:
            self.failures.append(found.message)
        return max(self.top, found.x, key=lambda outer: self.strength(self._spread(outer)))

    def _least_outer_radius(self, goal: float, enough: float) -> float:
        from scipy.optimize import brentq

        root, status = brentq(
            lambda outer: self.strength(self._spread(outer)) - goal,
            self.tightest[-1],
            enough,
            xtol=1e-11 * self.tightest[0],
            maxiter=_MAX_STEPS,
            full_output=True,
            disp=False,
        )
        if not status.converged:
            self.failures.append("the outer radius was not found")
        return root if status.converged else enough

    def _freed(self, start: Array, goal: float | None) -> Array:
        """Move every layer: to the least mass at the goal, or without one to the greatest factor."""
        from scipy.optimize import minimize

        # The unknowns are the gaps beyond the least, as shares of those at the start.
        room = self.top - self.tightest[-1]
        unit = max(start[-1] - self.tightest[-1], 1e-3 * room)
        spread = unit * np.tri(len(start), len(start) - 1, -1)
        start_mass = self.mass(start)
        slopes = self.slopes

        def radii(shares: Array) -> Array:
            return self.tightest + spread @ np.maximum(shares, 0)

        def objective(shares: Array) -> float:
            if goal is None:
                return -self.strength(radii(shares))
            return self.mass(radii(shares)) / start_mass

        limits: list[dict[str, Any]] = [{"type": "ineq", "fun": lambda x: room / unit - x.sum()}]
        if goal is not None:
            limits.append({"type": "ineq", "fun": lambda x: self.strength(radii(x)) - goal})
            if slopes:
                limits[-1]["jac"] = lambda x: slopes(radii(x)) @ spread
        found = minimize(
            objective,
            np.diff(start - self.tightest) / unit,
            method="SLSQP",
            bounds=[(0, room / unit)] * (len(start) - 1),
            constraints=limits,
            options={
                "ftol": 1e-10 if slopes else 1e-5,
                "eps": 1e-7 if slopes else 1e-4,
                "maxiter": _MAX_STEPS,
            },
        )
        moved = radii(found.x / max(1, found.x.sum() * unit / room))
        feasible = goal is None or self.strength(moved) > goal - (5e-8 if slopes else 1e-4)
        if not (found.success and feasible):
            self.failures.append(found.message)
        if goal is None:
            return max(moved, start, key=self.strength)
        return min(moved, start, key=self.mass) if feasible else start
