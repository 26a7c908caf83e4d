"""One coil on the z axis."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...core import checks
from ...core.errors import InputError
from ...core.field import Field
from ...core.quantities import Current, Length
from ...sources.coils import ThickSolenoid
from ...sources.conductors import Loop, Solenoid

DIMENSIONS = ("radius", "z", "length", "thickness", "current")  # what a search may vary
_SIGN_OF_TWIN = {"none": 0, "same": 1, "opposite": -1}


@dataclass(frozen=True)
class Coil:
    """A loop or a solenoid round the z axis, as a part of a `CoilSystem`.

    Parameters
    ----------
    radius : float
        In m. It is the inner radius of a thick coil.
    current : float
        The total, in ampere-turns. A positive current gives +Bz inside.
    z : float
        Of its middle, in m.
    length : float
        The full length, in m. It is 0 for a loop.
    thickness : float
        Of a solenoid's winding, outwards from the `radius`, in m.
    mirror : str
        "same" or "opposite" adds a twin at -z, with that current. "none" adds none.

    Examples
    --------
    >>> helmholtz = mf.Coil(radius=1.0, current=1e6, z=0.5, mirror="same")
    >>> mf.CoilSystem({"pair": helmholtz}).B([0, 0, 0]).round(4)
    array([0.    , 0.    , 0.8992])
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
        checks.choice("mirror", self.mirror, _SIGN_OF_TWIN)
        length = checks.non_negative("length", self.length)
        thickness = checks.non_negative("thickness", self.thickness)
        if thickness and not length:
            raise InputError("a coil with a thickness needs a length too")

    def members(self) -> list[Coil]:
        """The coil and its twin, as single coils.

        Returns
        -------
        list of Coil
            One or two, each with a `mirror` of "none".

        Examples
        --------
        >>> [(coil.z, coil.current) for coil in mf.Coil(1, 3, z=0.5, mirror="opposite").members()]
        [(0.5, 3), (-0.5, -3)]
        """
        if self.mirror == "none":
            return [self]
        single = replace(self, mirror="none")
        twin = replace(single, z=-self.z, current=_SIGN_OF_TWIN[self.mirror] * self.current)
        return [single, twin]


def centred_field(coil: Coil) -> Field:
    """The field of the coil without its twin, if it were at z = 0."""
    if coil.thickness:
        radii = (coil.radius, coil.radius + coil.thickness)
        return ThickSolenoid(radii, coil.length, coil.current, tolerance=1e-10)
    if coil.length:
        return Solenoid(coil.radius, coil.length, coil.current)
    return Loop(coil.radius, coil.current)
