"""The reference solutions in tests/cases/iron/, from NGSolve at order 7."""

import json
from pathlib import Path

import numpy as np

import magforge as mf

CASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parents[1] / "cases/iron").glob("*.json"))
}


def arguments(case):
    law = case["material"]
    steel = (
        mf.Material.linear(law["mu_r"])
        if law["type"] == "linear"
        else mf.Material.frohlich(law["chi"], law["mu0_Ms"])
    )
    iron = [mf.Iron(body["outer"], steel, body["holes"]) for body in case["iron"]]
    return (
        iron,
        [mf.Winding(coil["polygon"], coil["ampere_turns"]) for coil in case["coils"]],
        case["symmetry"],
    )


def error(field, case, kind="gap"):
    """The worst of these probes, relative to the central field."""
    axes = [0, 1] if case["symmetry"] == "planar" else [0, 2]
    probes = [probe for probe in case["probes"] if probe["kind"] == kind]
    points = np.zeros((len(probes), 3))
    points[:, axes] = [probe["point"] for probe in probes]
    misses = field.B(points)[:, axes] - [probe["B"] for probe in probes]
    return np.hypot(*misses.T).max() / np.hypot(*case["probes"][0]["B"])


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
