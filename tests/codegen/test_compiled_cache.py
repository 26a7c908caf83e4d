"""Numba's cache must not outlive a change to the helpers that it inlined."""

import os
import shutil
import subprocess
import sys

import pytest

SCRIPT = """
import magforge as mf, sympy as sp
x = sp.Symbol("x")
print(mf.generate_function(sp.sign(x), [x])(3.0))
"""


@pytest.mark.slow
def test_a_changed_helper_reaches_kernels_that_were_made_on_demand(checkout, tmp_path):
    pytest.importorskip("numba")
    package = tmp_path / "magforge"
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(checkout / "interface", package, ignore=skipped)
    for name in ("symbolic", "codegen", "generated", "runtime"):
        shutil.copytree(checkout / name, package / name, ignore=skipped)
    settings = {"MAGFORGE_BACKEND": "numba", "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def sign_of_three():
        command = [sys.executable, "-c", SCRIPT]
        return float(subprocess.check_output(command, cwd=tmp_path, env=os.environ | settings))

    assert sign_of_three() == 1
    helper = package / "generated/compiled/elementary.py"
    helper.write_text(helper.read_text().replace("value > 0.0, 1.0,", "value > 0.0, 17.0,"))
    assert sign_of_three() == 17
