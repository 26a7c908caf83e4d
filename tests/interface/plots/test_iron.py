"""A rod of mu_r = 3 in a field of 1 T has 1.5 T inside."""

import numpy as np
import pytest

import magforge as mf

pytest.importorskip("matplotlib")


@pytest.fixture(scope="module")
def rod():
    iron = mf.Iron(mf.arc_points(1, step=0.2), mf.Material.linear(3))
    return mf.solve_iron([iron], applied=(0, 1), tolerance=1e-2)


@pytest.mark.parametrize(("style", "value"), [("flux", 1.5), ("saturation", 3)])
def test_the_colours_inside(rod, style, value):
    axes = mf.plot_iron(rod, style, extent=(-0.2, 0.2, 0.1, 0.3)).axes[0]
    np.testing.assert_allclose(axes.collections[0].get_array(), value, rtol=1e-3)
    assert axes.get_xlim() == (-0.2, 0.2)


def test_a_section_round_an_axis_starts_at_the_axis():
    coil = mf.Winding([[0.01, -1], [1, -1], [1, 1], [0.01, 1]], 1)
    axes = mf.plot_iron(mf.solve_iron([], [coil], "axisymmetric", 0.5), "mesh").axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_xlim()[0]) == ("r [m]", "z [m]", 0)
    assert axes.get_title().endswith("triangles (images in grey)")


def test_any_other_field_is_refused():
    with pytest.raises(mf.InputError, match="solve_iron gave"):
        mf.plot_iron(mf.Loop(1, 1))
