import doctest
import importlib
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest
from docstring_parser import numpydoc

import magforge.generated
from magforge.generated import Program, loop, series

SIZE = (1.0, 2.0, 3.0)
J = (0.1, -0.2, 0.3)
MODULES = [
    importlib.import_module(f"magforge.generated.{found.name}")
    for found in pkgutil.iter_modules(magforge.generated.__path__)
    if found.name not in ("compiled", "lazy", "operations", "program")
]
every_module = pytest.mark.parametrize("module", MODULES, ids=lambda m: m.__name__.split(".")[-1])


@pytest.fixture
def cuboid(backend):
    return importlib.import_module(f"magforge.generated{'.compiled' * (backend == 'numba')}.cuboid")


def test_arguments_broadcast(cuboid):
    distances = np.reshape([1, 2, 300, 1, 900], (5, 1, 1))
    points = np.random.default_rng(0).normal(size=(5, 1, 3)) * distances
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


@every_module
def test_the_examples_run(module):
    assert doctest.testmod(module).failed == 0


def test_the_main_functions_have_examples():
    for module in MODULES:
        if module.__name__.endswith((".loop", ".cuboid", ".cylinder", ".solenoid", ".bar")):
            assert ">>> " in module.field.__doc__ and ">>> " in module.gradient.__doc__
    assert doctest.testmod(magforge.generated.program) == (0, 1)


@every_module
def test_nothing_is_taken_by_number_and_every_argument_is_explained(module):
    assert not re.search(r"\b(constants|variables|parameters|node)\[\d", inspect.getsource(module))
    for name, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ != module.__name__:
            continue
        arguments = list(inspect.signature(function).parameters)
        assert not any(re.fullmatch(r"t\d+", argument) for argument in arguments), name
        docstring = numpydoc.parse(inspect.getdoc(function))
        assert docstring.short_description and docstring.many_returns, name
        if hasattr(module, name.upper()):
            assert [entry.arg_name for entry in docstring.params] == arguments


def test_each_regime_can_be_called_by_name():
    """On the axis, B = mu0 I a**2 / (2 (a**2 + z**2)**1.5)."""
    constants = loop.field_constants(radius=2.0, current=1e7)
    z = np.array([0.0, 1.5])
    for regime in (loop.field_close, loop.field_clear):
        _, _, bz = regime(x=0.0, y=0.0, z=z, **constants)
        np.testing.assert_allclose(bz, 8 * np.pi / (4 + z**2) ** 1.5, rtol=1e-14)
    assert loop.field_regime(x=np.array([2.01, 9]), y=0.0, z=0.0, **constants).tolist() == [0, 1]


def test_a_program_runs_the_functions_that_it_is_given():
    def echo(x, y, z, radius):
        return [x, y, z * radius]

    found = loop.FIELD.run([[1, 2, 3], 5, 0], prepare=loop.field_constants, cases=[echo])
    assert found.tolist() == [1, 2, 15]


@pytest.mark.parametrize("count", [2, 50])
def test_a_program_of_whole_rows(count):
    program = Program(
        variables=[()],
        parameters=[()],
        results=[()],
        operations=1,
        prepare=lambda parameters: [2 * parameters[0]],
        choose=lambda variables, constants: variables[0] > 0,
        cases=[lambda variables, constants: [0.0], lambda x, constants: [constants[0] * x[0]]],
    )
    x = np.linspace(-1, 2, count)
    np.testing.assert_array_equal(program(x, 3), 6 * np.maximum(x, 0))


POINTS = np.array([[0.3, 0.4, 0.2], [-0.5, 0.1, -0.1]])


def test_the_series_of_a_radial_law_from_a_mapping():
    """Bz = 1 + 3 r**2 on the plane has the potential z (1 + 3 r**2) - 2 z**3."""
    x, y, z = POINTS.T
    r = np.hypot(x, y)
    expected = np.column_stack([6 * x * z, 6 * y * z, 1 + 3 * r**2 - 6 * z**2])
    by_number = {0: 1 + 3 * r**2, 1: 6 * r, 2: 6}
    by_pair = {(order, 0): value for order, value in by_number.items()}
    for function, derivatives in [
        (series.radial_expansion, by_number),
        (series.radial_expansion, by_pair),
        (series.polar_expansion, by_pair),
    ]:
        field, potential, _ = function(POINTS, derivatives)
        np.testing.assert_allclose(field, expected, rtol=1e-14)
        np.testing.assert_allclose(potential, 2 * z**3 - z * (1 + 3 * r**2), rtol=1e-14)
    np.testing.assert_allclose(series.radial_gradient(POINTS, by_number)[:, 2, 2], -12 * z)


def test_the_series_of_a_wave_from_a_mapping_or_an_array():
    """Bz = exp(3 x + 4 y) on the plane has the potential exp(3 x + 4 y) sin(5 z) / 5."""
    x, y, z = (POINTS / 2).T
    plane = np.exp(3 * x + 4 * y)
    orders = [(total - j, j) for total in range(14) for j in range(total + 1)]
    derivatives = {(i, j): 3**i * 4**j * plane for i, j in reversed(orders)}
    packed = np.column_stack([derivatives[key] for key in orders])
    expected = plane * [0.6 * np.sin(5 * z), 0.8 * np.sin(5 * z), np.cos(5 * z)]
    for given in (derivatives, packed):
        field, _, _ = series.cartesian_expansion(POINTS / 2, given)
        np.testing.assert_allclose(field, expected.T, rtol=2e-12)


def test_the_series_of_a_sextupole_and_of_nothing():
    """Bz = r**2 cos(2 phi) is harmonic, so its potential is z (x**2 - y**2)."""
    x, y, z = POINTS.T
    r = np.hypot(x, y)
    turn = np.exp(2j * np.arctan2(y, x))
    radial = [r**2, 2 * r, 2]
    derivatives = {(i, j): radial[i] * (turn * 2j**j).real for i in range(3) for j in range(14 - i)}
    field, _, _ = series.polar_expansion(POINTS, derivatives, order=5)
    np.testing.assert_allclose(field.T, [2 * x * z, -2 * y * z, x**2 - y**2], atol=1e-14)
    assert not series.polar_gradient(POINTS, {}).any()


@pytest.mark.parametrize(
    ("function", "derivatives", "message"),
    [
        (series.polar_expansion, {2: 1.0}, "key 2; each key must be a pair"),
        (series.polar_gradient, {(7, 7): 1.0}, "at most 13"),
        (series.cartesian_expansion, {(-1, 0): 1.0}, r"key \(-1, 0\)"),
        (series.radial_expansion, {(0, 1): 1.0}, "whole number from 0 to 13"),
        (series.radial_expansion, {"B": 1.0}, "key 'B'"),
        (series.radial_gradient, {2: 1.0, (2, 0): 1.0}, "two spellings"),
    ],
)
def test_a_wrong_key_is_refused(function, derivatives, message):
    with pytest.raises(ValueError, match=message):
        function(POINTS, derivatives)


@pytest.mark.slow
def test_the_compiled_series_takes_a_mapping_too():
    pytest.importorskip("numba")
    from magforge.generated.compiled import series as twin

    derivatives = {0: 1.0, 2: [3.0, 4.0]}
    expected = series.radial_expansion(POINTS, derivatives)[0]
    np.testing.assert_allclose(twin.radial_expansion(POINTS, derivatives)[0], expected, rtol=1e-13)


def test_inlined_functions_meet_mpmath():
    pytest.importorskip("numba")
    from magforge.generated.compiled import elementary as inlined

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
    limits = [inlined.log(0.0), inlined.log1p(np.inf), inlined.atan2(0.0, 0.0)]
    assert limits == [-np.inf, np.inf, 0]
    assert np.isnan([inlined.log(-1.0), inlined.log1p(np.nan)]).all()
    assert np.isnan([inlined.atan2(np.nan, 1.0), inlined.atan2(1.0, np.nan)]).all()


def test_an_order_beyond_the_generated_series_warns():
    series = importlib.import_module("magforge.generated.series")
    series.cartesian_expansion([0, 0, 1], {(0, 0): 1.0}, order=12)
    with pytest.warns(RuntimeWarning, match="terms are missing"):
        series.cartesian_expansion([0, 0, 1], {(0, 0): 1.0}, order=13)
