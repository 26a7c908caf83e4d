"""`magforge pole`, and its plots."""

import json

import numpy as np
import pytest

from magforge.plots import poles as figures

START = """format = 1
[[source]]
type = "law"
formula = "0.5*(1 + 4*x)"
[pole]
half_gap = "2 cm"
"""
SOLVER = """[pole.solver]
tolerances = [{ radius = "1 cm", error = "2 %" }]
knots = 3
[pole.solver.magnet]
radius = "10 cm"
root = "4 cm"
material = { type = "linear", mu_r = 2000 }
[[pole.solver.magnet.iron]]
material = { type = "linear", mu_r = 2000 }
outline = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
[[pole.solver.magnet.winding]]
ampere_turns = "8 kA"
outline = [[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]]
"""


def test_a_face_with_angles_and_a_reference(run, write):
    keys = 'r = [0, 0.1]\nphi = [0, "180 deg"]\nreference = { r = "10 cm" }'
    results = json.loads(run("pole", write("model.toml", START + keys), "--json")[1])
    assert results["face"]["r"] == [0, 0, 0.1, 0.1]
    assert results["face"]["z"] == pytest.approx([0.028, 0.028, 0.02, 0.028 / 0.6])
    assert results["half_gap_range"] == pytest.approx([0.02, 0.028 / 0.6])


def test_the_corrected_face_is_the_one_that_is_written(run, write, tmp_path):
    keys = """r = { start = 0, stop = 0.1, count = 5 }
[pole.correction]
flat = { type = "law", formula = "1 - x" }
smoothing = "0 mm"
"""
    assert run("pole", write("model.toml", START + keys), "--out", tmp_path / "face.csv")[0] == 0
    x, z = np.loadtxt(tmp_path / "face.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(z, 0.02 / (1 + 5 * x), rtol=1e-12)


def test_a_solved_face(run, write):
    model = START.replace("(1 + 4*x)", "1") + SOLVER
    status, out, _ = run("pole", write("model.toml", model), "--json")
    results = json.loads(out)
    assert status == 0 and results["within_tolerance"]
    assert results["face"]["z"] == pytest.approx([0.02] * 10)
    assert results["excitation"] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(
    "keys", ["", f"r = [0]\n{SOLVER}", f"phi = [0]\n{SOLVER}"], ids=["neither", "both", "phi"]
)
def test_radii_or_a_solver_are_needed(keys, run, write):
    status, _, err = run("pole", write("model.toml", START + keys))
    assert status == 2 and "give either r" in err


def test_a_face_with_sectors_is_drawn_by_its_hills_and_valleys():
    pytest.importorskip("matplotlib")
    z = np.array([[0.02, 0.02], [0.01, 0.03]])
    figure = figures.faces(np.array([0, 0.1]), np.array([0, 1]), {"first": 2 * z, "last": z})
    lines = {line.get_label(): line.get_ydata().tolist() for line in figure.axes[0].lines}
    assert lines == {"valley": [0.02, 0.03], "hill": [0.02, 0.01]}
