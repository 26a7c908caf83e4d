import subprocess
import sys

import numpy as np
import pytest
from measures import load
from poles import pole_pair


@pytest.mark.parametrize("target", ["numpy", "numba"])
def test_a_laws_file_meets_coulombs_field(target, run, tmp_path):
    pytest.importorskip(target)
    law = "B0*h^3/(r^2 + a^2 - 2*a*r*cos(phi) + h^2)^1.5"
    assert (
        run(
            "generate",
            "--law",
            law,
            "--order",
            13,
            "--target",
            target,
            "--out",
            tmp_path / "law.py",
        )[0]
        == 0
    )
    module, r, phi = load(tmp_path / "law.py"), np.array([0, 0.3, 1]), 0.5
    c, s = np.cos(phi), np.sin(phi)
    bx, by, bz = 2 * pole_pair(np.column_stack([r * c, r * s, 0.2 + 0 * r]), x0=0.4).T
    np.testing.assert_allclose(
        module.field(r, phi, 0.2, 0.4, 2, 1), [bx * c + by * s, by * c - bx * s, bz], atol=1e-8
    )
    assert module.potential(0.4, 0, 0.2, a=0.4, B0=2, h=1) == pytest.approx(1 / 1.2 - 1 / 0.8)


@pytest.mark.slow
def test_a_folder_at_a_higher_order(run, tmp_path):
    options = ["--order", 13, "--layers", 5, "--out", tmp_path / "mine"]
    assert run("generate", *options)[0] == 0
    script = "from mine import shielding as s; print(s.factor_5([1, 2, 3, 4, 5], [1] * 5, [3] * 5))"
    one_thick_layer = 1 + (3 - 1) ** 2 / (4 * 3) * (1 - 1 / 36)
    assert float(
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    ) == pytest.approx(one_thick_layer)
    with (tmp_path / "mine/series.py").open("a") as file:
        file.write("edited = True\n")
    status, out, _ = run("generate", "--check", *options)
    assert status == 1 and "-edited = True" in out
    (tmp_path / "mine/series.py").write_text("precious = 1")
    assert run("generate", *options)[0] == 2
    assert (tmp_path / "mine/series.py").read_text() == "precious = 1"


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
