"""The estimate of a law's truncation error, against true errors."""

import numpy as np
import pytest
from continued_laws import ENGE, poisson_field, straight_field

import magforge as mf
from magforge.runtime.expansions.median_plane import truncation

pytestmark = pytest.mark.filterwarnings("ignore:some points.*(above 1%|convergence)")

ACROSS = np.array(
    [
        [x, 0, z]
        for x in (0, 1e-6, 0.05, 0.3, 0.55, 0.8, 1.4, 3)
        for z in (0.02, 0.1, 0.3, 0.6, 0.85)
    ]
)


def check(plane, points, exact, noise):
    """Never under a third of the truth, and seldom far over it."""
    error = np.hypot.reduce(plane.B(points) - exact, axis=1)
    estimate = plane.truncation_error(points)
    assert (3 * estimate + noise >= error).all()
    measurable = (error > 10 * noise) & (error < 0.1) & np.isfinite(estimate)
    assert np.median(estimate[measurable] / error[measurable]) < 2


@pytest.mark.parametrize("order", [1, 4, 11])
@pytest.mark.parametrize(
    "law",
    [
        "1/(1 + x^4)",
        "1/(1 + x^26)",
        "exp(-x^6)",
        "cos(x) + exp(-x^18)",
        "5 + 9*x^2 + x^9/(1 + x^10)",
        "(x - sin(x))^3",
        "x^14",
        "tanh(x)",
        "x*exp(-x^2)",
        f"1/(1 + exp({ENGE}))".replace("U", "(x/2)"),
    ],
)
def test_straight_laws(law, order):
    exact = straight_field(law, ACROSS)
    noise = 1e-14 * max(1, np.abs(exact[:, 2][ACROSS[:, 2] < 0.05]).max())
    check(mf.MedianPlane.from_formula(law, order), ACROSS, exact, noise)


@pytest.mark.parametrize("order", [1, 7])
@pytest.mark.parametrize(
    "law",
    [
        "exp(-r^8)",
        "1/(1 + r^12)",
        "1/(1 + x^6 + y^6)",
        "1 + x^3*y^5/(1 + x^2)",
        "exp(-r^2)*(1 + r^6*cos(6*phi))",
    ],
)
def test_laws_of_two_coordinates(law, order):
    points = np.array([[0.8 * r, 0.6 * r, z] for r in (1e-9, 0.1, 0.35) for z in (0.1, 0.3, 0.5)])
    check(mf.MedianPlane.from_formula(law, order), points, poisson_field(law, points, 1), 1e-9)


@pytest.mark.parametrize("order", [1, 5, 13])
@pytest.mark.parametrize("law", ["1/(1 + x^2)", "7 + 1/(1 + x^6)", "1/(1 + x^30)", "1/(1 + r^8)"])
def test_it_is_infinite_past_the_nearest_pole_and_only_there(law, order):
    estimate = mf.MedianPlane.from_formula(law, order).truncation_error(
        [[0, 0, z] for z in (0.5, 0.93, 1.07, 3)]
    )
    assert np.isinf(estimate).tolist() == [False, False, True, True]


def test_it_counts_what_rounding_has_done_to_the_terms():
    law = "sin(x - 1)/(x - 1)"
    points = [[1.001, 0, 0.1], [1.01, 0, 0.1]]
    plane = mf.MedianPlane.from_formula(law, order=11)
    error = np.hypot.reduce(plane.B(points) - straight_field(law, points), axis=1)
    assert (3 * plane.truncation_error(points) >= error).all()


def test_it_is_zero_only_where_the_series_ends():
    point = [0, 0, 0.5]
    assert mf.MedianPlane.from_formula("x^8 + y^3", order=9).truncation_error(point) == 0
    assert mf.MedianPlane.from_formula("x^8", order=3).truncation_error(point) == pytest.approx(
        0.5**8
    )


@pytest.mark.filterwarnings("error")
def test_a_faint_tail_raises_no_alarm():
    plane = mf.MedianPlane.from_formula("exp(-(x/a)^2)", order=5, a=0.02)
    for x in (0.1, 0.2, 0.5, 30):
        assert np.abs(plane.B([x, 0, 0.01])).max() < 1e-8


def test_several_omitted_terms_of_a_geometric_series_sum_as_one_does():
    terms = 0.5 ** np.arange(6.0)[None]
    for given in (4, 6):
        assert truncation.tail(terms[:, :given], 3, np.array([False])) == pytest.approx(0.25)
