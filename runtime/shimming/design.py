"""From a measured field to a list of shims."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MAX_SHIM_RESPONSES, MU0
from ..errors import AccuracyWarning, InputError
from ..fields.field import Field, Sum
from ..poles.correction import values_at
from ..sources.shims import Column
from .job import Index, Job

_KNEE = 0.1  # tesla; soft iron needs about this much mu0 H to saturate


@dataclass(frozen=True, eq=False)
class ShimDesign:
    """`pieces` is the cut list, from the candidates numbered `sites`. `field` is theirs alone.

    `before` and `after` are errors of Bz at the points. `sensitivity[i]` is the largest change of Bz
    there, in T/m, as piece i moves along x, along y, and in its gap.
    """

    pieces: tuple[Any, ...]
    sites: tuple[int, ...]
    field: Field
    points: Array
    before: Array
    after: Array
    sensitivity: Array


def design_shims(
    measured: Field | ArrayLike,
    wanted: Field | ArrayLike,
    points: ArrayLike,
    sites: Sequence[Column],
    objective: str = "rms",
    *,
    free_level: bool = False,
    poles: float | None = None,
    clearance: float = 0.0,
    index: ArrayLike | None = None,
    channel: tuple[ArrayLike, float] | None = None,
    stock: ArrayLike | None = None,
    max_pieces: int | None = None,
    travel: float = 0.0,
) -> ShimDesign:
    """Choose shims that bring the `measured` Bz to the `wanted` one, in the "rms" or at the "peak".

    Each of the `sites` is a placed `FlatShim`, `CurvedShim` or `RodShim`, as thick as it may be.
    With `travel`, the chosen ones may also move, and change their gaps, by that much.
    docs/shims.md lists the limits.
    """
    from .linear import size

    places = checks.array("points", checks.points(points).reshape(-1, 3))
    objective, clearance = (
        checks.choice("objective", objective, ("rms", "peak")),
        checks.non_negative("clearance", clearance),
    )
    if (
        not len(places)
        or not len(sites := list(sites))
        or not all(isinstance(site, Column) for site in sites)
    ):
        raise InputError("give at least one point, and sites that are flat, curved or rod shims")
    checks.whole(
        "the number of points times sites", len(places) * len(sites), 1, MAX_SHIM_RESPONSES
    )
    numbers = [n for n, site in enumerate(sites) if site.gap >= clearance]
    if not numbers:
        raise InputError(
            f"the beam clearance cannot be met: no site has a gap of {clearance:g} m; widen their gaps"
        )
    field, target = (
        values_at(name, given, checks.points(points)).ravel()
        for name, given in [("measured", measured), ("wanted", wanted)]
    )
    job = Job(
        places,
        field - target,
        objective,
        free_level,
        poles,
        Index(measured, field, places, index),
        channel,
    )
    sizes = (
        None if stock is None else np.unique(np.append(checks.positives("stock", stock, (-1,)), 0))
    )
    most = len(sites) if max_pieces is None else checks.whole("max_pieces", max_pieces, 1, 10**9)

    chosen = job.choose({n: sites[n] for n in numbers}, sizes, most)
    if checks.non_negative("travel", travel) and chosen:
        moved = job.refined(chosen, sites, travel, clearance)
        try:
            again = job.choose(moved, sizes, most)
            chosen = min(chosen, again, key=lambda own: size(job.after(own), objective, free_level))
        except InputError:  # the moved pieces cannot keep a limit, so the first choice stands
            pass

    pieces = tuple(chosen.values())
    _warn_unsaturated(pieces, float(np.median(np.abs(field))))
    errors = [
        e - free_level * (e.mean() if objective == "rms" else (e.max() + e.min()) / 2)
        for e in (job.errors, job.after(chosen))
    ]
    sensitivity = np.array(
        [np.abs(job.slopes(piece)[:, :3]).max(axis=0) for piece in pieces]
    ).reshape(-1, 3)
    return ShimDesign(
        pieces, tuple(chosen), job.placed(Sum(pieces)), places, errors[0], errors[1], sensitivity
    )


def _warn_unsaturated(pieces: Sequence[Column], main_field: float) -> None:
    """A shim must be saturated from a quarter of its half-gap behind its end, against its own field."""
    for number, piece in enumerate(pieces, 1):
        probe = piece._pose.place(np.array([0, 0, 0.625 * piece.gap]))
        needed = _KNEE + MU0 * np.linalg.norm(piece.H(probe))
        if main_field < needed:
            message = (
                f"piece {number} needs a main field of about "
                f"{needed:.2g} T to saturate, but has {main_field:.2g} T"
            )
            warnings.warn(
                f"{message}; it will be weaker than designed", AccuracyWarning, stacklevel=3
            )
            return
