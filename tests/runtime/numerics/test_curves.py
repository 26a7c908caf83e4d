import numpy as np
import pytest
import shapely

import magforge as mf


def test_curves_enclose_the_right_area():
    assert shapely.Polygon(mf.arc_points(2)).area == pytest.approx(4 * np.pi, rel=1e-7)
    under = np.vstack([mf.hyperbola_points((1, 3), 4), [4, 0], [1, 0]])
    assert shapely.Polygon(under).area == pytest.approx(3 * np.log(4), rel=1e-5)


def test_the_ends_and_the_number_of_chords():
    arc = mf.arc_points(2, (np.pi, np.pi / 2), centre=(1, 5), step=0.3)
    assert len(arc) == 9 and arc[[0, -1]].tolist() == [[-1, 5], [1, 7]]
    assert len(mf.arc_points(1)) == 180 and len(mf.arc_points(1, step=100)) == 4
    x, y = mf.hyperbola_points((5, 3), to_x=2, centre=(1, 2)).T
    assert (x[0], y[0], x[-1], y[-1]) == pytest.approx((5, 3, 2, 6))
    np.testing.assert_allclose((x - 1) * (y - 2), 4, rtol=4e-4)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.arc_points(1, (0, 6.3)), "radians"),
        (lambda: mf.arc_points(1, (2, 2)), "differ"),
        (lambda: mf.arc_points(1, step=3e-4), "number of chords"),
        (lambda: mf.hyperbola_points((1, 0), 2), "asymptotes"),
        (lambda: mf.hyperbola_points((1, 1), 0), "asymptotes"),
        (lambda: mf.hyperbola_points((1, 1), -2), "asymptotes"),
        (lambda: mf.hyperbola_points((1, 1), 1), "different ends"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()
