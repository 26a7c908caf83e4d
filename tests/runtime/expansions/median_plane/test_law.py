"""Expected values are Coulomb's field of point poles, and other exact harmonic functions."""

import pickle

import numpy as np
import pytest
from measures import differences, relative_error
from poles import pole_pair
from scipy import special

import magforge as mf
from magforge.runtime.core.field import lookout_of

RADII = [0, 1e-12, 1e-6, 1e-3, 0.05, 0.3, 0.6, 1, 2.5]
POINTS = np.array(
    [
        [r * np.cos(a), r * np.sin(a), z]
        for r in RADII
        for a in (0, 2.2, np.pi)
        for z in (-0.3, 0, 0.2)
    ]
)


@pytest.mark.parametrize(
    ("law", "x0"),
    [
        ("h^3/(r^2 + h^2)^(3/2)", 0),
        ("h^3/((x - 0.4)^2 + y^2 + h^2)^1.5", 0.4),
        ("h^3/(r^2 - 0.8*r*cos(phi) + 0.16 + h^2)^1.5", 0.4),
        ("cos(atan(r/h))^3", 0),
        ("cos(atan(sqrt(x^2 + y^2)/h))^3", 0),
        ("(h*sin(atan(r/h))/r)^3", 0),
    ],
)
def test_point_poles_at_order_21_axis_included(law, x0):
    plane = mf.MedianPlane.from_formula(law, order=21, h=1)
    assert np.abs(plane.B(POINTS) - pole_pair(POINTS, x0=x0)).max() < 3e-10
    assert (
        np.abs(
            plane.gradient(POINTS) - differences(lambda p: pole_pair(p, x0=x0), POINTS, 1e-3)
        ).max()
        < 2e-8
    )


@pytest.mark.parametrize("law", ["1/(r^2 + 1)^1.5", "1/((x - 0.4)^2 + y^2 + 1)^1.5"])
@pytest.mark.parametrize("backend", ["numpy", pytest.param("numba", marks=pytest.mark.slow)])
def test_both_backends(law, backend, monkeypatch):
    pytest.importorskip(backend)
    monkeypatch.setenv("MAGFORGE_BACKEND", backend)
    exact = pole_pair(POINTS, x0=0.4 * ("x" in law))
    assert np.abs(mf.MedianPlane.from_formula(law, order=15).B(POINTS) - exact).max() < 2e-7


def test_a_wave_rises_as_cosh():
    plane = mf.MedianPlane.from_formula("cos(k*r*cos(phi))", order=21, k=3)
    x, _, z = POINTS.T
    exact = np.column_stack(
        [-np.sin(3 * x) * np.sinh(3 * z), 0 * x, np.cos(3 * x) * np.cosh(3 * z)]
    )
    np.testing.assert_allclose(plane.B(POINTS), exact, rtol=0, atol=1e-14)
    np.testing.assert_allclose(
        plane.potential(POINTS), -np.cos(3 * x) * np.sinh(3 * z) / 3, rtol=0, atol=1e-14
    )


def test_a_whole_harmonic_number_is_smooth_on_the_axis():
    plane = mf.MedianPlane.from_formula("1 + f*tanh(r)^N*cos(N*phi)", f=0.5, N=2)
    # Near the axis the law is 1 + f (x**2 - y**2), plus terms of the fourth degree.
    np.testing.assert_allclose(
        plane.gradient([1e-9, 0, 1e-5]),
        [[1e-5, 0, 1e-9], [0, -1e-5, 0], [1e-9, 0, 0]],
        rtol=0,
        atol=5e-15,
    )


def test_a_spiral_law_is_free_of_sources_and_matches_on_the_plane():
    plane = mf.MedianPlane.from_formula(
        "(1 + 0.3*cos(4*(phi - 0.8*log(r))))/sqrt(1 - r^2/9)", order=13
    )
    points = POINTS[np.hypot(*POINTS.T[:2]) == 1] * [1, 1, 0.2]
    slopes = differences(plane.B, points, 1e-4)
    np.testing.assert_allclose(plane.gradient(points), slopes, rtol=0, atol=1e-11)
    assert np.abs(np.trace(slopes, axis1=1, axis2=2)).max() < 1e-11
    assert plane.B([0, -1, 0]) == pytest.approx([0, 0, 1.3 / np.sqrt(8 / 9)])


def test_an_odd_power_meets_its_hypergeometric_sum_and_warns_past_z_equal_r():
    plane = mf.MedianPlane.from_formula("1 + r^p", order=21, p=3)
    exact = 0.5 + 0.5 * 8 * special.hyp2f1(-1.5, -1.5, 1.5, -1 / 16)
    assert -plane.potential([2, 0, 0.5]) == pytest.approx(exact, rel=1e-13)
    assert plane.B([0, 0, 0]).tolist() == [0, 0, 1]
    with pytest.warns(mf.AccuracyWarning, match="convergence"):
        plane.B([1, 0, 1.1])


def test_the_error_estimate_tracks_the_true_error():
    plane = mf.MedianPlane.from_formula("1/(r^2 + 1)^1.5", order=9)
    points = POINTS[POINTS[:, 2] != 0]
    ratio = plane.truncation_error(points) / np.linalg.norm(
        plane.B(points) - pole_pair(points), axis=1
    )
    assert ratio.min() > 0.7 and ratio.max() < 1.5
    assert plane.truncation_error([0, 0, 1.2]) == np.inf
    with pytest.warns(mf.AccuracyWarning, match="convergence"):
        plane.B([0, 0, 1.2])


def test_a_series_that_ends_is_exact_at_any_height():
    plane = mf.MedianPlane.from_formula("B0*(1 + a*r**2)", order=3, B0=2, a=3)
    assert plane.B([1, 0, 50]) == pytest.approx([600, 0, 2 * (4 - 6 * 2500)])
    assert plane.truncation_error([1, 0, 50]) == 0


def test_where_the_law_is_undefined_the_field_is_nan():
    with pytest.warns(mf.AccuracyWarning, match="undefined"):
        assert np.isnan(mf.MedianPlane.from_formula("1/sqrt(1 - r^2)").B([2, 0, 0])).all()


def test_a_constant_law_pickles_and_moves():
    plane = pickle.loads(pickle.dumps(mf.MedianPlane.from_formula("lambda", **{"lambda": 2})))
    assert (
        relative_error(plane.moved([0, 0, 1]).B(POINTS), np.tile([0, 0, 2], (len(POINTS), 1))) == 0
    )


@pytest.mark.parametrize(
    ("law", "arguments", "message"),
    [
        ("B0*r", {}, "needs a value for B0"),
        ("B0*r", {"b0": 1}, "did you mean 'B0'"),
        ("z*r", {}, "cannot contain z"),
        ("x*r", {}, "mixes"),
        ("r", {"order": 1000}, "from 1 to 61"),
        ("r", {"order": 0}, "from 1 to 61"),
        ("a*r", {"a": "big"}, "real numbers"),
        ("r^p/(p - 2)", {"p": 2}, "finite"),
    ],
)
def test_refusals(law, arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MedianPlane.from_formula(law, **arguments)


def test_a_law_reports_nothing_of_a_map():
    plane = mf.MedianPlane.from_formula("1 + x")
    assert plane.order == 11
    assert (plane.period, plane.smoothing, plane.largest_change_at) == (None, None, None)
    assert (plane.rms_change, plane.largest_change) == (0, 0)


@pytest.mark.parametrize(("order", "bz"), [(1, 16), (2, 16), (3, -8), (4, -8), (5, -7)])
@pytest.mark.filterwarnings("ignore:some points")
def test_the_order_is_the_highest_power_of_z(order, bz):
    """Bz is the real part of (x + i z)**4, or x**4 - 6 x**2 z**2 + z**4."""
    assert mf.MedianPlane.from_formula("x^4", order).B([2, 0, 1])[2] == pytest.approx(bz)


def test_a_warning_gives_the_first_bad_point_in_the_users_frame():
    plane = mf.MedianPlane.from_formula("1/sqrt(1 - r^2)").moved([10, 0, 0])
    with pytest.warns(mf.AccuracyWarning, match=r"such as \(12, 0, 0\) m"):
        plane.B([[10, 0, 0], [12, 0, 0], [13, 0, 0]])


def test_a_path_may_stride_as_far_as_the_next_detail():
    """The argument of the edge falls to zero over that distance, and sets no limit as it grows."""
    lookout = lookout_of(mf.MedianPlane.from_formula("tanh((x - 3*y)/d)", order=1, d=0.01))
    points = np.tile([-0.9, 0.1, 0], (3, 1))
    directions = np.array([[1.0, 0, 0], [0, -1, 0], [-1, 0, 0]])
    np.testing.assert_allclose(lookout.stride(points, directions), [1.2, 0.4, np.inf])
