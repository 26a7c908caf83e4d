"""The stored references for shields and shielded coils, and how to compare with them."""

import json
from functools import cache
from pathlib import Path

import numpy as np

CASES = Path(__file__).parents[1] / "cases"
TUBES = [(0.1, 0.003, 12), (0.115, 0.002, 60)]  # radius, wall and mu of two weak endless tubes


@cache
def stored(name):
    return json.loads((CASES / f"{name}.json").read_text())


def by_other_methods(name):
    """shield_cross_checks.py makes these."""
    return stored("shield_cross_checks")[name]


def by_finite_elements():
    """By name. shield_references.py makes these."""
    return {case["name"]: case for case in stored("shield_spread")}


def misfit(found, expected):
    """The greatest error of a vector, over its own size."""
    errors = np.linalg.norm(np.subtract(found, expected), axis=-1)
    return (errors / np.linalg.norm(expected, axis=-1)).max()
