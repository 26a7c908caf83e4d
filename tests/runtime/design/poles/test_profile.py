"""Ideal faces against the roots of closed-form potentials."""

import numpy as np
import pytest
from pole_magnets import cubic_root
from poles import pole_pair, pole_pair_potential
from scipy import constants

import magforge as mf

R = np.linspace(0, 0.12, 7)
LAW = mf.MedianPlane.from_formula("0.8*(1 + 4*r^2)")
PAPER_R = np.linspace(0, 0.25, 26)
PAPER_LAW = mf.MedianPlane.from_formula("0.955*(1 + a*r^2)", a=3)


def on_face(r, z):
    return np.column_stack([r, 0 * r, z])


def test_a_scaled_series_gives_coulombs_equipotential():
    series = mf.MedianPlane.from_formula("0.4^3/(r^2 + 0.4^2)^1.5", order=17)
    potential = pole_pair_potential(on_face(R, mf.pole_profile(-3 * series, 0.05, R)), 0.4)
    np.testing.assert_allclose(potential, potential[0], rtol=1e-10)
    with pytest.warns(mf.AccuracyWarning, match="raise its order"):
        mf.pole_profile(2 * mf.MedianPlane.from_formula("1/(r^2 + 0.16)^1.5", order=3), 0.08, R)


@pytest.mark.parametrize(
    "dipoles",
    [
        [([0, 0, 1], [0, 0, 0.3]), ([0, 0, 1], [0, 0, -0.3])],
        [([0, 0, -1], [0, 0, 0.3]), ([0.2, 0, -1], [0, 0, -0.4])],
        [([0, 0, 1], [0, 0, 0.3]), ([0, 0, 1], [0, 0, -0.3]), ([0, 0, 1e-7], [0.04, 0, -0.001])],
    ],
    ids=["symmetric", "lopsided", "with a sharp feature"],
)
def test_the_face_of_dipoles_is_their_equipotential(dipoles):
    field = mf.Sum(mf.Dipole(moment).moved(place) for moment, place in dipoles)
    face = on_face(R, mf.pole_profile(field, 0.05, R))
    potential = sum(
        (face - place) @ moment / np.linalg.norm(face - place, axis=1) ** 3
        for moment, place in dipoles
    )
    np.testing.assert_allclose(potential, potential[0], rtol=1e-9)


def test_a_tilted_field_has_a_tilted_face_and_a_lifted_one_a_lifted_face():
    np.testing.assert_allclose(
        mf.pole_profile(mf.UniformField([0.1, 0, 1]), 0.05, R), 0.05 - 0.1 * R, rtol=1e-13
    )
    z = mf.pole_profile(LAW.moved([0, 0, 0.01]), 0.06, R) - 0.01
    np.testing.assert_allclose(
        z * (1 + 4 * R**2) - 8 * z**3 / 3, 0.05 - 8 * 0.05**3 / 3, rtol=1e-12
    )


def test_a_quadrupole_has_a_hyperbola():
    x = np.array([0.002, 0.01, 0.1])
    face = mf.pole_profile(mf.MedianPlane.from_formula("-5*x"), 0.02, x, reference=(0.02, 0))
    np.testing.assert_allclose(x * face, 0.02**2, rtol=1e-12)


def test_a_map_serves_up_to_its_last_plane():
    axis = np.linspace(-0.14, 0.14, 8)
    field = mf.FieldMap.sample(LAW, axis, axis, np.linspace(-0.06, 0.06, 7))
    z = mf.pole_profile(field, 0.06, R)
    np.testing.assert_allclose(z * (1 + 4 * R**2) - 8 * z**3 / 3, 0.06 - 8 * 0.06**3 / 3, rtol=1e-9)
    with pytest.raises(mf.InputError, match="undefined"):
        mf.pole_profile(field, 0.06, R, reference=(0.1, 0))


@pytest.mark.parametrize(
    "source",
    [mf.Cuboid([0.03, 0.03, 0.01], [0, 0, 0.5]).moved([0.06, 0, 0]), mf.Loop(0.05, 500)],
    ids=["magnet", "loop"],
)
def test_a_source_in_the_gap_is_reported(source):
    with pytest.warns(mf.AccuracyWarning, match="lies below the face"):
        mf.pole_profile(mf.UniformField([0, 0, 1]) + source.moved([0, 0, 0.02]), 0.05, R)


@pytest.mark.parametrize(("name", "mass"), [("proton", constants.m_p), ("electron", constants.m_e)])
def test_the_isochronous_field_keeps_the_frequency(name, mass):
    central = -mass / constants.m_p
    frequency = constants.e * abs(central) / mass
    speeds = np.array([0, 0.3, 0.9])
    points = np.outer(speeds * constants.c / frequency, [0, 1, 0])
    field = mf.isochronous_law(name, central).B(points)[:, 2]
    np.testing.assert_allclose(field, central / np.sqrt(1 - speeds**2), rtol=1e-8)


def test_the_papers_law_from_a_formula_a_map_and_a_sum():
    exact = [cubic_root(r) for r in PAPER_R]
    sampled = mf.MedianPlane.from_grid(1 + 3 * PAPER_R**2, r=PAPER_R)
    for field in (
        PAPER_LAW,
        sampled,
        PAPER_LAW + PAPER_LAW,
        mf.MedianPlane.from_formula("-1 - 3*r^2"),
    ):
        np.testing.assert_allclose(mf.pole_profile(field, 0.08, PAPER_R), exact, rtol=2e-11)


def test_a_straight_gradient_magnet_has_a_hyperbola():
    x = np.linspace(-0.1, 0.1, 9)
    np.testing.assert_allclose(
        mf.pole_profile(mf.MedianPlane.from_formula("1 + 4*x"), 0.02, x),
        0.02 / (1 + 4 * x),
        rtol=1e-13,
    )


def test_a_face_that_varies_with_azimuth_is_coulombs_equipotential():
    plane = mf.MedianPlane.from_formula("1/((x - 0.4)^2 + y^2 + 1)^1.5", order=17)
    phi = np.linspace(0, 6, 7)
    z = mf.pole_profile(plane, 0.1, PAPER_R[:, None], phi)
    across = np.abs(np.outer(PAPER_R, np.exp(1j * phi)) - 0.4)
    potential = 1 / np.hypot(across, 1 - z) - 1 / np.hypot(across, 1 + z)
    np.testing.assert_allclose(potential, potential[0, 0], rtol=1e-10)
    assert plane.B([0, 0, 0.1]) == pytest.approx(pole_pair([0, 0, 0.1], x0=0.4))


def test_the_isochronous_law_of_a_proton():
    assert mf.isochronous_law("proton", 0.955).B([0.6 * 3.2772, 0, 0])[2] == pytest.approx(
        0.955 / 0.8, rel=1e-5
    )


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("1 - 20*r^2", r"at r = 0\.2\d* m.*no surface"),
        ("1 + 90*r^2", "passes through zero"),
        ("1 + r*cos(4*phi)", "reference"),
        ("1/sqrt(1 - 25*r^2)", "undefined|diverges"),
    ],
)
def test_where_there_is_no_face_it_says_where_and_why(law, message):
    with pytest.raises(mf.InputError, match=message):
        mf.pole_profile(mf.MedianPlane.from_formula(law), 0.08, PAPER_R)


def test_the_face_has_the_shape_of_its_radii_and_angles():
    assert mf.pole_profile(LAW, 0.05, []).shape == (0,)
    assert mf.pole_profile(LAW, 0.05, np.zeros((2, 1)), [0, 1, 2]).shape == (2, 3)
    assert mf.pole_profile(LAW, 0.05, 0.1, 2.0, reference=(0.1, 1.0)) == pytest.approx(0.05)


def test_the_isochronous_law_needs_a_field():
    with pytest.raises(mf.InputError, match="size of central_field"):
        mf.isochronous_law("proton", 0)


def test_only_a_field_has_a_face():
    with pytest.raises(mf.InputError, match="must be a field"):
        mf.pole_profile(1.0, 0.05, R)


def test_a_face_may_rise_to_fifty_half_gaps():
    law = mf.MedianPlane.from_formula("1 - x")
    assert mf.pole_profile(law, 0.01, 1 - 1 / 48) == pytest.approx(0.48, rel=1e-11)
    with pytest.raises(mf.InputError, match=r"r = 0\.9833 m, phi = 0, .* too weak"):
        mf.pole_profile(law, 0.01, [0, 1 - 1 / 60])


def test_a_face_may_not_cross_the_plane():
    """The face of this field is z = 0.05 - y."""
    tilted = mf.UniformField([0, 1, 1])
    assert mf.pole_profile(tilted, 0.05, 0.049, np.pi / 2) == pytest.approx(0.001, rel=1e-10)
    with pytest.raises(mf.InputError, match=r"r = 0\.051 m, phi = 1\.571, the face would cross"):
        mf.pole_profile(tilted, 0.05, 0.051, np.pi / 2)


def test_the_lowest_of_several_equipotentials_is_the_face():
    """Along each vertical the potential is (1 - x) sin(20 z)/20, which has a crest."""

    class Rippled(mf.Field):
        def local_B(self, points):
            x, _, z = points.T
            return np.column_stack([0 * x, 0 * x, (1 - x) * np.cos(20 * z)])

        def local_gradient(self, points):
            return np.zeros((len(points), 3, 3))

    with pytest.warns(mf.AccuracyWarning, match="below the face"):  # it has a circulation
        z = mf.pole_profile(Rippled(), 0.02, 0.6)
    assert z == pytest.approx(np.arcsin(np.sin(0.4) / 0.4) / 20, rel=1e-11)
    with pytest.raises(mf.InputError, match="Bz falls to zero"):
        mf.pole_profile(Rippled(), 0.02, 0.62)


@pytest.mark.parametrize(("half_gap", "is_rough"), [(0.02, False), (0.05, True)])
def test_a_series_warns_from_an_error_of_a_thousandth(half_gap, is_rough, recwarn):
    """On the axis, the first term left out of Bz is 5 (z/0.4)^4: 3e-5 and 1.2e-3."""
    mf.pole_profile(5 * mf.MedianPlane.from_formula("1/(r^2 + 0.16)^1.5", order=3), half_gap, 0)
    assert len(recwarn) == is_rough
    if is_rough:
        assert "good only to 0.1%" in str(recwarn[0].message)
        assert recwarn[0].filename == __file__


@pytest.mark.parametrize(
    ("weak", "strong"),
    [
        # 4% and 6% of the field.
        [mf.Cuboid([0.5, 0.5, 0.006], [0, 0, j]) for j in (0.08, 0.125)],
        # 0.25% and 0.36% of the pole's potential, which is 0.1 T m.
        [mf.Loop(0.05, current) for current in (200, 290)],
    ],
    ids=["magnet", "loop"],
)
def test_a_slight_source_in_the_gap_passes(weak, strong):
    main = mf.UniformField([0, 0, 2])
    mf.pole_profile(main + weak.moved([0, 0, 0.024]), 0.05, R)
    with pytest.warns(mf.AccuracyWarning, match="lies below the face") as seen:
        mf.pole_profile(main + strong.moved([0, 0, 0.024]), 0.05, R)
    assert seen[0].filename == __file__


def test_a_current_that_fills_the_gap_is_reported_at_the_reference_alone():
    """The curl of B is 0.63 T/m. One point encloses no circulation."""
    bar = mf.Bar([0.2, 0.2, np.inf], 2e4)
    mf.pole_profile(mf.UniformField([0, 0, 0.7]) + bar, 0.05, 0)
    with pytest.warns(mf.AccuracyWarning, match="by r = 0 m"):
        mf.pole_profile(mf.UniformField([0, 0, 0.6]) + bar, 0.05, 0)


def test_a_field_with_no_integral_names_the_place():
    class Noise(mf.Field):
        def local_B(self, points):
            x, _, z = points.T
            return np.outer(1 + (x > 0.05) * (z > 0.004) * np.sin(1e9 * z) / 2, [0, 0, 1])

    with pytest.raises(mf.ConvergenceError, match=r"near \(0\.1, 0, 0\.00(4|39)\d*\) m"):
        mf.pole_profile(Noise(), 0.05, [0, 0.1])


def test_a_null_of_the_whole_field_below_the_face_is_a_reversal():
    dipole = mf.Dipole([0, 0, -2e4])
    field = mf.UniformField([0, 0, 1]) + dipole.moved([0, 0, 0.2]) + dipole.moved([0, 0, -0.2]) / 2
    with pytest.raises(mf.InputError, match="Bz falls to zero"):
        mf.pole_profile(field, 0.02, 0, reference=(0.5, 0))
