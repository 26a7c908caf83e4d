"""What a truncated series leaves out, and when to warn of it."""

from __future__ import annotations

import numpy as np

from ...core.checks import Array, Mask
from ...core.errors import doubt

NEGLIGIBLE = 1e-10  # of the field: a term this small says nothing about convergence
_SPLINE_NOISE = 1e-7  # the same for a map, whose high derivatives are never that clean
_UNTRUSTED = 1e-2
_NO_FIELD = 1e-100  # T
_FAINT = 1e-12  # of the field


def warn(points: Array, field: Array, kept: Array, error: Array) -> None:
    """Warn where the field is undefined, or its estimated `error` is large beside the `kept` terms."""
    # Near a zero of the field, its size elsewhere is the fair measure of an error.
    scale = np.nanmax(kept, initial=_NO_FIELD)
    undefined = ~np.isfinite(field).all(axis=1)
    diverging = np.isinf(error) & ~undefined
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
            doubt(message, stacklevel=6)


def tail(terms: Array, count: int, beyond_reach: Mask) -> Array:
    """The sum of the terms after the first `count`. Past the last, it is a geometric series."""
    last = terms[:, -1]
    if not (last.any() or beyond_reach.any()):
        return terms[:, count:].sum(axis=1)
    threshold = _SPLINE_NOISE * terms[:, :count].max(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = last / terms[:, -2]
        if terms.shape[1] > 2:  # one term can be small by accident; two in a row seldom are
            ratio = np.fmin(ratio, np.sqrt(last / terms[:, -3]))
        significant = last > threshold
        total = np.where(significant, last / (1 - np.minimum(ratio, 0.9)), last)
    total += terms[:, count:-1].sum(axis=1)
    diverges = (significant & (ratio >= 1)) | (beyond_reach & (total > threshold))
    return np.where(diverges, np.inf, total)


def extrapolated(terms: Array, count: int, scale: Array) -> tuple[Array, Mask]:
    """The sum of the terms after the first `count`, and where their trend can be trusted.

    There must be four terms or more. The first is no evidence, since it holds any uniform field.
    """
    third, second, last = terms[:, -3:].T
    with np.errstate(all="ignore"):
        earlier = second / third
        later = last / second
        ratio = np.maximum(earlier, later)
        even = np.abs(later - earlier) <= 0.1 * ratio
        steady = (ratio <= 0.5) | (even & (ratio <= 0.8))
        rest = ratio * np.maximum(last, ratio * second / 2) / (1 - ratio)
        given = terms[:, count:].sum(axis=1)
        if steady.all():
            return given + rest, steady

        # Over two steps, a term that is small by accident does no harm.
        recent = np.maximum(second, last)
        older = np.maximum(third, terms[:, -4]) if terms.shape[1] > 4 else third
        growth = np.sqrt(recent / older)
        brisk = (growth <= 0.1) & (terms.shape[1] > 5)
        # Far into a fringe the terms grow, but no faster than those of an exponential.
        bound = np.where(recent > 0, recent * np.exp(2 * terms.shape[1] * np.sqrt(growth)), older)
        faint = bound <= _FAINT * scale
        diverges = even & (earlier > 1) & (last > scale)
        cases = [steady, brisk, faint, diverges]
        rest = np.select(cases, [rest, growth * np.maximum(last, growth * second), bound, np.inf])
    return given + rest, steady | brisk | faint | diverges
