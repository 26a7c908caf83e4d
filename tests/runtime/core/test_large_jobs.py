import io
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import magforge as mf
from magforge.generated import program

FIELD = (
    mf.Loop(1, 1) + mf.Cylinder(1, 1, [0, 1, 1]) + mf.MedianPlane.from_formula("1 + r^2", order=3)
)
POINTS = np.random.default_rng(8).normal(size=(50, 40, 3))


def test_chunks_on_threads_with_a_progress_bar(capsys):
    with ThreadPoolExecutor(2) as pool:
        values = mf.evaluate(FIELD, POINTS, "gradient", pool, chunk=50, progress=True)
    np.testing.assert_allclose(values, FIELD.gradient(POINTS), rtol=1e-12)
    assert "100%" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.slow
def test_a_dask_cluster_on_loopback(run, write):
    distributed = pytest.importorskip("distributed")
    model = write("loop.toml", 'format = 1\n[[source]]\ntype = "loop"\nradius = 1\ncurrent = 1')
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        values = mf.evaluate(FIELD, POINTS, executor=client.get_executor(), chunk=500)
        status, out, _ = run(
            "field", model, "--grid", "0,0,0:1:3", "--scheduler", cluster.scheduler_address
        )
    np.testing.assert_allclose(values, FIELD.B(POINTS), rtol=1e-12)
    table = np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1)
    assert status == 0
    np.testing.assert_allclose(table[:, 5], mf.MU0 / 2 * (1 + table[:, 2] ** 2) ** -1.5)


def test_many_sources_of_one_kind_make_one_call(monkeypatch):
    calls, add = [], program.Program.add
    monkeypatch.setattr(program.Program, "add", lambda *arguments: calls.append(add(*arguments)))
    heights = np.linspace(-1, 1, 500)
    field = mf.Sum(mf.Loop(1, 1).moved([0, 0, z]) for z in heights).B([0, 0, 0])
    assert len(calls) == 1
    assert field[2] == pytest.approx(mf.MU0 / 2 * np.sum((1 + heights**2) ** -1.5))


@pytest.mark.parametrize("distance", [0.2, 3, 100])
def test_polylines_and_polyhedra_share_calls_too(distance, monkeypatch):
    """A square prism is a cuboid."""
    from scipy.spatial.transform import Rotation

    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2
    turns, point = Rotation.random(20, 1), [distance, 0.1, 0]

    def placed(body):
        return [body.moved([0.1, 0, 0.05]).rotated(turn) for turn in turns]

    wires = placed(mf.Polyline(np.column_stack([square, np.zeros(5)]), 1e5))
    parts = wires + placed(mf.ExtrudedPolygon(square[:4], 1, [0.1, 0.2, 1]))
    reference = wires + placed(mf.Cuboid([1, 1, 1], [0.1, 0.2, 1]))
    for quantity in ("B", "H", "gradient"):
        expected = sum(getattr(part, quantity)(point) for part in reference)
        np.testing.assert_allclose(
            getattr(mf.Sum(parts), quantity)(point), expected, atol=1e-11 * np.abs(expected).max()
        )
    calls, add = [], program.Program.add
    monkeypatch.setattr(program.Program, "add", lambda *arguments: calls.append(add(*arguments)))
    mf.Sum(parts).B(point)
    assert len(calls) == {0.2: 21, 3: 2, 100: 1}[distance]


def python(script, **environment):
    clean = {key: value for key, value in os.environ.items() if key != "MAGFORGE_BACKEND"}
    return subprocess.check_output(
        [sys.executable, "-c", script], env=clean | environment, text=True
    )


def test_a_small_job_never_loads_the_compiler_and_a_large_one_does():
    pytest.importorskip("numba")
    script = """
import sys, numpy as np, magforge as mf
for count in (1000, 1_000_000):
    mf.Dipole([0, 0, 1]).B(np.ones((count, 3)))
    print("numba" in sys.modules)"""
    assert python(script).split() == ["False", "True"]


@pytest.mark.slow
def test_the_cache_survives_a_read_only_install_and_damage(tmp_path):
    pytest.importorskip("numba")
    package = tmp_path / "formulas"
    shutil.copytree(
        Path(program.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "compiled/__pycache__").touch()  # no folder can be made here, even by root
    script = "from formulas.compiled import wire; print(wire.field([1, 0, 0], 5e6)[1])"

    def answer(cache):
        lines = python(
            script, PYTHONPATH=str(tmp_path), XDG_CACHE_HOME=str(cache), NUMBA_DEBUG_CACHE="1"
        )
        assert float(lines.split()[-1]) == pytest.approx(1)
        return lines

    assert "data saved" in answer(tmp_path / "cache")
    assert "data saved" not in answer(tmp_path / "cache")
    for stored in (tmp_path / "cache").rglob("*.nb?"):
        stored.write_bytes(b"damaged")
    answer(tmp_path / "cache")
    answer(package / "compiled/__pycache__")  # and with nowhere to cache at all
