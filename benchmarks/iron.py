"""`solve_iron` on the reference magnets, and its growth with the mesh."""

import sys
from pathlib import Path

from harness import Report, on, one_thread, peak_memory, seconds

one_thread()
sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))

import numpy as np  # noqa: E402
from iron_cases import CASES, arguments, error  # noqa: E402

import magforge as mf  # noqa: E402


def accuracy(report: Report) -> None:
    for name, case in CASES.items():
        worst = error(mf.solve_iron(*arguments(case)), case)
        report.figure(f"{name}, error of B in the gap", worst, at_most=1e-4)


def growth(report: Report) -> None:
    from magforge.runtime.iron import grading, layout, symmetry, system

    model = layout.Layout(*arguments(CASES["c_dipole_frohlich_30kAt"]), (0, 0))
    mesh = grading.first_mesh(model, symmetry.find_symmetry(model))
    for least in (500, 5000):
        while len(mesh.triangles) < least:
            mesh = grading.halved(mesh, mesh.areas >= np.quantile(mesh.areas, 0.7))

        def solve(mesh: object = mesh) -> None:
            equations = system.System(mesh)
            equations.solve(np.zeros(equations.space.count), 1, 1e-4, 60)

        report.figure(f"{len(mesh.triangles)} triangles, time", seconds(on("numba", solve)), "s")
        report.figure(
            f"{len(mesh.triangles)} triangles, peak memory of the process so far",
            peak_memory(),
            "MiB",
            at_most=1024,
        )


if __name__ == "__main__":
    report = Report()
    growth(report)
    accuracy(report)
    report.figure("peak memory of the whole run", peak_memory(), "MiB", at_most=1024)
    report.finish()
