import numpy as np
import pytest

import magforge as mf

colors = pytest.importorskip("matplotlib.colors")


def test_a_map_shows_the_size_of_b_in_the_chosen_plane():
    dipole = mf.Dipole([0, 0, 1e7]).moved([0, 1, 2])
    axes = mf.plot_field(dipole, "yz", "map", extent=[1, 3, 2, 6], offset=0.5).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("y [m]", "z [m]")
    assert (axes.get_title(), axes.get_xlim(), axes.get_ylim()) == ("x = 0.5 m", (1, 3), (2, 6))
    mesh = axes.collections[0]
    assert mesh.get_array()[0, 0] == pytest.approx(1 / 0.5**3)
    assert mesh.get_array()[0, -1] == pytest.approx(1 / 4.25**1.5)
    assert isinstance(mesh.norm, colors.LogNorm)
    assert axes.lines[0].get_xydata().tolist() == [[1, 2]]


def test_lines_follow_the_field():
    axes = mf.plot_field(mf.UniformField([1, 7, 2])).axes[0]
    lines = axes.collections[0]
    across, up = np.vstack([np.diff(line, axis=0) for line in lines.get_segments()]).T
    assert up == pytest.approx(2 * across, abs=1e-9)
    assert not isinstance(lines.norm, colors.LogNorm)


def test_a_field_across_the_plane_is_shown_as_a_map():
    axes = mf.plot_field(mf.Loop(1, 1), "xy").axes[0]
    assert axes.collections[0].get_array().shape == (160, 160)
    assert axes.get_xlim() == pytest.approx((-1.7, 1.7))
