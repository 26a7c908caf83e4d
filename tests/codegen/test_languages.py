import importlib
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from measures import load
from native import SUFFIXES, build, call, typeset
from poles import pole_pair

import magforge as mf
from magforge.codegen import catalogue, render

native = pytest.mark.parametrize("target", ["c", "fortran"])
derived = cache(catalogue.derive)
MODULES = [
    name if name in ("loop", "shielding") else pytest.param(name, marks=pytest.mark.slow)
    for name in catalogue.catalogue()
]


def samples(kernel, generator):
    """Points near and far, and next to a rim or a line, so that every case runs."""
    for scale in (0.3, 1, 1, 4, 9, 500, None):
        values = {
            a.name: generator.uniform(0.5, 1, a.shape) if a.default is None else a.default
            for a in kernel.arguments
        }
        values |= {
            "skin": 0.0,
            "inner_radii": 2.0 * np.arange(1, 1 + np.size(values.get("inner_radii"))),
        }
        values["points"] = generator.normal(size=3) * (scale or 1e-3)
        if scale is None:
            values["points"] += values.get(
                "end", [values.get("radius", 0), 0, values.get("length", 0) / 2]
            )
        if kernel.name == "matched":  # a matching pair exists only nearer than the channel
            values["offset"] = values["distance"] * values["offset"] / 2
        if "place" in values:
            values["place"] = values["place"] * (scale or 1)
        yield [values[argument.name] for argument in kernel.arguments]


@native
@pytest.mark.parametrize("name", MODULES)
def test_every_kernel_compiles_cleanly_and_meets_numpy(name, target, write):
    ((file, text),) = render.library([derived(name)], target).items()
    library, generator = build(write(file, text), target), np.random.default_rng(9)
    for kernel in derived(name).kernels:
        function = getattr(importlib.import_module(f"magforge.generated.{name}"), kernel.name)
        for arguments in samples(kernel, generator):
            results = function(*arguments)
            expected = np.concatenate(
                [np.ravel(r) for r in (results if len(kernel.results) > 1 else [results])]
            )
            values = call(library, target, name, f"{name}_{kernel.name}", arguments, len(expected))
            assert np.isfinite(expected).all()
            np.testing.assert_allclose(
                values, expected, atol=1e-9 * np.abs(expected).max(), err_msg=kernel.name
            )


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue.catalogue())
def test_every_kernel_typesets(name, write):
    ((file, text),) = render.library([derived(name)], "latex").items()
    typeset(write(file, text))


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
    assert (
        run(
            "generate",
            "--law",
            law,
            "--order",
            7,
            "--target",
            "latex",
            "--out",
            tmp_path / "law.tex",
        )[0]
        == 0
    )
    typeset(tmp_path / "law.tex")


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
        library = build(
            write(
                f"mine{SUFFIXES[target]}", mf.generate_source(EXPRESSIONS, [m], [n], "mine", target)
            ),
            target,
        )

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
