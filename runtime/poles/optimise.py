"""The correction of a pole face with the iron solver in place of measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Field
from ..iron.bodies import Iron, Winding, mirrored
from ..iron.materials import Material
from ..iron.solve import sweep_iron
from .correction import values_at
from .profile import on_plane, pole_profile

_FACETS, _SAMPLES = 3, 51  # of the face between two knots, and of the field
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

    def solve(self, r: Array, z: Array, excitation: float = 1.0) -> Any:
        """The whole magnet's field, with this face."""
        tip = Iron([np.column_stack([r, z]), [r[-1], self.root], [r[0], self.root]], self.material)
        return sweep_iron(
            mirrored([tip, *self.yoke], "y"),
            mirrored(self.windings, "y"),
            [excitation],
            self.symmetry,
            3e-4,
        )[0]


@dataclass(frozen=True, eq=False)
class PoleDesign:
    """The face `z` at `r`, and the relative error of Bz at `sampled` radii.

    `before` is for the plain equipotential `ideal`. `limits` names what stopped a face that is not
    `within_tolerance`. `excitation` multiplies the windings' currents.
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

    `tolerances` lists (radius, relative error) for the field out to each radius. `gap_limits` bounds
    the half-gap. The face is a cubic spline of this many `knots`, and `smoothness` weights its bends.
    """
    from scipy.interpolate import BSpline
    from scipy.optimize import lsq_linear

    half_gap, radius = (
        checks.positive("half_gap", half_gap),
        checks.positive("radius", magnet.radius),
    )
    zones = checks.positives("tolerances", tolerances, (-1, 2))
    reach = checks.increasing("the radii of the tolerances", zones[:, 0])
    low, high = checks.positives(
        "gap_limits", (half_gap / 4, 0.98 * magnet.root) if gap_limits is None else gap_limits, (2,)
    )
    if not (low <= half_gap <= high < magnet.root and low < high and len(reach)):
        raise InputError(
            "gap_limits must lie either side of half_gap and below "
            "the pole's root, and tolerances must not be empty"
        )
    knots, round_ = checks.whole("knots", knots, 3, 40), magnet.symmetry == "axisymmetric"
    rounds, smoothness = (
        checks.whole("rounds", rounds, 1, 100),
        checks.non_negative("smoothness", smoothness),
    )

    start = 0.0 if round_ else -1.0
    r, sampled = (
        radius * np.linspace(start, 1, _FACETS * knots + 1),
        reach[-1] * np.linspace(start, 1, _SAMPLES),
    )
    allowed = zones[np.searchsorted(reach, np.abs(sampled) * (1 - 1e-12)), 1]
    breaks = np.concatenate([[r[0]] * 3, r[::_FACETS], [r[-1]] * 3])
    spline = BSpline(breaks, np.eye(knots + 3), 3)
    target, centre = (
        values_at("wanted", wanted, on_plane(sampled, 0)),
        int(np.argmin(np.abs(sampled))),
    )
    ideal = np.clip(pole_profile(wanted, half_gap, r), low, high)

    def measure(face: Array, excitation: float) -> tuple[Array, float, Any]:
        field = magnet.solve(r, face, excitation)
        ratio = field.B(on_plane(sampled, 0))[:, 2 if round_ else 1] / target
        return ratio / ratio[centre] - 1, float(ratio[centre]), field

    def excited(face: Array, excitation: float) -> tuple[Array, float, Any]:
        """At the current that gives the wanted central field."""
        last = (0.0, 0.0)
        for _ in range(12):
            errors, ratio, field = measure(face, excitation)
            if abs(ratio - 1) < 3e-4:
                return errors, excitation, field
            if ratio == last[1]:
                break
            last, excitation = (
                (excitation, ratio),
                excitation + (1 - ratio) * (excitation - last[0]) / (ratio - last[1]),
            )
        raise InputError(
            "the windings cannot set the wanted central field; check their currents and the yoke"
        )

    before, excitation, field = excited(ideal, 1.0)
    # Heavy rows keep the central gap, and a face that is level on the axis.
    fixed = np.array([spline(0.0), *([radius * spline(0.0, 1)] if round_ else [])]) * 1e6 / half_gap
    goal = np.append(1e6, np.zeros(len(fixed) - 1))
    bends = smoothness * np.diff(np.eye(knots + 3), 2, axis=0) / half_gap
    controls = lsq_linear(
        np.vstack([spline(r), fixed]), np.append(ideal, goal), (low, high), "bvls"
    ).x
    face, errors, effects, damping = ideal, before, None, 3.0
    for _ in range(rounds):
        if np.abs(errors / allowed).max() < 0.5:
            break
        if effects is None:
            base = measure(spline(r) @ controls, excitation)[0]
            probes = -_PROBE * np.diag(controls)
            effects = np.column_stack(
                [
                    (measure(spline(r) @ (controls + p), excitation)[0] - base) / p.sum()
                    for p in probes
                ]
            )
        rows = np.vstack(
            [effects / allowed[:, None], bends, fixed, damping * np.diag(1 / controls)]
        )
        load = np.concatenate(
            [
                (effects @ controls - base) / allowed,
                np.zeros(len(bends)),
                goal,
                np.full(len(controls), damping),
            ]
        )
        trial = lsq_linear(rows, load, (low, high), "bvls").x
        outcome = excited(spline(r) @ trial, excitation)
        if np.linalg.norm(outcome[0] / allowed) < np.linalg.norm(errors / allowed):
            step = trial - controls
            effects += np.outer(outcome[0] - base - effects @ step, step) / (step @ step)  # Broyden
            controls, face, (errors, excitation, field), base = (
                trial,
                spline(r) @ trial,
                outcome,
                outcome[0],
            )
        else:
            effects, damping = None, 4 * damping

    met = bool((np.abs(errors) <= allowed).all())
    stops = {
        "the least half-gap": controls.min() < low * 1.001,
        "the greatest half-gap": controls.max() > high * 0.999,
    }
    limits = [name for name, reached in stops.items() if reached] or [
        "the face's smoothness, its knots, or the rounds"
    ]
    return PoleDesign(
        r,
        face,
        ideal,
        sampled,
        before,
        errors,
        excitation,
        field,
        met,
        () if met else tuple(limits),
    )
