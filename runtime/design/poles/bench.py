"""A test bench on which the iron solver stands in for measurement."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field
from ...core.sampling import on_plane, values_at
from ...core.trials import trial_points
from ...solvers.iron.fem_bem.field import IronField
from .magnet import ACCURACY, PoleMagnet

_FEWEST_SAMPLES = 51
_FINEST_ACCURACY = 1e-7  # that the solver is asked for


@dataclass(frozen=True, eq=False)
class Trial:
    """A face, solved.

    `level` is the central field over the wanted one. The relative `errors` at the sampled radii
    leave that out, and `allowed` is their tolerance.
    """

    face: Array
    excitation: float
    field: IronField
    level: float
    errors: Array
    allowed: Array

    @property
    def worst(self) -> float:
        """The largest error, as a share of what is allowed."""
        return float(np.abs(self.errors / self.allowed).max())

    @property
    def misfit(self) -> float:
        """The root of the sum of the squares of those shares."""
        return float(np.linalg.norm(self.errors / self.allowed))


class Bench:
    """Solves the magnet with a face whose corners are at `r`, and compares the field with `wanted`.

    `tolerances` has rows of a radius and the error that is allowed out to there.
    """

    def __init__(
        self, wanted: Field, magnet: PoleMagnet, r: Array, tolerances: Array, max_solves: int
    ) -> None:
        self._magnet = magnet
        self._r = r
        self._max_solves = max_solves  # in setting the central field
        is_round = magnet.symmetry == "axisymmetric"
        self._vertical = 2 if is_round else 1

        zone_radii, zone_errors = tolerances.T
        self.sampled = _sampled_radii(zone_radii, len(r), is_round)
        # A sample on the edge of a zone belongs to it, whichever way it was rounded.
        zones = np.searchsorted(zone_radii, np.abs(self.sampled) * (1 - 1e-9))
        self._allowed = zone_errors[zones]
        self._accuracy = float(np.clip(zone_errors.min() / 3, _FINEST_ACCURACY, ACCURACY))

        self._points = on_plane(self.sampled, 0)
        self._centre = int(np.argmin(np.abs(self.sampled)))
        self._wanted_bz = values_at("wanted", wanted, self._points)
        if not (self._wanted_bz * self._wanted_bz[self._centre] > 0).all():
            raise InputError(
                "the wanted field passes through zero; keep the tolerances short of it"
            )
        if is_round:
            self._warn_unless_round(wanted)

    def measure(self, face: Array, excitation: float) -> Trial:
        """With the currents times `excitation`."""
        field = self._magnet.solve(self._r, face, excitation, self._accuracy)
        ratio = field.B(self._points)[:, self._vertical] / self._wanted_bz
        level = float(ratio[self._centre])
        if not abs(level) > 1e-9 * abs(excitation):
            raise InputError(
                "the windings cannot set the wanted central field; "
                "check their currents and the yoke"
            )
        return Trial(face, excitation, field, level, ratio / level - 1, self._allowed)

    def at_wanted_level(self, face: Array, excitation: float) -> Trial:
        """With the current that gives the wanted central field, by secants from `excitation`."""
        history = [(0.0, 0.0)]  # no current makes no field
        for _ in range(self._max_solves):
            trial = self.measure(face, excitation)
            if abs(trial.level - 1) < self._accuracy:
                return trial
            last_excitation, last_level = history[-1]
            history.append((excitation, trial.level))
            if trial.level == last_level:
                break
            slope = (trial.level - last_level) / (excitation - last_excitation)
            by_secant = excitation + (1 - trial.level) / slope
            by_proportion = excitation / trial.level
            # From deep in saturation the secant overshoots zero; proportion never does.
            excitation = by_secant if by_secant * by_proportion > 0 else by_proportion
        raise ConvergenceError(
            "the current for the wanted central field was not found; "
            "start the windings nearer to it",
            history[1:],
        )

    def _warn_unless_round(self, wanted: Field) -> None:
        angles = np.array([0.4, 1.0, 2.5])  # rad; no symmetry of sectors joins them all to zero
        with trial_points():
            turned_bz = wanted.B(on_plane(self.sampled, angles[:, None]))[..., 2]
        if (np.abs(turned_bz / self._wanted_bz - 1) > self._allowed).any():
            warnings.warn(
                "the wanted field changes with phi, which a round pole cannot follow; "
                "only phi = 0 is matched",
                AccuracyWarning,
                stacklevel=5,
            )


def _sampled_radii(zone_radii: Array, corners: int, is_round: bool) -> Array:
    """Evenly spaced ones, and the edge of each zone, where the error is often worst."""
    reach = zone_radii[-1]
    # About three for every two corners of the face. An odd number has one at the centre.
    count = max(_FEWEST_SAMPLES, 2 * (3 * corners // 4) + 1)
    even = reach * np.linspace(0 if is_round else -1, 1, count)
    edges = zone_radii if is_round else np.append(-zone_radii, zone_radii)
    is_missing = np.abs(edges[:, None] - even).min(axis=1) > 1e-9 * reach
    return np.sort(np.append(even, edges[is_missing]))
