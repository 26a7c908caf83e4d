"""The shared parts of the boundary-element methods, against closed forms on straight lines."""

import numpy as np
import pytest

from magforge.runtime.numerics.boundary import elements, layer, rules
from magforge.runtime.numerics.boundary.elements import Elements, NearPairs
from magforge.runtime.numerics.boundary.polynomials import continuous, discontinuous

CORNER = Elements.of_lines([np.array([[0.0, 0], [2, 0], [2, 4]]), np.array([[5.0, 5], [8, 9]])])


def test_elements_know_their_shape():
    assert CORNER.lengths.tolist() == [2, 4, 5]
    assert CORNER.middles.tolist() == [[1, 0], [2, 2], [6.5, 7]]
    assert CORNER.normals.tolist() == [[0, -1], [1, 0], [0.8, -0.6]]
    assert Elements(CORNER.ends, -CORNER.normals).normals[0].tolist() == [0, 1]
    assert CORNER.along(np.array([0.25]), np.array([1])).tolist() == [[[2, 1]]]
    assert CORNER.weights(np.array([0.5])).tolist() == [[1], [2], [2.5]]


@pytest.mark.parametrize("few_pairs", [0, 10**6], ids=["by a tree", "by trying all"])
def test_near_points_are_those_of_a_full_search(few_pairs, monkeypatch):
    monkeypatch.setattr(elements, "_FEW_PAIRS", few_pairs)
    points = np.random.default_rng(0).uniform(-4, 12, (2000, 2))
    feet, distances = CORNER.nearest(points)
    heights = distances / CORNER.lengths
    from_middles = np.linalg.norm(points[:, None] - CORNER.middles, axis=2) / CORNER.lengths
    for pairs, wanted in [
        (CORNER.near(points, 0.7), heights < 0.7),
        (CORNER.near_middles(points, 0.7), from_middles < 0.7),
    ]:
        found = np.column_stack([pairs.points, pairs.elements])
        assert sorted(found.tolist()) == np.argwhere(wanted).tolist()
        assert pairs.feet == pytest.approx(feet[pairs.points, pairs.elements])
        assert pairs.heights == pytest.approx(heights[pairs.points, pairs.elements])


@pytest.mark.parametrize("family", [continuous, discontinuous])
def test_polynomials_reproduce_a_cubic(family):
    polynomials = family(3)
    shares = np.array([0, 0.3, 1])
    cubic = polynomials.nodes**3
    assert polynomials.values(shares) @ cubic == pytest.approx(shares**3)
    assert polynomials.slopes(shares) @ cubic == pytest.approx(3 * shares**2)
    assert polynomials.integrals(shares) @ cubic == pytest.approx(shares**4 / 4)


def test_the_nodes_are_lobattos_and_gausss():
    assert 2 * continuous(3).nodes - 1 == pytest.approx([-1, -(0.2**0.5), 0.2**0.5, 1])
    assert 2 * discontinuous(2).nodes - 1 == pytest.approx([-(0.6**0.5), 0, 0.6**0.5])


def pairs_at(feet, heights):
    return NearPairs(np.arange(len(feet)), np.zeros(len(feet), int), feet, heights)


@pytest.mark.parametrize(
    "make",
    [
        lambda pairs, **lowest: rules.split_at_foot(pairs, 40, **lowest),
        lambda pairs, **lowest: rules.even_panels(pairs, 8, widest=1.5, **lowest),
    ],
    ids=["split at the foot", "even panels"],
)
def test_the_sinh_rule_gives_the_angle_that_an_element_subtends(make):
    feet = np.array([0.3, 0, 1, 0.8])
    heights = np.array([1e-7, 1e-3, 0.1, 1])
    rule = make(pairs_at(feet, heights))
    x = rule.shares - feet[rule.points, None]
    y = heights[rule.points, None]
    found = np.bincount(rule.points, (rule.weights * y / (x**2 + y**2)).sum(axis=1))
    assert found == pytest.approx(np.arctan2(1 - feet, heights) + np.arctan2(feet, heights), 1e-8)
    assert make(pairs_at(feet, 0 * heights), lowest=1e-9).weights.sum() == pytest.approx(4)


def test_a_logarithm_on_the_element():
    feet = np.array([0.3, 0.9])
    rule = rules.on_element(pairs_at(feet, 0 * feet), 20)
    found = (rule.weights * np.log(np.abs(rule.shares - feet[:, None]))).sum(axis=1)
    assert found == pytest.approx(feet * np.log(feet) + (1 - feet) * np.log(1 - feet) - 1, 1e-8)


def line_charges(points, sources):
    offsets = points - sources.places
    return sources.strengths * offsets / (offsets**2).sum(axis=-1, keepdims=True)


def strip(points, start, end):
    """The field of charge on the x axis whose density is x: Ex - i Ey is the integral of x/(w - x)."""
    w = points @ [1, 1j]
    field = w * np.log((w - start) / (w - end)) - (end - start)
    return np.column_stack([field.real, -field.imag])


def test_a_layers_field_at_any_distance(monkeypatch):
    monkeypatch.setattr(layer, "_BLOCK", 40)
    cuts = np.array([1.0, 2, 2.5, 4, 7])
    line = Elements.of_lines([np.column_stack([cuts, 0 * cuts])])
    charges = layer.Layer(line, line.along(discontinuous(1).nodes)[..., :1], far_nodes=8)
    above_a_source = charges.sources.places[1, 2] + [0, 1e-9]
    points = np.array([above_a_source, [2.1, 0.05], [0.9, 0], [5, -2], [3, 1e-4], [30, 30]])

    def total(targets):
        return line_charges(targets[:, None, None], charges.sources).sum(axis=(1, 2))

    near = line.near(points, 1.0)
    rule = rules.even_panels(near, 8, widest=1.5)
    values = charges.far_field(total, line_charges, points, near)
    charges.add_near_field(values, line_charges, points, rule)
    np.testing.assert_allclose(values, strip(points, 1, 7), atol=1e-6)

    by_element = np.zeros((len(points), len(line), 2))
    charges.add_near_field(by_element, line_charges, points, rule)
    np.testing.assert_allclose(by_element[1, 1], strip(points, 2, 2.5)[1], rtol=1e-8)
    assert not by_element[-1].any()
    assert layer.Layer(line, np.ones((4, 3, 1))).sources.places.shape == (4, 3, 2)
