"""The radii of the lightest shield with a given number of layers."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from .family import EndlessTubes, Family, FiniteCans

_MAX_STEPS = 300
_MAX_CORRECTIONS = 6
# In the logarithm of the factor:
_EXACT_MARGIN = 1e-7  # by which a search aims too high, so that it cannot fall short
_COARSE_MARGIN = 5e-4
_HOPELESS = 0.5  # a shortfall that moving finite cans one by one will not make up
_COARSE_ERROR = 0.1  # the most by which the coarse model may be wrong
_CLOSE_ENOUGH = 1.002  # times the wanted factor


class _Precision(NamedTuple):
    """Of the search that moves every layer."""

    of_objective: float
    step: float  # of its differences
    shortfall: float  # in the logarithm of the factor, that still counts as meeting the goal


_EXACT = _Precision(of_objective=1e-10, step=1e-7, shortfall=5e-8)
_COARSE = _Precision(of_objective=1e-5, step=1e-4, shortfall=1e-4)


class Option(NamedTuple):
    """The best shield with one number of layers."""

    radii: Array
    factor: float
    mass: float


class Search:
    """For as many layers as the `tightest` radii have. No inner radius may exceed the `widest`.

    A goal is the logarithm of a factor. `failures` gathers the messages of the optimisers that
    stopped before they had converged.
    """

    def __init__(self, family: Family, tightest: Array, widest: float, spacing: str) -> None:
        self._family = family
        self._tightest = tightest
        self._widest = widest
        self._spacing = spacing
        self._is_exact = isinstance(family, EndlessTubes)
        self.failures: list[str] = []

    def best(self, factor: float) -> Option:
        """The lightest that reaches the factor, or else the strongest."""
        if isinstance(self._family, FiniteCans):
            radii, reached = self._corrected(self._family, factor)
        else:
            radii = self._lightest(math.log(factor) + _EXACT_MARGIN)
            reached = math.exp(self._family.log_factor(radii))
        return Option(radii, reached, self._family.mass(radii))

    def _corrected(self, cans: FiniteCans, factor: float) -> tuple[Array, float]:
        """The radii and their factor. The coarse model's error is nearly constant, and is allowed for."""
        goal = math.log(factor) + _COARSE_MARGIN
        for _ in range(_MAX_CORRECTIONS):
            radii = self._lightest(goal)
            coarse = cans.log_factor(radii)
            if coarse < goal - _COARSE_ERROR:
                return radii, math.exp(coarse)
            reached = cans.fine_factor(radii)
            if reached >= factor:
                if reached < _CLOSE_ENOUGH * factor or np.array_equal(radii, self._tightest):
                    return radii, reached
            elif coarse < goal - _COARSE.shortfall:  # the strongest that there is
                return radii, reached
            goal = coarse + math.log(factor / reached) + _COARSE_MARGIN
        self.failures.append("the coarse and the fine model disagree")
        return radii, reached

    def _lightest(self, goal: float) -> Array:
        """Or else the strongest, where the goal is out of reach."""
        log_factor = self._family.log_factor
        can_spread = len(self._tightest) > 1 and self._tightest[-1] < self._widest
        if not can_spread or log_factor(self._tightest) >= goal:
            return self._tightest

        # First by the outer radius alone, with the other layers spaced by rule.
        outer = self._widest
        if self._log_factor_at(outer) < goal:
            outer = self._strongest_outer_radius()
        shortfall = goal - self._log_factor_at(outer)
        if shortfall <= 0:
            outer = self._least_outer_radius(goal, enough=outer)
        radii = self._spaced(outer)

        # Then by every layer.
        is_hopeless = shortfall > _HOPELESS and not self._is_exact
        if self._spacing != "free" or len(radii) < 3 or is_hopeless:
            return radii
        if shortfall > 0:
            radii = self._freed(radii, goal=None)
        return self._freed(radii, goal) if log_factor(radii) > goal - 1e-8 else radii

    def _spaced(self, outer: float) -> Array:
        rule = np.linspace if self._spacing == "uniform" else np.geomspace
        return np.maximum(rule(self._tightest[0], outer, len(self._tightest)), self._tightest)

    def _log_factor_at(self, outer: float) -> float:
        return self._family.log_factor(self._spaced(outer))

    def _strongest_outer_radius(self) -> float:
        """A wide layer is a weak one, so the best may lie inside the limit."""
        from scipy.optimize import minimize_scalar  # slow to import

        step = 1e-3 * (self._widest - self._tightest[-1])
        if self._log_factor_at(self._widest - step) < self._log_factor_at(self._widest):
            return self._widest
        found = minimize_scalar(
            lambda outer: -self._log_factor_at(outer),
            bounds=(self._tightest[-1], self._widest),
            options={"xatol": step, "maxiter": _MAX_STEPS},
        )
        if not found.success:
            self.failures.append(found.message)
        return max(self._widest, found.x, key=self._log_factor_at)

    def _least_outer_radius(self, goal: float, enough: float) -> float:
        from scipy.optimize import brentq  # slow to import

        root, status = brentq(
            lambda outer: self._log_factor_at(outer) - goal,
            self._tightest[-1],
            enough,
            xtol=1e-11 * self._tightest[0],
            maxiter=_MAX_STEPS,
            full_output=True,
            disp=False,
        )
        if not status.converged:
            self.failures.append("the outer radius was not found")
            return enough
        return root

    def _freed(self, start: Array, goal: float | None) -> Array:
        """Move every layer: to the least mass at the goal, or without one to the greatest factor."""
        from scipy.optimize import minimize  # slow to import

        family = self._family
        precision = _EXACT if self._is_exact else _COARSE
        start_mass = family.mass(start)
        # The unknowns are the widenings of the gaps, in units of their sum at the start.
        room = self._widest - self._tightest[-1]
        unit = max(start[-1] - self._tightest[-1], 1e-3 * room)
        to_shifts = unit * np.tri(len(start), len(start) - 1, -1)

        def radii(widenings: Array) -> Array:
            return self._tightest + to_shifts @ np.maximum(widenings, 0)

        def objective(widenings: Array) -> float:
            if goal is None:
                return -family.log_factor(radii(widenings))
            return family.mass(radii(widenings)) / start_mass

        limits: list[dict[str, Any]] = [{"type": "ineq", "fun": lambda x: room / unit - x.sum()}]
        if goal is not None:
            limits.append({"type": "ineq", "fun": lambda x: family.log_factor(radii(x)) - goal})
            if isinstance(family, EndlessTubes):
                limits[-1]["jac"] = lambda x: family.log_slopes(radii(x)) @ to_shifts
        found = minimize(
            objective,
            np.diff(start - self._tightest) / unit,
            method="SLSQP",
            bounds=[(0, room / unit)] * (len(start) - 1),
            constraints=limits,
            options={"ftol": precision.of_objective, "eps": precision.step, "maxiter": _MAX_STEPS},
        )

        overshoot = max(1, found.x.sum() * unit / room)  # SLSQP may end a little past its limit
        moved = radii(found.x / overshoot)
        meets_goal = goal is None or family.log_factor(moved) > goal - precision.shortfall
        if not (found.success and meets_goal):
            self.failures.append(found.message)
        if goal is None:
            return max(moved, start, key=family.log_factor)
        return min(moved, start, key=family.mass) if meets_goal else start
