"""What a design rests on: shims between poles, and real iron like its model."""

import numpy as np
import pytest
from measures import differences, relative_error

import magforge as mf

SOURCES = {
    "loop": mf.Loop(0.3, 100).moved([0, 0, 0.1]),
    "magnet": mf.Cuboid([0.1, 0.2, 0.1], [1, 0.5, 0.3]).moved([0, 0.1, -0.2]),
    "short": mf.FlatShim(0.01, 0.2, 2, 0.3, height=0.25),
    "rod": mf.RodShim(1e-4, 0.2, 2, pair=False),
    "curved": mf.CurvedShim(0.01, 0.2, 2, 0.3, 1, height=0.2),
}


def test_a_flat_pair_with_its_images_meets_the_closed_form():
    x = np.array([0, 0.05, 0.3, 1])
    h = 0.05
    gap = 0.8
    exact = (
        2.1
        * 0.002
        / gap
        * np.sin(2 * np.pi * h / gap)
        / (np.cosh(2 * np.pi * x / gap) - np.cos(2 * np.pi * h / gap))
    )
    field = mf.BetweenPoles(mf.FlatShim(0.002, 2 * h, 2.1, thin=True), gap)
    np.testing.assert_allclose(field.B(np.outer(x, [1, 0, 0]))[:, 2], exact, rtol=1e-9)


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("mu", [5, 1000, np.inf])
def test_the_field_meets_the_conditions_on_the_poles(name, mu):
    field = mf.BetweenPoles(SOURCES[name], 0.8, mu)
    for side in (1, -1):
        sides = [[0.2, 0.15, side * (0.4 + step)] for step in (-1e-10, 1e-10)]
        (air, iron) = field.B(sides)
        scale = np.linalg.norm(field.B(sides[0]))
        assert air[2] == pytest.approx(iron[2], abs=1e-7 * scale)
        assert air[:2] == pytest.approx(iron[:2] / mu, abs=1e-7 * scale)
    point = [[0.1, 0.2, 0.05]]
    assert relative_error(field.gradient(point), differences(field.B, point, 1e-4)) < 1e-7


def test_a_shim_that_stops_short_loses_what_its_images_say():
    full, short = (
        mf.BetweenPoles(mf.FlatShim(0.006, 0.04, 2, thin=True, height=h), 0.8).B([0.01, 0, 0])[2]
        for h in (np.inf, 0.379)
    )
    assert short / full - 1 == pytest.approx(-(np.pi**2) * 0.05 * 5e-4 / 0.64, rel=0.01)


def test_a_source_inside_a_pole_is_refused():
    with pytest.raises(mf.InputError, match="inside a pole"):
        mf.BetweenPoles(mf.Cuboid([1, 1, 1], [0, 0, 1]), 0.5)


def test_a_saturated_shim_agrees_with_the_iron_solver():
    steel = mf.Material.frohlich(4000, 2.1)
    plates = mf.mirrored(
        [mf.Iron([[-0.0015, 0.04], [0.0015, 0.04], [0.0015, 0.14], [-0.0015, 0.14]], steel)], "y"
    )
    points = np.outer(np.linspace(0, 0.1, 6), [1, 0, 0])
    solved = mf.solve_iron(plates, applied=(0, 1.5), tolerance=1e-5).B(points)[:, 1] - 1.5
    model = mf.FlatShim(0.003, 0.08, 2.1, height=0.1).B(points)[:, 2]
    assert np.abs(model - solved).max() < 0.01 * model.max()
