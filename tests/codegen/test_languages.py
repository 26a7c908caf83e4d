import importlib
import inspect

import mpmath
import numpy as np
import pytest
import sympy as sp
from measures import load
from native import SUFFIXES, build, call, typeset
from poles import pole_pair

import magforge as mf
from magforge.codegen import catalogue, render
from magforge.generated import Program

native = pytest.mark.parametrize("target", ["c", "fortran"])
every_module = pytest.mark.parametrize("module", list(catalogue.catalogue()))


def samples(function, program, generator):
    """Points near and far, and next to a rim or a line, so that every case runs."""
    arguments = inspect.signature(function).parameters.values()
    shapes = [*program.variables, *program.parameters]
    for scale in (0.3, 1, 1, 4, 9, 500, None):
        values = {
            a.name: generator.uniform(0.5, 1, shape) if a.default is a.empty else a.default
            for a, shape in zip(arguments, shapes, strict=True)
        }
        values["inner_radii"] = 2.0 * np.arange(1, 1 + np.size(values.get("inner_radii")))
        values["points"] = generator.normal(size=3) * (scale or 1e-3)
        if scale is None:
            rim = [values.get("radius", 0), 0, values.get("length", 0) / 2]
            values["points"] += values.get("end", rim)
        if function.__name__ == "matched":  # a matching pair exists only nearer than the channel
            values["offset"] = values["distance"] * values["offset"] / 2
        if "place" in values:
            values["place"] = values["place"] * (scale or 1)
        yield [values[argument.name] for argument in arguments]


def assert_meets_numpy(module, target, path):
    library = build(path, target)
    generator = np.random.default_rng(9)
    members = vars(importlib.import_module(f"magforge.generated.{module}"))
    programs = {name.lower(): p for name, p in members.items() if isinstance(p, Program)}
    assert programs
    for name, program in programs.items():
        for arguments in samples(members[name], program, generator):
            results = members[name](*arguments)
            parts = results if len(program.results) > 1 else [results]
            expected = np.concatenate([np.ravel(part) for part in parts])
            values = call(library, target, module, f"{module}_{name}", arguments, program.width)
            assert np.isfinite(expected).all()
            np.testing.assert_allclose(
                values, expected, atol=1e-9 * np.abs(expected).max(), err_msg=name
            )


@pytest.fixture(scope="module")
def loop():
    return catalogue.derive("loop")


@native
def test_the_loop_compiles_cleanly_and_meets_numpy(loop, target, write):
    ((file, text),) = render.library([loop], target).items()
    assert_meets_numpy("loop", target, write(file, text))


@pytest.mark.slow
@native
@every_module
def test_every_kernel_compiles_cleanly_and_meets_numpy(module, target, derived, write):
    file = module + SUFFIXES[target]
    assert_meets_numpy(module, target, write(file, (derived.folder / file).read_bytes()))


@pytest.mark.slow
@every_module
def test_every_kernel_typesets(module, derived, write):
    file = f"{module}.tex"
    typeset(write(file, (derived.folder / file).read_bytes()))


@native
@pytest.mark.parametrize("law", ["cos(atan(r/B0))^3", "B0^3/(B0^2 + r^2)^1.5"])
def test_a_law_with_awkward_names_meets_coulombs_field(law, target, run, tmp_path):
    path = tmp_path / f"law{SUFFIXES[target]}"
    law += " * b0 * lambda * out * double * field * \u03bc"
    assert run("generate", "--law", law, "--order", 15, "--target", target, "--out", path)[0] == 0
    library = build(path, target)
    for r in (0, 0.9):
        values = call(library, target, "law", "field", [r, 0, 0.2, 1, 2, 1, 1, 1, 1, 1], 3)
        np.testing.assert_allclose(values, 2 * pole_pair([r, 0, 0.2]), atol=1e-9)


@pytest.mark.parametrize(
    "law", ["B_0_x*(1 + lambda*r^4*cos(N*phi)*\u03bc)", "tanh(r)*exp(cos(3*phi - log(r)))"]
)
def test_a_law_typesets(law, run, tmp_path):
    path = tmp_path / "law.tex"
    status, _, _ = run("generate", "--law", law, "--order", 7, "--target", "latex", "--out", path)
    assert status == 0
    typeset(path)


m, n = sp.symbols("m n")
EXPRESSIONS = [
    sp.elliptic_k(m),
    sp.elliptic_e(m) + sp.elliptic_pi(n, m),
    sp.Piecewise(
        (sp.cot(m), (m > 0.5) & ~(n > 0)), (m**n, m > 0), (sp.Heaviside(m) + sp.sech(m), True)
    ),
]


@pytest.mark.parametrize("target", ["numpy", "c", "fortran", "function"])
def test_a_users_expression_meets_mpmath(target, write):
    if target == "function":
        function = mf.generate_function(EXPRESSIONS, [m], [n])
    elif target == "numpy":
        function = load(write("mine.py", mf.generate_source(EXPRESSIONS, [m], [n], "mine"))).mine
    else:
        source = mf.generate_source(EXPRESSIONS, [m], [n], "mine", target)
        library = build(write(f"mine{SUFFIXES[target]}", source), target)

        def function(*values):
            return call(library, target, "mine", "mine", values, 3)

    for values in [(0.3, 0.6), (1 - 1e-12, -3), (-40, 0.99)]:
        with mpmath.workdps(30):
            expected = [
                float(e.subs({m: sp.Rational(values[0]), n: sp.Rational(values[1])}).evalf(30))
                for e in EXPRESSIONS
            ]
        np.testing.assert_allclose(function(*values), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (m * n, "n is neither"),
        (sp.besselj(0, m), "no rule for besselj"),
        ("m + 1", "not str"),
        (sp.I * m, "real"),
    ],
)
def test_refusals(expression, message):
    with pytest.raises(mf.InputError, match=message):
        mf.generate_source(expression, [m])
