import math

import numpy as np

from magforge.runtime.numerics import outlines


def length(lines):
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


def test_a_block_has_all_its_edges():
    lines = outlines.block(2, 3, 5)
    assert {tuple(np.abs(corner)) for corner in np.vstack(lines)} == {(1, 1.5, 2.5)}
    assert length(lines[:2]) == 4 * (2 + 3)
    assert len({tuple(upright[0]) for upright in lines[2:]}) == 4


def test_a_tube_has_an_upright_at_each_quarter():
    bottom, top, *uprights = outlines.tube(2, 6)
    assert math.isclose(length([bottom, top]), 8 * math.pi, rel_tol=3e-4)
    feet = [[2, 0, -3], [0, 2, -3], [-2, 0, -3], [0, -2, -3], [2, 0, -3]]
    np.testing.assert_allclose(np.array(uprights)[:, 0], feet, atol=1e-15)


def test_a_revolved_section_is_drawn_at_both_ends():
    section = np.array([[1, 0], [2, 0], [2, 3], [1, 0]])
    lines = outlines.revolved(section, 0, math.pi / 2)
    r, z = section.T
    np.testing.assert_allclose(lines[4], np.column_stack([r, 0 * r, z]), atol=1e-15)
    np.testing.assert_allclose(lines[-1], np.column_stack([0 * r, r, z]), atol=1e-15)
