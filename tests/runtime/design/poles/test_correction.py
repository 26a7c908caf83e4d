"""Corrected faces against closed-form potentials, and Sarkisyan's equations."""

import numpy as np
import pytest
from pole_magnets import cubic_root

import magforge as mf

R = np.linspace(0, 0.12, 7)
LAW = mf.MedianPlane.from_formula("0.8*(1 + 4*r^2)")
PAPER_R = np.linspace(0, 0.25, 26)
PAPER_LAW = mf.MedianPlane.from_formula("0.955*(1 + a*r^2)", a=3)


def test_every_shortfall_enters_the_corrected_face():
    """The sum is 1 + (4 + 2 + 1) r^2, whose potential is a cubic in z."""
    r = np.linspace(0, 0.2, 21)
    face = mf.corrected_profile(LAW, 0.05, r, -2 * (1 - 2 * r**2), [3 * (1 + 3 * r**2)], order=5)
    np.testing.assert_allclose(
        face * (1 + 7 * r**2) - 14 * face**3 / 3, 0.05 - 14 * 0.05**3 / 3, rtol=3e-11
    )


@pytest.mark.parametrize("order", [1, 5])
def test_a_straight_magnet_has_its_gap_at_x_zero_even_between_samples(order):
    x = np.linspace(-0.1, 0.1, 10)
    law = mf.MedianPlane.from_formula("-1 - 4*x")
    face = mf.corrected_profile(law, 0.02, x, -1, order=order)
    np.testing.assert_allclose(face, 0.02 / (1 + 4 * x), rtol=1e-13)
    face = mf.corrected_profile(law, 0.02, x, -1, order=order, reference=(0.05, 0))
    np.testing.assert_allclose(face, 0.02 * 1.2 / (1 + 4 * x), rtol=1e-13)


def test_half_of_a_straight_magnet_is_not_taken_for_a_round_one():
    x = np.linspace(0, 0.1, 21)
    flat = mf.MedianPlane.from_formula("1 - 9*x^2")
    for z in (
        mf.corrected_profile(1, 0.04, x, flat, order=5),
        mf.corrected_profile(1, 0.04, x, 1 - 9 * x**2, order=5, straight=True),
    ):
        np.testing.assert_allclose(z * (1 + 9 * x**2) - 3 * z**3, 0.04 - 3 * 0.04**3, rtol=3e-11)


def test_one_measurement_that_is_not_in_a_list_is_refused():
    with pytest.raises(mf.InputError, match="one entry for each face"):
        mf.corrected_profile(LAW, 0.05, R, 1, measured=1 - R**2)


def test_the_estimated_field_of_a_straight_magnet():
    x = np.linspace(-0.1, 0.1, 8)
    flat = -1.2 * (1 - 9 * x**2)
    np.testing.assert_allclose(
        mf.estimated_field(0.02 / (1 + 9 * x**2), 0.02, flat, x), -1.2, rtol=1e-13
    )
    with pytest.warns(mf.AccuracyWarning, match="give r"):
        mf.estimated_field(np.full(8, 0.02), 0.02, flat)
    with pytest.raises(mf.InputError, match="twice its central value"):
        mf.estimated_field([0.02, 0.02], 0.02, [0, 1])


def test_the_edge_correction_converges_on_a_magnet_that_obeys_the_gap_rule():
    flat = 0.955 * (1 - 0.15 * (PAPER_R / 0.25) ** 4)
    wanted = PAPER_LAW.B(np.outer(PAPER_R, [1, 0, 0]))[:, 2]
    measured = []
    for turn in range(5):
        face = mf.corrected_profile(PAPER_LAW, 0.08, PAPER_R, 2 * flat, measured, smoothing=0)
        if not turn:  # equation 20
            np.testing.assert_allclose(face, 0.08 / (2 - flat / 0.955 + 3 * PAPER_R**2), rtol=1e-13)
            np.testing.assert_allclose(
                mf.estimated_field(face, 0.08, flat), flat * 0.08 / face, rtol=0.03
            )
        measured.append(flat * 0.08 / face)
    assert (
        np.abs(measured[0] / wanted - 1).max() > 0.03
        and np.abs(measured[-1] / wanted - 1).max() < 1e-4
    )
    np.testing.assert_allclose(
        mf.corrected_profile(PAPER_LAW, 0.08, PAPER_R, 1, order=5),
        [cubic_root(r) for r in PAPER_R],
        rtol=2e-11,
    )


def test_a_face_with_sectors_has_its_gap_at_the_first_radius_and_angle():
    r = np.linspace(0.1, 0.2, 5)
    phi = np.linspace(0.3, 0.3 + 2 * np.pi, 12, endpoint=False)
    wanted = 1 + np.outer(r, np.cos(phi))
    flat = np.outer(1.01 - r**2, np.ones(12))
    corrected = wanted + 1 - flat
    face = mf.corrected_profile(-2 * wanted, 0.03, r, 5 * flat, phi=phi, smoothing=0)
    np.testing.assert_allclose(face, 0.03 * corrected[0, 0] / corrected, rtol=1e-12)


def test_a_higher_order_follows_the_angles():
    r = np.linspace(0, 0.1, 6)
    phi = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    face = mf.corrected_profile(
        mf.MedianPlane.from_formula("1 + 4*y"), 0.02, r, 1, phi=phi, order=3
    )
    np.testing.assert_allclose(face, 0.02 / (1 + 4 * np.outer(r, np.sin(phi))), rtol=1e-12)


def test_arrays_that_start_below_zero_are_a_straight_magnets():
    x = np.linspace(-0.1, 0.1, 8)
    z = mf.corrected_profile(1, 0.04, x, 1 - 9 * x**2, order=3, smoothing=0)
    np.testing.assert_allclose(z * (1 + 9 * x**2) - 3 * z**3, 0.04 - 3 * 0.04**3, rtol=1e-11)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"r": R[:3]}, "at least 4 values, not 3"),
        ({"phi": [0, 1, 2, 3], "straight": True}, "no phi"),
        ({"measured": [1, R]}, "measured 2 is zero at the centre"),
        ({"flat": 1 + 80 * R**2}, "passes through zero"),
        ({"reference": (0.2, 0)}, "reference lies outside"),
        ({"order": 0}, "order must be"),
    ],
)
def test_a_correction_that_cannot_be_made_says_why(changes, message):
    with pytest.raises(mf.InputError, match=message):
        mf.corrected_profile(**{"wanted": 1, "half_gap": 0.05, "r": R, "flat": 1} | changes)


def test_the_estimate_is_scaled_at_the_radius_nearest_to_the_axis():
    flat = [[1.7, 1.9], [1.9, 2.1]]
    estimate = mf.estimated_field(np.full((2, 2), 0.04), 0.05, flat, r=[-0.2, -0.1])
    np.testing.assert_allclose(estimate, 2.5 / np.array([[1.15, 1.05], [1.05, 0.95]]), rtol=1e-14)


@pytest.mark.parametrize(
    ("profile", "flat", "message"),
    [
        (0.02, 1, "must list"),
        ([], [], "must list"),
        ([0.02, 0.02], [1, 2], "twice"),
        ([0.02, 0.02], [1, 0], "between zero"),
    ],
)
def test_an_estimate_that_cannot_be_made_says_why(profile, flat, message):
    with pytest.raises(mf.InputError, match=message):
        mf.estimated_field(profile, 0.02, flat)


@pytest.mark.parametrize(
    ("flat", "is_two_sided"),
    [([0.991, 1, 0.991], 0), ([0.989, 1, 0.989], 1), ([0.97, 1, 0.9], 0), ([0.96, 1, 0.9], 1)],
)
def test_a_field_is_two_sided_if_both_ends_sag_alike(flat, is_two_sided, recwarn):
    mf.estimated_field(np.full(3, 0.02), 0.02, -3 * np.array(flat))
    assert [warning.filename for warning in recwarn] == [__file__] * is_two_sided
