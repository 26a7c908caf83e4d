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
        assert np.abs(plane.B([x, 0, 0.01])).max() < 5e-10


def test_several_omitted_terms_of_a_geometric_series_sum_as_one_does():
    terms = 0.5 ** np.arange(6.0)[None]
    for given in (4, 6):
        assert truncation.tail(terms[:, :given], 3) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ([1, 0.1, 0], 0.1),  # the series has ended
        ([1, 0.1], 0.1 / 0.9),
        ([1, 0.5, 0.02], 0.5 + 0.02 / 0.96),
        ([1, 1e-4, 0.04], 1e-4 + 0.04 / 0.8),  # a term that is small by accident
        ([1, 0.95], 9.5),  # no decay is taken as slower than 0.9
        ([1, 1], np.inf),
        ([1, 1e-9, 1e-9, 9e-8], 9.2e-8),  # noise
        ([1, 1e-9, 1e-9, 1.1e-7], np.inf),
    ],
)
def test_the_tail_of_a_maps_series(terms, expected):
    assert truncation.tail(np.array([terms], dtype=float), 1) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("terms", "rest"),
    [
        ([7, 1, 0.4, 0.16], 0.16 * 0.4 / 0.6),
        ([7, 1, 0.78, 0.78**2], 0.78**3 / 0.22),
        ([7, 1, 0.7, 0.7 * 0.75], 0.7 * 0.75 * 3),  # the slower of two like ratios
        ([7, 1, 0.4, 0], 0.4**3 / 2 / 0.6),  # the last term may be zero by accident
        ([7, 5, 1, 1e-4, 4e-4, 1e-9], 0.02 * 0.02 * 4e-4),  # brisk over two steps
        ([7, 5, 1, 1e-6, 1e-6, 4e-4], 0.02 * 4e-4),
        ([7, 1e-40, 1e-39, 16e-40], 16e-40 * np.exp(16)),  # faint, far into a fringe
        ([7, 1e-13, 0, 0], 1e-13),
        ([7, 2, 4, 8], np.inf),
        ([7, 1, 0.82, 0.82**2], None),  # too slow
        ([7, 1, 0.55, 0.1], None),  # uneven
        ([7, 1, 0.6, 0.6 * 0.7], None),
        ([7, 1, 1e-4, 4e-4, 1e-9], None),  # too few terms to call it brisk
        ([7, 5, 1, 1e-4, 0.012, 1e-9], None),
        ([7, 1, 2, 4], None),  # growing, but still below the field
        ([7, 1, 2, 9], None),
        ([7, 1e-10, 0, 0], None),
    ],
)
def test_the_trend_of_a_laws_terms(terms, rest):
    table = np.array([terms], dtype=float)
    total, trusted = truncation.extrapolated(table, len(terms) - 1, scale=table[:, 0])
    assert trusted.tolist() == [rest is not None]
    if rest is not None:
        assert total == pytest.approx(terms[-1] + rest, rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
def test_one_percent_of_the_largest_field_is_where_the_warning_begins():
    points = np.array([[1.0, 0, 0], [2, 0, 0]])
    kept = np.array([[2.0, 1], [0, 0]])
    truncation.warn(points, points, kept, error=np.array([0, 0.0199]))
    with pytest.warns(mf.AccuracyWarning, match=r"\(2, 0, 0\) m, have a truncation error above"):
        truncation.warn(points, points, kept, error=np.array([0, 0.0201]))
