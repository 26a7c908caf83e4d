"""Multipoles against the series of a wire, and outlines against their areas."""

import numpy as np
import pytest
import shapely

import magforge as mf


def test_the_multipoles_of_a_wire():
    place = 0.08 + 0.06j
    found = mf.multipoles(mf.Wire(100).moved([place.real, place.imag, 0]), 0.03, count=5)
    exact = -mf.MU0 * 100 / (2 * np.pi * place) * (0.03 / place) ** np.arange(5)
    assert found.normal[0] == pytest.approx(1e4)
    np.testing.assert_allclose(
        1e-4 * found.main_field * (found.normal + 1j * found.skew), exact, rtol=1e-12
    )


def test_the_good_field_region_of_a_dipole_with_a_distant_wire():
    region = mf.good_field_region(mf.Wire(1).moved([1, 0, 0]), reach=0.05, tolerance=0.01)
    assert region.x == pytest.approx((-0.01 / 0.99, 0.01 / 1.01), rel=1e-3)  # |x/(1 - x)| = 0.01


def test_curves_enclose_the_right_area():
    assert shapely.Polygon(mf.arc_points(2)).area == pytest.approx(4 * np.pi, rel=1e-7)
    under = np.vstack([mf.hyperbola_points((1, 3), 4), [4, 0], [1, 0]])
    assert shapely.Polygon(under).area == pytest.approx(3 * np.log(4), rel=1e-5)


def test_drawings(tmp_path):
    drawing, path = pytest.importorskip("ezdxf").new(units=4), tmp_path / "yoke.dxf"
    space, yoke = drawing.modelspace(), {"layer": "Yoke"}
    space.add_lwpolyline([(0, 0, 0), (100, 0, 1), (100, 40, 0)], format="xyb", dxfattribs=yoke)
    space.add_line((0, 40), (100, 40.00001), dxfattribs=yoke)
    space.add_circle((50, 20), 10, dxfattribs=yoke)
    space.add_ellipse((300, 0), (30, 0), 0.5, dxfattribs={"layer": "coil"})
    drawing.saveas(path)
    with pytest.raises(mf.InputError, match=r"open at \(0, 0"):
        mf.read_outline(path, "yoke")
    space.add_line((0, 40), (0, 0), dxfattribs=yoke)
    drawing.saveas(path)
    assert shapely.Polygon(*mf.read_outline(path, "yoke")).area == pytest.approx(
        4e-3 + np.pi * 1e-4, rel=1e-5
    )
    assert shapely.Polygon(*mf.read_outline(path, "coil", "cm")).area == pytest.approx(
        np.pi * 0.045, rel=2e-4
    )
    for layer, message in [(None, "own layer"), ("yolk", "did you mean 'Yoke'")]:
        with pytest.raises(mf.InputError, match=message):
            mf.read_outline(path, layer)
    path.write_text("not a drawing")
    with pytest.raises(mf.InputError):
        mf.read_outline(path)
