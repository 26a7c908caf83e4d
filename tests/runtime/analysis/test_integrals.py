"""Integrals along a line: their values, estimates and warnings."""

import math

import numpy as np
import pytest

import magforge as mf

CUBE = mf.Cuboid([0.02, 0.02, 0.1], [1.2, 0, 0]).moved([0.05, 0, 0])
MAIN = mf.UniformField([0, 1, 0])


def wire(x, y=0.0, current=1000):
    return mf.Wire(current).moved([x, y, 0])


@pytest.mark.parametrize("spin", [2, 3])
def test_the_axis_of_a_multipole_has_no_field_and_no_length(spin):
    found = mf.line_integral(
        mf.Sum(mf.repeated([CUBE.moved([0.01, 0, 0])], 12, spin=spin)), [0, 0, -1], [0, 0, 1]
    )
    assert np.abs(found.first).max() < 1e-15 and found.error_estimate < 1e-14
    assert math.isnan(found.effective_length)


def test_just_off_that_axis_the_length_is_the_magnets():
    """At the centre of a long lens the field is the plane one, which also gives the integral."""
    lens = mf.Sum(
        mf.repeated([mf.Cuboid([0.01, 0.01, 2], [1, 0, 0]).moved([0.02, 0, 0])], 8, spin=2)
    )
    found = mf.line_integral(lens, [1e-6, 0, -9], [1e-6, 0, 9])
    assert found.effective_length == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-10])
def test_the_integrals_estimate_against_true_errors(tolerance):
    """Across a slab with hard edges, and past a wire, whose integral is an angle."""
    generator = np.random.default_rng(4)
    for start, width, miss in generator.uniform(0, 1, (8, 3)):
        box = mf.FieldMap.sample(MAIN, [start, start + width], [-1, 1], [-1, 1], outside="zero")
        distance = 10 ** (-6 * miss)
        angle = math.atan((3 - start) / distance) + math.atan((1 + start) / distance)
        for field, axis, exact in [
            (box, 1, width),
            (wire(start, distance), 0, mf.MU0 * 1000 * angle / math.tau),
        ]:
            found = mf.line_integral(field, [-1, 0, 0], [3, 0, 0], tolerance)
            error = abs(found.first[axis] - exact)
            assert error <= 3 * found.error_estimate + 2e-12 * exact  # a map's rim is that wide
            assert found.error_estimate < max(tolerance, 1e-8) * exact


def test_both_integrals_and_the_peak_of_a_loop():
    """On its axis, the integral of Bz is mu0 I z/(2 s), and of that mu0 I s/2, for s**2 = a**2 + z**2."""
    found = mf.line_integral(mf.Loop(3, -2 / mf.MU0).moved([0, 0, 1]), [0, 0, -3], [0, 0, 8.2])
    assert found.first == pytest.approx([0, 0, -(7.2 / 7.8 + 4 / 5)], rel=1e-13)
    assert found.second == pytest.approx([0, 0, -(7.8 - 5 + 11.2 * 4 / 5)], rel=1e-13)
    assert found.peak == pytest.approx([0, 0, -1 / 3], rel=1e-13)
    assert found.effective_length == pytest.approx(3 * (7.2 / 7.8 + 4 / 5), rel=1e-13)
    assert 0 < found.error_estimate < 1e-13


def test_the_effective_length_is_of_the_greatest_component():
    found = mf.line_integral(mf.Loop(0.01, 1000) + 0.01 * MAIN, [0, 0, -10], [0, 0, 10])
    assert found.effective_length == pytest.approx(0.02, rel=1e-5)


def test_a_small_magnet_on_a_long_line_is_not_missed():
    """Along its own axis, the integral of B through a thin solenoid is mu0 I."""
    tiny = mf.Solenoid(1e-6, 1e-4, 1 / mf.MU0).moved([0, 0, 0.1234])
    found = mf.line_integral(tiny + mf.UniformField([0, 0, 1]), [0, 0, -50], [0, 0, 50], 1e-6)
    assert found.first[2] == pytest.approx(101, rel=1e-6)


class Ripple(mf.Field):
    def local_B(self, points):
        return np.outer(1 + np.sin(1e7 * points[:, 2]), [0, 1, 0])


def test_a_field_that_cannot_be_resolved_warns(monkeypatch):
    monkeypatch.setattr("magforge.runtime.analysis.integrals._MOST_PANELS", 2000)
    with pytest.warns(mf.AccuracyWarning, match="good only to"):
        found = mf.line_integral(Ripple(), [0, 0, 1], [0, 0, 3])
    assert abs(found.first[1] - 2) < found.error_estimate


def test_refusals():
    with pytest.raises(mf.InputError, match="undefined on part of the line"):
        mf.line_integral(mf.Wire(1), [0, 0, 0], [0, 0, 1])
    with pytest.raises(mf.InputError, match="length must be above zero"):
        mf.line_integral(MAIN, [1, 2, 3], [1, 2, 3])
