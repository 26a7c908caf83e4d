import math
import pickle

import numpy as np
import pytest

import magforge as mf

SOURCE = mf.Loop(0.3, 1e4).moved([0.02, -0.01, 0.03])
AXES = np.linspace(-0.1, 0.1, 9), np.linspace(-0.05, 0.1, 7), np.linspace(0, 0.2, 11)
GRID = np.stack(np.meshgrid(*AXES, indexing="ij"), axis=-1)
MAP = mf.FieldMap.sample(SOURCE, *AXES)
MODEL = 'format = 1\n[[source]]\ntype = "loop"\nradius = 0.3\ncurrent = 1e4\nposition = [0.02, -0.01, 0.03]\n'


def test_a_map_follows_its_source():
    points = np.random.default_rng(0).uniform([-0.1, -0.05, 0], [0.1, 0.1, 0.2], (50, 3))
    np.testing.assert_allclose(MAP.B(points), SOURCE.B(points), atol=1e-5)
    np.testing.assert_allclose(MAP.gradient(points), SOURCE.gradient(points), atol=1e-3)
    assert (
        np.isnan(MAP.B([1, 0, 0])).all()
        and not mf.FieldMap(*AXES, MAP.values, "zero").B([1, 0, 0]).any()
    )


@pytest.mark.parametrize("suffix", ["csv", "npz", "h5", "bx"])
def test_the_command_and_the_class_write_what_is_read_back(suffix, run, write, tmp_path):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    MAP.write(first)
    assert (
        run(
            "field",
            write("loop.toml", MODEL),
            "--grid",
            "-0.1:0.1:9,-5cm:10cm:7,0:0.2:11",
            "--out",
            second,
        )[0]
        == 0
    )
    np.testing.assert_allclose(mf.FieldMap.read(first).B(GRID), SOURCE.B(GRID), atol=1e-15)
    model = write("map.toml", f'format = 1\n[[source]]\ntype = "field_map"\npath = "{second.name}"')
    np.testing.assert_allclose(mf.load_model(model).B(GRID), SOURCE.B(GRID), atol=1e-15)


def test_beamphysics_reads_ours_and_we_read_its(tmp_path):
    peer = pytest.importorskip("beamphysics")
    MAP.write(tmp_path / "map.h5")
    MAP.write(tmp_path / "3Dmap.bx")
    for mesh in (
        peer.FieldMesh(str(tmp_path / "map.h5")),
        peer.FieldMesh.from_astra_3d(str(tmp_path / "3Dmap")),
    ):
        np.testing.assert_allclose(
            np.stack([mesh.Bx, mesh.By, mesh.Bz], axis=-1), SOURCE.B(GRID), atol=1e-15
        )
        np.testing.assert_allclose(mesh.coord_vec("y"), AXES[1], atol=1e-15)
    mesh.write(str(tmp_path / "theirs.h5"))
    mesh.write_astra_3d(str(tmp_path / "3Dtheirs"))
    for name in ("theirs.h5", "3Dtheirs.bz"):
        np.testing.assert_allclose(
            mf.FieldMap.read(tmp_path / name).B(GRID), SOURCE.B(GRID), atol=1e-14
        )


def test_meshio_reads_the_vtk(tmp_path):
    MAP.write(tmp_path / "map.vtk")
    mesh = pytest.importorskip("meshio").read(tmp_path / "map.vtk")
    np.testing.assert_allclose(mesh.point_data["B"], SOURCE.B(mesh.points), atol=1e-15)


def test_carboncycl_has_millimetres_degrees_and_kilogauss(run, write, tmp_path):
    out = tmp_path / "map.dat"
    assert (
        run(
            "field",
            write("loop.toml", MODEL),
            "--cyclotron",
            "5cm:20cm:16",
            "--angles",
            72,
            "--out",
            out,
        )[0]
        == 0
    )
    numbers = np.array(out.read_text().split(), float)
    np.testing.assert_allclose(numbers[:6], [50, 10, 0, 5, 72, 16])
    assert numbers[6 + 72 + 18] == pytest.approx(10 * SOURCE.B([0, 0.06, 0])[2])
    assert mf.MedianPlane.read(out).B([0.1, 0.03, 0])[2] == pytest.approx(
        SOURCE.B([0.1, 0.03, 0])[2], rel=1e-5
    )


def test_integrals_along_a_loops_axis_and_through_a_magnet():
    found = mf.line_integral(mf.Loop(0.1, 5), [0, 0, -2], [0, 0, 2])
    share = 2 / math.hypot(2, 0.1)
    assert (found.first[2], found.second[2], found.effective_length) == pytest.approx(
        (mf.MU0 * 5 * share, 2 * mf.MU0 * 5 * share, 0.2 * share), rel=1e-10
    )
    # B jumps at the faces of a cylinder that is crossed from the side. Far longer than wide, it has J inside.
    assert mf.line_integral(mf.Cylinder(0.013, 1e3, [0, 0, 1]), [-1, 0, 0], [0.9, 0, 0]).first[
        2
    ] == pytest.approx(0.026, rel=1e-6)


@pytest.mark.parametrize(
    "field",
    [
        MAP,
        mf.FieldMap.sample(SOURCE, [-0.1, 0.1], [-0.1, 0, 0.1], [0, 0.2]),
        mf.MedianPlane.from_grid(1 / (1 + np.arange(20) ** 2 / 9), r=np.arange(20) / 10),
    ],
)
def test_a_map_works_on_unaligned_read_only_buffers_as_dask_makes_them(field):
    buffers = []
    message = pickle.dumps(field, protocol=5, buffer_callback=buffers.append)
    shifted = [memoryview(b"\0" + buffer.raw().tobytes())[1:] for buffer in buffers]
    copy = pickle.loads(message, buffers=shifted)
    point = [0.01, 0.02, 0.01]
    np.testing.assert_allclose(copy.B(point), field.B(point), rtol=1e-12)
    np.testing.assert_allclose(copy.gradient(point), field.gradient(point), rtol=1e-9)
