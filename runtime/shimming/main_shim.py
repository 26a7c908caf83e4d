"""The main shim for an extraction channel at x = -distance, beside the working region x > 0."""

import math
from dataclasses import dataclass

import numpy as np

from .. import backend, checks
from ..checks import Array
from ..errors import InputError
from ..fields.field import Field
from ..sources.between_poles import BetweenPoles
from ..sources.curved_shim import CurvedShim
from ..sources.shims import FlatShim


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
) -> MainShim:
    """The shim for a channel that lowers Bz by `dip` * (distance/(x + distance))**2.

    By default it is Budker's, which has the widest gap. With `least_gap` it is the one that adds
    least to the field in the channel. A `radius` bends it towards +x; `poles` is their gap.
    """
    from scipy import optimize

    distance, dip = checks.positive("distance", distance), checks.positive("dip", dip)
    polarization = checks.positive("polarization", polarization)
    x = distance * np.linspace(0, 6, 601)
    line, closed = np.outer(x, [1, 0, 0]), backend.kernel("main_shim", "matched").arrays
    wanted, slopes = backend.kernel("main_shim", "dip").arrays(x, distance, dip)

    def pair(offset: float, gap: float, thickness: float) -> Field:
        if radius is None:
            shim: Field = FlatShim(thickness, gap, polarization, length, thin=thin)
        else:
            shim = CurvedShim(
                thickness, gap, polarization, min(length, math.tau * radius), radius, thin
            )
        shim = shim.moved([-offset, 0, 0])
        return shim if poles is None else BetweenPoles(shim, poles)

    def matched(offset: float) -> Array:
        """The gap and the thickness, or NaN where no pair matches."""
        sizes = np.array(closed(offset, distance, dip, polarization))

        def misses(logs: Array) -> list[float]:
            field = pair(offset, *(sizes * np.exp(logs)))
            return [
                field.B(line[0])[2] / wanted[0] - 1,
                field.gradient(line[0])[2, 0] / slopes[0] - 1,
            ]

        if thin and radius is None and poles is None and length == math.inf:
            return sizes
        widest = 2.0 if poles is None else min(2.0, math.log(0.999 * poles / sizes[0]))
        found = optimize.least_squares(
            misses,
            [min(0, widest - 0.1), 0],
            bounds=([-9, -3], [widest, 2]),
            xtol=1e-14,
            ftol=1e-14,
            gtol=1e-14,
        )
        return sizes * np.exp(found.x) if found.cost < 1e-16 else np.full(2, np.nan)

    offsets = distance * np.arange(1, 16) / 16
    family = np.array([matched(offset) for offset in offsets])
    if np.isnan(family).all():
        raise InputError(
            "no pair of this kind cancels both the dip and its slope; lengthen it, or allow a thin one"
        )
    best = int(np.nanargmax(family[:, 0]))
    around = offsets[best] + distance * np.array([-1, 1]) / 17
    offset = optimize.minimize_scalar(
        lambda d: -np.nan_to_num(matched(d)[0]), bounds=around, options={"xatol": 1e-9 * distance}
    ).x
    offset = max(
        [offsets[best], offset], key=lambda d: round(np.nan_to_num(matched(d)[0]) / distance, 13)
    )
    if least_gap is not None:
        least, widest = checks.positive("least_gap", least_gap), matched(offset)[0]
        if least > widest * (1 + 1e-12):
            raise InputError(
                f"least_gap cannot be met: no matching pair has a gap above {widest:.4g} m; lower it"
            )
        if least < widest * (1 - 1e-12):
            offset = optimize.brentq(
                lambda d: np.nan_to_num(matched(d)[0]) - least, 1e-12 * distance, offset, xtol=1e-14
            )

    def outcome(offset: float, sizes: Array) -> tuple[Field, float, Array]:
        field = pair(offset, *sizes)
        return field, float(field.B([-distance, 0, 0])[2]), field.B(line)[:, 2] - wanted

    found = np.isfinite(family[:, 0])
    others = [outcome(d, sizes) for d, sizes in zip(offsets[found], family[found], strict=True)]
    trade = {"offset": offsets[found], "gap": family[found, 0], "thickness": family[found, 1]}
    trade["channel_field"] = np.array([channel for _, channel, _ in others])
    trade["worst_residual"] = np.array([max(residual, key=abs) for *_, residual in others])
    gap, thickness = sizes = matched(offset)
    field, channel, residual = outcome(offset, sizes)
    return MainShim(
        field, float(offset), float(gap), float(thickness), channel, x, wanted, residual, trade
    )
