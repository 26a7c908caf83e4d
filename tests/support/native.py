"""Compile generated C or Fortran, with every warning an error, and call it."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest

COMPILERS = {"c": ["gcc", "-std=c99", "-Wconversion"], "fortran": ["gfortran", "-std=f2008"]}
SUFFIXES = {"c": ".c", "fortran": ".f90"}


def build(path, target):
    """The source file as a loaded library."""
    if not shutil.which(COMPILERS[target][0]):
        pytest.skip(f"{COMPILERS[target][0]} is not installed")
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-O2", "-march=native", "-shared", "-fPIC"]
    command = [*COMPILERS[target], *flags, path.name, "-o", f"{path.stem}.so", "-lm"]
    result = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    assert result.returncode == 0 and not result.stderr, result.stderr[:3000]
    return ctypes.CDLL(str(path.with_suffix(".so")))


def call(library, target, module, name, arguments, width):
    """The `width` results of one function. C takes single numbers by value, and Fortran never."""
    arrays = [np.array(value, dtype=float) for value in [*arguments, np.zeros(width)]]
    passed = [
        ctypes.c_double(a) if target == "c" and not a.ndim else ctypes.c_void_p(a.ctypes.data)
        for a in arrays
    ]
    getattr(library, name if target == "c" else f"__magforge_{module}_MOD_{name}")(*passed)
    return arrays[-1]


def typeset(path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    command = ["pdflatex", *flags, path.name]
    result = subprocess.run(
        command, cwd=path.parent, capture_output=True, text=True, errors="replace"
    )
    assert result.returncode == 0 and "Warning" not in result.stdout, result.stdout[-2000:]
