"""What a truncated series leaves out, and when to warn of it."""

import warnings

import numpy as np

from ..checks import Array, Mask
from ..errors import AccuracyWarning

_NEGLIGIBLE = 1e-10  # of the field: a term this small says nothing about convergence
_UNTRUSTED = 1e-2


def warn(points: Array, field: Array, kept: Array, error: Array) -> None:
    # Near a zero of the field, its size elsewhere is the fair measure of an error.
    scale = np.nanmax(kept, initial=0.0)
    undefined = np.isnan(field).any(axis=1)
    diverging = np.isinf(error)
    rough = np.isfinite(error) & (error > _UNTRUSTED * scale)
    faults = {
        "lie outside the map, or where the law is undefined, and give NaN": undefined,
        "lie outside the range of convergence of the series; stay nearer the plane": diverging,
        "have a truncation error above 1%; raise the order or stay nearer the plane": rough,
    }
    for fault, affected in faults.items():
        if affected.any():
            first = ", ".join(f"{c:.4g}" for c in points[np.argmax(affected)])
            message = f"some points, such as ({first}) m, {fault}"
            warnings.warn(message, AccuracyWarning, stacklevel=6)


def tail(terms: Array, count: int, beyond_reach: Mask) -> Array:
    """The terms that follow the first `count`, summed as a geometric series."""
    omitted, kept = terms[:, count], terms[:, :count]
    significant = omitted > _NEGLIGIBLE * kept.max(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = omitted / kept[:, -1]
        if kept.shape[1] > 1:  # one term can be small by accident; two in a row seldom are
            ratio = np.fmin(ratio, np.sqrt(omitted / kept[:, -2]))
        tail = np.where(significant, omitted / (1 - np.minimum(ratio, 0.9)), omitted)
    return np.where(significant & ((ratio >= 1) | beyond_reach), np.inf, tail)
