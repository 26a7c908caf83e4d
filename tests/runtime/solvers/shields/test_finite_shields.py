import json
import math

import numpy as np
import pytest
from scipy import special

import magforge as mf
from magforge.runtime.solvers.shields import finite, nest, sheets

CAN = [0.1, 0.4, 1e-3, 3e4]


@pytest.mark.parametrize("case", [0, 1])
def test_the_finite_element_references(case, checkout):
    own = json.loads((checkout / "tests/cases/finite_shields.json").read_text())["cases"][case]
    shield = mf.FiniteShield(own["layers"])
    for direction in ("axial", "transverse"):
        assert (
            abs(shield.factor(direction) / own[direction] - 1)
            < 1.5 * shield.error_estimate(direction)
            < 3e-3
        )


@pytest.mark.parametrize("mu", [30, 3e4])
def test_exact_nested_spheres(mu):
    spheres = nest.Nest([sheets.sphere(radius, 1e-3, mu, 24) for radius in (0.3, 0.35, 0.4)])
    for axis in finite.DIRECTIONS.values():
        assert finite.central_factor(spheres, axis) == pytest.approx(
            mf.shielding_factor([0.3, 0.35, 0.4], 1e-3, mu, "sphere"), rel=5e-4
        )


def test_a_long_open_tube_is_an_endless_one():
    tube = mf.FiniteShield(
        [[0.1, 4, 1e-3, 1e3], [0.13, 4, 1e-3, 1e3]], math.inf, (1e-5, 0, 0), resolution=40
    )
    endless = mf.Shield([0.1, 0.13], 1e-3, 1e3, applied=1e-5)
    points = [[0, 0, 0], [0.05, 0.03, 0], [0.08, 0.08, 0], [0.03, 0.2, 0], [0, 0.1305, 0]]
    np.testing.assert_allclose(
        np.linalg.norm(tube.B(points), axis=1), np.linalg.norm(endless.B(points), axis=1), rtol=0.01
    )


@pytest.mark.parametrize("hole", [0.03, math.inf])
def test_holes_and_open_ends_agree_with_the_iron_solver(hole):
    radius, half, wall = 0.1, 0.15, 0.004
    if hole > radius:
        outline = [[radius, -half], [radius + wall, -half], [radius + wall, half], [radius, half]]
    else:
        upper = np.array(
            [[radius + wall, half + wall], [hole, half + wall], [hole, half], [radius, half]]
        )
        outline = np.vstack([upper, upper[::-1] * [1, -1]])
    solved = mf.solve_iron(
        [mf.Iron(outline, mf.Material.linear(2000))], applied=(0, 1e-3), symmetry="axisymmetric"
    )
    points = [[0, 0, 0], [0.04, 0, 0.08], [0.2, 0, 0.2]]
    shield = mf.FiniteShield([[radius, 2 * half, wall, 2000]], hole, (0, 0, 1e-3))
    errors = np.linalg.norm(shield.B(points) - solved.B(points), axis=1)
    assert (errors < 0.01 * np.linalg.norm(solved.B(points), axis=1)).all()


def test_the_gradient_is_the_fields_difference():
    shield, point = mf.FiniteShield([CAN], 0.03, (1, 2, 3)), np.array([0.03, 0.02, 0.1])
    differences = (shield.B(point + 1e-5 * np.eye(3)) - shield.B(point - 1e-5 * np.eye(3))).T / 2e-5
    np.testing.assert_allclose(shield.gradient(point), differences, atol=1e-6)


def in_ideal_can(system, points):
    """Bz of thin coils in a closed can of infinite mu, as a Fourier-Bessel series."""
    wall, length = system.shield.layers[0, :2]
    k, total = math.pi * np.arange(1, 200)[:, None] / length, 0
    for coil in (member for own in system.coils.values() for member in own.members()):
        x = k * coil.radius
        radial = (
            x
            * special.i0(k * points[:, 0])
            * (special.k1(x) + special.i1(x) * special.k0(k * wall) / special.i0(k * wall))
        )
        axial = (
            np.cos(k * (coil.z + length / 2))
            * np.cos(k * (points[:, 2] + length / 2))
            * np.sinc(k * coil.length / math.tau)
        )
        total += mf.MU0 * coil.current / length * (1 + 2 * np.sum(radial * axial, axis=0))
    return total


def test_coils_in_an_ideal_can_meet_their_bessel_series():
    can, chamber = mf.FiniteShield([[0.41, 1.95, 1e-3, 1e9]]), mf.Volume(0.25, 0.1)
    (points, weights), loop = (
        chamber.samples(1),
        mf.CoilSystem({"loop": mf.Coil(0.4, 1, 0.48)}, can),
    )
    np.testing.assert_allclose(loop.B(points)[:, 2], in_ideal_can(loop, points), rtol=1e-4)

    guess = {
        "solenoid": mf.Coil(0.365, 1, length=0.63),
        "loops": mf.Coil(0.4, 0.7, 0.48, mirror="same"),
    }
    best = mf.optimise_coils(
        mf.CoilSystem(guess, can), chamber, ["solenoid.length", "loops.z", "loops.current"]
    )
    exact = in_ideal_can(best, points)
    assert weights @ (exact / (weights @ exact) - 1) ** 2 < 1e-5**2


def test_a_transverse_dipole_in_a_long_ideal_can_is_its_bessel_integral():
    from scipy.integrate import quad

    from magforge.runtime.solvers.shields.interior import Reaction

    reaction = Reaction(mf.FiniteShield([[0.1, 1, 1e-3, 1e9]]), mf.Dipole([0.6, 0.8, 0]))
    image = (
        mf.MU0
        / (4 * math.pi**2 * 0.1**3)
        * quad(lambda x: x * x * special.k1(x) / special.i1(x), 0, 30)[0]
    )
    np.testing.assert_allclose(
        reaction.B([0, 0, 0]), image * np.array([0.6, 0.8, 0]), atol=1e-3 * image
    )


def test_the_lightest_endless_shield():
    """An independent search gave five layers out to 66.96 cm, and 151 kg/m."""
    even, geometric, free = (
        mf.design_shield(5e4, 0.45, 1.2, 1e-3, 3e4, spacing)
        for spacing in ("uniform", "geometric", "free")
    )
    assert (len(even.inner_radii), even.inner_radii[-1], even.mass) == pytest.approx(
        (5, 0.6696, 151.4), rel=3e-4
    )
    assert free.mass < geometric.mass < even.mass
    assert (
        mf.shielding_factor(free.inner_radii, 1e-3, 3e4) == pytest.approx(5e4, rel=1e-6)
        and free.factor >= 5e4
    )


def test_the_generated_slopes_are_differences():
    radii = np.array([0.4, 0.5, 0.65])
    differences = [
        math.log(
            mf.shielding_factor(radii + d, 1e-3, 3e4) / mf.shielding_factor(radii - d, 1e-3, 3e4)
        )
        / 2e-6
        for d in 1e-6 * np.eye(3)
    ]
    np.testing.assert_allclose(mf.Shield(radii, 1e-3, 3e4)._log_slopes(), differences, rtol=1e-6)


def test_a_finite_design_just_meets_its_factor():
    design = mf.design_shield(3000, 0.1, 0.2, 1e-3, 3e4, length=0.4, max_layers=3)
    assert 3000 <= mf.finite_shielding_factor(design.shield.layers, "axial") < 3010


def test_mu_is_inferred_from_the_references():
    assert mf.infer_mu(mf.Shield([0.45, 0.51], 1e-3, 1), 275.794) == pytest.approx(3e4, rel=1e-5)
    assert mf.infer_mu(mf.FiniteShield([[*CAN[:3], 1]]), 74.374, "axial") == pytest.approx(
        3e4, rel=1e-3
    )


def test_a_thin_tube_gathers_the_flux_of_twice_its_width():
    with pytest.warns(mf.AccuracyWarning, match="layer 1 .* saturates"):
        peaks = mf.check_saturation(mf.Shield([0.5], 1e-3, 1e6, applied=1e-3), 0.75)
    assert peaks == pytest.approx([2 * 0.5 / 1e-3 * 1e-3], rel=5e-3)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: mf.FiniteShield([CAN, [0.1005, 0.5, 1e-3, 3e4]]), "overlaps.*radius"),
        (lambda: mf.FiniteShield([CAN, [0.2, 0.401, 1e-3, 3e4]]), "overlaps.*length"),
        (lambda: mf.finite_shielding_factor([CAN], "axal"), "axial"),
        (lambda: mf.CoilSystem({"a": mf.Coil(0.1, 1)}, mf.FiniteShield([CAN])), "cuts the shield"),
        (lambda: mf.design_shield(1e9, 0.45, 0.5, 1e-3, 3e4), r"the most is \d"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(mf.InputError, match=message):
        job()
