"""From a measured field to a list of shims."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_SHIM_RESPONSES
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field, Sum
from ...core.quantities import FluxDensities, FluxDensity, Length, Lengths, Numbers
from ...core.sampling import values_at
from ...core.threads import one_blas_thread
from ...numerics.objective import NORMS, Objective
from ...sources.shims import Column, resized
from .geometry import bore_of
from .job import Job, Shims, stock_that_fits
from .limits import ChannelLimit, IndexBand, Limit
from .main_field import MainField
from .saturation import warn_unlike_iron
from .travel import after_travel

AnyShim = TypeVar("AnyShim", bound=Column)  # each piece is of the class of its site

_WEAK = 0.1  # tesla; a smaller number may be an error about zero, and no main field at all
_LARGE_JOB = 10**7  # points times sites, from which BLAS's threads pay


@dataclass(frozen=True, eq=False)
class ShimDesign(Generic[AnyShim]):
    """The shims that `design_shims` has chosen, and the error that they leave.

    Attributes
    ----------
    pieces : tuple of FlatShim, CurvedShim or RodShim
        The cut list. Each piece is in its place.
    sites : tuple of int
        For each piece, the index of its site in the list of candidates.
    field : Field
        That of the pieces alone, with their images in any poles.
    points : array of shape (n, 3)
        Where the error counts, in m.
    before, after : array of shape (n,)
        The error of Bz at the points in T, without the pieces and with them. A free level is
        left out.
    sensitivity : array of shape (pieces, 3)
        The largest change of Bz at the points, in T/m, as a piece moves along x, as it moves
        along y, and as its gap changes.

    Examples
    --------
    >>> sites = [mf.FlatShim(0.004, 0.08, 2.1).moved([x, 0, 0]) for x in (-0.1, 0, 0.1)]
    >>> points = [[x, 0, 0] for x in (-0.05, 0, 0.05)]
    >>> design = mf.design_shims([1.487, 1.467, 1.487], 1.5, points, sites, max_pieces=1)
    >>> design.sites, design.after.round(3) + 0
    ((1,), array([0., 0., 0.]))
    """

    pieces: tuple[AnyShim, ...]
    sites: tuple[int, ...]
    field: Field
    points: Array
    before: Array
    after: Array
    sensitivity: Array


def design_shims(
    measured: Field | FluxDensities,
    wanted: Field | FluxDensities,
    points: Lengths,
    sites: Sequence[AnyShim],
    objective: str = "rms",
    *,
    free_level: bool = False,
    poles: Length | None = None,
    clearance: Length = 0.0,
    index: Numbers | None = None,
    channel: tuple[Lengths, FluxDensity] | None = None,
    stock: Numbers | None = None,
    max_pieces: int | None = None,
    travel: Length = 0.0,
    main_field: Field | FluxDensity | None = None,
) -> ShimDesign[AnyShim]:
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

    Returns
    -------
    ShimDesign
        The pieces, their field, and the error before and after.

    Examples
    --------
    >>> points = [[x, 0, 0] for x in (-0.05, 0, 0.05)]
    >>> site = mf.FlatShim(thickness=0.004, gap=0.08, polarization=2.1)
    >>> (piece,) = mf.design_shims([-1.487, -1.467, -1.487], -1.5, points, [site]).pieces
    >>> round(piece.thickness, 4), piece.polarization
    (0.002, -2.1)
    """
    grid = checks.points(points)
    points = checks.array("points", grid.reshape(-1, 3))
    goal = Objective(checks.choice("objective", objective, NORMS), bool(free_level))
    clearance = checks.non_negative("clearance", clearance)
    travel = checks.non_negative("travel", travel)
    poles = None if poles is None else checks.positive("poles", poles)
    sizes = None if stock is None else _checked_stock(stock)
    candidates = _checked_sites(sites, len(points))
    if max_pieces is None:
        max_pieces = len(candidates)
    max_pieces = checks.whole("max_pieces", max_pieces, 1, 10**9)
    usable = _clear_of_the_beam(candidates, clearance)
    if sizes is not None:
        usable = _cut_to_stock(usable, sizes)

    bz = values_at("measured", measured, grid).ravel()
    wanted_bz = values_at("wanted", wanted, grid).ravel()
    errors = bz - wanted_bz
    if goal.free_level:
        _warn_of_opposite_signs(bz.mean(), wanted_bz.mean())
    if main_field is None:
        main = _measured_main_field(measured, points, bz, errors, poles)
    else:
        main = _given_main_field(main_field, points, poles)

    limits: list[Limit] = []
    if index is not None:
        if np.abs(bz).max() < np.abs(main.bz).max() / 2:
            raise InputError(
                "the field index needs the whole measured field, not an error about zero"
            )
        limits.append(IndexBand(index, measured, points, bz))
    if channel is not None:
        limits.append(ChannelLimit(channel))
    job = Job(points, errors, goal, poles, limits, sizes, max_pieces)

    is_large = len(points) * len(usable) >= _LARGE_JOB
    with nullcontext() if is_large else one_blas_thread():
        usable = dict(zip(usable, main.magnetise(list(usable.values())), strict=True))
        chosen = job.choose(usable)
        if travel and chosen:
            chosen = after_travel(job, chosen, usable, travel, clearance)
        warn_unlike_iron(list(chosen.values()), points, poles, main)
    if errors.any() and not chosen:
        _warn_of_unknown_sign(main)
    return _design(job, chosen)


def _design(job: Job, chosen: Shims) -> ShimDesign[Any]:
    pieces = tuple(chosen.values())
    sensitivity = np.empty((len(pieces), 3))
    for number, piece in enumerate(pieces):
        slopes = job.slopes(piece)
        sensitivity[number] = np.abs([slopes.x, slopes.y, slopes.gap]).max(axis=1)
    return ShimDesign(
        pieces=pieces,
        sites=tuple(chosen),
        field=job.field_of(Sum(pieces)),
        points=job.points,
        before=job.objective.levelled(job.errors),
        after=job.objective.levelled(job.errors_with(pieces)),
        sensitivity=sensitivity,
    )


def _checked_stock(stock: Numbers) -> Array:
    """The sizes in order, from zero up."""
    return np.unique(np.append(checks.positives("stock", stock, (-1,)), 0))


def _checked_sites(sites: Any, point_count: int) -> Shims:
    listed = list(sites) if isinstance(sites, Iterable) else []
    if not (point_count and listed and all(isinstance(site, Column) for site in listed)):
        raise InputError("give at least one point, and a list of flat, curved or rod shims")
    responses = point_count * len(listed)
    checks.whole("the number of points times sites", responses, 1, MAX_SHIM_RESPONSES)
    if not all(site.polarization for site in listed):
        raise InputError("a site has no polarization; give that of saturated iron, about 2.1 T")
    return dict(enumerate(listed))


def _clear_of_the_beam(sites: Shims, clearance: float) -> Shims:
    least_bore = clearance * (1 - 1e-12)
    clear = {number: site for number, site in sites.items() if bore_of(site) >= least_bore}
    if not clear:
        raise InputError(
            f"the beam clearance cannot be met: no site has a gap of {clearance:g} m; "
            "widen their gaps"
        )
    return clear


def _cut_to_stock(sites: Shims, stock: Array) -> Shims:
    """Each site that any size fits, cut down to the largest such size."""
    cut = {}
    for number, site in sites.items():
        if largest := stock_that_fits(stock, site).max():
            cut[number] = resized(site, largest)
    if not cut:
        raise InputError(
            "no stock size fits any site; give sizes in m (m^2 for rods), or enlarge the sites"
        )
    return cut


def _given_main_field(given: Field | float, points: Array, poles: float | None) -> MainField:
    if isinstance(given, Field):
        return MainField(given, points, values_at("main_field", given, points), poles)
    return MainField.uniform(checks.number("main_field", given), points, poles)


def _measured_main_field(
    measured: object, points: Array, bz: Array, errors: Array, poles: float | None
) -> MainField:
    # A weak field that is no larger than its own error may be just that error.
    noise = min(_WEAK, 1.5 * float(np.abs(errors).max()))
    return MainField(measured if isinstance(measured, Field) else None, points, bz, poles, noise)


def _warn_of_opposite_signs(measured_level: float, wanted_level: float) -> None:
    if measured_level * wanted_level < -0.25 * measured_level**2:
        warnings.warn(
            "the wanted field has the other sign from the measured one, and free_level hides that; "
            "reverse it, or the shims aim at the opposite shape",
            AccuracyWarning,
            stacklevel=3,
        )


def _warn_of_unknown_sign(main: MainField) -> None:
    """An empty design may only mean that the sites were typed with the wrong sign."""
    if np.abs(main.bz).max() <= main.noise:
        warnings.warn(
            "no piece helps, but the main field is too weak to saturate one or to tell its sign; "
            "if the measurement is an error about zero, give main_field",
            AccuracyWarning,
            stacklevel=3,
        )
