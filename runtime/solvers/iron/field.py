"""Solved iron, as a field of (x, y, z)."""

from __future__ import annotations

import math
import warnings
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...core import checks, landmarks
from ...core.checks import Array
from ...core.constants import MU0
from ...core.errors import AccuracyWarning, InputError
from ...core.field import LocalField
from ...core.matter import Matter, Symmetry
from ...numerics import outlines, segments
from ...numerics.azimuth import from_polar
from ...numerics.gauss import unit_gauss
from .adapt import Outcome
from .bodies import Body
from .layout import Layout, sides
from .materials import Material
from .mesh import Mesh
from .solve import sweep_iron
from .space import Space, triangle_rule

_INSIDE = 1e-3  # the relative error of B within a body


class SectionField(LocalField):
    """A field that is known in one cross-section: (x, y) of a long magnet, or (r, z)."""

    _chunk = 4096

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._layout = mesh, mesh.layout
        self.symmetry = mesh.layout.geometry

    @abstractmethod
    def _section(self, quantity: str, points: Array) -> Array:
        """At (n, 2) points. A gradient is B_r/r, then dB_i/dx_j; "potential" is A_z or r A_phi."""

    def _local(self, quantity: str, points: Array) -> Array:
        axes = [0, 2] if self._layout.round else [0, 1]
        section = points[:, axes]
        if self._layout.round:
            section[:, 0] = np.hypot(points[:, 0], points[:, 1])
        values = self._section(quantity, section)
        result = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        if quantity == "gradient":
            result[:, 4] = values[:, 0]
            result[:, [3 * i + j for i in axes for j in axes]] = values[:, 1:]
        else:
            result[:, axes] = values
        return (
            from_polar(result, np.arctan2(points[:, 1], points[:, 0]))
            if self._layout.round
            else result
        )

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        return [landmarks.walls(sides(self._layout.polygons), revolved=self._layout.round)]

    def _matter(self) -> Matter | None:
        irons = [iron for iron in self._layout.irons if not _is_vacuum(iron.material)]
        if not irons:
            return None
        remedy = (
            "give solve_iron all the iron and windings at once, with a uniform field as `applied` "
            "and a magnet as thin windings of J/mu0 amperes a metre along its sides"
        )
        key: Hashable = object()  # saturable iron obeys no superposition, even with itself
        if all(iron.material.is_linear for iron in irons):
            shapes = frozenset((iron._polygon.wkb, float(iron.material.H(1))) for iron in irons)
            key = (self.symmetry, shapes)
        symmetry: Symmetry = "revolution" if self._layout.round else "prism"
        return Matter("the iron", remedy, key, symmetry, self._pose)

    def _outline(self) -> list[Array]:
        rings = [
            np.vstack([ring, ring[:1]]) for body in self._layout.bodies for ring in body._rings
        ]
        if not self._layout.round:
            return [outlines.at_height(ring, 0) for ring in rings]
        return [
            ring[:, [0, 0, 1]] * side
            for ring in rings
            for side in ([1, 0, 1], [-1, 0, 1], [0, 1, 1], [0, -1, 1])
        ]


class IronField(SectionField):
    """What `solve_iron` gives. In a plane, energies, inductances and forces are for each metre.

    `error_estimate` is the relative error of B in the gaps: that of the mesh, or that of the chords
    that stand for curved faces if it is larger. `history` lists the meshes tried.
    """

    def __init__(self, outcome: Outcome, settings: dict[str, Any]) -> None:
        self._settings = settings
        system, self._solution = outcome.system, outcome.solution
        super().__init__(system.mesh)
        self.history = tuple(outcome.history)
        self.error_estimate = max(outcome.history[-1].error_estimate, outcome.chord_error)
        self.excitation = self._solution.scale
        whole = len(system.mesh.symmetry) * (math.tau if self._layout.round else 1)
        self._flux, self._volumes = (
            np.linalg.norm(system.flux(self._solution.unknowns), axis=2),
            whole * system.volumes,
        )
        self._work = whole * self.excitation * (system.current_load @ self._solution.unknowns) / MU0
        in_air = sum(
            np.sum(air.weights * own[..., 0] * own[..., 2])
            for air, own in zip(system.airs, outcome.densities, strict=True)
        )
        self._air_energy = whole * in_air / (2 * MU0)

    def _section(self, quantity: str, points: Array) -> Array:
        return self._solution.evaluate(quantity, points)

    def swept(self, excitations: ArrayLike) -> list[IronField]:
        """The same model, with its sources as first given multiplied by each of these factors."""
        fields = sweep_iron(
            self._layout.irons, self._layout.windings, excitations, **self._settings
        )
        return [field._placed(self._pose) for field in fields]

    def _require_finite_energy(self) -> None:
        currents = [winding.ampere_turns for winding in self._layout.windings]
        if self._layout.applied.any():
            raise InputError("an applied field stores an infinite energy; solve without it")
        if not self._layout.round and abs(sum(currents)) > 1e-9 * np.abs(currents).sum():
            raise InputError("a net current in a plane stores an infinite energy; add its return")

    def energy(self) -> float:
        """The stored energy, the integral of H dB, in J."""
        self._require_finite_energy()
        bodies = [
            (material, self._mesh.body == n) for n, material in enumerate(self._layout.materials)
        ]
        return float(
            self._air_energy
            + sum(
                np.sum(m._energy_density(self._flux[own]) * self._volumes[own]) for m, own in bodies
            )
        )

    def inductance(self, current: float) -> float:
        """Flux linkage over current, in H, with all windings in series and this `current` in a turn."""
        self._require_finite_energy()
        return float(
            self._work
            / checks.positive("the size of current", abs(checks.number("current", current))) ** 2
        )

    def force(self, bodies: Body | Sequence[Body]) -> Array:
        """The force in N on one of the bodies that were solved for, or on several together."""
        layout = self._layout
        listed = bodies if isinstance(bodies, Iterable) else [bodies]
        chosen = {layout.number_of(body) for body in listed}
        irons = {n for n in chosen if n < len(layout.irons)}
        # Maxwell's stress needs air all round, so windings that touch the iron go in with it.
        enclosed = _with_touching(layout, irons)
        if stray := [n for n in enclosed if n < len(layout.irons) and n not in irons]:
            raise InputError(
                f"the body touches {layout.name(stray[0])}; ask for both together, or leave a gap"
            )
        total = _stress(self, layout, enclosed) if irons else np.zeros(2)
        pulls = 0.0
        for n in range(len(layout.irons), len(layout.bodies)):
            if weight := (n in chosen) - (n in enclosed):
                lorentz, size = self._lorentz(n)
                total += weight * lorentz
                pulls += size
        # A winding's own field pulls each part of it hard, and on a coarse mesh those pulls do not
        # quite cancel. In the air round it they cancel exactly.
        size = abs(total[1]) if layout.round else math.hypot(*total)
        if size < pulls / 2 and set(_with_touching(layout, chosen)) == chosen:
            total = _stress(self, layout, sorted(chosen))
        elif 1e-9 * pulls < size < 20 * _INSIDE * pulls:
            doubt = _INSIDE * pulls * (math.tau if layout.round else 1)
            warnings.warn(
                f"this force is what remains of far larger ones, and may be off by {doubt:.1g} N; "
                "leave a gap round each winding",
                AccuracyWarning,
                stacklevel=2,
            )
        return self._pose.matrix @ ([0, 0, math.tau * total[1]] if layout.round else [*total, 0])

    def _lorentz(self, body: int) -> tuple[Array, float]:
        """On a winding, for each radian round an axis; and the sum of the sizes of its parts."""
        unit, weights = triangle_rule()
        mesh = self._mesh
        total = np.zeros(2)
        size = 0.0
        points = Space(mesh, 2).points(unit)
        for image in mesh.symmetry.images(points):
            own = self._layout.body_at(image.mean(axis=1)) == body
            places = image[own].reshape(-1, 2)
            areas = np.outer(mesh.areas[own], weights).ravel() * (
                -places[:, 0] if self._layout.round else 1
            )
            flux = self._section("B", places)
            total += areas @ flux[:, ::-1] * [-1, 1]
            size += np.abs(areas) @ np.linalg.norm(flux, axis=1)
        density = self._layout.densities[body] * self.excitation / MU0
        return total * density, size * abs(density)


def _with_touching(layout: Layout, bodies: Iterable[int]) -> list[int]:
    """These bodies, and all that are joined to them by touch."""
    group = sorted(bodies)
    for member in group:
        near = shapely.dwithin(layout.polygons, layout.polygons[member], 4 * layout.skin)
        group += [n for n in np.flatnonzero(near).tolist() if n not in group]
    return group


def _is_vacuum(material: Material) -> bool:
    return material.is_linear and math.isclose(MU0 * float(material.H(1)), 1)


def _stress(field: IronField, layout: Layout, enclosed: list[int]) -> Array:
    """Maxwell's stress on a contour through the air round these bodies."""
    inside = shapely.union_all(layout.polygons[enclosed])
    others = np.delete(layout.polygons, enclosed)
    margin = min([0.05 * layout.size, *(0.3 * shapely.distance(inside, others))])
    region = inside.buffer(margin, quad_segs=2)
    if layout.round:
        region &= shapely.box(
            0, *np.add(inside.bounds[1:], [-layout.size, layout.size, layout.size])
        )
    contour = sides(shapely.segmentize(region, 1.5 * margin))
    shares, weights = unit_gauss(10)
    points = segments.along(contour, shares)
    flux = field._solution.in_air("B", points.reshape(-1, 2)).reshape(points.shape)
    normals = segments.normals(contour)[:, None]
    traction = (
        flux * np.sum(flux * normals, axis=2, keepdims=True)
        - normals * np.sum(flux**2, axis=2, keepdims=True) / 2
    )
    lengths = np.outer(segments.lengths(contour), weights) * (points[..., 0] if layout.round else 1)
    return np.einsum("eq,eqc->c", lengths, traction) / MU0
