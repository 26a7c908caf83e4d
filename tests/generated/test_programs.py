import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest

import magforge.generated

SIZE, J = (1.0, 2.0, 3.0), (0.1, -0.2, 0.3)


@pytest.fixture
def cuboid(backend):
    return importlib.import_module(f"magforge.generated{'.compiled' * (backend == 'numba')}.cuboid")


def test_arguments_broadcast(cuboid):
    points = np.random.default_rng(0).normal(size=(5, 1, 3)) * [
        [[1]],
        [[2]],
        [[300]],
        [[1]],
        [[900]],
    ]
    sizes = np.array([SIZE, (2, 2, 1)])
    both = cuboid.field(points, sizes, J)
    assert both.shape == (5, 2, 3)
    for k, size in enumerate(sizes):
        np.testing.assert_allclose(both[:, k], cuboid.field(points[:, 0], size, J), rtol=1e-12)


def test_large_integers_do_not_overflow(cuboid):
    points = np.array([[2_000_000_000, 1, 1]], dtype=np.int32)
    np.testing.assert_array_equal(
        cuboid.field(points, SIZE, J), cuboid.field(points * 1.0, SIZE, J)
    )


def test_no_points_and_wrong_shapes(cuboid):
    assert cuboid.gradient(np.empty((0, 3)), SIZE, J).shape == (0, 3, 3)
    with pytest.raises(ValueError, match="shape"):
        cuboid.field([1, 2], SIZE, J)


def test_a_constant_component_is_still_an_array():
    from magforge.generated import shims

    np.testing.assert_array_equal(
        shims.thin_infinite_field(np.ones((40, 3)), 0.1, 1, 2)[:, 1], np.zeros(40)
    )


def test_the_folder_works_in_another_project_without_sympy(tmp_path):
    shutil.copytree(Path(magforge.generated.__file__).parent, tmp_path / "formulas")
    script = """
import sys
from formulas import cuboid
assert not {"magforge", "sympy", "numba"} & set(sys.modules)
print(cuboid.field([0, 0, 0], [1, 1, 1], [0, 0, 3])[2])"""
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    assert float(output) == pytest.approx(2)  # a cube's demagnetising factor is 1/3 at its centre


def test_inlined_functions_meet_mpmath():
    pytest.importorskip("numba")
    from magforge.generated.compiled import _elementary as inlined

    generator = np.random.default_rng(2)
    for value in [*10 ** generator.uniform(-20, 20, 300), *generator.uniform(0.5, 2, 300), 1e-310]:
        other = generator.normal() * value
        pairs = [
            (inlined.log(value), mpmath.log(value)),
            (inlined.log1p(value), mpmath.log1p(value)),
            (inlined.log1p(-0.9 / (1 + value)), mpmath.log1p(-0.9 / (1 + value))),
            (inlined.atan2(value, other), mpmath.atan2(value, other)),
            (inlined.atan2(other, 1.0), mpmath.atan(other)),
        ]
        assert all(abs(ours - exact) <= 7e-16 * abs(exact) + 1e-320 for ours, exact in pairs)
    assert [inlined.log(0.0), inlined.log1p(np.inf), inlined.atan2(0.0, 0.0)] == [
        -np.inf,
        np.inf,
        0,
    ]
    assert np.isnan(
        [
            inlined.log(-1.0),
            inlined.log1p(np.nan),
            inlined.atan2(np.nan, 1.0),
            inlined.atan2(1.0, np.nan),
        ]
    ).all()
