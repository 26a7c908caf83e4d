"""`solve_iron` against NGSolve at equal error, and its growth with the mesh. Needs the extra `benchmark`."""

import sys
from functools import partial
from pathlib import Path

from harness import Report, on, one_thread, paired, peak_memory, seconds

one_thread()
sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))

import ngsolve as ng  # noqa: E402
import numpy as np  # noqa: E402
from iron_cases import CASES, arguments, error  # noqa: E402
from netgen import occ  # noqa: E402

import magforge as mf  # noqa: E402


def face(corners: list) -> occ.Face:
    points = np.array(corners, dtype=float)
    anticlockwise = (
        np.sum(points[:, 0] * np.roll(points[:, 1], -1) - points[:, 1] * np.roll(points[:, 0], -1))
        > 0
    )
    first, *others = points[:: 1 if anticlockwise else -1].tolist()
    path = occ.WorkPlane().MoveTo(*first)
    for point in others:
        path.LineTo(*point)
    return path.Close().Face()


def peer_mesh(case: dict, settings: dict) -> ng.Mesh:
    (body,) = case["iron"]
    iron = face(body["outer"])
    for hole in body["holes"]:
        iron -= face(hole)
    iron.faces.name, iron.faces.maxh = "iron", settings["h"]
    coils = [face(coil["polygon"]) for coil in case["coils"]]
    for number, coil in enumerate(coils):
        coil.faces.name = f"coil{number}"
    air = occ.WorkPlane().Circle(0, 0, settings["R"]).Face()
    air.edges.name = "far"
    if case["symmetry"] != "planar":
        air *= face([[0, -99], [99, -99], [99, 99], [0, 99]])
    for part in [iron, *coils]:
        air -= part
    whole, corners = (
        occ.Glue([air, iron, *coils]),
        [corner for ring in [body["outer"], *body["holes"]] for corner in ring],
    )
    for vertex in whole.vertices:
        vertex.hpref = float(
            [round(vertex.p.x, 9), round(vertex.p.y, 9)] in corners and vertex.p.x != 0
        )
    for edge in whole.edges:
        if abs(abs(edge.center.y) - 0.02) < 1e-9:
            edge.maxh = settings["h_pole_face"]
    mesh = ng.Mesh(occ.OCCGeometry(whole, dim=2).GenerateMesh(grading=settings["grading"]))
    mesh.RefineHP(settings["hp_levels"], 0.25)
    return mesh


def peer(case: dict) -> float:
    """Mesh, solve and probe with the settings that the case records. Returns the error."""
    settings, law, planar = (
        case["ngsolve_time_to_1e-4"]["settings"],
        case["material"],
        case["symmetry"] == "planar",
    )
    mesh = peer_mesh(case, settings)
    space = ng.H1(mesh, order=settings["order"], dirichlet="far")
    (u, v), solution, r = space.TnT(), ng.GridFunction(space), 1 if planar else ng.x

    def curl(f: object) -> ng.CF:
        dx, dy = ng.grad(f)
        return ng.CF((dy, -dx) if planar else (-ng.x * dy, 2 * f + ng.x * dx))

    densities = {
        f"coil{n}": mf.MU0 * c["ampere_turns"] / face(c["polygon"]).mass
        for n, c in enumerate(case["coils"])
    }
    load = ng.LinearForm(mesh.MaterialCF(densities, default=0) * r * r * v * ng.dx).Assemble().vec
    b, form = curl(solution), ng.BilinearForm(space, symmetric=True)
    in_iron, elsewhere = ng.dx("iron"), ng.dx(definedon=~mesh.Materials("iron"))
    form += r * curl(u) * curl(v) * elsewhere
    if law["type"] == "linear":
        form += r / law["mu_r"] * curl(u) * curl(v) * in_iron
        solution.vec.data = form.Assemble().mat.Inverse(space.FreeDofs(), "sparsecholesky") * load
    else:
        chi, limit, size = law["chi"], law["mu0_Ms"], ng.sqrt(b * b + 1e-20)
        q = limit * (1 + chi) - chi * size
        nu = 2 * limit / (q + ng.sqrt(q * q + 4 * chi * limit * size))
        slope = 1 / (1 + chi / (1 + chi * nu * size / limit) ** 2)
        form += (
            r * (nu * curl(u) * curl(v) + (slope - nu) / size**2 * (b * curl(u)) * (b * curl(v)))
        ).Compile() * in_iron
        internal = ng.LinearForm(
            (r * nu * b * curl(v)).Compile() * in_iron + r * b * curl(v) * elsewhere
        )
        for _ in range(50):
            residual = (load - internal.Assemble().vec).Evaluate()
            step = (
                form.Assemble().mat.Inverse(space.FreeDofs(), "sparsecholesky") * residual
            ).Evaluate()
            descent = ng.InnerProduct(residual, step)
            solution.vec.data += step
            if descent < 1e-8 * ng.InnerProduct(load, solution.vec):
                break
            while (
                ng.InnerProduct(step, (load - internal.Assemble().vec).Evaluate()) < -0.5 * descent
            ):
                step *= 0.5
                descent *= 0.5
                solution.vec.data -= step
    gap = [probe for probe in case["probes"] if probe["kind"] == "gap"]
    return max(np.hypot(*np.subtract(b(mesh(*p["point"])), p["B"])) for p in gap) / np.hypot(
        *gap[0]["B"]
    )


def our_error(case: dict, tolerance: float) -> float:
    return error(mf.solve_iron(*arguments(case), tolerance), case)


def against_peer(report: Report) -> None:
    for name, case in CASES.items():
        if "ngsolve_time_to_1e-4" in case:
            ours = partial(our_error, case)
            # NGSolve's settings were tuned against the known answer, so ours is too.
            wanted = min(peer(case), 1e-4)
            tuned = next((t for t in (3e-3, 1e-3, 3e-4) if ours(t) <= wanted), 1e-4)
            theirs, equal, default = paired(
                partial(peer, case), *(on("numba", partial(ours, t)) for t in (tuned, 1e-4))
            )
            limit = 3 if case["symmetry"] == "planar" else 5
            report.figure(
                f"{name}: at {ours(tuned):.0e}, NGSolve {peer(case):.0e}",
                equal / theirs,
                "x",
                at_most=limit,
            )
            report.figure(
                f"    with the default tolerance, at {ours(1e-4):.0e}", default / theirs, "x"
            )
            report.figure("    NGSolve's time", theirs, "s")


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
    against_peer(report)
    report.figure("peak memory of the whole run", peak_memory(), "MiB", at_most=1024)
    report.finish()
