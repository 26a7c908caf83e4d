"""Cauchy's formula must find the true error of any field that it is shown."""

import numpy as np
import pytest
from continued_laws import straight_field
from poles import pole_pair

from magforge.runtime.core.on_demand import LawForm
from magforge.runtime.expansions.median_plane.continuation import Continuation
from magforge.runtime.expansions.median_plane.plane_function import PlaneFunction

POINTS = np.array([[0.7, 0.4, 0.2], [-0.5, 0.6, -0.25], [0.3, -0.9, 0.1]])


def error_of(formula, field, points=POINTS, kept=12, negligible=1e-10):
    form = LawForm(formula, {})
    continuation = Continuation(PlaneFunction(form.whole()), form.coordinates, kept, 1)
    azimuths = np.arctan2(points[:, 1], points[:, 0])
    return continuation.error(points, azimuths, field, np.full(len(points), negligible))


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("(r^2 + 1)^(-1.5)", pole_pair(POINTS)),
        ("(r^2 - 0.8*r*cos(phi) + 1.16)^(-1.5)", pole_pair(POINTS, x0=0.4)),
        ("((x - 0.4)^2 + y^2 + 1)^(-1.5)", pole_pair(POINTS, x0=0.4)),
        ("tanh(x)", straight_field("tanh(x)", POINTS)),
        ("tanh(y)", straight_field("tanh(x)", POINTS[:, [1, 0, 2]])[:, [1, 0, 2]]),
    ],
)
def test_the_distance_from_the_exact_field(formula, exact):
    wrong = exact + 1e-4 * np.array([2, -3, 6])
    np.testing.assert_allclose(error_of(formula, wrong), 7e-4, rtol=1e-10)


def test_the_omitted_terms_count_even_if_the_field_is_exact():
    """Beyond its first term, Bz + i Bx = exp(x + i z) has exp(x) (cos z - 1 + i (sin z - z))."""
    x, _, z = POINTS.T
    omitted = np.exp(x) * np.hypot(np.cos(z) - 1, np.sin(z) - z)
    found = error_of("exp(x)", straight_field("exp(x)", POINTS), kept=1)
    np.testing.assert_allclose(found, omitted, rtol=1e-12)


def test_a_pole_inside_the_circle_diverges_unless_it_is_negligible():
    point = np.array([[0, 0, 2.0]])
    uniform = np.array([[0, 0, 1.0]])
    assert error_of("1 + 1e-6/(1 + x^2)", uniform, point) == np.inf
    assert 1e-6 <= error_of("1 + 1e-6/(1 + x^2)", uniform, point, negligible=1e-5) < 3e-6


ANGLES = np.linspace(0, 5, 60)
CIRCLE = np.exp(1j * ANGLES)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("log(x)", 1j * ANGLES),
        ("sqrt(x)", np.exp(0.5j * ANGLES)),
        ("x^0.3", np.exp(0.3j * ANGLES)),
        ("abs(x + 2)", CIRCLE + 2),
        ("atan2(x/3, y + 1)", np.arctan(CIRCLE / 3)),
    ],
)
def test_a_function_is_continued_over_its_branch_cut(formula, expected):
    function = PlaneFunction(LawForm(formula, {}).whole())
    np.testing.assert_allclose(function(x=CIRCLE), expected, rtol=0, atol=1e-14)
    assert function(x=1.0) == pytest.approx(expected[0].real)


def test_phi_is_brought_into_one_turn():
    function = PlaneFunction(LawForm("phi", {}).whole(), first_angle=-np.pi)
    np.testing.assert_allclose(function(phi=np.array([3, 4 + 1j])), [3, 4 + 1j - 2 * np.pi])
