"""Laws hold wherever they are finite, in memory and in every generated language."""

import mpmath
import numpy as np
import pytest
from continued_laws import ENGE, poisson_field, straight_field
from law_targets import law_field

import magforge as mf

NUMBA = pytest.param("numba", marks=pytest.mark.slow)
FILES = ["numpy", "c", "fortran"]
WIDTH = 0.003
DISTANCES = [0, 0.2, 2, 7, 45, 380, 750, 4000, 1e5]
FAR = np.array([[side * u * WIDTH, 0, 0.04 * WIDTH] for u in DISTANCES for side in (1, -1)])
FRINGES = [
    f"1/(1 + exp({ENGE}))",
    "exp(U)/(1 + exp(U))",
    "exp(2*U)/(1 + exp(U))^3",
    "(tanh(U + 5) - tanh(U - 5))/2",
    "1/cosh(U)^2 + sinh(U)/cosh(U)",
    "log(1 + exp(U)) - log(cosh(U))",
    "(1 - erf(U))/2 + exp(-U^2)*cosh(U)",
    "exp(U)*(1 - tanh(U))",
    "sinh(750)/(cosh(750) + cosh(U))",
    "1/(2 + 3*exp(U) + 10^(U/2))",
    "atan(exp(U)) + 1/sqrt(1 + exp(-U))",
    "U^120/(1 + U^120)",
    "(U/9)^150*exp(-U^2)",
    "1/(1 + U^(-6))",
]


@pytest.mark.parametrize("law", FRINGES)
def test_a_fringe_holds_far_out_on_both_sides(law):
    law = law.replace("U", "(x/d)")
    plane = mf.MedianPlane.from_formula(law, order=15, d=WIDTH)
    exact = straight_field(law, FAR, d=WIDTH)
    np.testing.assert_allclose(plane.B(FAR), exact, rtol=1e-13, atol=1e-13)
    step = [1e-5 * WIDTH, 0, 0]
    slopes = straight_field(law, FAR + step, d=WIDTH) - straight_field(law, FAR - step, d=WIDTH)
    np.testing.assert_allclose(
        plane.gradient(FAR)[:, :, 0] * WIDTH, slopes / 2e-5, rtol=5e-6, atol=5e-9
    )
    assert np.isfinite(plane.potential(FAR)).all()
    assert (plane.truncation_error(FAR) < 1e-10).all()


@pytest.mark.parametrize("name", ["numpy", NUMBA])
def test_a_flat_top_does_not_cancel_at_a_great_height(name, monkeypatch):
    pytest.importorskip(name)
    monkeypatch.setenv("MAGFORGE_BACKEND", name)
    points = [[side * 90 * WIDTH, 0, 12 * WIDTH] for side in (1, -1)]
    plane = mf.MedianPlane.from_formula("exp(x/d)/(1 + exp(x/d)) + tanh(x/d)", order=9, d=WIDTH)
    np.testing.assert_allclose(plane.B(points), [[0, 0, 2], [0, 0, -1]], rtol=0, atol=1e-15)


def test_a_fringe_may_be_raised_to_a_parameter():
    law = "1 - 2*(1 + exp(x/d))^(-c)"
    found = mf.MedianPlane.from_formula(law, order=11, d=WIDTH, c=0.3).B(FAR)
    np.testing.assert_allclose(found, straight_field(law, FAR, d=WIDTH, c=0.3), rtol=0, atol=1e-14)


def test_a_tail_keeps_its_relative_accuracy():
    points = [[200 * WIDTH, 0, 0.3 * WIDTH]]
    law = "1 - tanh(x/d)"
    exact = straight_field("2/(1 + exp(2*x/d))", points, d=WIDTH)
    found = mf.MedianPlane.from_formula(law, order=21, d=WIDTH).B(points)
    np.testing.assert_allclose(found, exact, rtol=1e-12)


@pytest.mark.parametrize("target", [*FILES, NUMBA])
def test_a_file_holds_far_into_a_fringe(target, write):
    law = f"exp({ENGE})/(1 + exp({ENGE})) + 1/cosh(U)^2 + 1/(1 + U^n)".replace("U", "(x/d)")
    found = law_field(law, 11, {"d": WIDTH, "n": 6}, FAR, target, write)
    np.testing.assert_allclose(found, straight_field(law, FAR, d=WIDTH, n=6), rtol=0, atol=1e-13)


@pytest.mark.parametrize("target", ["memory", "numpy"])
@pytest.mark.parametrize(
    ("law", "k", "r0"),
    [
        ("(r/r0)^k", 180, 3e4),
        ("(r/r0)^k", 7.6, 2e-11),
        ("r^k/r0^k", 140.5, 1e-6),
        ("(r/r0)^120", 120, 1e-4),
        ("(r/0.0001)^120", 120, 1e-4),
    ],
)
def test_a_high_power_meets_its_hypergeometric_sum(law, k, r0, target, write):
    parameters = {name: value for name, value in {"k": k, "r0": r0}.items() if name in law}
    found = law_field(law, 13, parameters, [[1.01 * r0, 0, 0.004 * r0]], target, write)
    exact = 1.01**k * mpmath.hyp2f1(-k / 2, -k / 2, 0.5, -((0.004 / 1.01) ** 2))
    assert found[0, 2] == pytest.approx(float(exact), rel=1e-12)


@pytest.mark.parametrize("size", [1e-17, 3e-8, 1e16])
def test_the_unit_of_length_does_not_matter(size):
    law = "exp(-(r/a)^2) + (r/a)^k"
    point = np.array([0.9, 0.2, 0.05])
    scaled = mf.MedianPlane.from_formula(law, order=21, a=size, k=20).B(size * point)
    np.testing.assert_allclose(
        scaled, poisson_field(law, [point], 1, a=1, k=20)[0], rtol=0, atol=3e-9
    )


@pytest.mark.parametrize("target", ["memory", "numpy"])
@pytest.mark.parametrize("law", ["sin(U)/U", "U/(exp(U) - 1)", "(1 - cos(U))/U^2"])
def test_zero_over_zero_is_smooth(law, target, write):
    law = law.replace("U", "(x/d)")
    points = [[u * WIDTH, 0, 0.2 * WIDTH] for u in (0, 1e-8, -1e-3, 0.05, 0.2, 0.6, -2, 900)]
    found = law_field(law, 17, {"d": WIDTH}, points, target, write)
    np.testing.assert_allclose(found, straight_field(law, points, d=WIDTH), rtol=0, atol=1e-14)


EDGE = {"R": 0.3, "d": 0.008}
ROUND_POLES = [
    "1/(1 + exp((r - R)/d))",
    "(1 - tanh((r - R)/d))/2",
    "(1 - erf((r - R)/d))/2",
    f"1/(1 + exp({ENGE}))".replace("U", "((r - R)/(8*d))"),
    "(1 + 5*r^3*cos(3*phi))/(1 + exp((r - R)/d))",
    "1 + 0.2*(1 + tanh((r - R)/d))*cos(4*(phi - log(r)))",
    "sin(2*phi)/cosh((r - R)/d)^2",
    "1/(1 + exp((sqrt(x^2 + y^2) - R)/d))",
]
ACROSS_POLE = np.array(
    [[0.6 * r, 0.8 * r, z] for r in (0, 1e-9, 1e-4, 0.002, 0.1, 0.297, 0.31) for z in (0, 0.003)]
)


@pytest.mark.parametrize("law", ROUND_POLES)
def test_a_pole_that_is_flat_on_its_axis_has_a_field_there(law):
    plane = mf.MedianPlane.from_formula(law, order=15, **EDGE)
    exact = poisson_field(law, ACROSS_POLE + 1e-13, EDGE["d"], **EDGE)
    np.testing.assert_allclose(plane.B(ACROSS_POLE), exact, rtol=0, atol=1.5e-9)
    assert np.abs(plane.gradient(ACROSS_POLE[:4])).max() < 3e-10
    assert plane.truncation_error(ACROSS_POLE).max() < 1.5e-9


@pytest.mark.parametrize("target", FILES)
def test_a_file_has_a_field_on_the_axis_of_a_flat_pole(target, write):
    law = "1/(1 + exp((r - R)/d)) + 0.2*cos(N*phi)*(1 + tanh((r - R)/d))"
    found = law_field(law, 11, EDGE | {"N": 3}, ACROSS_POLE, target, write)
    exact = poisson_field(law, ACROSS_POLE + 1e-13, EDGE["d"], **EDGE, N=3)
    np.testing.assert_allclose(found, exact, rtol=0, atol=4e-9)


@pytest.mark.parametrize("radius", ["r*(1 + 0.1*cos(3*phi))", "sqrt(x^2 + 2*y^2)"])
def test_a_flat_pole_need_not_be_round(radius):
    plane = mf.MedianPlane.from_formula(f"1/(1 + exp(({radius} - R)/d))", order=5, **EDGE)
    np.testing.assert_allclose(plane.B(ACROSS_POLE[:8]), [[0, 0, 1]] * 8, rtol=0, atol=1e-14)


@pytest.mark.parametrize("law", ["1/(1 + exp((r - R)/d))", "sinh(R/d)/(cosh(R/d) + cosh(r/d))"])
def test_an_edge_thousands_of_widths_from_the_axis(law):
    plane = mf.MedianPlane.from_formula(law, order=5, R=2.0, d=1e-3)
    points = [[0, 0, 0.01], [1, 0, 0.01], [2, 0, 0], [9, 0, 0.01]]
    np.testing.assert_allclose(plane.B(points)[:, 2], [1, 1, 0.5, 0], rtol=0, atol=1e-14)


def test_a_high_power_is_not_lost_from_the_series_round_the_axis():
    plane = mf.MedianPlane.from_formula("cos(r) + (r/0.5)^90", order=3)
    assert plane.B([0.5, 0, 0])[2] == pytest.approx(np.cos(0.5) + 1)


@pytest.mark.parametrize("law", ["exp(-r/0.2)", "1/(1 + exp((r - 0.1)/0.05))", "1 + 0.01*r"])
def test_a_real_cone_on_the_axis_is_not_smoothed_away(law):
    plane = mf.MedianPlane.from_formula(law, order=5)
    for point in ([0, 0, 0.01], [1e-3, 0, 0.01]):
        with pytest.warns(mf.AccuracyWarning, match="undefined|convergence"):
            plane.B(point)


def test_a_faint_cone_is_counted_in_the_error():
    plane = mf.MedianPlane.from_formula("1/(1 + exp((r - R)/d))", order=5, R=0.14, d=0.01)
    cone = np.exp(-14)  # the law's fall over one d from the axis is 1.7 times this
    assert cone < plane.truncation_error([0, 0, 0.01]) < 10 * cone


@pytest.mark.parametrize(
    ("law", "series"),
    [
        ("(1 - exp(-r^2))/r^2", "1 - r^2/2 + r^4/6 - r^6/24 + r^8/120"),
        ("log(1 + r^2)/r^2", "1 - r^2/2 + r^4/3 - r^6/4 + r^8/5"),
        ("r^2/(exp(r^2) - 1)", "1 - r^2/2 + r^4/12 - r^8/720"),
        ("1 + (1 - exp(-r^2))*cos(2*phi)", "1 + (r^2 - r^4/2 + r^6/6 - r^8/24)*cos(2*phi)"),
    ],
)
def test_a_zero_that_hides_in_a_function_of_r_squared(law, series):
    """Against the law's Taylor polynomial."""
    points = [[r, r / 2, 0.02] for r in (0, 1e-6, 1e-3, 0.02)]
    expected = mf.MedianPlane.from_formula(series).B(points)
    np.testing.assert_allclose(
        mf.MedianPlane.from_formula(law).B(points), expected, rtol=0, atol=1e-14
    )
