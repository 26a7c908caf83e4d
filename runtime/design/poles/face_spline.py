"""A pole face as a cubic B-spline. It keeps within the gap's limits if its control points do."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array
from ...core.errors import ConvergenceError

_DEGREE = 3
_FACETS = 3  # of the face between two knots
_HEAVY = 1e6  # the weight that turns a condition into a row of a least-squares problem


class FaceSpline:
    """Faces whose corners are at `r`. Each has the central `half_gap`, and is level on an axis."""

    def __init__(
        self,
        radius: float,
        spans: int,
        is_round: bool,
        half_gap: float,
        gap_limits: tuple[float, float],
        smoothness: float,
    ) -> None:
        from scipy.interpolate import BSpline  # slow to import

        self.r = radius * np.linspace(0 if is_round else -1, 1, _FACETS * spans + 1)
        self.gap_limits = gap_limits
        self._half_gap = half_gap

        knots = np.pad(self.r[::_FACETS], _DEGREE, mode="edge")
        unit_controls = np.eye(spans + _DEGREE)
        basis = BSpline(knots, unit_controls, _DEGREE)
        self._basis = basis(self.r)
        self._bends = smoothness * np.diff(unit_controls, 2, axis=0) / half_gap

        if is_round:
            central_height = self._basis[0]
            central_slope = basis(0.0, nu=1)
            conditions = [central_height, radius * central_slope]
            goals = [1.0, 0.0]
        else:  # the centre is a corner of the face, or lies midway between two
            last = len(self.r) - 1
            conditions = [(self._basis[last // 2] + self._basis[(last + 1) // 2]) / 2]
            goals = [1.0]
        self._conditions = _HEAVY * np.array(conditions) / half_gap
        self._goals = _HEAVY * np.array(goals)

    def face(self, controls: Array) -> Array:
        """The heights at `r`."""
        return self._basis @ controls

    def fitted(self, face: Array) -> Array:
        """The control points that come nearest to these heights."""
        return self._solve(self._basis / self._half_gap, face / self._half_gap)

    def stepped(self, controls: Array, jacobian: Array, errors: Array, damping: float) -> Array:
        """The control points that make least the sum of squares of three things.

        Those are the `errors`, which change by `jacobian` for each metre of the `controls`; the
        face's bends; and `damping` times the relative change of each control point.
        """
        rows = [jacobian, self._bends, damping * np.diag(1 / controls)]
        goals = [
            jacobian @ controls - errors,
            np.zeros(len(self._bends)),
            np.full(len(controls), damping),
        ]
        return self._solve(np.vstack(rows), np.concatenate(goals))

    def _solve(self, rows: Array, goals: Array) -> Array:
        from scipy import optimize  # slow to import

        found = optimize.lsq_linear(
            np.vstack([rows, self._conditions]),
            np.append(goals, self._goals),
            bounds=self.gap_limits,
            method="bvls",
            max_iter=50 * rows.shape[1],
        )
        if found.status <= 0:
            raise ConvergenceError(f"the fit of the face failed ({found.message}); use fewer knots")
        return found.x
