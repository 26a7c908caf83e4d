"""The main shim for an extraction channel at x = -distance, beside the working region x > 0."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from ....generated.lazy import main_shim as budker
from ...core import checks
from ...core.checks import Array
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field
from ...core.quantities import FluxDensity, Length
from ...core.threads import one_blas_thread
from .main_field import MainField
from .matching import Family, Pair
from .saturation import warn_unlike_iron

TRADE_UNITS = {
    "offset": "m",
    "gap": "m",
    "thickness": "m",
    "channel_field": "T",
    "worst_residual": "T",
}
_ROUNDING = 1e-12  # of a gap


@dataclass(frozen=True, eq=False)
class MainShim:
    """A pair of shims that cancels a channel's dip, and its slope, at the edge x = 0.

    Attributes
    ----------
    field : Field
        That of the pair in its place, with its images in any poles.
    offset : float
        The pair stands at x = -`offset`, in m.
    gap, thickness : float
        Of the pair, in m.
    channel_field : float
        The pair's own Bz in the channel, in T.
    x : array
        Places in the working region, out to six times the channel's distance, in m.
    dip : array
        By how much the channel lowers Bz at `x`, in T.
    residual : array
        The pair's Bz less the dip at `x`, in T.
    trade : dict of arrays
        Other pairs that match, in order of offset. The keys are "offset", "gap", "thickness",
        "channel_field" and "worst_residual".

    Examples
    --------
    >>> found = mf.main_shim(distance=0.08, dip=0.256)
    >>> found.offset, round(found.worst_residual, 3)
    (0.04, -0.013)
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
        """The residual of the greatest size, with its sign, in T."""
        return float(self.residual[np.abs(self.residual).argmax()])


@one_blas_thread()
def main_shim(
    distance: Length,
    dip: FluxDensity,
    polarization: FluxDensity = 2.1,
    least_gap: Length | None = None,
    thin: bool = True,
    length: Length = math.inf,
    radius: Length | None = None,
    poles: Length | None = None,
    main_field: FluxDensity | None = None,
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

    Returns
    -------
    MainShim
        The pair, what it leaves of the dip, and the other pairs that match.

    Examples
    --------
    >>> found = mf.main_shim(distance=0.08, dip=0.256)
    >>> round(found.gap, 4), round(found.thickness, 4)
    (0.08, 0.0306)
    """
    distance = checks.positive("distance", distance)
    dip = checks.number("dip", dip)
    polarization = checks.number("polarization", polarization)
    main_field = None if main_field is None else checks.number("main_field", main_field)
    _check_signs(dip, polarization, main_field)
    least_gap = None if least_gap is None else checks.positive("least_gap", least_gap)
    family = Family(
        distance=distance,
        dip=dip,
        polarization=math.copysign(polarization, dip),
        thin=bool(thin),
        length=checks.positive("length", length, infinite=True),
        radius=None if radius is None else checks.positive("radius", radius),
        poles=None if poles is None else checks.positive("poles", poles),
    )

    offsets = distance * np.arange(1, 16) / 16
    others = [_assessed(family, pair) for pair in map(family.pair_at, offsets) if pair]
    if not others:
        raise InputError(
            "no pair of this kind cancels both the dip and its slope; "
            "lengthen it, or allow a thin one"
        )
    trade = {name: np.array([getattr(other, name) for other in others]) for name in TRADE_UNITS}

    pair = family.pair_at(_chosen_offset(family, offsets, least_gap))
    assert pair is not None
    chosen = _assessed(family, pair)
    line = np.outer(chosen.x, [1, 0, 0])
    main = None if main_field is None else MainField.uniform(main_field, line, family.poles)
    warn_unlike_iron([family.shim(pair)], line, family.poles, main, stacklevel=4)
    return replace(chosen, trade=trade)


def _check_signs(dip: float, polarization: float, main_field: float | None) -> None:
    """A positive polarization is only a size, so it goes with a dip of either sign."""
    field_agrees = dip != 0 if main_field is None else dip * main_field > 0
    polarization_agrees = polarization > 0 or polarization * dip > 0
    if not (field_agrees and polarization_agrees):
        raise InputError(
            "dip and polarization must be above zero, and so must any main_field; "
            "where Bz is negative, give a negative dip"
        )


def _assessed(family: Family, pair: Pair) -> MainShim:
    """What one pair does in the channel and in the working region. It has no trade yet."""
    x = family.distance * np.linspace(0, 6, 601)
    dip, _ = budker.dip(x, distance=family.distance, depth=family.dip)
    field = family.field_of(pair)
    return MainShim(
        field=field,
        offset=pair.offset,
        gap=pair.gap,
        thickness=pair.thickness,
        channel_field=float(field.B([-family.distance, 0, 0])[2]),
        x=x,
        dip=dip,
        residual=field.B(np.outer(x, [1, 0, 0]))[:, 2] - dip,
        trade={},
    )


def _chosen_offset(family: Family, offsets: Array, least_gap: float | None) -> float:
    if least_gap is None:
        offset = family.widest(offsets)
        if family.ends_at(offset):
            warnings.warn(
                "the gap widens until no pair matches any more, so the widest pair is an extreme "
                "one; choose a least_gap from the trade",
                AccuracyWarning,
                stacklevel=4,
            )
        return offset
    if max(map(family.gap, offsets)) > least_gap * (1 + _ROUNDING):
        return family.nearest(offsets, least_gap)

    # Only a pair between those offsets can have such a gap.
    offset = family.widest(offsets)
    widest_gap = family.gap(offset)
    if least_gap > widest_gap * (1 + _ROUNDING):
        raise InputError(
            f"least_gap cannot be met: no matching pair has a gap above {widest_gap:.4g} m; "
            "lower it"
        )
    if least_gap > widest_gap * (1 - _ROUNDING):
        return offset
    return family.nearest(np.sort(np.append(offsets, offset)), least_gap)
