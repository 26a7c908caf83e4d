"""The expected factor is a 50-digit solve of interface equations that are written afresh here."""

import math

import mpmath
import numpy as np
import pytest
from measures import differences

import magforge as mf
from magforge.generated import shielding
from magforge.runtime.core.field import addends_of
from magforge.runtime.solvers.shields.shells import shells_of


def solved(radii, thickness, mus, shape, order):
    decay = order + (shape == "sphere")
    with mpmath.workdps(50):
        edges = [mpmath.mpf(r) + d for r, t in zip(radii, thickness, strict=True) for d in (0, t)]
        regions = [1, *(mpmath.mpf(value) for mu in mus for value in (mu, 1))]
        growing, decaying = mpmath.mpf(1), mpmath.mpf(0)
        for r, inner, outer in zip(edges, regions, regions[1:], strict=False):
            basis = [
                mpmath.matrix(
                    [[r**order, r**-decay], [mu * order * r**order, -mu * decay * r**-decay]]
                )
                for mu in (inner, outer)
            ]
            growing, decaying = mpmath.lu_solve(
                basis[1], basis[0] * mpmath.matrix([growing, decaying])
            )
        return float(growing)


@pytest.mark.parametrize("shape", ["cylinder", "sphere"])
@pytest.mark.parametrize("layers", [1, 2, 3, 6, 20])
def test_the_factor_keeps_its_digits(shape, layers):
    generator = np.random.default_rng(layers)
    for order in (1, 2, 7):
        thickness = 10 ** generator.uniform(-9, -2, layers)
        radii = 0.4 + np.cumsum(np.roll(thickness, 1) + 10 ** generator.uniform(-9, -1, layers))
        mus = 10 ** generator.uniform(0, 6, layers)
        mus[0] = 1e6
        exact = solved(radii, thickness, mus, shape, order)
        assert mf.shielding_factor(radii, thickness, mus, shape, order) == pytest.approx(
            exact, rel=1e-13
        )
        estimate = mf.Shield(radii, thickness, mus, shape, order).error_estimate
        assert estimate == estimate("transverse") == 1e-13
        if layers <= 3:
            closed = getattr(shielding, f"factor_{layers}")(
                radii, thickness, mus, order, 2 + (shape == "sphere")
            )
            assert closed == pytest.approx(exact, rel=1e-13)


def test_the_high_mu_limit():
    shield = mf.Shield([0.45, 0.51, 0.6], 1e-3, 1e12, "sphere", 2)
    assert shield.high_mu_factor == pytest.approx(shield.factor, rel=1e-7)


def test_touching_layers_are_one():
    assert mf.shielding_factor([0.1, 0.3], [0.2, 0.1], 50) == pytest.approx(
        mf.shielding_factor(0.1, 0.3, 50)
    )


@pytest.mark.parametrize("shape", ["cylinder", "sphere"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_field_solves_the_boundary_problem(shape, order):
    shield = mf.Shield([1, 2], 0.25, [30, 8], shape, order, applied=0.5)
    axis = np.eye(3)[2 * (shape == "sphere")]
    normal = np.array([2, 3, 6]) / 7 if shape == "sphere" else np.array([0.6, 0.8, 0])
    assert shield.B(1e7 * axis) == pytest.approx(0.5 * 1e7 ** (order - 1) * axis)
    assert shield.B(0.5 * axis) == pytest.approx(0.5**order * axis / shield.factor)
    for radius in (1, 1.25, 2, 2.25):
        sides = np.outer([radius - 1e-11, radius + 1e-11], normal)
        assert np.diff(shield.B(sides) @ normal) == pytest.approx(0, abs=1e-7)
        assert np.diff(np.cross(mf.MU0 * shield.H(sides), normal), axis=0) == pytest.approx(
            0, abs=1e-7
        )
        assert shield.B(radius * normal) == pytest.approx(shield.B(sides).mean(axis=0))
    points = np.outer([0, 0.5, 1.1, 1.5, 2.1, 3], normal)
    slopes = differences(shield.B, points, 1e-3)
    np.testing.assert_allclose(shield.gradient(points), slopes, atol=1e-8)
    np.testing.assert_allclose(slopes, slopes.transpose(0, 2, 1), atol=1e-8)
    np.testing.assert_allclose(np.trace(slopes, axis1=1, axis2=2), 0, atol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 1.05], 0.1, 9), "overlaps layer 2"),
        (([2, 1], 0.1, 9), "must increase"),
        (([1, 2], [0.1] * 3, 9), "3 values for 2 layers"),
        (([], 0.1, 9), "number of layers"),
        ((1, 0.1, -9), "above zero"),
        ((1, 0.1, 9, "spere"), "did you mean 'sphere'"),
        ((1, 0.1, 9, "sphere", 0), "multipole"),
        (([1, 2, 2.25], [0.1, 0.5, 0.1], 9), r"layer 2 reaches r = 2\.5 m .* 3, .* at 2\.25 m"),
        ((np.arange(1, 900), 0.5, 1e9), "exceeds"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.shielding_factor(*arguments)


def test_the_generated_slopes_are_differences():
    radii = np.array([0.4, 0.5, 0.65])
    differences = [
        math.log(
            mf.shielding_factor(radii + d, 1e-3, 3e4) / mf.shielding_factor(radii - d, 1e-3, 3e4)
        )
        / 2e-6
        for d in 1e-6 * np.eye(3)
    ]
    np.testing.assert_allclose(
        shells_of(mf.Shield(radii, 1e-3, 3e4)).log_slopes(), differences, rtol=1e-6
    )


@pytest.mark.parametrize("wall", [0.3, 1e-10])
def test_the_peak_in_a_sphere_is_mu_times_the_field_in_its_core(wall):
    """H along the inner face is continuous. The factor is Jackson's, in section 5.12."""
    mu = 500
    factor = ((2 * mu + 1) * (mu + 2) - 2 * (mu - 1) ** 2 / (1 + wall) ** 3) / (9 * mu)
    peaks = mf.Shield([1], wall, mu, "sphere", applied=1e-4).peak_flux_density
    assert peaks == pytest.approx([mu * 1e-4 / factor], rel=1e-9)


@pytest.mark.parametrize("shape", ["cylinder", "sphere"])
def test_the_peak_of_a_quadrupole_is_the_greatest_on_a_grid(shape):
    shield = mf.Shield([1, 2], 0.25, [30, 8], shape, multipole=2, applied=-0.5)
    angles = np.linspace(0, math.pi, 721)
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    circle = circle[:, [0, 2, 1]] if shape == "sphere" else circle
    radii = np.add.outer([1, 2], np.linspace(1e-9, 0.25 - 1e-9, 5))
    field = shield.B(radii[..., None, None] * circle)
    greatest = np.linalg.norm(field, axis=-1).max(axis=(1, 2))
    assert shield.peak_flux_density == pytest.approx(greatest, rel=1e-4)


def test_masses_are_those_of_solids_less_their_hollows():
    assert mf.Shield([1, 3], 1, 9, "sphere").mass(3) == pytest.approx(4 * math.pi * (7 + 37))
    assert mf.Shield([1, 3], 1, 9).mass(2) == pytest.approx(2 * math.pi * (3 + 7))


@pytest.mark.parametrize(("shape", "axis"), [("cylinder", 0), ("sphere", 2)])
def test_shells_of_air_do_nothing(shape, axis):
    points = [[0, 0, 0], [0.03, 0.02, 0.151], [0.101, 0, 0.1], [0.1, 0, 0.15], [1, 1, 1]]
    shells = mf.Shield([0.1, 0.15], 0.002, 1, shape, applied=2)
    np.testing.assert_allclose(shells.B(points), np.eye(3)[[axis] * 5] * 2, atol=1e-12)
    assert shells.peak_flux_density == pytest.approx([2, 2])


def test_rounding_grows_with_the_layers():
    assert mf.Shield(np.arange(1, 61), 0.1, 2).error_estimate == pytest.approx(
        3e-13, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(("shape", "flat_axes"), [("cylinder", {2}), ("sphere", {0, 1, 2})])
def test_every_face_is_drawn(shape, flat_axes):
    lines = mf.Shield([1], 0.5, 9, shape).local_outline()
    radii = [np.linalg.norm(line, axis=1).mean() for line in lines]
    assert sorted(radii) == pytest.approx(np.repeat([1, 1.5], len(flat_axes)))
    assert {int(np.ptp(line, axis=0).argmin()) for line in lines} == flat_axes


@pytest.mark.parametrize(
    ("mu", "applied", "is_matter"), [(1, 0, False), (1, 1, True), (9, 0, True)]
)
def test_only_air_without_a_field_is_no_matter(mu, applied, is_matter):
    (addend,) = addends_of(mf.Shield([1, 2], 0.5, [1, mu], applied=applied))
    assert bool(addend.matter) == is_matter
