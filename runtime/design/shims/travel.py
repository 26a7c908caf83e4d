"""Moving the chosen shims a little from their sites."""

from __future__ import annotations

import math
import warnings

import numpy as np

from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError
from ...core.field import pose_of
from ...sources.shims import Column
from .job import Job
from .main_field import spans

_EVALUATIONS = 300
_ENOUGH = 1e-3  # of the error before shimming; real iron is not so close to the model


def refined(
    job: Job, pieces: dict[int, Column], sites: dict[int, Column], travel: float, clearance: float
) -> dict[int, Column]:
    """The sites of these pieces, moved to where the rms error is least."""
    from scipy import optimize

    used = [sites[number] for number in pieces]
    # The unknowns of each piece are its shifts in x, y and gap, and its size, in these units.
    units = np.array([[travel, travel, travel, site._size] for site in used])
    start = np.array([[0, 0, 0, piece._size / sites[n]._size] for n, piece in pieces.items()])
    changes = [_gap_changes(site, job.poles, clearance) for site in used]
    lower = np.array([[-1, -1, max(-1, least / travel), 1e-9] for least, _ in changes])
    upper = np.array([[1, 1, min(1, most / travel), 1] for _, most in changes])

    def build(values: Array) -> list[Column]:
        rows = values.reshape(-1, 4) * units
        return [
            site._resized(size, site.gap + gap).moved([x, y, 0])
            for site, (x, y, gap, size) in zip(used, rows, strict=True)
        ]

    def centred(values: Array) -> Array:
        return values - job.free_level * values.mean(axis=0)

    # The sign makes a reversed field pose the very same problem.
    scale = math.copysign(np.linalg.norm(centred(job.errors)) or 1, used[0].polarization)

    def residuals(values: Array) -> Array:
        return centred(job.after(dict(enumerate(build(values))))) / scale

    def slopes(values: Array) -> Array:
        by_piece = np.hstack([job.slopes(piece) for piece in build(values)])
        return centred(by_piece * units.ravel()) / scale

    found = optimize.least_squares(
        residuals,
        np.clip(start, lower, upper).ravel(),
        slopes,
        (lower.ravel(), upper.ravel()),
        max_nfev=_EVALUATIONS,
        ftol=1e-4,
        gtol=1e-12,
    )
    if found.status < 0:
        raise ConvergenceError(f"the pieces could not be moved ({found.message}); omit travel")
    if found.status == 0 and np.linalg.norm(found.fun) > _ENOUGH:
        warnings.warn(
            "the search for better places stopped at its limit of steps, so better ones may "
            "exist; use fewer pieces, or less travel",
            AccuracyWarning,
            stacklevel=3,
        )
    return {
        number: piece._resized(site._size)
        for number, piece, site in zip(pieces, build(found.x), used, strict=True)
    }


def bore(site: Column) -> float:
    """Twice the distance from the plane z = 0 to the middle of the site's nearer tip."""
    tips = np.outer((1, -1)[: 1 + site.pair], [0, 0, site.gap / 2])
    return float(2 * np.abs(pose_of(site).place(tips)[:, 2]).min())


def _gap_changes(site: Column, poles: float | None, clearance: float) -> tuple[float, float]:
    """The least and the most. The far ends stay, so a wider gap must leave some iron."""
    shortest = min(abs(end - tip) for tip, end in spans(site, poles))
    return max(clearance - bore(site), site.gap / 10 - site.gap), 0.99 * 2 * shortest
