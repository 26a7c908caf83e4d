import math

import numpy as np
import pytest

from magforge.runtime.numerics.grading import Grading

START = np.array([1.0, 2.0])
END = np.array([4.0, 6.0])


def test_far_from_any_spot_the_elements_are_equal():
    grading = Grading(np.array([[50.0, 50.0, 0.01]]), growth=1)
    assert grading.shares("a", START, END, largest=1) == pytest.approx(np.linspace(0, 1, 6))
    assert len(grading.shares("b", START, END, largest=0.99)) == 7
    assert grading.shares("c", START, END, largest=9).tolist() == [0, 1]


def test_sizes_grow_geometrically_from_a_spot():
    """The integral of 1/(size + growth s) is a logarithm."""
    shares = Grading(np.array([[*END, 0.01]]), growth=0.5).shares("a", START, END, largest=9)
    sizes = 0.01 + 0.5 * 5 * (1 - shares)
    assert len(shares) - 1 == math.ceil(math.log(251) / 0.5)
    assert sizes == pytest.approx(np.geomspace(2.51, 0.01, len(shares)), rel=0.03)


def test_a_spot_beside_the_line_crowds_both_sides_of_its_foot_alike():
    spot = (START + END) / 2 + [0.008, -0.006]
    shares = Grading(np.array([[*spot, 1e-3]]), growth=0.5).shares("a", START, END, largest=9)
    assert shares == pytest.approx(1 - shares[::-1])
    assert 5 * np.diff(shares).min() == pytest.approx(0.006, rel=0.2)


def test_a_named_line_keeps_its_count():
    grading = Grading(np.zeros((0, 3)), growth=1)
    grading.shares("a", START, END, largest=1)
    assert len(grading.shares("a", START, END, largest=0.1)) == 6
