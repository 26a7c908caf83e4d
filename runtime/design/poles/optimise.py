"""The correction of a pole face with the iron solver in place of measurement."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field
from ...core.sampling import on_plane, values_at
from ...solvers.iron.bodies import Iron, Winding, mirrored
from ...solvers.iron.materials import Material
from ...solvers.iron.solve import sweep_iron
from .potential import trial_points
from .profile import pole_profile

_FACETS = 3  # of the face between two knots
_SAMPLES = 51  # of the field, at the least
_ACCURACY = 3e-4  # of the solver and of the central field, unless the tolerances call for better
_EXCITATIONS = 20  # tried in setting the central field
_HEAVY = 1e6  # the weight that turns a condition into a row of a least-squares problem
_PROBE = 0.02  # of the local half-gap: the step that measures each knot's effect


@dataclass(frozen=True, eq=False)
class PoleMagnet:
    """The upper half of a magnet, less the tip of its pole.

    The tip is of this `material`, and runs from the face up to z = `root`, out to `radius`. In a
    planar magnet it spans x from -radius to radius, and y takes the place of z.
    """

    radius: float
    root: float
    material: Material
    yoke: Sequence[Iron]
    windings: Sequence[Winding]
    symmetry: str = "axisymmetric"

    def solve(
        self, r: Array, z: Array, excitation: float = 1.0, tolerance: float = _ACCURACY
    ) -> Any:
        """The whole magnet's field, with the face z(r) in m and the currents times `excitation`.

        `tolerance` is that of `solve_iron`.
        """
        tip = Iron([np.column_stack([r, z]), [r[-1], self.root], [r[0], self.root]], self.material)
        return sweep_iron(
            mirrored([tip, *self.yoke], "y"),
            mirrored(self.windings, "y"),
            [excitation],
            self.symmetry,
            tolerance,
        )[0]


@dataclass(frozen=True, eq=False)
class PoleDesign:
    """The face `z` at `r`, and the relative error of Bz at `sampled` radii.

    `before` is for `ideal`, the plain equipotential cut off at the gap's limits. `limits` names
    what stopped a face that is not `within_tolerance`. `excitation` multiplies the windings' currents.
    """

    r: Array
    z: Array
    ideal: Array
    sampled: Array
    before: Array
    after: Array
    excitation: float
    field: Field
    within_tolerance: bool
    limits: tuple[str, ...]


def optimise_pole(
    wanted: Field,
    half_gap: float,
    magnet: PoleMagnet,
    tolerances: ArrayLike,
    gap_limits: ArrayLike | None = None,
    knots: int = 10,
    smoothness: float = 1.0,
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
        The least and the greatest half-gap, in m.
    knots : int
        The number of spans of the cubic spline that makes the face.
    smoothness : float
        The weight of a penalty on the face's bends.
    rounds : int
        The most corrections to try.

    Examples
    --------
    >>> import magforge as mf
    >>> steel = mf.Material.linear(2000)
    >>> yoke = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
    >>> coil = [[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]]
    >>> magnet = PoleMagnet(0.1, 0.04, steel, [mf.Iron(yoke, steel)], [mf.Winding(coil, 8000)])
    >>> optimise_pole(mf.UniformField([0, 0, 0.5]), 0.02, magnet, [(0.05, 0.01)]).within_tolerance
    True
    """
    if not isinstance(magnet, PoleMagnet) or not isinstance(wanted, Field):
        raise InputError("wanted must be a field, and magnet a PoleMagnet")
    half_gap = checks.positive("half_gap", half_gap)
    radius = checks.positive("radius", magnet.radius)
    root = checks.positive("root", magnet.root)
    zones = checks.positives("tolerances", tolerances, (-1, 2))
    checks.increasing("the radii of the tolerances", zones[:, 0])
    if gap_limits is None:
        gap_limits = (half_gap / 4, 0.98 * root)
    low, high = checks.positives("gap_limits", gap_limits, (2,))
    if not (low <= half_gap <= high < root and low < high and len(zones)):
        raise InputError(
            "gap_limits must lie either side of half_gap and below "
            "the pole's root, and tolerances must not be empty"
        )
    knots = checks.whole("knots", knots, 3, 40)
    rounds = checks.whole("rounds", rounds, 1, 100)
    smoothness = checks.non_negative("smoothness", smoothness)
    is_round = checks.choice("symmetry", magnet.symmetry, ("axisymmetric", "planar")) != "planar"

    r = radius * np.linspace(0 if is_round else -1, 1, _FACETS * knots + 1)
    bench = _Bench(wanted, magnet, r, zones, is_round)
    spline = _Spline(r, half_gap, (low, high), smoothness, is_round)
    ideal = np.clip(pole_profile(wanted, half_gap, r), low, high)
    first = bench.excited(ideal, 1.0)
    best, improving = _corrected(bench, spline, first, rounds)

    met = bench.worst(best) <= 1
    limits = []
    controls = spline.fitted(best.face)
    if controls.min() < low * 1.001:
        limits.append("the least half-gap")
    if controls.max() > high * 0.999:
        limits.append("the greatest half-gap")
    if not limits:
        limits.append("the face's smoothness, its knots, or the rounds")
    elif improving:
        limits.append("the rounds")
    return PoleDesign(
        r=r,
        z=best.face,
        ideal=ideal,
        sampled=bench.sampled,
        before=first.errors,
        after=best.errors,
        excitation=best.excitation,
        field=best.field,
        within_tolerance=met,
        limits=() if met else tuple(limits),
    )


@dataclass(frozen=True, eq=False)
class _Trial:
    """A face, solved. `level` is the central field over the wanted one; `errors` leave that out."""

    face: Array
    excitation: float
    field: Field
    level: float
    errors: Array


class _Bench:
    """Solves the magnet with a face, and compares its field with the wanted one."""

    def __init__(
        self, wanted: Field, magnet: PoleMagnet, r: Array, zones: Array, is_round: bool
    ) -> None:
        self._magnet = magnet
        self._r = r
        self._component = 2 if is_round else 1
        reach, errors = zones.T
        count = max(_SAMPLES, 2 * (3 * len(r) // 4) + 1)
        even = reach[-1] * np.linspace(0 if is_round else -1, 1, count)
        # The error is often worst at the very edge of a zone.
        edges = reach if is_round else np.append(-reach, reach)
        missing = np.abs(edges[:, None] - even).min(axis=1) > 1e-9 * reach[-1]
        self.sampled = np.sort(np.append(even, edges[missing]))
        self.allowed = errors[np.searchsorted(reach, np.abs(self.sampled) * (1 - 1e-9))]
        self._accuracy = float(np.clip(errors.min() / 3, 1e-7, _ACCURACY))
        self._centre = int(np.argmin(np.abs(self.sampled)))
        self._target = values_at("wanted", wanted, on_plane(self.sampled, 0))
        if not (self._target * self._target[self._centre] > 0).all():
            raise InputError(
                "the wanted field passes through zero; keep the tolerances short of it"
            )
        if is_round:
            self._warn_unless_round(wanted)

    def worst(self, trial: _Trial) -> float:
        """The largest error, as a share of what is allowed."""
        return float(np.abs(trial.errors / self.allowed).max())

    def misfit(self, trial: _Trial) -> float:
        return float(np.linalg.norm(trial.errors / self.allowed))

    def measure(self, face: Array, excitation: float) -> _Trial:
        field = self._magnet.solve(self._r, face, excitation, self._accuracy)
        ratio = field.B(on_plane(self.sampled, 0))[:, self._component] / self._target
        level = float(ratio[self._centre])
        if not abs(level) > 1e-9 * abs(excitation):
            raise InputError(
                "the windings cannot set the wanted central field; check their currents and the yoke"
            )
        return _Trial(face, excitation, field, level, ratio / level - 1)

    def excited(self, face: Array, excitation: float) -> _Trial:
        """At the current that gives the wanted central field, by the secant method."""
        history = [(0.0, 0.0)]
        for _ in range(_EXCITATIONS):
            trial = self.measure(face, excitation)
            if abs(trial.level - 1) < self._accuracy:
                return trial
            last_excitation, last_level = history[-1]
            history.append((excitation, trial.level))
            if trial.level == last_level:
                break
            slope = (trial.level - last_level) / (excitation - last_excitation)
            aim = excitation + (1 - trial.level) / slope
            # From deep in saturation the secant overshoots zero; proportion never does.
            excitation = aim if aim * excitation * trial.level > 0 else excitation / trial.level
        raise ConvergenceError(
            "the current for the wanted central field was not found; start the windings nearer to it",
            history[1:],
        )

    def _warn_unless_round(self, wanted: Field) -> None:
        with trial_points():
            turned = wanted.B(on_plane(self.sampled, [[0.4], [1.0], [2.5]]))[..., 2]
        if (np.abs(turned / self._target - 1) > self.allowed).any():
            warnings.warn(
                "the wanted field changes with phi, which a round pole cannot follow; "
                "only phi = 0 is matched",
                AccuracyWarning,
                stacklevel=4,
            )


class _Spline:
    """The face as a B-spline. It keeps within the `limits` if its control points do."""

    def __init__(
        self,
        r: Array,
        half_gap: float,
        limits: tuple[float, float],
        smoothness: float,
        is_round: bool,
    ) -> None:
        from scipy.interpolate import BSpline

        breaks = np.concatenate([[r[0]] * 3, r[::_FACETS], [r[-1]] * 3])
        unit = np.eye(len(breaks) - 4)
        basis = BSpline(breaks, unit, 3)
        self.heights = basis(r)
        self._limits = limits
        self._half_gap = half_gap
        self._bends = smoothness * np.diff(unit, 2, axis=0) / half_gap
        # Heavy rows keep the central gap, and a face that is level on the axis. The centre may lie
        # on a facet, between two corners of the face.
        centre = self.heights[[0]] if is_round else self.heights[[(len(r) - 1) // 2, len(r) // 2]]
        conditions = [centre.mean(axis=0), *([r[-1] * basis(0.0, 1)] if is_round else [])]
        self._conditions = _HEAVY * np.array(conditions) / half_gap
        self._goals = _HEAVY * np.eye(len(conditions))[0]

    def fitted(self, face: Array) -> Array:
        return self._solve(self.heights / self._half_gap, face / self._half_gap)

    def stepped(self, controls: Array, effects: Array, errors: Array, damping: float) -> Array:
        """The control points that make `errors` least, if those change by `effects` for each metre."""
        rows = np.vstack([effects, self._bends, damping * np.diag(1 / controls)])
        stay = np.full(len(controls), damping)
        load = np.concatenate([effects @ controls - errors, np.zeros(len(self._bends)), stay])
        return self._solve(rows, load)

    def _solve(self, rows: Array, load: Array) -> Array:
        from scipy import optimize

        found = optimize.lsq_linear(
            np.vstack([rows, self._conditions]),
            np.append(load, self._goals),
            self._limits,
            "bvls",
            max_iter=50 * rows.shape[1],
        )
        if found.status <= 0:
            raise ConvergenceError(f"the fit of the face failed ({found.message}); use fewer knots")
        return found.x


def _corrected(bench: _Bench, spline: _Spline, first: _Trial, rounds: int) -> tuple[_Trial, bool]:
    """The best face of a damped Gauss-Newton search, and whether it was still improving."""
    controls = spline.fitted(first.face)
    current = first
    best = first
    effects = None
    damping = 3.0
    improving = False
    for _ in range(rounds):
        if bench.worst(current) < 0.5:
            break
        if effects is None:
            base = bench.measure(spline.heights @ controls, current.excitation).errors
            columns = []
            for probe in -_PROBE * np.diag(controls):
                probed = bench.measure(spline.heights @ (controls + probe), current.excitation)
                columns.append((probed.errors - base) / probe.sum())
            effects = np.column_stack(columns)
        weights = 1 / bench.allowed
        moved = spline.stepped(controls, weights[:, None] * effects, weights * base, damping)
        trial = bench.excited(spline.heights @ moved, current.excitation)
        improving = bench.misfit(trial) < 0.9 * bench.misfit(current)
        if bench.misfit(trial) < bench.misfit(current):
            step = moved - controls
            if step.any():  # Broyden's update
                effects += np.outer(trial.errors - base - effects @ step, step) / (step @ step)
            controls = moved
            current = trial
            base = trial.errors
        else:
            effects = None
            damping *= 4
        # A smaller sum of squares is no reason to give up a face that meets every tolerance.
        if bench.worst(trial) < bench.worst(best):
            best = trial
    return (current if bench.worst(current) <= 1 or bench.worst(best) > 1 else best), improving
