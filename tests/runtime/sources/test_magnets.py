import numpy as np
import pytest
from accuracy import BOX, QUADS, J
from measures import box_of, relative_error

import magforge as mf

MAGNETS = [
    mf.Cuboid([2, 2, 3], J),
    mf.Cylinder(1, 3, J),
    mf.Polyhedron(BOX * [2, 2, 3], QUADS, J),
    mf.ExtrudedPolygon(2 * BOX[[0, 2, 6, 4], :2], 3, J),
]
every_magnet = pytest.mark.parametrize("magnet", MAGNETS, ids=lambda body: type(body).__name__)


@every_magnet
def test_b_exceeds_mu0_h_by_the_polarization(magnet):
    inside_on_and_outside = [[0.2, 0.3, 1], [0.2, 0.3, 1.5], [0.2, 0.3, 2]]
    excess = magnet.B(inside_on_and_outside) - mf.MU0 * magnet.H(inside_on_and_outside)
    np.testing.assert_allclose(excess, np.outer([1, 0.5, 0], J), atol=1e-15)


@every_magnet
def test_outlines(magnet):
    np.testing.assert_allclose(box_of(magnet.local_outline()), [[-1, -1, -1.5], [1, 1, 1.5]])


@every_magnet
@pytest.mark.parametrize("z", [-1.5, 1.5])
def test_a_stack_has_no_seam(magnet, z):
    stack = mf.Sum(magnet.moved([0, 0, middle]) for middle in (-3, 0, 3))
    beside_seam = [[1, 0, z - 1e-6], [1, 0, z + 1e-6]]
    assert relative_error(stack.B([1, 0, z]), stack.B(beside_seam).mean(axis=0)) < 1e-6


def test_a_dipole_is_drawn_as_a_point():
    np.testing.assert_array_equal(mf.Dipole(J).local_outline(), [[[0, 0, 0]]])
