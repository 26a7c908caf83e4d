"""The main shim for an extraction channel at x = -distance, beside the working region x > 0."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from ...core import backend, checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field
from .main_field import MainField
from .matching import Family
from .saturation import warn_unlike_iron


@dataclass(frozen=True, eq=False)
class MainShim:
    """A pair at x = -`offset` that cancels the channel's dip, and its slope, at x = 0.

    `channel_field` is the pair's own Bz in the channel, and `residual` is what remains of the dip at
    `x`. `trade` lists the other pairs that match, by offset.
    """

    field: Field
    offset: float
    gap: float
    thickness: float
    channel_field: float
    x: Array
    dip: Array
    residual: Array
    trade: dict[str, Array]

    @property
    def worst_residual(self) -> float:
        return float(self.residual[np.abs(self.residual).argmax()])


def main_shim(
    distance: float,
    dip: float,
    polarization: float = 2.1,
    least_gap: float | None = None,
    thin: bool = True,
    length: float = math.inf,
    radius: float | None = None,
    poles: float | None = None,
    main_field: float | None = None,
) -> MainShim:
    """The shim for a channel that lowers Bz by `dip` * (distance/(x + distance))**2.

    By default it is Budker's, which has the widest gap.

    Parameters
    ----------
    distance : float
        From the edge of the working region, x = 0, to the channel, in m.
    dip : float
        At the edge, in T. A channel weakens the main field, so the dip has that field's sign:
        it is negative where Bz is. The shim is polarized the same way.
    polarization : float
        J of saturated iron, in T.
    least_gap : float, optional
        In m. Of the pairs with at least this gap, take the one that adds least in the channel.
    thin : bool
        Collapse the shim's thickness to a sheet, as Budker does.
    length : float
        Along y, in m.
    radius : float, optional
        Bend the shim towards +x, with this radius in m.
    poles : float, optional
        The gap between the poles in m. Their images are then included.
    main_field : float, optional
        Bz at the shim in T, for a warning if it is too weak to saturate it.

    Examples
    --------
    >>> import magforge as mf
    >>> found = mf.main_shim(distance=0.08, dip=0.256)
    >>> round(found.gap, 4), round(found.thickness, 4)
    (0.08, 0.0306)
    """
    distance = checks.positive("distance", distance)
    dip = checks.number("dip", dip)
    polarization = checks.number("polarization", polarization)
    level = dip if main_field is None else checks.number("main_field", main_field)
    if not (dip * level > 0 and (polarization > 0 or polarization * dip > 0)):
        raise InputError(
            "dip and polarization must be above zero, and so must any main_field; "
            "where Bz is negative, give a negative dip"
        )
    least = None if least_gap is None else checks.positive("least_gap", least_gap)
    family = Family(
        distance,
        dip,
        math.copysign(polarization, dip),
        bool(thin),
        checks.positive("length", length, infinite=True),
        None if radius is None else checks.positive("radius", radius),
        None if poles is None else checks.positive("poles", poles),
    )
    offsets = distance * np.arange(1, 16) / 16
    matching = np.array([offset for offset in offsets if family.gap(offset)])
    if not len(matching):
        raise InputError(
            "no pair of this kind cancels both the dip and its slope; lengthen it, or allow a thin one"
        )
    offset = _chosen_offset(family, offsets, least)

    x = distance * np.linspace(0, 6, 601)
    line = np.outer(x, [1, 0, 0])
    wanted = backend.kernel("main_shim", "dip").arrays(x, distance, dip)[0]

    def outcome(offset: float) -> tuple[Field, float, Array]:
        """The pair, its Bz in the channel, and what it leaves of the dip."""
        field = family.pair(offset, *family.sizes(offset))
        return field, float(field.B([-distance, 0, 0])[2]), field.B(line)[:, 2] - wanted

    others = [outcome(other) for other in matching]
    trade = {
        "offset": matching,
        "gap": np.array([family.sizes(other)[0] for other in matching]),
        "thickness": np.array([family.sizes(other)[1] for other in matching]),
        "channel_field": np.array([channel for _, channel, _ in others]),
        "worst_residual": np.array([max(residual, key=abs) for *_, residual in others]),
    }
    gap, thickness = family.sizes(offset)
    field, channel, residual = outcome(offset)
    main = None if main_field is None else MainField(None, line, np.full(len(x), level), poles)
    warn_unlike_iron([family.shim(offset, gap, thickness)], line, poles, main)
    return MainShim(
        field, float(offset), float(gap), float(thickness), channel, x, wanted, residual, trade
    )


def _chosen_offset(family: Family, offsets: Array, least_gap: float | None) -> float:
    if least_gap is not None and max(map(family.gap, offsets)) > least_gap * (1 + 1e-12):
        return family.nearest(offsets, least_gap)
    offset = family.widest(offsets)
    widest = family.gap(offset)
    if least_gap is None:
        if family.ends_at(offset):
            warnings.warn(
                "the gap widens until no pair matches any more, so the widest pair is an extreme "
                "one; choose a least_gap from the trade",
                AccuracyWarning,
                stacklevel=3,
            )
        return offset
    if least_gap > widest * (1 + 1e-12):
        raise InputError(
            f"least_gap cannot be met: no matching pair has a gap above {widest:.4g} m; lower it"
        )
    if least_gap > widest * (1 - 1e-12):
        return offset
    return family.nearest(np.sort(np.append(offsets, offset)), least_gap)
