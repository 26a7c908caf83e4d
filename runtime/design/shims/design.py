"""From a measured field to a list of shims."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_SHIM_RESPONSES
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field, Sum
from ...core.sampling import values_at
from ...sources.shims import Column
from .job import Index, Job
from .main_field import WEAK, MainField
from .saturation import warn_unlike_iron
from .travel import bore, refined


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
    main_field: Field | float | None = None,
) -> ShimDesign:
    """Choose pieces of saturated iron that bring the measured Bz to the wanted one.

    Parameters
    ----------
    measured, wanted : Field, array or float
        A field, or Bz in T at the points.
    points : array of shape (..., 3)
        Where the error counts, in m.
    sites : list of FlatShim, CurvedShim or RodShim
        The candidates, placed, and as thick as they may be. Only the size of a site's
        polarization counts: each piece takes the sign of the main field in which it sits.
    objective : {"rms", "peak"}
        The measure of the error that is made least.
    free_level : bool
        Ignore a constant error, which the main current can remove.
    poles : float, optional
        The gap between the poles in m. Their images are then included.
    clearance : float
        The least gap that the beam needs round z = 0, in m.
    index : (float, float), optional
        A band for n = -(r/B) dB/dr at the points. `measured` must be a field.
    channel : (points, float), optional
        Points in m, and the most in T by which the shims may change Bz there.
    stock : array, optional
        The thicknesses in m, or for rods the areas in m**2, that can be had.
    max_pieces : int, optional
        The most pieces to use.
    travel : float
        How far in m a chosen piece may move along x and along y, and change its gap.
    main_field : Field or float, optional
        The field, or Bz in T, that magnetises the iron. It is `measured` unless given, so give
        it where that is only an error about zero.

    Examples
    --------
    >>> import magforge as mf
    >>> points = [[x, 0, 0] for x in (-0.05, 0, 0.05)]
    >>> site = mf.FlatShim(thickness=0.004, gap=0.08, polarization=2.1)
    >>> (piece,) = mf.design_shims([-1.487, -1.467, -1.487], -1.5, points, [site]).pieces
    >>> round(piece.thickness, 4), piece.polarization
    (0.002, -2.1)
    """
    from ...numerics.linear import levelled

    places = checks.array("points", checks.points(points).reshape(-1, 3))
    objective = checks.choice("objective", objective, ("rms", "peak"))
    clearance = checks.non_negative("clearance", clearance)
    travel = checks.non_negative("travel", travel)
    poles = None if poles is None else checks.positive("poles", poles)
    sizes = None
    if stock is not None:
        sizes = np.unique(np.append(checks.positives("stock", stock, (-1,)), 0))
    sites = list(sites) if isinstance(sites, Iterable) else []
    if not (len(places) and sites and all(isinstance(site, Column) for site in sites)):
        raise InputError("give at least one point, and a list of flat, curved or rod shims")
    checks.whole(
        "the number of points times sites", len(places) * len(sites), 1, MAX_SHIM_RESPONSES
    )
    most = len(sites) if max_pieces is None else checks.whole("max_pieces", max_pieces, 1, 10**9)
    usable = _usable(sites, clearance, sizes)

    bz = values_at("measured", measured, checks.points(points)).ravel()
    errors = bz - values_at("wanted", wanted, checks.points(points)).ravel()
    if free_level and bz.mean() * (bz - errors).mean() < -0.25 * bz.mean() ** 2:
        warnings.warn(
            "the wanted field has the other sign from the measured one, and free_level hides that; "
            "reverse it, or the shims aim at the opposite shape",
            AccuracyWarning,
            stacklevel=2,
        )
    main = _main_field(main_field, measured, places, bz, errors, poles)
    if index is not None and np.abs(bz).max() < np.abs(main.bz).max() / 2:
        raise InputError("the field index needs the whole measured field, not an error about zero")
    job = Job(
        places,
        errors,
        objective,
        bool(free_level),
        poles,
        Index(measured, bz, places, index),
        channel,
    )

    usable = dict(zip(usable, main.magnetise(list(usable.values())), strict=True))
    chosen = job.choose(usable, sizes, most)
    if travel and chosen:
        moved = refined(job, chosen, usable, travel, clearance)
        chosen = _better(job, chosen, moved, sizes, most)

    pieces = tuple(chosen.values())
    warn_unlike_iron(pieces, places, poles, main)
    if not pieces:
        _warn_of_unknown_sign(main, errors)
    sensitivity = [np.abs(job.slopes(piece)[:, :3]).max(axis=0) for piece in pieces]
    return ShimDesign(
        pieces=pieces,
        sites=tuple(chosen),
        field=job.placed(Sum(pieces)),
        points=places,
        before=levelled(errors, objective, job.free_level),
        after=levelled(job.after(chosen), objective, job.free_level),
        sensitivity=np.reshape(sensitivity, (-1, 3)),
    )


def _usable(sites: Sequence[Column], clearance: float, stock: Array | None) -> dict[int, Column]:
    """By their numbers, the sites that clear the beam, cut down to the largest stock that fits."""
    if not all(site.polarization for site in sites):
        raise InputError("a site has no polarization; give that of saturated iron, about 2.1 T")
    least = clearance * (1 - 1e-12)
    usable = {number: site for number, site in enumerate(sites) if bore(site) >= least}
    if not usable:
        raise InputError(
            f"the beam clearance cannot be met: no site has a gap of {clearance:g} m; widen their gaps"
        )
    if stock is None:
        return usable
    largest = {n: stock[stock <= site._size * (1 + 1e-12)].max() for n, site in usable.items()}
    if not any(largest.values()):
        raise InputError(
            "no stock size fits any site; give sizes in m (m^2 for rods), or enlarge the sites"
        )
    return {n: usable[n]._resized(size) for n, size in largest.items() if size}


def _main_field(
    given: Field | float | None,
    measured: Field | ArrayLike,
    points: Array,
    bz: Array,
    errors: Array,
    poles: float | None,
) -> MainField:
    if isinstance(given, Field):
        return MainField(given, points, values_at("main_field", given, points), poles)
    if given is not None:
        level = checks.number("main_field", given)
        return MainField(None, points, np.full(len(points), level), poles)
    # A weak field that is no larger than its own error may be just that error.
    noise = min(WEAK, 1.5 * float(np.abs(errors).max()))
    return MainField(measured if isinstance(measured, Field) else None, points, bz, poles, noise)


def _better(
    job: Job, chosen: dict[int, Column], moved: dict[int, Column], stock: Array | None, most: int
) -> dict[int, Column]:
    """The first choice, unless a choice among the moved sites leaves less error."""
    from ...numerics.linear import size

    try:
        again = job.choose(moved, stock, most)
    except InputError:  # the moved pieces cannot keep a limit
        return chosen
    except ConvergenceError as failure:
        message = f"the pieces stay at their sites, since after moving them {failure}"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
        return chosen
    return min(
        chosen, again, key=lambda pieces: size(job.after(pieces), job.objective, job.free_level)
    )


def _warn_of_unknown_sign(main: MainField, errors: Array) -> None:
    """An empty design may only mean that the sites were typed with the wrong sign."""
    if errors.any() and np.abs(main.bz).max() <= main.noise:
        warnings.warn(
            "no piece helps, but the main field is too weak to saturate one or to tell its sign; "
            "if the measurement is an error about zero, give main_field",
            AccuracyWarning,
            stacklevel=3,
        )
