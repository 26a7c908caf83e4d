"""How much a solution rests on what its B-H tables do not say.

The problem is solved again, on the same mesh, with other curves that pass through the same points.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ...core.checks import Array, Indices
from ...core.constants import MU0
from ...core.errors import AccuracyWarning, ConvergenceError
from .layout import Layout
from .materials import Material

# The relative changes of B that draw a warning. docs/iron.md says how they were chosen.
PAST_THE_END = 1e-2
BETWEEN_POINTS = 2e-2
_STRENGTH = 0.1  # the same for the mean change of H in a body, past the end


@dataclass(frozen=True, eq=False)
class Samples:
    """The field in the bodies: at each sample the body's number, the volume, and the size of B."""

    body: Indices
    volume: Array
    flux: Array


@dataclass(frozen=True)
class Doubt:
    size: float  # over its limit
    message: str


# From a material for each body, to the new sizes of B at the samples and its change in the gaps.
Resolve = Callable[[list[Material]], tuple[Array, float]]


def curve_doubts(layout: Layout, samples: Samples, resolve: Resolve) -> list[Doubt]:
    continued = {}
    interpolated = {}
    for body, material in enumerate(layout.materials):
        flux = samples.flux[samples.body == body]
        if (table := material._table) is None or not flux.any():
            continue
        if flux.max() > table.b[-1] and not table.saturates:
            continued[body] = Material(table.continued_otherwise(), "continued otherwise")
        if flux.max() > table.b[1] and table.interpolated_otherwise:
            interpolated[body] = Material(table.interpolated_otherwise, "interpolated otherwise")
    doubts = []
    if continued:
        body, of_flux, of_strength = _change(layout, samples, resolve, continued)
        size = max(of_flux / PAST_THE_END, of_strength / _STRENGTH)
        effect = _effect("B", of_flux) if of_flux > PAST_THE_END else _effect("its H", of_strength)
        doubts.append(Doubt(size, _past_the_end(layout, samples, body, effect)))
    if interpolated:
        body, of_flux, _ = _change(layout, samples, resolve, interpolated)
        message = _between_points(layout, samples, body, _effect("B", of_flux))
        doubts.append(Doubt(of_flux / BETWEEN_POINTS, message))
    return doubts


def warn_of_worst(doubts: Iterable[Doubt], stacklevel: int) -> None:
    worst = max(doubts, key=lambda doubt: doubt.size, default=None)
    if worst and worst.size > 1:
        warnings.warn(worst.message, AccuracyWarning, stacklevel=stacklevel + 1)


def _change(
    layout: Layout, samples: Samples, resolve: Resolve, others: dict[int, Material]
) -> tuple[int, float, float]:
    """The body most to blame, the relative change of B, and that of H in the iron."""
    try:
        changed, of_flux = resolve([others.get(n, m) for n, m in enumerate(layout.materials)])
    except ConvergenceError:
        return next(iter(others)), math.inf, math.inf
    blame = {}
    of_strength = 0.0
    for body, other in others.items():
        inside = samples.body == body
        volume = samples.volume[inside]
        before = samples.flux[inside]
        after = changed[inside]
        secant = layout.materials[body]._law(before)[0]
        blame[body] = volume @ (np.abs(other._law(before)[0] - secant) * before**2)
        # A closed core changes nothing in the air, so the iron's own field counts too.
        of_flux = max(of_flux, abs(volume @ after / (volume @ before) - 1))
        ratios = other._law(after)[0] * after / np.maximum(secant * before, 1e-300)
        of_strength = max(of_strength, np.average(np.abs(ratios - 1), weights=volume * before))
    return max(blame, key=blame.__getitem__), float(of_flux), float(of_strength)


def _effect(quantity: str, change: float) -> str:
    if not change < 1:
        return f"{quantity} may be far off"
    return f"{quantity} may be off by {float(f'{100 * change:.1g}'):g}%"


def _past_the_end(layout: Layout, samples: Samples, body: int, effect: str) -> str:
    table = layout.materials[body]._table
    assert table is not None
    inside = samples.body == body
    beyond = inside & (samples.flux > table.b[-1])
    share = samples.volume[beyond].sum() / samples.volume[inside].sum()
    # The very highest field is that of a singular corner, and depends on the mesh.
    high = np.quantile(
        samples.flux[beyond], [0.9], weights=samples.volume[beyond], method="inverted_cdf"
    )
    return (
        f"the curve of {layout.name(body)} ends at {table.last_point}, but {100 * share:.3g}% of "
        f"that body is driven past it, to about {(table(high)[0] * high)[0] / MU0:.2g} A/m and "
        f"{high[0]:.3g} T, so {effect}; extend the table into saturation"
    )


def _between_points(layout: Layout, samples: Samples, body: int, effect: str) -> str:
    table = layout.materials[body]._table
    assert table is not None and table.interpolated_otherwise is not None
    flux = samples.flux[samples.body == body]
    misfit = np.abs(table.interpolated_otherwise(flux)[0] - table(flux)[0]) * flux**2
    intervals = np.searchsorted(table.b[1:-1], flux)
    k = np.argmax(np.bincount(intervals, samples.volume[samples.body == body] * misfit))
    return (
        f"{layout.name(body)} works where its curve has no point, between {table.h[k] / MU0:.4g} "
        f"and {table.h[k + 1] / MU0:.4g} A/m, so {effect}; add points to the table there"
    )
