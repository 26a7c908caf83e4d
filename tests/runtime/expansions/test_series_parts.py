"""The series among the parts of a field."""

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.expansions.series_parts import series_error, split_series


def test_series_are_parted_from_other_fields_and_their_errors_add():
    plane = mf.MedianPlane.from_formula("x^4", order=3)  # at x = 0 it omits z**4
    loop = mf.Loop(1, 1)
    field = plane - 3 * plane + loop + 2 * loop
    parts = split_series(field)
    assert parts.series == [(1, plane), (-3, plane)]
    assert len(parts.others) == 2 and split_series(loop).others == [loop]
    assert series_error(field, np.array([[0, 0, 0.5]])) == pytest.approx(4 * 0.5**4)


def test_a_series_without_weight_cannot_diverge():
    plane = mf.MedianPlane.from_formula("1/(1 + x^2)", order=1)
    point = np.array([[0, 0, 3.0]])
    assert series_error(plane, point) == np.inf
    assert series_error(0 * plane, point) == 0
