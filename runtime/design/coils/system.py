"""Systems of coaxial coils, alone or inside a shield."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...analysis.volumes import Volume
from ...core import checks
from ...core.checks import Array
from ...core.constants import MAX_ZONAL_ORDER
from ...core.errors import CouplingWarning, InputError
from ...core.field import Field, LocalField, Sum, drawing_of, pose_of
from ...core.landmarks import Landmark
from ...core.matter import Matter
from ...core.pose import Pose
from ...core.quantities import Current, Length
from ...solvers.shields.finite import UNIT_FIELD, FiniteShield
from ...solvers.shields.interior import Reaction
from ...sources.coils import ThickSolenoid
from ...sources.conductors import Loop, Solenoid
from .harmonics import zonal_harmonics

DIMENSIONS = ("radius", "z", "length", "thickness", "current")
_MIRRORS = {"none": 0, "same": 1, "opposite": -1}


@dataclass(frozen=True)
class Coil:
    """A loop, or with a `length` a solenoid, which may have a `thickness` outside its `radius`.

    It has a twin at -z with the "same" or the "opposite" `current`, unless `mirror` is "none".
    """

    radius: Length
    current: Current
    z: Length = 0.0
    length: Length = 0.0
    thickness: Length = 0.0
    mirror: str = "none"

    def __post_init__(self) -> None:
        checks.positive("radius", self.radius)
        checks.array("current and z", [self.current, self.z], (2,))
        checks.choice("mirror", self.mirror, _MIRRORS)
        if not checks.non_negative("length", self.length) and checks.non_negative(
            "thickness", self.thickness
        ):
            raise InputError("a coil with a thickness needs a length too")

    def members(self) -> list[Coil]:
        twin = replace(self, z=-self.z, current=_MIRRORS[self.mirror] * self.current, mirror="none")
        return [self] if self.mirror == "none" else [replace(self, mirror="none"), twin]

    def _centred(self) -> Field:
        if self.thickness:
            return ThickSolenoid(
                (self.radius, self.radius + self.thickness), self.length, self.current, 1e-10
            )
        return (
            Solenoid(self.radius, self.length, self.current)
            if self.length
            else Loop(self.radius, self.current)
        )

    def _harmonics(self, order: int, unit: float) -> Array:
        """b_n unit**n in tesla, for n from 0 to `order`."""
        rows = [
            member.current
            * zonal_harmonics(self.radius, self.thickness, member.z, self.length, order, unit)
            for member in self.members()
        ]
        return np.sum(rows, axis=0)


def is_coaxial(pose: Pose) -> bool:
    """Whether the z axis stays where it was, to rounding."""
    return bool(np.abs([pose.offset[:2], pose.matrix[:2, 2]]).max() < 1e-12)


class CoilSystem(LocalField):
    """Coils by name, and the field that a shield round them adds.

    Parameters
    ----------
    coils : mapping of str to Coil
        All on the z axis.
    shield : FiniteShield, optional
        It may be moved along that axis. Its `applied` field is left out, with a warning if you
        have set one. The field is then known in its bore only.

    Examples
    --------
    >>> pair = {"pair": Coil(0.08, 100, z=0.04, mirror="same")}
    >>> can = FiniteShield([(0.1, 0.4, 1e-3, 30_000)])
    >>> [round(1e3 * float(CoilSystem(pair, s).B([0, 0, 0])[2]), 3) for s in (None, can)]
    [1.124, 1.272]
    """

    def __init__(self, coils: Mapping[str, Coil], shield: FiniteShield | None = None) -> None:
        if (
            not isinstance(coils, Mapping)
            or not coils
            or not all(isinstance(coil, Coil) for coil in coils.values())
        ):
            raise InputError('coils must name at least one Coil, as in {"pair": Coil(0.1, 1.0)}')
        if not isinstance(shield, FiniteShield | None):
            raise InputError("shield must be a FiniteShield")
        if shield and not is_coaxial(pose_of(shield)):
            raise InputError(
                "the shield is off the coils' axis; to place both, build the CoilSystem first and "
                "move that. For a small offset or tilt, use coil_tolerances"
            )
        self.coils = dict(coils)
        self.shield = shield
        self._require_inside()
        if shield and shield.applied.any() and not np.array_equal(shield.applied, UNIT_FIELD):
            warnings.warn(
                "a CoilSystem leaves out its shield's applied field; give it the shield without "
                "one, and add the shield with the field to the system",
                CouplingWarning,
                stacklevel=2,
            )

    def _bore(self) -> tuple[float, float, float]:
        """The radius of the room for coils, and its lowest and highest z."""
        if self.shield is None:
            return math.inf, -math.inf, math.inf
        radius, length = self.shield.layers[0, :2]
        middle = pose_of(self.shield).offset[2]
        return radius, middle - length / 2, middle + length / 2

    def _require_inside(self) -> None:
        radius, bottom, top = self._bore()
        for name, coil in self.coils.items():
            levels = [member.z for member in coil.members()]
            if (
                coil.radius + coil.thickness >= radius
                or min(levels) - coil.length / 2 <= bottom
                or max(levels) + coil.length / 2 >= top
            ):
                raise InputError(
                    f"the coil {name!r} cuts the shield or lies outside it; "
                    f"keep within r = {radius:g} m, and z from {bottom:g} to {top:g} m"
                )

    def _with(self, coils: Mapping[str, Coil]) -> Self:
        """Other coils in the same shield and the same place."""
        other = copy.copy(self)
        other.__dict__["coils"] = dict(coils)
        other._require_inside()
        return other

    def harmonics(self, order: int, radius: Length = 1.0) -> Array:
        """c_n in tesla, where Bz on the axis is the sum of c_n (z/radius)**n.

        They are those of free space, without the shield, about the system's own centre and axis.

        Parameters
        ----------
        order : int
            The highest n.
        radius : float
            The unit of z, in m.

        Examples
        --------
        >>> c = CoilSystem({"loop": Coil(1.0, 1.0)}).harmonics(2)
        >>> round(float(c[2] / c[0]), 6)
        -1.5
        """
        order = checks.whole("order", order, 0, MAX_ZONAL_ORDER)
        radius = checks.positive("radius", radius)
        with np.errstate(over="ignore", invalid="ignore"):
            total = np.sum([coil._harmonics(order, radius) for coil in self.coils.values()], axis=0)
        if not np.isfinite(total).all():
            raise InputError("the harmonics exceed 1e308; give a radius nearer to the coils' own")
        return total

    def value(self, parameter: str) -> float:
        """Of a parameter, which is named like "loops.radius"."""
        checks.choice(
            "a parameter", parameter, [f"{name}.{key}" for name in self.coils for key in DIMENSIONS]
        )
        name, _, key = parameter.rpartition(".")
        return getattr(self.coils[name], key)

    def changed(self, values: Mapping[str, float]) -> Self:
        """The same system with other values of these parameters."""
        changes: dict[str, dict[str, Any]] = {name: {} for name in self.coils}
        for parameter, value in values.items():
            self.value(parameter)
            name, _, key = parameter.rpartition(".")
            changes[name][key] = checks.number(parameter, value)
        return self._with({name: replace(self.coils[name], **changes[name]) for name in changes})

    def _distance(self, coil: Coil, volume: Volume) -> float:
        """From a coil and its twin to a volume, which is in the user's frame. 0 if they meet."""
        centre = self._pose.inward(np.zeros((1, 3)))[0]
        coaxial = is_coaxial(self._pose)
        angles = np.linspace(0, math.tau, 1 if coaxial else 360, endpoint=False)
        radii = np.unique(coil.radius + coil.thickness * np.linspace(0, 1, 1 if coaxial else 5))
        levels = []
        for member in coil.members():
            low = member.z - coil.length / 2
            high = member.z + coil.length / 2
            levels += [np.clip(centre[2], low, high), *np.linspace(low, high, 0 if coaxial else 41)]
        radius, angle, level = np.meshgrid(radii, angles, np.unique(levels))
        winding = np.stack([radius * np.cos(angle), radius * np.sin(angle), level], axis=-1)
        x, y, z = self._pose.place(winding.reshape(-1, 3)).T
        r = np.hypot(x, y)
        if volume.length is None:
            return max(float(np.hypot(r, z).min()) - volume.radius, 0.0)
        beyond = np.maximum([r - volume.radius, np.abs(z) - volume.length / 2], 0)
        return float(np.hypot(*beyond).min())

    def _require_clear(self, volume: Volume) -> None:
        for name, coil in self.coils.items():
            if not self._distance(coil, volume):
                raise InputError(
                    f"the coil {name!r} lies in the volume; widen it, or shrink the volume"
                )

    def _shielded(self, parts: Iterable[Field], azimuths: int) -> Field:
        """These sources with the shield's response, in the system's own frame."""
        bare = Sum(parts)
        if self.shield is None:
            return bare
        shift = pose_of(self.shield).offset
        if not shift.any():
            return bare + Reaction(self.shield, bare, azimuths)
        return bare + Reaction(self.shield, bare.moved(-shift), azimuths).moved(shift)

    def _bare(self) -> list[Field]:
        return [
            member._centred().moved([0, 0, member.z])
            for coil in self.coils.values()
            for member in coil.members()
        ]

    def _local_landmarks(self) -> list[Landmark]:
        return Sum(self._bare())._landmarks()

    def _matter(self) -> Matter | None:
        if self.shield is None:
            return None
        cans = FiniteShield(self.shield.layers, self.shield.holes, applied=(0, 0, 0))
        return cans._placed(pose_of(self.shield))._placed(self._pose)._matter()

    def _outline(self) -> list[Array]:
        return Sum(self._bare())._drawing() + (drawing_of(self.shield) if self.shield else [])

    def _local(self, quantity: str, points: Array) -> Array:
        whole = self._cached("whole", lambda: self._shielded(self._bare(), 1))
        return whole._evaluate(quantity, points, (3, 3) if quantity == "gradient" else (3,))
