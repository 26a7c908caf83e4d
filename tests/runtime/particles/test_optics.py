"""Transfer matrices against their closed forms."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT

import magforge as mf

C = LIGHT
TWO_TESLA_METRES = mf.Beam("proton", [0, 0, 0], [0, 0, 2 * C])


def test_a_weak_lens_has_buschs_focal_length():
    """1/f is the integral of (Bz/(2 B rho))**2, and that of Bz**2 is 3 pi (mu0 I)**2/(32 a) for a loop."""
    beam = mf.Beam("electron", [0, 0, -2], [0, 0, 0.1 * C])
    matrix = mf.transfer_matrix(mf.Loop(0.02, 3000), beam, 4, step=0.02)
    assert -math.hypot(matrix[1, 0], matrix[3, 0]) == pytest.approx(
        -3 * math.pi * (mf.MU0 * 3000) ** 2 / (32 * 0.02) / 0.2**2, rel=2e-4
    )
    assert np.linalg.det(matrix) == pytest.approx(1, abs=1e-6)


def test_a_sector_bends_matrix():
    c, s = math.cos(0.7), math.sin(0.7)
    exact = np.eye(6)
    exact[:2, :2], exact[2, 3], exact[:2, 5] = [[c, 2 * s], [-s / 2, c]], 1.4, [2 * (1 - c), s]
    exact[4, [0, 1, 5]] = s, 2 * (1 - c), 2 * (0.7 - s)
    np.testing.assert_allclose(
        mf.transfer_matrix(
            mf.UniformField([0, 1, 0]), mf.Beam("proton", [0, 0, 0], [0, 0, 2 * C]), 1.4
        ),
        exact,
        atol=1e-7,
    )


def test_a_vertical_bend_disperses_in_y():
    matrix = mf.transfer_matrix(mf.UniformField([-1, 0, 0]), TWO_TESLA_METRES, 1.4, step=0.3)
    cos = math.cos(0.7)
    sin = math.sin(0.7)
    expected = [[0, 0, cos, 2 * sin, 0, 2 * (1 - cos)], [0, 0, -sin / 2, cos, 0, sin]]
    np.testing.assert_allclose(matrix[2:4], expected, atol=1e-8)


def test_half_a_turn_inverts_the_image():
    matrix = mf.transfer_matrix(mf.UniformField([0, 1, 0]), TWO_TESLA_METRES, math.tau, step=1)
    np.testing.assert_allclose(np.diag(matrix), [-1, -1, 1, 1, 1, 1], atol=1e-8)
    assert matrix[0, 5] == pytest.approx(4, abs=1e-8)


class Multipole(mf.Field):
    """By + i Bx = strength (x + i y)**power."""

    def __init__(self, strength, power):
        self.strength = strength
        self.power = power

    def local_B(self, points):
        field = self.strength * (points[:, 0] + 1j * points[:, 1]) ** self.power
        return np.column_stack([field.imag, field.real, np.zeros(len(points))])

    def local_outline(self):
        return [np.array([[-9, -9, -9], [9, 9, 9]])]


def test_a_quadrupole_with_k_of_4():
    matrix = mf.transfer_matrix(Multipole(8, 1), TWO_TESLA_METRES, 2, target=0.5, step=0.1)
    exact = np.eye(6)
    exact[:2, :2] = [[math.cos(1), math.sin(1) / 2], [-2 * math.sin(1), math.cos(1)]]
    exact[2:4, 2:4] = [[math.cosh(1), math.sinh(1) / 2], [2 * math.sinh(1), math.cosh(1)]]
    np.testing.assert_allclose(matrix, exact, atol=1e-8)


def test_a_cubic_term_is_extrapolated_away_and_then_warns():
    """On its axis, an octupole has the matrix of a drift."""
    matrix = mf.transfer_matrix(Multipole(1e6, 3), TWO_TESLA_METRES, 1, step=0.5)
    assert matrix[1, :2] == pytest.approx([0, 1], abs=1e-7)
    with pytest.warns(mf.AccuracyWarning, match="not linear within 2e-05 m"):
        mf.transfer_matrix(Multipole(2e7, 3), TWO_TESLA_METRES, 1, step=0.5)


def test_refusals():
    nothing = mf.Sum([])
    with pytest.raises(mf.InputError, match="one particle"):
        mf.transfer_matrix(nothing, mf.Beam.gaussian("proton", 1e6, 2), 1)
    with pytest.raises(mf.InputError, match=r"does not get there \(ran out\)"):
        mf.transfer_matrix(nothing, TWO_TESLA_METRES, 1, target=2, step=1)
    narrow = mf.FieldMap.sample(nothing, [-1e-6, 1e-6], [-1, 1], [0, 1])
    with pytest.raises(mf.InputError, match="widen its map"):
        mf.transfer_matrix(narrow, TWO_TESLA_METRES, 1, step=1)
