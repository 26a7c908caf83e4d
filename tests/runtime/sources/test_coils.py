"""Arcs, thick solenoids, cones and racetracks."""

import math

import numpy as np
import pytest
from measures import box_of, relative_error

import magforge as mf


@pytest.mark.parametrize(
    ("source", "low", "high"),
    [
        (mf.Arc((1, 2), 3, 1, (math.pi / 2, math.pi)), [-2, 0, -1.5], [0, 2, 1.5]),
        (mf.ThickSolenoid((1, 2), 3, 1), [-2, -2, -1.5], [2, 2, 1.5]),
        (mf.ConicalCoil((1, 2), 0.5, 3, 1), [-2.5, -2.5, -1.5], [2.5, 2.5, 1.5]),
        (mf.Racetrack((1, 2), 5, 3, 1), [-2, -4.5, -1.5], [2, 4.5, 1.5]),
    ],
)
def test_outlines(source, low, high):
    np.testing.assert_allclose(box_of(source.local_outline()), [low, high], atol=1e-15)


def test_the_arguments_are_kept():
    coil = mf.ThickSolenoid((1, 2), 3, 4, tolerance=1e-6)
    assert (*coil.radii, coil.length, coil.height, coil.current) == (1, 2, 3, 3, 4)
    assert (*coil.angles, coil.tolerance) == (0, math.tau, 1e-6)
    track = mf.Racetrack((1, 2), 5, 3, 4)
    assert (*track.radii, track.straight, track.height, track.current) == (1, 2, 5, 3, 4)


@pytest.mark.parametrize(
    ("point", "is_edge"),
    [
        ([0, 2, 0.5], True),  # along the arc
        ([1.5, 0, 0.5], True),  # round an end
        ([2, 0, 0.1], True),
        ([1.5, 0, 0.1], False),  # on an end
        ([0, 1.5, 0.5], False),  # on a side
        ([0, -2, 0.5], False),  # where the ring would run on
    ],
)
def test_an_arcs_gradient_is_infinite_only_on_its_edges(point, is_edge):
    assert np.isnan(mf.Arc((1, 2), 1, 1, (0, 2)).gradient(point)).all() == is_edge


def test_a_full_ring_has_no_ends_and_a_solid_one_has_edges_on_its_axis():
    assert np.isfinite(mf.ThickSolenoid((1, 2), 1, 1).gradient([1.5, 0, 0.5])).all()
    assert np.isnan(mf.Arc((0, 2), 1, 1, (1, 2)).gradient([0, 0, 0.5])).all()


@pytest.mark.parametrize("point", [[1.5, 1, 0.6], [-1.9, -1, 0.2], [1.3, -1, 0.1]])
def test_a_racetracks_gradient_passes_its_joints(point):
    track = mf.Racetrack((1, 2), 2, 1, 1)
    either_side = track.gradient(np.add(point, [[0, 1e-6, 0], [0, -1e-6, 0]]))
    assert relative_error(track.gradient([point]), [either_side.mean(axis=0)]) < 1e-6


def test_stacked_rings_have_no_seam():
    stack = mf.Sum(mf.ThickSolenoid((1, 2), 1, 1).moved([0, 0, z]) for z in (0, 1))
    whole = mf.ThickSolenoid((1, 2), 2, 2).moved([0, 0, 0.5])
    assert relative_error(stack.gradient([[0, 2, 0.5]]), whole.gradient([[0, 2, 0.5]])) < 1e-6


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.Arc((-1, 1), 1, 1), "inner < outer"),
        (lambda: mf.Arc((1, 1), 1, 1), "inner < outer"),
        (lambda: mf.Arc((1, 2), 1, 1, (1, 1)), "more than zero"),
        (lambda: mf.Arc((1, 2), 1, 1, (0, 6.3)), "at most a turn"),
        (lambda: mf.ConicalCoil((1, -0.1), 1, 1, 1), "inner_radii must be zero or more"),
        (lambda: mf.Racetrack((1, 2), 0, 1, 1), "straight must be above zero"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()
