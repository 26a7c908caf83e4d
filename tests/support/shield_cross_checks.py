"""Writes tests/cases/shield_cross_checks.json: shields and coils, by methods other than their own.

Those are the iron solver, Fourier-Bessel integrals, and coils that are made of straight wires.
"""

import json
import math

import numpy as np
from bessel_tubes import response
from scipy.spatial.transform import Rotation
from shield_cases import CASES, TUBES

import magforge as mf

RADIUS = 0.1
HALF = 0.15
KINDS = ("current", "radius", "length", "z", "offset", "tilt", "ellipticity")


def by_iron(wall, mu, hole, points, coil=None, applied=0):
    """One can, round a coil or in an axial field. A hole as wide as the can leaves it open."""
    upper = np.array([[RADIUS + wall, HALF], [RADIUS, HALF]])
    if hole < RADIUS:
        top = HALF + wall
        upper = np.array([[RADIUS + wall, top], [hole, top], [hole, HALF], [RADIUS, HALF]])
    iron = mf.Iron(np.vstack([upper, upper[::-1] * [1, -1]]), mf.Material.linear(mu))
    windings = []
    for member in mf.Coil(*coil).members() if coil else []:
        r = member.radius + member.thickness * np.array([0, 1, 1, 0])
        z = member.z + member.length * np.array([-0.5, -0.5, 0.5, 0.5])
        windings.append(mf.Winding(np.column_stack([r, z]), member.current))
    solved = mf.solve_iron([iron], windings, "axisymmetric", 1e-5, applied=(0, applied))
    return {
        "layers": [[RADIUS, 2 * HALF, wall, mu]],
        "holes": hole,
        "coil": coil,
        "points": np.asarray(points).tolist(),
        "field": solved.B(points).tolist(),
    }


def sensitivity(field_with, volume, azimuths, nodes, kinds):
    """The rms change of Bz over its mean, for an error of 1e-4 of each kind."""
    points, weights = volume.samples(azimuths, nodes)
    points = points[weights > 0]
    weights = weights[weights > 0]

    def shape(**error):
        values = field_with(points, **error)[:, 2]
        return values / (weights @ values)

    perfect = shape()
    return {kind: math.sqrt(weights @ (shape(**{kind: 1e-4}) - perfect) ** 2) for kind in kinds}


def loop_in_tubes(points, offset=0, tilt=0):
    """This keeps the higher azimuthal orders too."""
    centre = [offset, 0, 0.01]
    turn = Rotation.from_rotvec([tilt, 0, 0])
    bare = mf.Loop(0.08, 1).rotated(turn).moved(centre).B(points)
    return bare + response(TUBES, 0.08, centre, turn, points)


def of_wires(current=0, radius=0, length=0, z=0, offset=0, tilt=0, ellipticity=0):
    """A solenoid of radius 1 and length 3 at z = 0.4, as polygons at Gauss's points, and a loop."""
    angles = np.linspace(0, math.tau, 241)
    # This polygon has the area of its circle.
    r = (1 + radius) * (1 + ellipticity * np.cos(2 * angles)) * (1 + angles[1] ** 2 / 12)
    ring = mf.Polyline(np.column_stack([r * np.cos(angles), r * np.sin(angles), 0 * r]), 1)
    levels, weights = np.polynomial.legendre.leggauss(20)
    rings = sum(
        ring.moved([0, 0, level * (3 + length) / 2]) * (weight * (1 + current) / 2)
        for level, weight in zip(levels, weights, strict=True)
    )
    solenoid = rings.rotated(Rotation.from_rotvec([tilt, 0, 0])).moved([offset, 0, 0.4 + z])
    return solenoid + mf.Loop(1.2, 0.3)


def centred_wires(points, **error):
    return of_wires(**error).B(points)


def placed_wires(points, **error):
    return of_wires(**error).rotated(Rotation.from_euler("y", 0.4)).moved([0.1, 0, 0]).B(points)


def main():
    in_and_out = [[0, 0, 0], [0.04, 0, 0.08], [0.2, 0, 0.2]]
    steps = np.array([0, 1e-6, 1e-4, 3e-4, 1e-3, 1e-2])
    by_lid = [0.1, 0, 0.175] - np.vstack([np.outer(steps, way) for way in ([1, 0, 1], [1, 0, 0])])
    in_bore = [[0, 0, 0.03], [0.05, 0, 0.09], [0, 0, 0.148], [0.099, 0, 0.06]]
    in_tubes = np.array([[0, 0, 0], [0.03, 0.02, 0.05], [-0.02, 0.04, -0.04]])
    cases = {
        "holed can": by_iron(0.004, 2000, 0.03, in_and_out, applied=1),
        "open tube": by_iron(0.004, 2000, RADIUS, in_and_out, applied=1),
        "beyond an open end": by_iron(0.005, 700, RADIUS, by_lid, applied=1),
        "coil, low mu": by_iron(0.005, 3, 0, in_bore, (0.07, 10, 0.03, 0.05, 0.01)),
        "coil beside a hole": by_iron(0.005, 5000, 0.04, in_bore, (0.038, 10, 0.146, 0.004, 0.004)),
        "opposed coils at open ends": by_iron(
            0.005, 1000, RADIUS, in_bore, (0.09, 10, 0.12, 0.02, 0.008, "opposite")
        ),
        "response of tubes": {
            "points": in_tubes.tolist(),
            "field": response(TUBES, 0.08, [0, 0, 0.01], Rotation.identity(), in_tubes).tolist(),
        },
        "errors in tubes": sensitivity(loop_in_tubes, mf.Volume(0.02), 5, 6, ["offset", "tilt"]),
        "errors of centred wires": sensitivity(centred_wires, mf.Volume(0.4), 9, 7, KINDS),
        "errors of placed wires": sensitivity(placed_wires, mf.Volume(0.4), 9, 7, KINDS),
    }
    rows = ",\n".join(f"{json.dumps(name)}: {json.dumps(case)}" for name, case in cases.items())
    (CASES / "shield_cross_checks.json").write_text(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    main()
