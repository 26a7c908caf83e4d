"""Kinks, the range of phi and probable misnomers draw a warning. Sound laws draw none."""

import pickle

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.expansions.median_plane.law_warnings import examine


def law(formula, **parameters):
    return mf.MedianPlane.from_formula(formula, order=3, **parameters)


@pytest.mark.parametrize(
    ("formula", "parameters"),
    [
        ("1 - abs(y - 0.03)", {}),
        ("sqrt(x^2)", {}),
        ("sqrt(x^2 + w^2)", {"w": 0}),
        ("sqrt(x^2 - 2*x + 1)", {}),
        ("exp(-abs(r - R))", {"R": 0.4}),
        ("abs(cos(2*phi))", {}),
        ("sqrt(1 - cos(phi))", {}),
        ("acos(cos(5*x))", {}),
        ("abs(x)^3", {}),
        ("abs(x + 3e3)", {}),
        ("abs(r - 2e-6)", {}),
        ("abs(sin((phi + 2.9)/2))", {}),
    ],
)
def test_a_kink_warns(formula, parameters):
    with pytest.warns(mf.AccuracyWarning, match="kink"):
        law(formula, **parameters)


def test_the_error_is_infinite_within_one_height_of_a_kink():
    with pytest.warns(mf.AccuracyWarning, match="kink"):
        plane = law("1 + 3*abs(x - 0.2)")
    points = [[x, 0, 0.01] for x in (0.195, 0.2, 0.208, 0.215, 0.5)]
    estimate = plane.truncation_error(points)
    assert np.isinf(estimate[:3]).all() and (estimate[3:] < 1e-14).all()
    np.testing.assert_allclose(plane.B(points[-1]), [0.03, 0, 1.9])


@pytest.mark.parametrize("formula", ["cos(2.5*phi)", "1 + 0.1*phi", "sin(atan2(y, x)/3)"])
def test_a_seam_warns_and_the_series_diverges_beside_it(formula):
    with pytest.warns(mf.AccuracyWarning, match="from -pi to pi"):
        plane = law(formula)
    estimate = plane.truncation_error([[-1, 0.004, 0.01], [-1, 0.05, 0.01], [1, 0, 0.01]])
    assert np.isinf(estimate).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("centre", "turn"), [(5.0, "0 to 2 pi"), (3.2, "0 to 2"), (-4.0, "pi to 0")]
)
def test_a_bump_past_pi_is_found(centre, turn):
    with pytest.warns(mf.AccuracyWarning, match=turn):
        plane = law("exp(-((phi - c)/0.2)^2)", c=centre)
    angles = centre + np.array([-0.2, 0, 0.2])
    points = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    for copy in (plane, pickle.loads(pickle.dumps(plane))):  # a copy does not warn again
        np.testing.assert_allclose(copy.B(points)[:, 2], np.exp([-1, 0, -1]))


@pytest.mark.parametrize(
    ("formula", "name", "remedy"),
    [
        ("1 + r^2*cos(2*theta)", "theta", "phi"),
        ("sin(3*Phi)", "Phi", "phi"),
        ("1 - rho^2", "rho", "r"),
        ("e^(-x^2)", "e", "exp"),
        ("cos(PI*x)", "PI", "pi"),
        ("1 + R^2", "R", "r"),
        ("1 + X", "X", "x"),
    ],
)
def test_a_probable_misnomer_warns(formula, name, remedy):
    with pytest.warns(mf.AccuracyWarning, match=f"^{name} is taken as a parameter.*write {remedy}"):
        law(formula, **{name: 2.0})
    with pytest.raises(mf.InputError, match=f"write {remedy}"):
        law(formula)


@pytest.mark.parametrize(
    ("formula", "parameters", "value"),
    [
        ("E*I*N*gamma*lambda*x", dict.fromkeys(["E", "I", "N", "gamma", "lambda"], 2), 32),
        ("cos(N*phi - theta)", {"N": 300, "theta": 0}, 1),
        ("1 + e*cos(N*(phi - log(r)))", {"N": 6, "e": 0.5}, 1.5),
        ("1 - x/rho", {"rho": 4}, 0.75),
        ("cos(2.5*phi)^2", {}, 1),
        ("1 + f*cos(2.5*phi)", {"f": 0}, 1),
        ("exp(-(phi/0.3)^2)", {}, 1),
        ("abs(a)*abs(r + b)", {"a": -2, "b": 1}, 4),
        ("sqrt(x^2 + 1e-10)", {}, 1),
        ("sqrt(1 - (r/2)^2)", {}, 0.75**0.5),
        ("(x/2)^n", {"n": 3}, 0.125),
        ("1/(1 + exp((abs(x) - L)/0.01))", {"L": 1}, 0.5),
        ("1/(1 + exp((abs(y) - L)/d))", {"L": 0.55, "d": 0.01}, 1),
    ],
)
def test_a_sound_law_raises_no_alarm(formula, parameters, value):
    assert law(formula, **parameters).B([1, 0, 0])[2] == pytest.approx(value)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(mf.AccuracyWarning) as caught:
        plane = mf.MedianPlane.from_formula("abs(x)", order=3)
        plane.B([0, 0, 0.1])
    assert [warning.filename for warning in caught] == [__file__] * 2


@pytest.mark.parametrize(
    ("formula", "first_angle"),
    [
        ("cos(3*phi)", None),
        ("cos(phi/2)^2", None),
        ("exp(-(phi/0.3)^2)", -np.pi),
        ("exp(-((phi - 4)/0.2)^2)", 0),
        ("exp(-((phi + 4)/0.2)^2)", -2 * np.pi),
        ("cos(phi/2)", -np.pi),
        ("1 + 1e-6*phi", -np.pi),
    ],
)
@pytest.mark.filterwarnings("ignore:the law is not periodic")
def test_the_range_of_phi(formula, first_angle):
    assert examine(formula, {}) == first_angle


@pytest.mark.parametrize(
    ("formula", "message"),
    [("cos(2.5*phi)", "takes phi as given"), ("(r/R)^k", "the exponent k is a parameter")],
)
def test_a_law_for_a_file_has_warnings_of_its_own(formula, message):
    with pytest.warns(mf.AccuracyWarning, match=message):
        examine(formula)


@pytest.mark.parametrize(("centre", "seam"), [(4, 1), (-4, 1), (0, -1)])
@pytest.mark.filterwarnings("ignore:the law is not periodic")
def test_the_estimate_is_true_in_any_range_of_phi(centre, seam):
    """A bump's error depends only on the angle from its centre, and its seam is harmless."""
    bump = "exp(-((phi - c)/0.2)^6)"
    angles = np.array([-0.15, 0, 0.1])

    def error(c):
        points = np.column_stack([np.cos(c + angles), np.sin(c + angles), 0.03 + 0 * angles])
        return law(bump, c=c).truncation_error(points)

    np.testing.assert_allclose(error(centre), error(0.5), rtol=1e-6)
    assert law(bump, c=centre).truncation_error([seam, 0.001, 0.03]) < 1e-12
