"""A least-squares polynomial in x and y, over the first rings of a polar map."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import solve_triangular

from ...core.checks import Array
from ...numerics.spline import Spline
from .grid import Grid

ROUNDING = 1e-14  # of the field


def axis_polynomial(
    grid: Grid, polar: Spline, rings: int, degree: int, noise: float, half_width: float
) -> Spline:
    """The fit to the `polar` spline of a grid, of the lowest degree that will do, up to `degree`.

    The result is a spline in x and y with no inner knots, which gives all the derivatives of the
    polynomial. It covers a square whose `half_width` is a share of the last ring's radius.
    """
    radii = grid.first[:rings]
    radius = radii[-1]
    if grid.covers_axis:
        nodes_on_diameter = 2 * rings - 1 if radii[0] == 0 else 2 * rings
        degree = min(degree, nodes_on_diameter - 1)
    else:  # the rings alone would leave the polynomial free to swing between them
        radii = np.interp(chebyshev.chebpts2(degree + 4), [-1, 1], [radii[0], radius])
    r, phi = np.meshgrid(radii, _sample_angles(grid, degree), indexing="ij")
    samples = polar.values(r, phi if grid.chart == "polar" else np.zeros_like(phi))
    places = r * np.exp(1j * phi) / radius
    coefficients, used = _chebyshev_fit(places.ravel(), samples.ravel(), degree, noise)

    odd_degree = used // 2 * 2 + 1
    nodes = chebyshev.chebpts2(odd_degree + 1) * half_width
    values = chebyshev.chebgrid2d(nodes, nodes, coefficients).astype(float)
    return Spline(nodes * radius, nodes * radius, values, odd_degree)


def _sample_angles(grid: Grid, degree: int) -> Array:
    fewest = 2 * degree + 2
    if not grid.surrounds_axis:
        return np.linspace(grid.second[0], grid.second[-1], fewest)
    # With the same angles in every sector, the polynomial has the symmetry of the map.
    sectors = round(math.tau / grid.period) if grid.period else 1
    count = sectors * math.ceil(fewest / sectors)
    return grid.second[0] + np.linspace(0, math.tau, count, endpoint=False)


def _chebyshev_fit(places: Array, samples: Array, degree: int, noise: float) -> tuple[Array, int]:
    """The coefficients of T_i(x) T_j(y), and the highest i + j in use. Places are x + i y."""
    degrees = np.arange(degree + 1)
    total_degrees = np.add.outer(degrees, degrees).ravel()
    counts = np.cumsum(degrees + 1)  # of the terms up to each total degree
    columns = np.argsort(total_degrees, kind="stable")[: counts[-1]]
    design = chebyshev.chebvander2d(places.real, places.imag, [degree, degree])[:, columns]

    # With the columns in order of degree, one factorisation gives the misfit of every degree.
    mean = samples.mean()
    triangle = np.asarray(np.linalg.qr(np.column_stack([design, samples - mean]), mode="r"))
    projections = triangle[:, -1]
    # Rings or a narrow wedge may not tell the higher terms apart.
    pivots = np.abs(np.diag(triangle))
    counts = counts[[pivots[:count].min() > 1e-11 * pivots[0] for count in counts]]
    misfits = np.array([np.linalg.norm(projections[count:]) for count in counts])
    misfits /= np.sqrt(len(samples) - counts)
    enough = max(1.2 * misfits.min(), noise / 10, ROUNDING * np.abs(samples).max() / 10)
    used = int(np.argmax(misfits <= enough))

    count = counts[used]
    coefficients = np.zeros(len(total_degrees))
    coefficients[columns[:count]] = solve_triangular(triangle[:count, :count], projections[:count])
    coefficients[0] += mean
    return coefficients.reshape(degree + 1, degree + 1), used
