"""Fields of splines on a grid."""

import math
import pickle

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.core.field import drawing_of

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


def test_a_polynomial_of_the_splines_degrees_is_exact():
    """Two nodes give a line, three a parabola, and four or more a cubic."""
    axes = [1, 2], [-1, 0.5, 2], [0, 1, 1.5, 3, 4]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    field = mf.FieldMap(*axes, np.stack([x * y, y**2 * z, x * z**3], axis=-1))
    assert field.B([1.5, 1, 2]) == pytest.approx([1.5, 2, 12])
    assert mf.MU0 * field.H([1.5, 1, 2]) == pytest.approx([1.5, 2, 12])
    np.testing.assert_allclose(
        field.gradient([1.5, 1, 2]), [[1, 1.5, 0], [0, 4, 1], [8, 0, 18]], atol=1e-12
    )
    corners = np.vstack(drawing_of(field))
    assert corners.min(axis=0).tolist() == [1, -1, 0]
    assert corners.max(axis=0).tolist() == [2, 2, 4]


def test_the_edge_forgives_only_rounding():
    field = mf.FieldMap([0, 1], [0, 1], [100, 101], np.ones((2, 2, 2, 3)))
    Bx = field.B([[0, 1, 101 + 1e-13], [0, 1, 101 + 1e-11], [-1e-11, 0, 100]])[:, 0]
    assert Bx == pytest.approx([1, math.nan, math.nan], nan_ok=True)


def test_refusals(tmp_path):
    with pytest.raises(mf.InputError, match="two values or more"):
        mf.FieldMap.sample(SOURCE, [0], [0, 1], [0, 1])
    with pytest.raises(mf.InputError, match="y must increase"):
        mf.FieldMap.sample(SOURCE, [0, 1], [1, 0], [0, 1])
    with pytest.raises(mf.InputError, match="number of points"):
        mf.FieldMap.sample(SOURCE, *[np.arange(400)] * 3)
    with pytest.raises(mf.InputError, match=r"shape \(9, 7, 11, 3\)"):
        mf.FieldMap(*AXES, MAP.values.T)
    with pytest.raises(mf.InputError, match="outside cannot be"):
        mf.FieldMap(*AXES, MAP.values, outside="nearest")
    with pytest.raises(mf.InputError, match="sample it afresh"):
        MAP.moved([1, 0, 0]).write(tmp_path / "map.csv")
