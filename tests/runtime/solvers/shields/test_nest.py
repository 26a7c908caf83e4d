"""The finite shields' method, on polygons that stand for spheres."""

import math

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.solvers.shields.directions import DIRECTIONS
from magforge.runtime.solvers.shields.nest import Nest
from magforge.runtime.solvers.shields.sheets import Sheet
from magforge.runtime.solvers.shields.uniform import central_factor


def sphere(radius, thickness, mu, sides=120):
    angles = np.linspace(0, math.pi, sides + 1)
    unit = np.column_stack([np.sin(angles), -np.cos(angles)])
    unit[-1, 0] = 0
    return Sheet(radius * unit, (radius + thickness) * unit, np.full(sides, mu))


@pytest.mark.parametrize("mu", [30, 3e4])
def test_exact_nested_spheres(mu):
    radii = [0.3, 0.35, 0.4]
    spheres = Nest([sphere(radius, 1e-3, mu) for radius in radii])
    exact = mf.shielding_factor(radii, 1e-3, mu, "sphere")
    for axis in DIRECTIONS.values():
        assert central_factor(spheres, axis) == pytest.approx(exact, rel=5e-4)
