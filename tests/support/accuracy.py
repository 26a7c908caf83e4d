"""The worst relative errors of B and of its gradient against mpmath, at seeded points.

Run this file for the tables. The exact values are stored in tests/cases/, by references.py.
"""

import itertools
import json
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from measures import relative_error
from scipy.spatial.transform import Rotation

import magforge as mf

STORE = Path(__file__).resolve().parents[1] / "cases" / "source_references.npz"
# Distances from an edge, in sizes of the body.
ZONES = {"1e-9..1e-3": (-9, -3), "1e-3..1": (-3, 0), "1..1e2": (0, 2), "1e2..1e6": (2, 6)}
J = (0.3, -0.7, 1.1)
SKEW = Rotation.from_rotvec([0.4, 0.9, -0.3])
# A dented box and thin ones, turned by it. They are stored, since
# the references beside an edge depend on last digits that differ between versions of SciPy.
SKEW_VERTICES = json.loads((Path(__file__).parents[1] / "cases/skew_vertices.json").read_text())
BOX = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
TRIANGLES = [corners for a, b, c, d in QUADS for corners in ([a, b, c], [a, c, d])]
DENTED = np.array(SKEW_VERTICES["concave polyhedron"])
ELL = np.array([[0, 0], [1, 0], [1, 0.3], [0.4, 0.35], [0.3, 1], [0, 0.9]])


@dataclass
class Case:
    name: str
    source: mf.Field
    count: int = 12  # points in each zone

    def stored(self, what):
        """The "points", or the exact "B" or "gradient", of shape (zones, count, ...)."""
        return _store()[f"{self.name}: {what}"]

    def errors(self, quantity):
        """Of "B" or "gradient", in each zone."""
        ours = getattr(self.source, quantity)
        pairs = zip(self.stored("points"), self.stored(quantity), strict=True)
        return np.array([relative_error(ours(points), exact) for points, exact in pairs])


@cache
def _store():
    with np.load(STORE) as arrays:
        return dict(arrays)


def _shim(**options):
    return mf.CurvedShim(0.1, 1, 2.1, 1.5, 4, pair=False, **options)


CASES = [
    Case("loop", mf.Loop(0.7, 3), 40),
    Case("segment", mf.Polyline([[0.1, 0.2, -0.3], [0.7, -0.4, 0.2]], 3), 40),
    Case("closed polyline", mf.Polyline(DENTED[[0, 1, 3, 7, 4, 0]], 3)),
    Case("wire", mf.Wire(3)),
    Case("dipole", mf.Dipole(J)),
    Case("solenoid", mf.Solenoid(0.4, 1.1, 3)),
    Case("bar", mf.Bar([0.3, 0.5, 1.1], 3), 40),
    Case("endless bar", mf.Bar([0.3, 0.9, np.inf], 3), 40),
    Case("cuboid", mf.Cuboid([0.3, 0.5, 1.1], J), 40),
    Case("cylinder", mf.Cylinder(0.4, 1.1, J)),
    Case("concave polyhedron", mf.Polyhedron(DENTED, TRIANGLES, J)),
    Case("extruded polygon", mf.ExtrudedPolygon(ELL, 0.4, J)),
    Case("curved shim, first order", _shim(first_order=True)),
    Case("curved shim", _shim(), 4),
    Case("arc", mf.Arc((0.5, 0.8), 0.4, 3, (0.2, 2.3)), 4),
    Case("thick solenoid", mf.ThickSolenoid((0.3, 0.4), 1, 3), 3),
    Case("conical coil", mf.ConicalCoil((0.2, 0.5), 0.1, 0.8, 3), 3),
    Case("racetrack", mf.Racetrack((0.125, 0.25), 1, 0.1, 3), 3),
]
SLENDER_BLOCKS = {"plate": (1, 0.6, 1e-4), "needle": (1e-4, 1e-4, 1), "ribbon": (1, 1e-4, 1e-2)}
for shape, sides in SLENDER_BLOCKS.items():
    CASES += [
        Case(f"cuboid {shape}", mf.Cuboid(sides, J), 40),
        Case(f"cuboid {shape}, J along z", mf.Cuboid(sides, (0, 0, 1)), 40),
        Case(f"bar {shape}", mf.Bar(sides, 3), 40),
        Case(
            f"polyhedron {shape}", mf.Polyhedron(SKEW_VERTICES[f"polyhedron {shape}"], TRIANGLES, J)
        ),
    ]
for shape, (radius, length) in {"plate": (0.5, 1e-4), "needle": (5e-5, 1)}.items():
    CASES += [
        Case(f"cylinder {shape}", mf.Cylinder(radius, length, J)),
        Case(f"solenoid {shape}", mf.Solenoid(radius, length, 3)),
        Case(f"thick solenoid {shape}", mf.ThickSolenoid((radius / 2, radius), length, 3), 3),
    ]
CASES.append(Case("arc needle", mf.Arc((1, 1.0001), 1e-4, 3, (0, 1)), 3))


def print_table(quantity):
    print(f"\n| {quantity} of | {' | '.join(ZONES)} |\n|{'---|' * 5}")
    for case in CASES:
        worst = np.zeros(len(ZONES))
        for backend in ("numpy", "numba"):
            os.environ["MAGFORGE_BACKEND"] = backend
            worst = np.maximum(worst, case.errors(quantity))
        print(f"| {case.name} | {' | '.join(f'{error:.0e}' for error in worst)} |", flush=True)


if __name__ == "__main__":
    print_table("B")
    print_table("gradient")
