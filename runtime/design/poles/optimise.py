"""The correction of a pole face with the iron solver in place of measurement."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import InputError
from ...core.field import Field
from ...core.quantities import Length, Lengths, Number, Numbers
from ...core.threads import one_blas_thread
from ...solvers.iron.fem_bem.field import IronField
from .bench import Bench
from .face_spline import FaceSpline
from .gauss_newton import Search, corrected_face
from .magnet import PoleMagnet
from .profile import pole_profile

_EXCITATIONS = 20  # tried in setting the central field


@dataclass(frozen=True, eq=False)
class PoleDesign:
    """A pole face that `optimise_pole` has shaped, and the errors of its field.

    Attributes
    ----------
    r, z : array
        The corners of the face, in m.
    ideal : array
        z of the plain equipotential, cut off at the gap's limits, in m.
    sampled : array
        The radii at which the field was compared with the wanted one, in m.
    before, after : array
        The relative error of the field at those radii, under the `ideal` face and under this one.
    excitation : float
        The factor on the windings' currents that gives the wanted central field.
    field : IronField
        The whole magnet's, with this face and this excitation.
    within_tolerance : bool
        Whether every tolerance is met.
    limits : tuple of str
        What stopped a face that is not within tolerance.

    Examples
    --------
    >>> steel = mf.Material.linear(2000)
    >>> yoke = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
    >>> coil = [[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]]
    >>> magnet = mf.PoleMagnet(0.1, 0.04, steel, [mf.Iron(yoke, steel)], [mf.Winding(coil, 8000)])
    >>> design = mf.optimise_pole(mf.UniformField([0, 0, 1.0]), 0.02, magnet, [(0.05, 0.01)])
    >>> round(design.excitation, 1), design.limits
    (2.0, ())
    """

    r: Array
    z: Array
    ideal: Array
    sampled: Array
    before: Array
    after: Array
    excitation: float
    field: IronField
    within_tolerance: bool
    limits: tuple[str, ...]


@one_blas_thread()
def optimise_pole(
    wanted: Field,
    half_gap: Length,
    magnet: PoleMagnet,
    tolerances: Numbers,
    gap_limits: Lengths | None = None,
    knots: int = 10,
    smoothness: Number = 1.0,
    rounds: int = 8,
) -> PoleDesign:
    """Shape the face until the solved field follows the wanted one, with the central gap fixed.

    Parameters
    ----------
    wanted : Field
        Its Bz along the x axis is the aim, of either sign.
    half_gap : float
        At the centre, in m.
    magnet : PoleMagnet
        Its currents are scaled, and if need be reversed, to give the wanted central field.
    tolerances : list of (radius, error)
        The relative error of the field that is allowed out to each radius in m.
    gap_limits : (float, float), optional
        The least and the greatest half-gap, in m. By default they are a quarter of `half_gap`, and
        98% of the height of the pole's root.
    knots : int
        The number of spans of the cubic spline that makes the face, from 3 to 40.
    smoothness : float
        The weight of a penalty on the face's bends.
    rounds : int
        The most corrections to try, from 1 to 100.

    Returns
    -------
    PoleDesign
        The best face that was found. See its `within_tolerance`.

    Examples
    --------
    >>> steel = mf.Material.linear(2000)
    >>> yoke = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
    >>> coil = [[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]]
    >>> magnet = mf.PoleMagnet(0.1, 0.04, steel, [mf.Iron(yoke, steel)], [mf.Winding(coil, 8000)])
    >>> mf.optimise_pole(mf.UniformField([0, 0, 0.5]), 0.02, magnet, [(0.05, 0.01)]).within_tolerance
    True
    """
    if not isinstance(magnet, PoleMagnet) or not isinstance(wanted, Field):
        raise InputError("wanted must be a field, and magnet a PoleMagnet")
    half_gap = checks.positive("half_gap", half_gap)
    radius = checks.positive("radius", magnet.radius)
    root = checks.positive("root", magnet.root)
    symmetry = checks.choice("symmetry", magnet.symmetry, ("axisymmetric", "planar"))
    zones = _checked_tolerances(tolerances)
    spline = FaceSpline(
        radius,
        spans=checks.whole("knots", knots, 3, 40),
        is_round=symmetry == "axisymmetric",
        half_gap=half_gap,
        gap_limits=_checked_gap_limits(gap_limits, half_gap, root),
        smoothness=checks.non_negative("smoothness", smoothness),
    )
    rounds = checks.whole("rounds", rounds, 1, 100)

    bench = Bench(wanted, magnet, spline.r, zones, _EXCITATIONS)
    ideal = np.clip(pole_profile(wanted, half_gap, spline.r), *spline.gap_limits)
    first = bench.at_wanted_level(ideal, 1.0)
    search = corrected_face(bench, spline, first, rounds)
    best = search.best
    within_tolerance = best.worst <= 1
    return PoleDesign(
        r=spline.r,
        z=best.face,
        ideal=ideal,
        sampled=bench.sampled,
        before=first.errors,
        after=best.errors,
        excitation=best.excitation,
        field=best.field,
        within_tolerance=within_tolerance,
        limits=() if within_tolerance else _what_stopped(search, spline),
    )


def _checked_tolerances(tolerances: Numbers) -> Array:
    zones = checks.positives("tolerances", tolerances, (-1, 2))
    if not len(zones):
        raise InputError("tolerances must not be empty; give at least one (radius, error)")
    radii, _ = zones.T
    checks.increasing("the radii of the tolerances", radii)
    return zones


def _checked_gap_limits(given: Lengths | None, half_gap: float, root: float) -> tuple[float, float]:
    limits = (half_gap / 4, 0.98 * root) if given is None else given
    least, greatest = checks.positives("gap_limits", limits, (2,))
    if not (least <= half_gap <= greatest < root and least < greatest):
        raise InputError("gap_limits must lie either side of half_gap and below the pole's root")
    return least, greatest


def _what_stopped(search: Search, spline: FaceSpline) -> tuple[str, ...]:
    least, greatest = spline.gap_limits
    controls = spline.fitted(search.best.face)
    causes = []
    if controls.min() < 1.001 * least:
        causes.append("the least half-gap")
    if controls.max() > 0.999 * greatest:
        causes.append("the greatest half-gap")
    if not causes:
        causes.append("the face's smoothness, its knots, or the rounds")
    elif search.was_improving:
        causes.append("the rounds")
    return tuple(causes)
