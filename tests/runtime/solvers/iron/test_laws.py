"""The solver needs nothing of a material but its vector H(B).

The materials here exist only in this file. They have no scalar curve at all, so any use of one fails.
An ellipsoid's inner field is uniform in any material, which gives the closed forms.
"""

import numpy as np
import pytest
from iron_cases import STEEL, box
from measures import relative_error
from scipy import integrate, optimize

import magforge as mf
from magforge.runtime.solvers.iron.bodies import rotation
from magforge.runtime.solvers.iron.laws import Law, Response, reluctivity_across
from magforge.runtime.solvers.iron.materials import law_of
from magforge.runtime.solvers.iron.section import section_of

RADIUS = 0.1
CIRCLE = mf.arc_points(RADIUS, step=0.1)
LAMINATED = rotation(0.4) @ np.diag([1 / 50, 1 / 2]) @ rotation(-0.4)
INSIDE = [[0, 0, 0], [0.03, -0.04, 0.02]]


class Crystal(Law):
    """h = reluctivity (B - J), with a cubic term in the first component of B - J."""

    def __init__(self, reluctivity, polarization, cubic):
        self.reluctivity = np.array(reluctivity)
        self.polarization = np.array(polarization)
        self.cubic = cubic
        self.is_linear = not cubic

    def response(self, flux):
        excess = flux - self.polarization
        strength = excess @ self.reluctivity
        strength[..., 0] += self.cubic * excess[..., 0] ** 3
        tangent = np.zeros((*flux.shape, 2)) + self.reluctivity
        tangent[..., 0, 0] += 3 * self.cubic * excess[..., 0] ** 2
        return Response(strength, tangent)

    def energy_density(self, flux):
        excess = flux - self.polarization
        quadratic = np.sum(excess * (excess @ self.reluctivity), axis=-1) / 2
        return (quadratic + self.cubic * excess[..., 0] ** 4 / 4) / mf.MU0


class KnownCrystal(Crystal):
    """A linear one that knows its own symmetries."""

    def turns_into(self, other, matrix):
        return (
            isinstance(other, Crystal)
            and np.allclose(matrix @ self.polarization, other.polarization)
            and np.allclose(matrix @ self.reluctivity @ matrix.T, other.reluctivity)
        )


class VectorMaterial(mf.Material):
    def __init__(self, law):
        self._law = law


def magnet(polarization):
    return VectorMaterial(KnownCrystal(np.eye(2), polarization, cubic=0))


def inner_field(law, applied, demagnetising):
    """B and h, from h = applied - N (B - h)."""

    def imbalance(flux):
        strength = law.response(flux).strength
        return strength - applied + demagnetising * (flux - strength)

    flux = optimize.fsolve(imbalance, [1.0, 1.0])
    return flux, law.response(flux).strength


@pytest.mark.parametrize(
    ("polarization", "cubic", "applied"),
    [((0, 0), 0, (0.3, 0.5)), ((0.6, -0.9), 0, (0, 0)), ((0.6, -0.9), 2, (1.5, 0.5))],
    ids=["laminated", "magnetised", "both, and saturating"],
)
def test_a_rod(polarization, cubic, applied):
    law = Crystal(LAMINATED, polarization, cubic)
    field = mf.solve_iron([mf.Iron(CIRCLE, VectorMaterial(law))], tolerance=1e-3, applied=applied)
    flux, strength = inner_field(law, applied, demagnetising=1 / 2)
    assert relative_error(field.B(INSIDE)[:, :2], [flux] * 2) < 1e-4
    assert relative_error(mf.MU0 * field.H(INSIDE)[:, :2], [strength] * 2) < 3e-4
    outside = applied + (flux - strength) * [1, -1] / 8  # a line dipole, at two radii along x
    assert relative_error(field.B([2 * RADIUS, 0, 0])[:2], outside) < 1e-4
    assert len(field.history[0].steps) <= (6 if cubic else 1)


def test_a_sphere():
    law = Crystal(np.diag([1 / 30, 1 / 1.5]), (0, 1.2), cubic=0)
    ball = mf.Iron(mf.arc_points(RADIUS, (-np.pi / 2, np.pi / 2), step=0.1), VectorMaterial(law))
    field = mf.solve_iron([ball], [], "axisymmetric", 1e-3, applied=(0, -0.2))
    (_, flux), (_, strength) = inner_field(law, (0, -0.2), demagnetising=1 / 3)
    assert relative_error(field.B(INSIDE), [[0, 0, flux]] * 2) < 3e-4
    assert relative_error(mf.MU0 * field.H(INSIDE), [[0, 0, strength]] * 2) < 3e-4


def test_the_energy_of_a_magnetised_rod_which_no_excitation_changes():
    law = Crystal(LAMINATED, (0.6, -0.9), cubic=2)
    flux, strength = inner_field(law, (0, 0), demagnetising=1 / 2)
    outside = -flux @ strength / (2 * mf.MU0)  # B . H adds up to nothing over all space
    expected = np.pi * RADIUS**2 * (law.energy_density(flux) + outside)
    for field in mf.sweep_iron([mf.Iron(CIRCLE, VectorMaterial(law))], [], [0, 2], tolerance=1e-3):
        assert field.energy() == pytest.approx(expected, rel=1e-4)


def test_a_magnet_with_corners_keeps_only_the_mirror_that_its_law_has():
    field = mf.solve_iron([mf.Iron(box(0, -1, 1, 1), magnet((0, 1.3)))], [], "axisymmetric")
    exact = mf.Cylinder(1, 2, [0, 0, 1.3])
    points = [[0.3, 0.2, 0.4], [0.3, 0.2, -0.4], [1, 1, -1.5]]
    assert relative_error(field.B(points), exact.B(points)) < 1e-3
    assert relative_error(field.H(points), exact.H(points)) < 3e-3
    assert section_of(field).mesh.symmetry.signs == [1, 1]


def test_two_magnets_that_are_images_of_each_other():
    places = {0.3: (0.6, 0.8), -0.3: (0.6, -0.8)}
    rods = [mf.Iron(np.add(CIRCLE, [x, 0]), magnet(J)) for x, J in places.items()]
    field = mf.solve_iron(rods, tolerance=1e-3)
    assert len(section_of(field).mesh.symmetry) == 2
    for x, polarization in places.items():
        from_other = np.multiply(places[-x], [1, -1]) / 72
        expected = from_other - np.divide(polarization, 2)
        assert relative_error(mf.MU0 * field.H([x, 0, 0])[:2], expected) < 1e-3


def test_the_papers_method_refuses_them():
    with pytest.raises(mf.InputError, match="soft, isotropic"):
        mf.solve_iron([mf.Iron(box(0, 0, 1, 1), magnet((0, 1)))], method=mf.Dzyuba(10))


@pytest.mark.parametrize("flux", [[0.9, -1.5], [0, 0], [0.3, 1.1, -1.4]], ids=str)
def test_an_isotropic_law_is_its_curve_and_has_the_right_tangent(flux):
    law = law_of(STEEL)
    flux = np.array([flux], dtype=float)
    size = np.linalg.norm(flux)
    strength, tangent = law.response(flux)
    assert strength * size == pytest.approx(mf.MU0 * STEEL.H(size) * flux, rel=1e-12)
    steps = 1e-7 * np.eye(flux.size)
    slopes = (law.response(flux + steps).strength - law.response(flux - steps).strength) / 2e-7
    np.testing.assert_allclose(tangent[0], slopes, rtol=1e-6)


def test_the_reluctivity_across_the_field_is_the_secant():
    flux = np.array([[0.9, -1.2], [0, 0]])
    across = reluctivity_across(flux, law_of(STEEL).response(flux).tangent)
    assert across == pytest.approx([mf.MU0 * STEEL.H(1.5) / 1.5, 1 / 2001], rel=1e-12)


def test_the_energy_density_of_a_sharp_knee():
    """Against the integral of B dH, from Frohlich's law as it is written."""
    chi = 1e5
    saturation = 2.0
    h = 0.5

    def flux(h):
        return h + chi * h / (1 + chi * h / saturation)

    coenergy = integrate.quad(flux, 0, h, points=[1e-5, 1e-3], epsrel=1e-12)[0]
    law = law_of(mf.Material.frohlich(chi, saturation))
    density = law.energy_density(flux(h) * np.array([[0.6, -0.8]]))
    assert mf.MU0 * density == pytest.approx(h * flux(h) - coenergy, rel=1e-7)
