"""Pairs of shims: in closed form, and of real iron from the iron solver.

Run this file to store the solver's fields afresh.
"""

import json
from pathlib import Path

import numpy as np

import magforge as mf

STORE = Path(__file__).parents[1] / "cases" / "real_shims.json"
POLES = 0.1
RING = 0.05
POINTS = np.outer(np.linspace(0, 0.1, 11), [1, 0, 0])


def shim(kind, width, height, gap):
    """The saturated model. A "flat on poles" runs up to poles that are POLES apart."""
    if kind == "rod":
        return mf.RodShim(np.pi * width**2 / 4, gap, 2.1, height=height)
    if kind == "ring":
        ring = mf.CurvedShim(width, gap, 2.1, 2 * np.pi * RING, RING, height=height)
        return ring.moved([-RING, 0, 0])
    if kind == "flat on poles":
        return mf.FlatShim(width, gap, 2.1)
    return mf.FlatShim(width, gap, 2.1, thin=kind == "thin flat", height=height)


def plate(x, thickness, gap, poles=None):
    """Bz of a thick pair on the median plane. With poles, its integral of sheets and their images."""
    if poles is None:
        edges = np.arctan((2 * x + thickness) / gap) - np.arctan((2 * x - thickness) / gap)
        return 2.1 / np.pi * edges
    slope = np.tan(np.pi * gap / (2 * poles))
    edges = [np.arctan(np.tanh(np.pi * (x + s * thickness / 2) / poles) / slope) for s in (1, -1)]
    return 2.1 / np.pi * (edges[0] - edges[1])


def box(left, right, bottom, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def solved(kind, width, height, gap, main_field):
    """What the iron adds to Bz at POINTS."""
    sides = {"rod": (0, width / 2), "ring": (RING - width / 2, RING + width / 2)}
    outline = box(*sides.get(kind, (-width / 2, width / 2)), gap / 2, gap / 2 + height)
    iron = mf.mirrored([mf.Iron(outline, mf.Material.frohlich(4000, 2.1))], "y")
    options = {"tolerance": 3e-5, "probes": POINTS[:, :2]}
    if kind == "flat on poles":  # in a window frame, whose own field is uniform
        window = (-POLES / 2, POLES / 2)
        frame = mf.Iron(
            box(-0.6, 0.6, -0.3, 0.3), mf.Material.linear(1e6), [box(-0.4, 0.4, *window)]
        )
        current = main_field * POLES / mf.MU0
        coil = [
            mf.Winding(box(0.38, 0.4, *window), -current),
            mf.Winding(box(-0.4, -0.38, *window), current),
        ]
        field = mf.solve_iron([frame, *iron], coil, **options)
        return field.B(POINTS)[:, 1] - field.B([0.3, 0, 0])[1]
    symmetry = "axisymmetric" if kind in sides else "planar"
    field = mf.solve_iron(iron, symmetry=symmetry, applied=(0, main_field), **options)
    return field.B(POINTS)[:, 2 if kind in sides else 1] - main_field


def stored():
    return json.loads(STORE.read_text())


if __name__ == "__main__":
    random = np.random.default_rng(12)
    rows = []
    for kind in ["rod", "ring", "flat", "thin flat", "flat on poles"] * 12:
        width, height, main_field = np.exp(
            random.uniform(np.log([0.002, 0.003, 0.3]), np.log([0.025, 0.2, 2.5]))
        ).round(4)
        gap = round(random.uniform(0.03, 0.09), 3)
        if kind == "flat on poles":
            height = round((POLES - gap) / 2, 4)
        case = {
            "kind": kind,
            "width": width,
            "height": height,
            "gap": gap,
            "main_field": main_field,
        }
        rows.append(json.dumps(case | {"bz": [float(f"{bz:.5g}") for bz in solved(**case)]}))
    STORE.write_text("[\n" + ",\n".join(rows) + "\n]\n")
