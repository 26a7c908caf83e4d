"""`solve_iron` on the reference magnets, and its growth with the mesh."""

import sys
from functools import partial
from pathlib import Path

from harness import Report, on, one_thread, peak_memory, seconds

one_thread()
sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))

import numpy as np  # noqa: E402
from iron_cases import CASES, arguments, error  # noqa: E402

import magforge as mf  # noqa: E402
from magforge.runtime.solvers.iron.fem_bem.refinement import first_mesh  # noqa: E402
from magforge.runtime.solvers.iron.fem_bem.system import System  # noqa: E402
from magforge.runtime.solvers.iron.grading import halved  # noqa: E402
from magforge.runtime.solvers.iron.layout import Layout  # noqa: E402
from magforge.runtime.solvers.iron.mesh import Mesh  # noqa: E402
from magforge.runtime.solvers.iron.symmetry import find_symmetry  # noqa: E402

MOST_MEMORY = 1024  # MiB


def accuracy(report: Report) -> None:
    for name, case in CASES.items():
        worst = error(mf.solve_iron(*arguments(case)), case)
        report.figure(f"{name}, error of B in the gap", worst, at_most=1e-4)


def solve_on(mesh: Mesh) -> None:
    system = System(mesh)
    system.solve(np.zeros(system.space.count), excitation=1, accuracy=1e-4, max_steps=60)


def growth(report: Report) -> None:
    layout = Layout(*arguments(CASES["c_dipole_frohlich_30kAt"]), applied=(0, 0))
    mesh = first_mesh(layout, find_symmetry(layout))
    for least in (500, 5000):
        while len(mesh.triangles) < least:
            mesh = halved(mesh, mesh.areas >= np.quantile(mesh.areas, 0.7))
        size = f"{len(mesh.triangles)} triangles"
        report.figure(f"{size}, time", seconds(on("numba", partial(solve_on, mesh))), "s")
        memory = peak_memory()
        report.figure(
            f"{size}, peak memory of the process so far", memory, "MiB", at_most=MOST_MEMORY
        )


if __name__ == "__main__":
    report = Report()
    growth(report)
    accuracy(report)
    report.figure("peak memory of the whole run", peak_memory(), "MiB", at_most=MOST_MEMORY)
    report.finish()
