"""Newton's method for a whole closed path at once, until it curves as the field bends it."""

from __future__ import annotations

import math

import numpy as np

from ...generated.lazy import motion
from ..core.checks import Array
from ..core.field import Field
from .closed_paths import ClosedPath, differences

CURVATURE_TOLERANCE = 2e-9  # of its rms error, times the radius

_MOST_TRIALS = 80
_SMALLEST_SHARE = 1e-3  # of Newton's step
_LARGEST_MOVE = 0.2  # of the least r, in one step
_SLIDES = 12
_STIFF_STEPS = 3  # after each slide

# Added to the diagonal of Newton's matrix, over r**2. Even the small shift keeps it regular where
# the radial tune is a whole number. An imaginary one damps the modes that are nearly singular,
# whatever their sign, and so hardly moves the centre.
_SMALL_SHIFT = 1e-7
_STIFF_SHIFT = 0.03j


def equilibrium_path(field: Field, guess: Array, rigidity: float) -> ClosedPath | None:
    """The orbit near a guess of r at even angles, if one is found. `rigidity` has the sign of Bz."""
    return _descend(field, guess, rigidity) or _slide(field, guess, rigidity)


def _descend(field: Field, r: Array, rigidity: float) -> ClosedPath | None:
    """Newton's steps, each halved until it lessens the mismatch."""
    best = _Mismatch(field, r, rigidity)
    step = None
    share = 1.0
    for _ in range(_MOST_TRIALS):
        if best.is_negligible:
            return best.path
        if step is None:
            step = best.newton_step(_SMALL_SHIFT)
            share = 1.0
        if step is None or share < _SMALLEST_SHARE:
            return None
        trial = _Mismatch(field, best.path.r + share * step, rigidity)
        if trial.size < best.size:
            best = trial
            step = None
        else:
            share /= 2
    return None


def _slide(field: Field, r: Array, rigidity: float) -> ClosedPath | None:
    """For a radial tune near one, where a weak first harmonic moves the whole orbit far.

    Such a move bends the path out of shape, which raises the mismatch far more than the move
    lowers it. So each of Newton's steps is followed by stiff ones, which mend the shape alone.
    """
    one_slide = [_SMALL_SHIFT] + [_STIFF_SHIFT] * _STIFF_STEPS
    for shift in one_slide * _SLIDES:
        mismatch = _Mismatch(field, r, rigidity)
        if mismatch.is_negligible:
            return mismatch.path
        step = mismatch.newton_step(shift)
        if step is None:
            return None
        r = r + step
    return None


class _Mismatch:
    """How far the curvature of a path is from that which the field gives it."""

    def __init__(self, field: Field, r: Array, rigidity: float) -> None:
        self.path = ClosedPath.through(field, r)
        self._excess, *self._derivatives = motion.mismatch(
            orbit=np.column_stack(self.path.shape),
            plane=np.column_stack(self.path.guide),
            rigidity=rigidity,
        ).T
        self.size = math.sqrt(np.mean(self._excess**2)) * r.mean()
        rounding = 5e-17 * len(r) ** 2  # of r, as second differences amplify it
        self.is_negligible = self.size < max(CURVATURE_TOLERANCE, rounding)

    def newton_step(self, shift: complex) -> Array | None:
        """The change of r, or None if the field is undefined or the equations are singular."""
        from scipy.sparse import diags_array  # slow to import
        from scipy.sparse.linalg import splu

        if not math.isfinite(self.size):
            return None
        r = self.path.r
        first, second = differences(len(r))
        by_r, by_first_derivative, by_second_derivative = self._derivatives
        jacobian = (
            diags_array(by_r + shift / r**2)
            + diags_array(by_first_derivative) @ first
            + diags_array(by_second_derivative) @ second
        )
        try:
            step = splu(jacobian.tocsc()).solve(-self._excess).real
        except RuntimeError:  # the matrix is singular
            return None
        if not np.isfinite(step).all() or not step.any():
            return None
        return step * min(1, _LARGEST_MOVE * r.min() / np.abs(step).max())
