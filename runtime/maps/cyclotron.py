"""The median plane of any field, in OPAL's CARBONCYCL layout."""

from __future__ import annotations

import math
import os
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.checks import Array
from ..core.constants import MAX_GRID_SIDE
from ..core.errors import AccuracyWarning, InputError, probing
from ..core.field import Field
from ..core.sampling import on_plane, values_at
from ..core.species import Particle, species
from ..formats import opal

_STENCIL = 5  # OPAL differentiates over this many values, whether or not the map has them
_SAME = 1e-4  # of the field: sectors that differ by less are alike


def write_cyclotron_map(
    path: str | os.PathLike[str],
    field: Field,
    r: ArrayLike,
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
    field : Field
    r : array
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
    >>> import magforge as mf
    >>> field = mf.MedianPlane.from_formula("1.2 + 0.5*r^4*cos(4*phi)")
    >>> r = np.linspace(0.05, 0.6, 56)
    >>> mf.write_cyclotron_map("map.dat", field, r, 90, sectors=4, particle="H-")  # doctest: +SKIP
    """
    radii = checks.increasing("r", r)
    count = checks.whole("angles", angles, 4, MAX_GRID_SIDE)
    sectors = checks.whole("sectors", sectors, 1, 1000)
    checks.whole("the number of radii", len(radii), 4, MAX_GRID_SIDE)
    charge = 0.0 if particle is None else species(particle).charge
    step = float(np.ptp(radii)) / (len(radii) - 1)
    if radii[0] < 0 or not np.allclose(np.diff(radii), step, 1e-9, 0):
        raise InputError("r must be evenly spaced, and not negative")
    if min(count, len(radii)) < _STENCIL:
        warnings.warn(
            f"OPAL reads past the end of a map with fewer than {_STENCIL} radii or angles; give more",
            AccuracyWarning,
            stacklevel=2,
        )
    turn = math.tau / sectors / count
    phi = turn * np.arange(count)
    values = values_at("field", field, on_plane(radii[:, None], phi))
    if sectors > 1 and isinstance(field, Field):
        _check_symmetry(field, radii, phi, values, sectors)
    # The innermost strong ring gives the sign, since the field may reverse beyond the poles.
    means = values.mean(axis=1)
    strong = means[np.abs(means) >= np.abs(means).max() / 4]
    opal.write_cyclotron_map(path, values, radii[0], step, turn, reverse=charge * strong[0] < 0)


def _check_symmetry(field: Field, radii: Array, phi: Array, values: Array, sectors: int) -> None:
    """Compare the sector that is stored with some of those that OPAL will copy it to."""
    rows = slice(None, None, max(1, len(radii) // 30))
    others = np.unique(np.linspace(1, sectors - 1, 8).round())
    angles = phi + math.tau / sectors * others[:, None, None]
    with probing():  # a map of one sector is undefined in the others
        elsewhere = field.B(on_plane(radii[rows, None], angles))[..., 2]
    difference = np.nanmax(np.abs(elsewhere - values[rows]), initial=0.0)
    if difference > _SAME * np.abs(values).max():
        warnings.warn(
            f"the field's {sectors} sectors differ by up to {difference:.2g} T, but the file holds "
            "only the first; use sectors=1",
            AccuracyWarning,
            stacklevel=3,
        )
