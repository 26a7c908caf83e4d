import subprocess
import sys

import numpy as np
import pytest
from measures import load
from poles import pole_pair

from magforge.codegen import catalogue


@pytest.fixture
def few_modules(monkeypatch):
    """Cut the catalogue down to the named modules, since the whole of it takes half a minute."""
    whole = catalogue.catalogue

    def keep(*names):
        monkeypatch.setattr(
            catalogue, "catalogue", lambda *sizes: {name: whole(*sizes)[name] for name in names}
        )

    return keep


@pytest.mark.parametrize("target", ["numpy", pytest.param("numba", marks=pytest.mark.slow)])
def test_a_laws_file_meets_coulombs_field(target, run, tmp_path):
    pytest.importorskip(target)
    law = "B0*h^3/(r^2 + a^2 - 2*a*r*cos(phi) + h^2)^1.5"
    path = tmp_path / "law.py"
    assert run("generate", "--law", law, "--order", 13, "--target", target, "--out", path)[0] == 0
    module = load(path)
    r = np.array([0, 0.3, 1])
    phi = 0.5
    c = np.cos(phi)
    s = np.sin(phi)
    bx, by, bz = 2 * pole_pair(np.column_stack([r * c, r * s, 0.2 + 0 * r]), x0=0.4).T
    np.testing.assert_allclose(
        module.field(r, phi, 0.2, 0.4, 2, 1), [bx * c + by * s, by * c - bx * s, bz], atol=1e-8
    )
    assert module.potential(0.4, 0, 0.2, a=0.4, B0=2, h=1) == pytest.approx(1 / 1.2 - 1 / 0.8)


@pytest.mark.slow
def test_a_folder_at_a_higher_order(few_modules, run, tmp_path):
    few_modules("series", "shielding")
    options = ["--order", 13, "--layers", 5, "--out", tmp_path / "mine"]
    assert run("generate", *options)[0] == 0
    script = "from mine import shielding as s; print(s.factor_5([1, 2, 3, 4, 5], [1] * 5, [3] * 5))"
    one_thick_layer = 1 + (3 - 1) ** 2 / (4 * 3) * (1 - 1 / 36)
    assert float(
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    ) == pytest.approx(one_thick_layer)
    assert "up to order 13" in (tmp_path / "mine/series.py").read_text()


def test_a_folder_is_checked_and_a_users_own_files_are_spared(few_modules, run, tmp_path):
    few_modules("wire")
    options = ["--out", tmp_path]
    wire = tmp_path / "wire.py"
    (tmp_path / "notes.py").write_text("mine = 1")
    assert run("generate", *options)[0] == 0
    assert run("generate", "--check", *options)[0] == 0
    wire.write_text(wire.read_text() + "edited = True\n")
    status, out, err = run("generate", "--check", *options)
    assert status == 1 and "-edited = True" in out and "Stale: wire.py." in err
    wire.write_text("precious = 1")
    assert run("generate", *options)[0] == 2
    assert wire.read_text() == "precious = 1"
    assert (tmp_path / "notes.py").read_text() == "mine = 1"


def test_a_folder_in_another_language(few_modules, run, tmp_path):
    few_modules("wire", "dipole")
    assert run("generate", "--target", "c", "--out", tmp_path)[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dipole.c", "wire.c"]
    assert "void wire_field(" in (tmp_path / "wire.c").read_text()


@pytest.mark.parametrize(
    "arguments",
    [
        ["--law", "1 +"],
        ["--law", "r", "--order", 999],
        ["--order", 13],
        ["--layers", 0, "--out", "x"],
        ["--nonsense"],
    ],
)
def test_refusals(arguments, run):
    status, out, err = run("generate", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("name", "mark", "signature"),
    [
        ("law.c", "#include", "field(r, phi, z, a, lambda, out)"),
        ("law.F90", "end module", "field(r, phi, z, a, lambda, out)"),
        ("law.tex", r"\documentclass", "field(r, phi, z, a, lambda)"),
        ("law.py", "import numpy", "field(r, phi, z, a, lambda_)"),
    ],
)
def test_the_extension_picks_the_language_and_the_signature_is_printed(
    name, mark, signature, run, tmp_path
):
    status, out, err = run("generate", "--law", "lambda + a*r^2", "--out", tmp_path / name)
    assert (status, out) == (0, "") and signature in err and "warning" not in err
    assert mark in (tmp_path / name).read_text()


def test_a_target_that_contradicts_the_extension_is_obeyed_with_a_warning(run, tmp_path):
    status, _, err = run("generate", "--law", "r^2", "--target", "c", "--out", tmp_path / "law.py")
    assert status == 0 and "warning" in err and "#include" in (tmp_path / "law.py").read_text()


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("law", "doubt"),
    [
        ("r^3*sin(3*theta)", "write phi"),
        ("B0*e^(-x/d)", "write exp"),
        ("abs(x - a)", "kink"),
        ("exp(-((phi - c)/w)^2)", "not periodic"),
        ("1 + f*cos(N*(phi - k*log(r)))", None),
    ],
)
def test_a_doubtful_law_warns(law, doubt, run):
    status, _, err = run("generate", "--law", law, "--order", 3)
    assert status == 0
    assert doubt in err if doubt else "warning" not in err


def test_a_missing_folder_is_refused_before_the_law_is_read(run, tmp_path):
    status, _, err = run("generate", "--law", "1 +", "--out", tmp_path / "absent/law.c")
    assert status == 2 and "folder does not exist" in err


@pytest.mark.filterwarnings("default")
def test_an_exponent_that_is_a_parameter_warns_of_the_axis(run):
    status, _, err = run("generate", "--law", "1 + (r/a)^n", "--order", 3)
    assert status == 0 and "the exponent n is a parameter" in err
