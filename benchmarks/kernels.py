"""`B(points)` against magpylib, cfsem and choclo. Needs the extra `benchmark`."""

import subprocess
import sys
import tempfile
from functools import partial

from harness import Report, on, one_thread, paired

one_thread()

import cfsem  # noqa: E402
import choclo  # noqa: E402
import magpylib  # noqa: E402
import numba  # noqa: E402
import numpy as np  # noqa: E402

import magforge as mf  # noqa: E402

POINTS = np.random.default_rng(0).uniform(-3, 3, (1_000_000, 3))
J = np.array([0.3, -0.5, 1.0])
TURNS = np.linspace(0, 8 * np.pi, 201)
HELIX = np.column_stack([np.cos(TURNS), np.sin(TURNS), TURNS / 20 - 0.6])
CORNERS = np.array([[-1.0, -1, -1], [1, -0.5, -0.5], [0, 1, -0.5], [0, 0, 1]])
FACES = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]


@numba.njit
def choclo_cuboid(points: np.ndarray, magnetization: np.ndarray) -> np.ndarray:
    out, (mx, my, mz) = np.empty_like(points), magnetization
    for i, (x, y, z) in enumerate(points):
        out[i] = choclo.prism.magnetic_field(x, y, z, -0.5, 0.5, -0.75, 0.75, -1, 1, mx, my, mz)
    return out


@numba.njit
def choclo_dipole(points: np.ndarray, moment: np.ndarray) -> np.ndarray:
    out, (mx, my, mz) = np.empty_like(points), moment
    for i, (x, y, z) in enumerate(points):
        out[i] = choclo.dipole.magnetic_field(x, y, z, 0.0, 0.0, 0.0, mx, my, mz)
    return out


def compiled_peers() -> dict[str, dict[str, partial]]:
    """For each source, the best ordinary call of every compiled peer that has it."""
    columns = tuple(POINTS.T.copy())
    few = tuple(column[:10_000] for column in columns)
    one = np.ones(1)
    origin = (0 * one,) * 3
    ring = cfsem.flux_density_circular_filament_cartesian
    segments = tuple(HELIX[:-1].T.copy()), tuple(np.diff(HELIX, axis=0).T.copy()), np.ones(200)
    moment = tuple(J[:, None])
    return {
        "loop": {"cfsem": partial(ring, one, one, origin, (*origin[:2], one), columns, par=False)},
        "polyline": {
            "cfsem": partial(cfsem.flux_density_linear_filament, few, *segments, par=False)
        },
        "cuboid": {"choclo": partial(choclo_cuboid, POINTS, J / mf.MU0)},
        "dipole": {
            "choclo": partial(choclo_dipole, POINTS, J),
            "cfsem": partial(cfsem.flux_density_dipole, origin, moment, columns, par=False),
        },
    }


def shapes() -> dict[str, tuple[mf.Field, object, float]]:
    """Ours, magpylib's, and the least ratio for NumPy."""
    magnet, current = magpylib.magnet, magpylib.current
    return {
        "loop": (mf.Loop(1, 1), current.Circle(diameter=2, current=1), 5),
        "polyline": (mf.Polyline(HELIX, 1), current.Polyline(vertices=HELIX, current=1), 3),
        "cuboid": (
            mf.Cuboid([1, 1.5, 2], J),
            magnet.Cuboid(dimension=[1, 1.5, 2], polarization=J),
            2,
        ),
        "cylinder": (mf.Cylinder(1, 2, J), magnet.Cylinder(dimension=[2, 2], polarization=J), 1),
        "axial cylinder": (
            mf.Cylinder(1, 2, [0, 0, 1]),
            magnet.Cylinder(dimension=[2, 2], polarization=[0, 0, 1]),
            1,
        ),
        "tetrahedron": (
            mf.Polyhedron(CORNERS, FACES, J),
            magnet.Tetrahedron(vertices=CORNERS, polarization=J),
            1,
        ),
        "dipole": (mf.Dipole(J), magpylib.misc.Dipole(moment=J), 1),
    }


def against_peers(report: Report) -> None:
    peers = compiled_peers()
    least = {"loop": 1.2, "polyline": 1.0, "dipole": None}
    for name, (ours, theirs, numpy_ratio) in shapes().items():
        points = POINTS[:10_000] if name == "polyline" else POINTS
        job = partial(ours.B, points)
        usual = partial(theirs.getB, points)
        arrays, baseline = paired(on("numpy", job), usual, rounds=3)
        report.figure(f"{name}, NumPy over magpylib", baseline / arrays, "x", at_least=numpy_ratio)
        for peer, rival in peers.get(name, {"magpylib": usual}).items():
            found = np.transpose(rival()) if peer == "cfsem" else rival()
            misses = np.linalg.norm(found - job(), axis=1) / np.linalg.norm(found, axis=1)
            # choclo gives NaN inside a magnet.
            assert np.nanmedian(misses) < 1e-7, f"{peer} computes something else"
            compiled, best = paired(on("numba", job), rival, rounds=3 if rival is usual else 7)
            target = least.get(name, 10)
            report.figure(f"{name}, Numba over {peer}", best / compiled, "x", at_least=target)
        report.figure(f"{name}, Numba", len(points) / compiled / 1e6, "M/s")


def one_point(report: Report) -> None:
    sources = {name: row[0] for name, row in shapes().items()}
    sources |= {
        "solenoid": mf.Solenoid(1, 2, 1),
        "bar": mf.Bar([1, 1, 2], 1),
        "arc": mf.Arc((1, 2), 1, 1),
    }
    for name, source in sources.items():

        def calls(source: mf.Field = source) -> None:
            for _ in range(200):
                source.B(POINTS[0])

        arrays, compiled = paired(on("numpy", calls), on("numba", calls))
        report.figure(f"one point, {name}, Numba", compiled / 200e-6, "us", at_most=30)
        report.figure(f"one point, {name}, NumPy", arrays / 200e-6, "us")


def measure(script: str, **environment: str) -> float:
    """A number that a new process prints."""
    preamble = (
        f"import os, time; os.environ.update({environment}); import numpy as np, magforge as mf\n"
    )
    return float(subprocess.check_output([sys.executable, "-c", preamble + script]))


THREADS = """
from numba import set_num_threads
points, source, times = np.random.rand(1_000_000, 3) * 6, {source}, {{1: [], 2: []}}
for threads in [1, 2] * 4:
    set_num_threads(threads)
    start = time.perf_counter(); sum(source.B(points)[0] for _ in range(25))
    times[threads].append(time.perf_counter() - start)
print(min(times[1]) / min(times[2]))"""
MEMORY = """
def peak(): return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
source, points = {source}, np.random.rand(10_000_000, 3)
source.B(points[:10]); before = peak()
out = source.B(points)
print(peak() - before - out.nbytes / 2**20)"""
FIRST_JOB = """
start = time.perf_counter(); mf.Cylinder(1, 2, [1, 0, 1]).B(np.random.rand(1000, 3))
print(time.perf_counter() - start)"""


def in_new_processes(report: Report) -> None:
    sources = {
        "loop": "mf.Loop(1, 1)",
        "cuboid": "mf.Cuboid([1, 1, 2], [1, 0, 1])",
        "cylinder": "mf.Cylinder(1, 2, [1, 0, 1])",
    }
    for name, source in sources.items():
        gain = measure(
            THREADS.format(source=source), NUMBA_NUM_THREADS="2", MAGFORGE_BACKEND="numba"
        )
        report.figure(f"{name}, two threads over one", gain, "x")
    prism = "mf.ExtrudedPolygon([[0, 0], [1, 0], [0, 1]], 1, [1, 0, 1])"
    for name, source in {**sources, "prism": prism, "arc": "mf.Arc((2, 3), 1, 1)"}.items():
        for backend in ("numpy", "numba")[name == "arc" :]:
            extra = measure(MEMORY.format(source=source), MAGFORGE_BACKEND=backend)
            report.figure(
                f"{name}, {backend}, memory beyond 1e7 points and results", extra, "MiB", at_most=64
            )
    with tempfile.TemporaryDirectory() as empty:
        report.figure(
            "first job of 1000 points, empty cache", measure(FIRST_JOB, NUMBA_CACHE_DIR=empty), "s"
        )


if __name__ == "__main__":
    report = Report()
    for part in (against_peers, one_point, in_new_processes):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part(report)
    report.finish()
