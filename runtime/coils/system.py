"""Systems of coaxial coils, alone or inside a shield."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .. import backend, checks
from ..analysis.volumes import Volume
from ..checks import Array
from ..constants import MAX_ZONAL_ORDER, MU0
from ..errors import InputError
from ..fields.field import Field, LocalField, Sum
from ..fields.landmarks import Landmark
from ..fields.matter import Matter
from ..shielding.finite import FiniteShield
from ..shielding.interior import Reaction
from ..sources.coils import ThickSolenoid
from ..sources.conductors import Loop, Solenoid
from ..sources.zoned import unit_gauss

DIMENSIONS = ("radius", "z", "length", "thickness", "current")
_MIRRORS = {"none": 0, "same": 1, "opposite": -1}


@dataclass(frozen=True)
class Coil:
    """A loop, or with a `length` a solenoid, which may have a `thickness` outside its `radius`.

    It has a twin at -z with the "same" or the "opposite" `current`, unless `mirror` is "none".
    """

    radius: float
    current: float
    z: float = 0.0
    length: float = 0.0
    thickness: float = 0.0
    mirror: str = "none"

    def __post_init__(self) -> None:
        checks.positive("radius", self.radius)
        checks.array("current and z", [self.current, self.z], (2,))
        checks.choice("mirror", self.mirror, _MIRRORS)
        if not checks.non_negative("length", self.length) and checks.non_negative(
            "thickness", self.thickness
        ):
            raise InputError("a coil with a thickness needs a length too")

    def members(self) -> list["Coil"]:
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
        first, following = (
            backend.kernel("zonal", name).arrays for name in ("first_harmonic", "next_harmonic")
        )
        shares, weights = unit_gauss(48 + order if self.thickness else 1)
        radii = (self.radius + self.thickness * shares)[:, None] / unit
        total = np.zeros(order + 1)
        for member in self.members():
            levels = (member.z + np.array([-0.5, 0.5]) * self.length) / unit
            rows = [np.zeros((len(radii), 2, 2)), first(radii, levels)]
            for n in range(order):
                rows.append(
                    following(
                        radii, levels, n, np.stack([rows[-2][..., 0], rows[-1][..., 0]], axis=-1)
                    )
                )
            table = np.array(rows[1:])
            own = (
                np.diff(table[..., 1])[..., 0] / self.length
                if self.length
                else table[..., 0, 0] / unit
            )
            total += MU0 * member.current * own @ weights
        return total


class CoilSystem(LocalField):
    """Coils by name, and the field that a `shield` round them adds.

    The shield's own applied field, and any move or turn of it, are left out.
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
        self.coils, self.shield = dict(coils), shield
        radius, length = shield.layers[0, :2] if shield else (math.inf, math.inf)
        for name, coil in coils.items():
            if (
                coil.radius + coil.thickness >= radius
                or abs(coil.z) + coil.length / 2 >= length / 2
            ):
                raise InputError(
                    f"the coil {name!r} cuts the shield or lies outside it; "
                    f"keep within r = {radius:g} m and |z| = {length / 2:g} m"
                )

    def harmonics(self, order: int, radius: float = 1.0) -> Array:
        """c_n in tesla, where Bz on the axis is the sum of c_n (z/radius)**n. The shield is left out."""
        order, radius = (
            checks.whole("order", order, 0, MAX_ZONAL_ORDER),
            checks.positive("radius", radius),
        )
        return np.sum([coil._harmonics(order, radius) for coil in self.coils.values()], axis=0)

    def value(self, parameter: str) -> float:
        """Of a parameter, which is named like "loops.radius"."""
        checks.choice(
            "a parameter", parameter, [f"{name}.{key}" for name in self.coils for key in DIMENSIONS]
        )
        name, _, key = parameter.rpartition(".")
        return getattr(self.coils[name], key)

    def changed(self, values: Mapping[str, float]) -> Self:
        """The same system with other values of these parameters."""
        coils = dict(self.coils)
        for parameter, value in values.items():
            self.value(parameter)
            name, _, key = parameter.rpartition(".")
            change: dict[str, Any] = {key: checks.number(parameter, value)}
            coils[name] = replace(coils[name], **change)
        return type(self)(coils, self.shield)._placed(self._pose)

    def _require_clear(self, volume: Volume) -> None:
        for name, coil in self.coils.items():
            beyond = max(abs(coil.z) - coil.length / 2, 0)
            inside = (
                math.hypot(coil.radius, beyond) <= volume.radius
                if volume.length is None
                else coil.radius <= volume.radius and beyond <= volume.length / 2
            )
            if inside:
                raise InputError(
                    f"the coil {name!r} lies in the volume; widen it, or shrink the volume"
                )

    def _shielded(self, parts: Iterable[Field], azimuths: int) -> Field:
        bare = Sum(parts)
        return bare + Reaction(self.shield, bare, azimuths) if self.shield else bare

    def _bare(self) -> list[Field]:
        return [
            member._centred().moved([0, 0, member.z])
            for coil in self.coils.values()
            for member in coil.members()
        ]

    def _own_landmarks(self) -> list[Landmark]:
        return Sum(self._bare())._landmarks()

    def _matter(self) -> Matter | None:
        if self.shield is None:
            return None
        cans = FiniteShield(self.shield.layers, self.shield.holes, applied=(0, 0, 0))
        return cans._placed(self._pose)._matter()

    def _outline(self) -> list[Array]:
        return Sum(self._bare())._drawing() + (self.shield._outline() if self.shield else [])

    def _local(self, quantity: str, points: Array) -> Array:
        whole = self._cached("whole", lambda: self._shielded(self._bare(), 1))
        return whole._evaluate(quantity, points, (3, 3) if quantity == "gradient" else (3,))
