"""The expected factor is a 50-digit solve of interface equations that are written afresh here."""

import mpmath
import numpy as np
import pytest
from measures import differences

import magforge as mf
from magforge.generated import shielding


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
        ((np.arange(1, 900), 0.5, 1e9), "exceeds"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.shielding_factor(*arguments)
