"""A law's B in each place that it can be evaluated: in memory, or from a generated file."""

import numpy as np
import pytest
from measures import load
from native import SUFFIXES, build, call

import magforge as mf
from magforge.codegen.laws import law_source


def law_field(law, order, parameters, points, target, write):
    """B at Cartesian points. The target "memory" is `MedianPlane.from_formula`."""
    points = np.asarray(points, dtype=float)
    if target == "memory":
        return mf.MedianPlane.from_formula(law, order, **parameters).B(points)
    r = np.hypot(points[:, 0], points[:, 1])
    phi = np.arctan2(points[:, 1], points[:, 0])
    values = [parameters[name] for name in sorted(parameters, key=lambda n: (n.casefold(), n))]
    path = write(f"law{SUFFIXES.get(target, '.py')}", law_source(law, order, target))
    if target in SUFFIXES:
        library = build(path, target)
        places = zip(r, phi, points[:, 2], strict=True)
        rows = [call(library, target, "law", "field", [*place, *values], 3) for place in places]
        radial, azimuthal, vertical = np.transpose(rows)
    else:
        pytest.importorskip(target)
        radial, azimuthal, vertical = load(path).field(r, phi, points[:, 2], *values)
    across = (radial + 1j * azimuthal) * np.exp(1j * phi)
    return np.column_stack([across.real, across.imag, vertical])
