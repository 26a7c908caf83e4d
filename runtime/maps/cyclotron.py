"""The median plane of any field, in OPAL's CARBONCYCL layout."""

from __future__ import annotations

import math
import warnings

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field
from ..core.quantities import FilePath, Lengths
from ..core.sampling import on_plane, values_at
from ..core.species import Particle, species
from ..formats import opal

_STENCIL = 5  # OPAL differentiates over this many values, whether or not the map has them
_SAME = 1e-4  # of the field: sectors that differ by less are alike


def write_cyclotron_map(
    path: FilePath,
    field: Field,
    r: Lengths,
    angles: int = 360,
    sectors: int = 1,
    particle: str | Particle | None = None,
) -> None:
    """Write Bz on the plane z = 0 for OPAL's `CYCLOTRON` element, with `TYPE=CARBONCYCL`.

    OPAL applies minus the stored values and starts its beam anticlockwise. So with `BSCALE=1` it
    holds the orbits of this field if the stored values have the sign of the beam's charge.

    Parameters
    ----------
    path : str or path
        The file to write.
    field : Field
        It must be defined all over the first sector.
    r : array of shape (n,)
        Evenly spaced radii, in m.
    angles : int
        The number of angles in one sector, from phi = 0. The closing angle is not stored.
    sectors : int
        How often the field repeats in a turn. Give OPAL the same number as `SYMMETRY`.
    particle : str or Particle, optional
        The beam. The values are stored with the sign that it needs, and `MedianPlane.read` undoes
        any reversal. Without it they are Bz itself, and OPAL needs `BSCALE=-1` if the charge and
        Bz differ in sign.

    Examples
    --------
    >>> field = mf.MedianPlane.from_formula("1.2 + 0.5*r^4*cos(4*phi)")
    >>> r = np.linspace(0.05, 0.6, 56)
    >>> mf.write_cyclotron_map("map.dat", field, r, 90, sectors=4, particle="H-")
    >>> print(mf.MedianPlane.read("map.dat").B([0.5, 0, 0])[2].round(3))
    1.231
    """
    radii = checks.increasing("r", r)
    angles = checks.whole("angles", angles, 4, MAX_GRID_SIDE)
    sectors = checks.whole("sectors", sectors, 1, 1000)
    checks.whole("the number of radii", len(radii), 4, MAX_GRID_SIDE)
    charge = 0.0 if particle is None else species(particle).charge
    r_step = float(np.ptp(radii)) / (len(radii) - 1)
    if radii[0] < 0 or not np.allclose(np.diff(radii), r_step, rtol=1e-9, atol=0):
        raise InputError("r must be evenly spaced, and not negative")
    if min(angles, len(radii)) < _STENCIL:
        warnings.warn(
            f"OPAL reads past the end of a map with fewer than {_STENCIL} radii or angles; give more",
            AccuracyWarning,
            stacklevel=2,
        )

    phi_step = math.tau / sectors / angles
    phi = phi_step * np.arange(angles)
    Bz = values_at("field", field, on_plane(radii[:, None], phi))
    if sectors > 1 and isinstance(field, Field):
        _warn_of_unlike_sectors(field, radii, phi, Bz, sectors)
    reverse = charge * _guiding_field(Bz) < 0
    opal.write_cyclotron_map(path, Bz, radii[0], r_step, phi_step, reverse)


def _guiding_field(Bz: Array) -> float:
    """The mean on the innermost strong ring. Beyond the poles, the field may reverse."""
    means = Bz.mean(axis=1)
    is_strong = np.abs(means) >= np.abs(means).max() / 4
    return float(means[is_strong][0])


def _warn_of_unlike_sectors(
    field: Field, radii: Array, phi: Array, Bz: Array, sectors: int
) -> None:
    """Compare the sector that is stored with some of those that OPAL will copy it to."""
    some_rings = slice(None, None, max(1, len(radii) // 30))
    some_sectors = np.unique(np.linspace(1, sectors - 1, 8).round())
    angles = phi + math.tau / sectors * some_sectors[:, None, None]
    with probing():  # a map of one sector is undefined in the others
        elsewhere = field.B(on_plane(radii[some_rings, None], angles))[..., 2]
    difference = np.nanmax(np.abs(elsewhere - Bz[some_rings]), initial=0.0)
    if difference > _SAME * np.abs(Bz).max():
        warnings.warn(
            f"the field's {sectors} sectors differ by up to {difference:.2g} T, but the file holds "
            "only the first; use sectors=1",
            AccuracyWarning,
            stacklevel=3,
        )
