"""Models of iron, and their reference solutions.

Those in tests/cases/iron/ are from NGSolve at order 7. Those in tests/cases/iron_finer.json are
magforge's own, by slower routes than the tests take. This writes them:

    python tests/support/iron_cases.py
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

import magforge as mf

FOLDER = Path(__file__).parents[1] / "cases"
CASES = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("iron/*.json"))}
STEEL = mf.Material.frohlich(2000, 2.0)
GEOMETRIES = ("planar", "axisymmetric")


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def arguments(case):
    """The iron, the windings and the symmetry."""
    law = case["material"]
    if law["type"] == "linear":
        steel = mf.Material.linear(law["mu_r"])
    else:
        steel = mf.Material.frohlich(law["chi"], law["mu0_Ms"])
    iron = [mf.Iron(body["outer"], steel, body["holes"]) for body in case["iron"]]
    windings = [mf.Winding(coil["polygon"], coil["ampere_turns"]) for coil in case["coils"]]
    return iron, windings, case["symmetry"]


@cache
def solved(name):
    """One of CASES, with the default settings."""
    return mf.solve_iron(*arguments(CASES[name]))


def error(field, case, kind="gap"):
    """The worst of these probes, relative to the central field."""
    axes = [0, 1] if case["symmetry"] == "planar" else [0, 2]
    probes = [probe for probe in case["probes"] if probe["kind"] == kind]
    points = np.zeros((len(probes), 3))
    points[:, axes] = [probe["point"] for probe in probes]
    misses = field.B(points)[:, axes] - [probe["B"] for probe in probes]
    return np.hypot(*misses.T).max() / np.hypot(*case["probes"][0]["B"])


def shell(shape, radius, wall, mu, applied, **arcs):
    """A solved "cylinder" or "sphere", in the field in which `mf.Shield` stands."""
    material = mf.Material.linear(mu)
    if shape == "cylinder":
        outer = mf.arc_points(radius + wall, **arcs)
        inner = mf.arc_points(radius, **arcs)
        return mf.solve_iron([mf.Iron(outer, material, [inner])], applied=(applied, 0))
    outer = mf.arc_points(radius + wall, (-np.pi / 2, np.pi / 2), **arcs)
    inner = mf.arc_points(radius, (np.pi / 2, -np.pi / 2), **arcs)
    iron = [mf.Iron([outer, inner], material)]
    return mf.solve_iron(iron, [], "axisymmetric", applied=(0, applied))


def lopsided(material, lean=0.0, currents=(4e4, -4e4)):
    """A yoke and two windings, with no symmetry."""
    outline = np.array([[0.01, -0.03], [0.04, -0.03 + lean], [0.04 + lean, 0.02], [0.015, 0.015]])
    return [
        mf.Iron(outline, material),
        mf.Winding(box(0.06, -0.03, 0.08, -0.01), currents[0]),
        mf.Winding(box(0.07 + lean, 0.01, 0.09, 0.04), currents[1]),
    ]


def solve_bodies(bodies, symmetry, tolerance=1e-3, **options):
    iron = [body for body in bodies if isinstance(body, mf.Iron)]
    windings = [body for body in bodies if isinstance(body, mf.Winding)]
    return mf.solve_iron(iron, windings, symmetry, tolerance, **options)


def redrawn(body, outline, factor=1):
    if isinstance(body, mf.Iron):
        return mf.Iron(outline, body.material)
    return mf.Winding(outline, factor * body.ampere_turns)


def coenergy(field):
    return field.inductance(1) - field.energy()


STARS = range(6)
STAR_POINTS = np.array([[0.15, 0, 0], [0.02, 0, 0], [0.4, 0.1, 0.1]])


def stars(seed):
    """Two pieces of iron of a random shape, in either geometry."""
    generator = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 7, endpoint=False) + generator.uniform(-0.3, 0.3, 7)
    star = generator.uniform(0.03, 0.1, (7, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    iron = [mf.Iron(np.add(star, [0.15, z]), STEEL) for z in (-0.11, 0.11)]
    return iron, [mf.Winding(box(0.27, -0.05, 0.32, 0.02), 2e5)], GEOMETRIES[seed % 2]


PINWHEEL_AIR = np.array([[0.01, 0.003, 0], [-0.004, 0.012, 1], [-0.03, -0.04, 0]])
PINWHEEL_IRON = np.array([[-0.0513, 0.0021, 0], [0.0117, -0.0907, 0]])


def pinwheel():
    """Four poles with no mirror, of two materials that touch, with windings that touch them."""
    pole = [[0.02, -0.008], [0.08, -0.02], [0.08, 0.012], [0.025, 0.01]]
    yoke = [[0.08, -0.08], [0.1, -0.1], [0.1, 0.1], [0.08, 0.08]]
    iron = [mf.Iron(pole, STEEL), mf.Iron(yoke, mf.Material.linear(300))]
    winding = mf.Winding(box(0.06, 0.02, 0.08, 0.04), 9000)
    return mf.repeated(iron, 4), mf.repeated([winding], 4, reverse_currents=True)


def pot_with_armature(gap):
    """The pot, the armature, and a winding that touches the pot."""
    pot = [[0, 0], [0.02, 0], [0.02, -0.04], [0.04, -0.04], [0.04, 0], [0.05, 0], [0.05, -0.05]]
    return [
        mf.Iron([*pot, [0, -0.05]], STEEL),
        mf.Iron(box(0, gap, 0.05, gap + 0.01), STEEL),
        mf.Winding(box(0.02, -0.04, 0.035, -0.01), 6000),
    ]


@cache
def finer(name):
    return np.array(json.loads((FOLDER / "iron_finer.json").read_text())[name])


if __name__ == "__main__":
    whole = mf.solve_iron(*pinwheel(), use_symmetry=False)
    nearer, further = (
        coenergy(solve_bodies(pot_with_armature(gap), "axisymmetric", 1e-4))
        for gap in (0.0039, 0.0041)
    )
    references = {
        "stars at 4e-6": [mf.solve_iron(*stars(n), 4e-6).B(STAR_POINTS).tolist() for n in STARS],
        "whole pinwheel, B in air": whole.B(PINWHEEL_AIR).tolist(),
        "whole pinwheel, H in iron": whole.H(PINWHEEL_IRON).tolist(),
        "slope of the armature's coenergy at 4 mm": (further - nearer) / 2e-4,
    }
    lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in references.items()]
    (FOLDER / "iron_finer.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
