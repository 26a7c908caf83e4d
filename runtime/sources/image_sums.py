"""An endless row of images, summed with only a few of them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..core.checks import Array
from ..numerics.gauss import gauss_for_masses, unit_gauss

_NEGLIGIBLE = 1e-18
_COUNTED = 40_000  # gaps of the tail in which the images are taken one by one
_DOUBLINGS = 60  # of the distance beyond those


@lru_cache(maxsize=256)
def image_rule(
    first: int, count: int, nodes: int, reflection: float, decay: int
) -> tuple[Array, Array]:
    """Places k and weights for the sum of reflection**k f(k) over k = first, first + 2, ...

    Past `count`, k**decay f(k) is smooth in 1/k. So a Gauss rule for the measure
    reflection**k/k**decay replaces the whole tail with `nodes` images at fractional places.
    """
    near = np.arange(first, first + count, 2.0)
    if reflection**count < _NEGLIGIBLE:
        return near, reflection**near
    places, images = _tail(first + count)
    masses = images * reflection**places / places**decay
    roots, weights = gauss_for_masses(count / places, masses, nodes)
    far = count / roots
    return np.append(near, far), np.append(reflection**near, weights * far**decay)


def _tail(start: int) -> tuple[Array, Array]:
    """Places for k = start, start + 2, ..., and the number of images that each stands for."""
    counted = np.arange(start, start + _COUNTED, 2.0)
    # What lies beyond those is an integral, taken in panels that double in length.
    shares, weights = unit_gauss(8)
    panel_starts = (counted[-1] + 1) * 2.0 ** np.arange(_DOUBLINGS)[:, None]
    places = np.append(counted, panel_starts * (1 + shares))
    return places, np.append(np.ones(len(counted)), panel_starts * weights / 2)
