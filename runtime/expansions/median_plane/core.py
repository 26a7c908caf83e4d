"""The field round the axis of a polar map.

There the polar series divides the spline's small errors by high powers of r. A polynomial in x and
y has no such fault, so it takes the spline's place. What the polynomial misses at the nodes is
added back as a remainder. That is mostly noise, so it gets only the first term of the series.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import solve_triangular

from ...core.checks import Array
from ...numerics.spline import Spline
from .blend import Blend, Series
from .grid import Grid
from .patch import Patch

# Of the radius over which the polynomial is fitted: where it gives way to the spline.
_BLEND_START = 0.5
_BLEND_STOP = 0.75
_ROUNDING = 1e-14  # of the field
_SLIGHT = 1e-6  # of the field
_COMMITTED_ORDER = 11


def with_core(grid: Grid, main: Patch, degree: int, cutoff: float, noise: float) -> Series:
    """`main`, with a core if the map comes near the axis.

    `grid` holds the values that `main` interpolates. Where they were smoothed up to the wavelength
    `cutoff`, the core may differ from them by as much as their `noise`.
    """
    radii = grid.first
    last = min(degree + 5, len(radii) - 1)
    counts = {min(max(round(last * share), 3), last) + 1 for share in (1, 0.8, 0.6, 0.45, 0.3)}
    for wavelengths in (1, 2):
        counts.add(max(min(counts), int(np.searchsorted(radii, wavelengths * cutoff))))
    counts = {count for count in counts if radii[0] < _BLEND_START * radii[count - 1]}
    if grid.chart == "cartesian" or not counts:
        return main
    # At the free borders of a wedge or of a ring, a high degree may swing.
    degrees = {degree + 5} if _covers_axis(grid) else {degree + 5, 12, 8}
    fits = [
        (_polynomial(grid, main, count, highest, noise), count)
        for count in sorted(counts, reverse=True)
        for highest in sorted(degrees)
    ]
    # Whatever else, the core must follow the map on the plane about as well as any can.
    misses = np.array([_miss_on_plane(grid, main, *fit) for fit in fits])
    tolerable = max(5 * misses.min(), 3 * noise, _SLIGHT * np.abs(grid.values).max())
    fits = [fit for fit, miss in zip(fits, misses, strict=True) if miss <= tolerable]
    # A wide disc has detail that no polynomial follows; a narrow one leaves the spline too near
    # the axis. Both faults show as a disagreement between the two where they meet.
    height = max(3 * radii[last] / (last + 1), cutoff / 3)
    polynomial, count = min(fits, key=lambda fit: _disagreement(grid, main, fit[0], fit[1], height))
    reach = radii[count - 1]
    if radii[0] > 0 and not _covers_axis(grid):
        points = _probes(grid, np.linspace(radii[0], _BLEND_START * reach, 5), height)
        spline_term, core_term = (
            _expand(one, points)[2][:, -1].max() for one in (main, polynomial)
        )
        if spline_term < 2 * core_term:
            return main  # the map stops short of where the spline suffers
    core = _with_remainder(grid, polynomial, count, noise)
    return Blend(_Bounded(core, grid, main), main, _BLEND_START * reach, _BLEND_STOP * reach)


def _covers_axis(grid: Grid) -> bool:
    """A hole of up to one step round the axis is bridged."""
    first, second = grid.first[:2]
    return grid.surrounds_axis and bool(first <= (second - first) * (1 + 1e-9))


def _polynomial(grid: Grid, main: Patch, count: int, degree: int, noise: float) -> Patch:
    """The least-squares polynomial over the first rings, of the lowest degree that they need."""
    radii = grid.first[:count]
    reach = radii[-1]
    if _covers_axis(grid):
        degree = min(degree, 2 * count - 1 - (radii[0] == 0))
    else:  # the rings alone would leave the polynomial free to swing between them
        radii = np.interp(chebyshev.chebpts2(degree + 4), [-1, 1], radii[[0, -1]])
    if grid.surrounds_axis:
        # With the same angles in every sector, the polynomial has the symmetry of the map.
        sectors = round(math.tau / (grid.period or math.tau))
        total = sectors * math.ceil((2 * degree + 2) / sectors)
        angles = grid.second[0] + np.linspace(0, math.tau, total, endpoint=False)
    else:
        angles = np.linspace(grid.second[0], grid.second[-1], 2 * degree + 2)
    r, phi = np.meshgrid(radii, angles, indexing="ij")
    samples = main.spline.derivatives(r.ravel(), phi.ravel() * (grid.chart == "polar"), 0).ravel()
    places = (r * np.exp(1j * phi)).ravel() / reach

    # With the columns in order of degree, one factorisation gives the misfit of every degree.
    total_degree = np.add.outer(np.arange(degree + 1), np.arange(degree + 1)).ravel()
    columns = np.argsort(total_degree, kind="stable")[: (degree + 1) * (degree + 2) // 2]
    design = chebyshev.chebvander2d(places.real, places.imag, [degree, degree])[:, columns]
    level = samples.mean()
    triangle = np.asarray(np.linalg.qr(np.column_stack([design, samples - level]), mode="r"))
    sizes = np.cumsum(np.arange(1, degree + 2))
    pivots = np.abs(np.diag(triangle))
    # Rings or a narrow wedge may not tell the higher terms apart.
    sizes = sizes[[pivots[:size].min() > 1e-11 * pivots[0] for size in sizes]]
    misfits = np.array([np.linalg.norm(triangle[size:, -1]) for size in sizes])
    misfits /= np.sqrt(len(samples) - sizes)
    enough = max(1.2 * misfits.min(), noise / 10, _ROUNDING * np.abs(samples).max() / 10)
    size = sizes[np.argmax(misfits <= enough)]
    coefficients = np.zeros(len(total_degree))
    coefficients[columns[:size]] = solve_triangular(triangle[:size, :size], triangle[:size, -1])
    coefficients[0] += level

    # A spline with no inner knots is that polynomial, and gives all its derivatives.
    used = int(total_degree[columns[size - 1]]) // 2 * 2 + 1
    nodes = chebyshev.chebpts2(used + 1) * _BLEND_STOP
    square = chebyshev.chebgrid2d(nodes, nodes, coefficients.reshape(degree + 1, -1))
    spline = Spline(nodes * reach, nodes * reach, square.astype(float), used)
    return Patch("cartesian", spline, main.order)


def _miss_on_plane(grid: Grid, main: Patch, polynomial: Patch, count: int) -> float:
    radii = np.linspace(grid.first[0], _BLEND_STOP * grid.first[count - 1], 24)
    points = _probes(grid, radii[1:], 0.0)
    inner, outer = (replace(one, order=1).expansion(points)[0][:, 2] for one in (polynomial, main))
    return float(np.abs(inner - outer).max())


def _disagreement(grid: Grid, main: Patch, polynomial: Patch, count: int, height: float) -> float:
    radii = grid.first[count - 1] * np.linspace(_BLEND_START, _BLEND_STOP, 5)
    points = _probes(grid, radii, height)
    return float(np.abs(_expand(polynomial, points)[0] - _expand(main, points)[0]).max())


def _probes(grid: Grid, radii: Array, height: float) -> Array:
    span = grid.period or np.ptp(grid.second)
    places = np.outer(radii, np.exp(1j * (grid.second[0] + span * np.linspace(0.001, 0.999, 14))))
    return np.column_stack([places.real.flat, places.imag.flat, np.full(places.size, height)])


def _expand(patch: Patch, points: Array) -> tuple[Array, Array, Array]:
    """With no more terms than the committed kernels have, since deriving others takes seconds."""
    return replace(patch, order=min(patch.order, _COMMITTED_ORDER)).expansion(points)


def _with_remainder(grid: Grid, polynomial: Patch, count: int, noise: float) -> Series:
    # The polynomial is known as far as the blend reaches, and beyond it the remainder is free.
    radii = grid.first[:count]
    known = radii <= _BLEND_STOP * radii[-1]
    nodes = grid.nodes(np.flatnonzero(known))
    fitted = polynomial.spline.derivatives(nodes[..., 0].ravel(), nodes[..., 1].ravel(), 0)
    missed = np.zeros((count, len(grid.second)))
    missed[known] = grid.values[:count][known] - fitted.reshape(nodes.shape[:2])
    if np.abs(missed).max() <= max(3 * noise, _ROUNDING * np.abs(grid.values[:count]).max()):
        return polynomial
    on_axis = 0.0
    if radii[0] == 0:
        on_axis = float(missed[0].mean())
        radii = radii[1:]
        missed = missed[1:]
    missed = np.vstack([np.zeros(len(grid.second)), missed - on_axis])
    spline = Spline(np.append(0, radii), grid.second, missed, 5, grid.period)
    remainder = Patch(grid.chart, spline, 1, grid.second[0])
    # It fades out towards the axis, where its slope would depend on the direction.
    nothing = Patch("cartesian", _constant(0.0, radii[-1]), 1)
    faded = Blend(nothing, remainder, radii[0] / 100, radii[0])
    return _Sum(polynomial, (faded, Patch("cartesian", _constant(on_axis, radii[-1]), 1)))


def _constant(value: float, reach: float) -> Spline:
    ends = np.array([-reach, reach])
    return Spline(ends, ends, np.full((2, 2), value), 1)


@dataclass(frozen=True, eq=False)
class _Sum:
    """A series and some small corrections, whose terms say nothing about its convergence."""

    series: Series
    corrections: tuple[Series, ...]

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        field, potential, terms = self.series.expansion(points)
        for correction in self.corrections:
            more_field, more_potential, _ = correction.expansion(points)
            field = field + more_field
            potential = potential + more_potential
        return field, potential, terms

    def gradient(self, points: Array) -> Array:
        return sum(
            (part.gradient(points) for part in self.corrections), self.series.gradient(points)
        )


@dataclass(frozen=True, eq=False)
class _Bounded:
    """A core that is NaN outside the map."""

    core: Series
    grid: Grid
    main: Patch

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        field, potential, terms = self.core.expansion(points)
        blank = self._blank(points)
        return field + blank[:, None], potential + blank, terms + blank[:, None]

    def gradient(self, points: Array) -> Array:
        return self.core.gradient(points) + self._blank(points)[:, None, None]

    def _blank(self, points: Array) -> Array:
        """NaN outside the map, and zero inside."""
        radius = np.hypot(points[:, 0], points[:, 1])
        margin = 1e-9 * self.grid.first[1]
        outside = radius < (0 if _covers_axis(self.grid) else self.grid.first[0] - margin)
        if not self.grid.surrounds_axis:
            outside |= (self.main.angles(points) > self.grid.second[-1] + 1e-9) & (radius > margin)
        return np.where(outside, np.nan, 0.0)
