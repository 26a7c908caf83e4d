"""Kernels that are derived on demand behave as those of generated/ do."""

import numpy as np
import pytest
import sympy as sp

import magforge as mf
from magforge.runtime.core import backend, on_demand

x, a = sp.symbols("x a")


def test_a_kernel_is_a_plain_function_with_named_arguments():
    kernel = on_demand.expression_function(a * x**2, [x], [a])
    assert kernel(x=[1, 3], a=2).tolist() == [2, 18]
    assert backend.fastest(kernel, 10**9) is kernel  # the tests force NumPy


def test_the_same_source_is_loaded_once_and_keeps_its_twin(monkeypatch):
    pytest.importorskip("numba")
    first = on_demand.expression_function(a * x**2, [x], [a])
    other = on_demand.expression_function(a * x**3, [x], [a])
    assert on_demand.expression_function(a * x**2, [x], [a]) is first
    monkeypatch.setenv("MAGFORGE_BACKEND", "numba")
    twin = backend.fastest(first, 1)
    assert twin is not first
    assert twin([1, 3], 2).tolist() == [2, 18]
    assert backend.fastest(other, 1)([1, 3], 2).tolist() == [2, 54]


@pytest.mark.parametrize("writable", [True, False])
def test_a_twins_source_is_cached_where_it_can_be(writable, tmp_path, monkeypatch):
    pytest.importorskip("numba")
    folder = tmp_path if writable else tmp_path / "missing"
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: folder)
    monkeypatch.setenv("MAGFORGE_BACKEND", "numba")
    kernel = on_demand.expression_function(x + (17 if writable else 19), [x], [])
    twin = backend.fastest(kernel, 1)
    stored = [str(path) for path in tmp_path.glob("*.py")]
    assert stored == ([twin.__code__.co_filename] if writable else [])


def test_a_generated_function_broadcasts_and_checks_its_arguments():
    function = mf.generate_function([x * a, sp.Matrix([x, a])], [x], [a])
    product, vector = function([1, 2], 3)
    np.testing.assert_array_equal(product, [3, 6])
    np.testing.assert_array_equal(vector, [[1, 3], [2, 3]])
    with pytest.raises(mf.InputError, match="takes x, a, but got 1 values"):
        function(1)
    with pytest.raises(mf.InputError, match="a must be real numbers"):
        function(1, "2")


def test_a_source_is_numpy_unless_told():
    module = {}
    exec(mf.generate_source(a * x, [x], [a]), module)
    assert module["formula"](2, 3) == 6


def test_refusals():
    with pytest.raises(mf.InputError, match="did you mean 'fortran'"):
        mf.generate_source(x, [x], target="fortan")
    for generate in (mf.generate_source, mf.generate_function):
        with pytest.raises(mf.InputError, match="a is neither a variable nor a parameter"):
            generate(a * x, [x])
