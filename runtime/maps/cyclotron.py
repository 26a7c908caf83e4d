"""The median plane of any field, in OPAL's CARBONCYCL layout."""

import math
import os

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..constants import MAX_GRID_SIDE
from ..errors import InputError
from ..fields.field import Field
from ..files.writing import replacing
from ..poles.correction import values_at
from ..poles.profile import on_plane


def write_cyclotron_map(
    path: str | os.PathLike[str], field: Field, r: ArrayLike, angles: int = 360, sectors: int = 1
) -> None:
    """Bz at evenly spaced radii, and at this many `angles` over one of the `sectors`."""
    radii, count = checks.increasing("r", r), checks.whole("angles", angles, 4, MAX_GRID_SIDE)
    checks.whole("the number of radii", len(radii), 4, MAX_GRID_SIDE)
    step, turn = (
        np.ptp(radii) / (len(radii) - 1),
        math.tau / checks.whole("sectors", sectors, 1, 1000) / count,
    )
    if radii[0] < 0 or not np.allclose(np.diff(radii), step, 1e-9, 0):
        raise InputError("r must be evenly spaced, and not negative")
    values = values_at("field", field, on_plane(radii[:, None], turn * np.arange(count)))
    header = "\n".join(
        f"{number:.17g}"
        for number in (1e3 * radii[0], 1e3 * step, 0, math.degrees(turn), count, len(radii))
    )
    with replacing(path) as temporary:
        np.savetxt(temporary, 10 * values, "%.17g", header=header, comments="")
