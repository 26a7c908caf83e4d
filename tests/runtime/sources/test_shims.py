"""Expected values are mpmath quadratures of Coulomb's law over the shim's end face."""

import mpmath
import numpy as np
import pytest
from measures import differences, relative_error

import magforge as mf

THICKNESS, LENGTH, GAP, J = 0.6, 3.0, 4.0, 2.1
POINTS = [(1, 0.7, 0.5), (-0.1, -2, 1.5), (0.2, 0.4, 2.6), (30, 40, -9), (0.5, 300, 1.9)]
EXTENTS = {"infinite": {}, "semi_infinite": {"semi_infinite": True}, "finite": {"length": LENGTH}}
SHAPES = [(extent, thin) for extent in EXTENTS for thin in (True, False)]


def shim(extent, thin, thickness=THICKNESS, gap=GAP, **options):
    return mf.FlatShim(thickness, gap, J, thin=thin, **EXTENTS[extent], **options)


def quadrature(point, extent, thin):
    x, y, w = (mpmath.mpf(c) for c in (point[0], point[1], point[2] - GAP / 2))
    ends = {
        "infinite": (-mpmath.inf, mpmath.inf),
        "semi_infinite": (0, mpmath.inf),
        "finite": (-LENGTH / 2, LENGTH / 2),
    }[extent]

    def line(u, k):
        """Along y, in the angle that the line subtends, which makes the range finite."""
        rho = mpmath.hypot(u, w)
        limits = [mpmath.atan((end - y) / rho) for end in ends]

        def integrand(angle):
            return (u, -rho * mpmath.tan(angle), w)[k] * mpmath.cos(angle) / rho**2

        return mpmath.quad(integrand, limits, method="gauss-legendre")

    def face(k):
        if thin:
            return THICKNESS * line(x, k)
        return mpmath.quad(
            lambda s: line(x - s, k), [-THICKNESS / 2, THICKNESS / 2], method="gauss-legendre"
        )

    with mpmath.workdps(20):
        return [float(-J / (4 * mpmath.pi) * face(k)) for k in range(3)]


@pytest.mark.parametrize(("extent", "thin"), SHAPES)
def test_flat_shims_meet_quadrature(extent, thin, backend):
    exact = [quadrature(point, extent, thin) for point in POINTS]
    assert relative_error(mf.MU0 * shim(extent, thin, pair=False).H(POINTS), exact) < 1e-13


def test_a_rod_is_a_column_of_dipoles():
    def dipoles(point, k):
        def integrand(height):
            r = mpmath.matrix(point) - mpmath.matrix([0, 0, height])
            return (3 * r[2] * r[k] / mpmath.norm(r) ** 2 - (k == 2)) / mpmath.norm(r) ** 3

        with mpmath.workdps(25):
            return sum(
                mpmath.quad(integrand, [s * h for h in (2, 3, 30, 300, mpmath.inf)]) * s
                for s in (1, -1)
            )

    exact = [[0.1 * J / (4 * np.pi) * dipoles(point, k) for k in range(3)] for point in POINTS]
    assert relative_error(mf.RodShim(0.1, GAP, J).B(POINTS), exact) < 1e-12


@pytest.mark.parametrize(("extent", "thin"), SHAPES)
def test_derivatives_meet_differences(extent, thin):
    points, pair = [*POINTS[:4], (0, 0, 0), (1, 0.5, 2)], shim(extent, thin)
    assert (
        relative_error(
            pair.gradient(points[:4] + points[5:]),
            differences(pair.B, points[:4] + points[5:], 1e-3),
        )
        < 1e-7
    )
    for name, value in [("gap", GAP), ("thickness", THICKNESS)]:
        upper, lower = (
            shim(extent, thin, **{name: value + step}).B(points) for step in (1e-5, -1e-5)
        )
        assert (
            relative_error(getattr(pair, f"{name}_derivative")(points), (upper - lower) / 2e-5)
            < 1e-6
        )


def test_a_thick_shim_is_a_very_long_cuboid():
    block = mf.Cuboid([THICKNESS, LENGTH, 1e7], [0, 0, J]).moved([0, 0, 2 + 5e6])
    points = [*POINTS[:3], (0, 0, 2), (0.3, 0, 3)]
    assert relative_error(shim("finite", False, pair=False).B(points), block.B(points)) < 1e-8


def test_infinite_fields_are_nan():
    assert np.isnan(shim("infinite", False).B([0.3, 5, 2])).all()
    assert np.isnan(mf.RodShim(0.1, GAP, J).B([0, 0, 3])).all()
    assert np.isfinite(mf.RodShim(0.1, GAP, J).H([0, 0, 3])).all()
