"""The worst relative error of B against mpmath, at seeded points. Run this file for the table."""

import itertools
import os
from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
import references
from measures import relative_error
from scipy.spatial.transform import Rotation

import magforge as mf

# Distances from an edge, in sizes of the body.
ZONES = {"1e-9..1e-3": (-9, -3), "1e-3..1": (-3, 0), "1..1e2": (0, 2), "1e2..1e6": (2, 6)}
J = (0.3, -0.7, 1.1)
SKEW = Rotation.from_rotvec([0.4, 0.9, -0.3])
BOX = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
TRIANGLES = [corners for a, b, c, d in QUADS for corners in ([a, b, c], [a, c, d])]
DENTED = SKEW.apply(np.vstack([BOX[:7], [0.1, 0.05, 0.15]]))
ELL = np.array([[0, 0], [1, 0], [1, 0.3], [0.4, 0.35], [0.3, 1], [0, 0.9]])


@dataclass
class Case:
    name: str
    source: mf.Field
    reference: object
    target: float
    count: int = 12  # points in each zone

    @cached_property
    def samples(self):
        generator, samples = np.random.default_rng(sum(self.name.encode())), {}
        lines = self.source._outline()
        for zone, limits in ZONES.items():
            points = []
            for exponent in np.linspace(*limits, self.count):
                line, direction = lines[generator.integers(len(lines))], generator.normal(size=3)
                k = generator.integers(len(line))
                # A corner of a curve's outline lies on the curve; a straight edge is sampled anywhere.
                along = generator.random() * (len(line) < 10 and k > 0)
                points.append(
                    line[k]
                    + along * (line[k - 1] - line[k])
                    + 10**exponent * direction / np.linalg.norm(direction)
                )
            with mpmath.workdps(70):
                samples[zone] = (
                    points,
                    [self.reference(self.source, references.exact(p)) for p in points],
                )
        return samples

    def errors(self):
        return {
            zone: relative_error(self.source.B(points), exact)
            for zone, (points, exact) in self.samples.items()
        }


def prism(source, point):
    count = len(source.outline)
    faces = [source.faces[0][::-1], *source.faces[1:]]
    assert len(faces) == count + 2
    consistent = type(
        "Prism",
        (),
        {"vertices": source.vertices, "faces": faces, "polarization": source.polarization},
    )
    return references.polyhedron(consistent, point)


def shim(**options):
    return mf.CurvedShim(0.1, 1, 2.1, 1.5, 4, pair=False, **options)


CASES = [
    Case("loop", mf.Loop(0.7, 3), references.loop, 1e-13, 40),
    Case(
        "segment",
        mf.Polyline([[0.1, 0.2, -0.3], [0.7, -0.4, 0.2]], 3),
        references.polyline,
        1e-13,
        40,
    ),
    Case("closed polyline", mf.Polyline(DENTED[[0, 1, 3, 7, 4, 0]], 3), references.polyline, 1e-11),
    Case("wire", mf.Wire(3), references.wire, 1e-13),
    Case("dipole", mf.Dipole(J), references.dipole, 1e-13),
    Case("solenoid", mf.Solenoid(0.4, 1.1, 3), references.solenoid, 1e-11),
    Case("bar", mf.Bar([0.3, 0.5, 1.1], 3), references.bar, 1e-11, 40),
    Case("endless bar", mf.Bar([0.3, 0.9, np.inf], 3), references.bar, 1e-11, 40),
    Case("cuboid", mf.Cuboid([0.3, 0.5, 1.1], J), references.cuboid, 1e-11, 40),
    Case("cylinder", mf.Cylinder(0.4, 1.1, J), references.cylinder, 1e-11),
    Case("concave polyhedron", mf.Polyhedron(DENTED, TRIANGLES, J), references.polyhedron, 1e-11),
    Case("extruded polygon", mf.ExtrudedPolygon(ELL, 0.4, J), prism, 1e-11),
    Case("curved shim, first order", shim(first_order=True), references.curved_shim, 1e-11),
    Case("curved shim", shim(), references.curved_shim, 1e-10, 4),
    Case("arc", mf.Arc((0.5, 0.8), 0.4, 3, (0.2, 2.3)), references.arc, 1e-10, 4),
    Case("thick solenoid", mf.ThickSolenoid((0.3, 0.4), 1, 3), references.arc, 1e-10, 3),
    Case("conical coil", mf.ConicalCoil((0.2, 0.5), 0.1, 0.8, 3), references.cone, 1e-10, 3),
    Case("racetrack", mf.Racetrack((0.125, 0.25), 1, 0.1, 3), references.racetrack, 1e-10, 3),
]
for shape, sides in {
    "plate": (1, 0.6, 1e-4),
    "needle": (1e-4, 1e-4, 1),
    "ribbon": (1, 1e-4, 1e-2),
}.items():
    CASES += [
        Case(f"cuboid {shape}", mf.Cuboid(sides, J), references.cuboid, 1e-8, 40),
        Case(
            f"cuboid {shape}, J along z", mf.Cuboid(sides, (0, 0, 1)), references.cuboid, 1e-8, 40
        ),
        Case(f"bar {shape}", mf.Bar(sides, 3), references.bar, 1e-8, 40),
        Case(
            f"polyhedron {shape}",
            mf.Polyhedron(SKEW.apply(BOX * sides), TRIANGLES, J),
            references.polyhedron,
            1e-8,
        ),
    ]
for shape, (radius, length) in {"plate": (0.5, 1e-4), "needle": (5e-5, 1)}.items():
    CASES += [
        Case(f"cylinder {shape}", mf.Cylinder(radius, length, J), references.cylinder, 1e-8),
        Case(f"solenoid {shape}", mf.Solenoid(radius, length, 3), references.solenoid, 1e-8),
        Case(
            f"thick solenoid {shape}",
            mf.ThickSolenoid((radius / 2, radius), length, 3),
            references.arc,
            1e-8,
            3,
        ),
    ]
CASES.append(Case("arc needle", mf.Arc((1, 1.0001), 1e-4, 3, (0, 1)), references.arc, 1e-8, 3))

if __name__ == "__main__":
    print(f"| Source | {' | '.join(ZONES)} |\n|{'---|' * 5}")
    for case in CASES:
        worst = dict.fromkeys(ZONES, 0)
        for os.environ["MAGFORGE_BACKEND"] in ("numpy", "numba"):
            worst = {zone: np.maximum(worst[zone], error) for zone, error in case.errors().items()}
        print(
            f"| {case.name} | {' | '.join(f'{error:.0e}' for error in worst.values())} |",
            flush=True,
        )
