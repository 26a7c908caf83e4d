"""Each source against stored mpmath values, at every distance.

The figures are those of docs/performance.md, which `python tests/support/accuracy.py` prints.
"""

import numpy as np
import pytest
from accuracy import CASES
from measures import BACKENDS, relative_error
from references import distances, field_and_gradient

MARGIN = 3  # another processor rounds differently
ROUNDING = 2e-15
FIELD = {
    "loop": (6e-15, 1e-15, 7e-16, 6e-16),
    "segment": (5e-16, 5e-15, 1e-15, 5e-16),
    "closed polyline": (4e-16, 2e-15, 4e-15, 9e-16),
    "wire": (1e-16, 2e-16, 2e-16, 2e-16),
    "dipole": (4e-16, 6e-16, 4e-16, 8e-16),
    "solenoid": (1e-15, 1e-15, 1e-15, 6e-16),
    "bar": (1e-15, 2e-15, 6e-14, 7e-16),
    "endless bar": (3e-16, 4e-16, 1e-14, 3e-16),
    "cuboid": (8e-16, 4e-15, 2e-13, 5e-16),
    "cylinder": (7e-16, 1e-15, 7e-16, 6e-16),
    "concave polyhedron": (1e-15, 2e-15, 8e-14, 2e-15),
    "extruded polygon": (4e-16, 2e-15, 6e-14, 3e-15),
    "curved shim, first order": (8e-16, 9e-16, 9e-16, 1e-15),
    "curved shim": (2e-16, 1e-15, 4e-16, 9e-16),
    "arc": (2e-15, 7e-16, 7e-15, 1e-15),
    "thick solenoid": (3e-15, 9e-15, 6e-15, 4e-16),
    "conical coil": (2e-15, 6e-15, 4e-15, 7e-16),
    "racetrack": (5e-16, 2e-14, 1e-12, 4e-15),
    "cuboid plate": (2e-15, 2e-12, 6e-11, 7e-16),
    "cuboid plate, J along z": (2e-15, 4e-12, 3e-11, 5e-16),
    "bar plate": (4e-16, 9e-16, 6e-14, 5e-16),
    "polyhedron plate": (6e-13, 1e-11, 2e-10, 1e-13),
    "cuboid needle": (3e-15, 2e-12, 9e-11, 6e-16),
    "cuboid needle, J along z": (3e-13, 1e-12, 8e-11, 7e-16),
    "bar needle": (2e-14, 6e-12, 9e-10, 6e-16),
    "polyhedron needle": (4e-14, 2e-12, 1e-11, 9e-14),
    "cuboid ribbon": (2e-15, 8e-13, 3e-11, 6e-16),
    "cuboid ribbon, J along z": (6e-15, 1e-12, 2e-11, 7e-16),
    "bar ribbon": (2e-13, 4e-12, 2e-10, 5e-16),
    "polyhedron ribbon": (9e-15, 2e-11, 7e-12, 6e-15),
    "cylinder plate": (4e-15, 3e-12, 4e-11, 7e-16),
    "solenoid plate": (2e-14, 2e-12, 2e-11, 7e-16),
    "thick solenoid plate": (4e-14, 6e-14, 2e-15, 3e-15),
    "cylinder needle": (1e-15, 1e-15, 7e-16, 7e-16),
    "solenoid needle": (1e-15, 6e-16, 8e-16, 6e-16),
    "thick solenoid needle": (1e-14, 7e-12, 4e-12, 4e-15),
    "arc needle": (1e-11, 1e-12, 5e-16, 7e-16),
}
GRADIENT = {
    "loop": (7e-15, 2e-15, 9e-16, 8e-16),
    "segment": (1e-15, 9e-15, 6e-16, 7e-16),
    "closed polyline": (6e-16, 4e-15, 5e-15, 6e-16),
    "wire": (3e-16, 5e-16, 4e-16, 3e-16),
    "dipole": (4e-16, 5e-16, 6e-16, 1e-15),
    "solenoid": (2e-15, 3e-15, 6e-16, 8e-16),
    "bar": (3e-16, 5e-16, 2e-14, 6e-16),
    "endless bar": (4e-16, 4e-16, 1e-14, 6e-16),
    "cuboid": (6e-16, 7e-16, 2e-14, 1e-15),
    "cylinder": (6e-15, 2e-15, 1e-15, 7e-16),
    "concave polyhedron": (1e-15, 4e-15, 6e-14, 2e-15),
    "extruded polygon": (6e-16, 2e-15, 4e-14, 3e-15),
    "curved shim, first order": (2e-15, 1e-15, 1e-15, 2e-15),
    "curved shim": (6e-16, 3e-15, 8e-16, 1e-15),
    "arc": (2e-9, 2e-15, 5e-15, 5e-16),
    "thick solenoid": (3e-9, 3e-15, 3e-15, 6e-16),
    "conical coil": (3e-9, 1e-14, 4e-15, 1e-15),
    "racetrack": (2e-10, 4e-15, 3e-13, 4e-15),
    "cuboid plate": (9e-16, 2e-12, 5e-11, 9e-16),
    "cuboid plate, J along z": (3e-15, 3e-12, 5e-11, 1e-15),
    "bar plate": (1e-15, 5e-13, 3e-11, 7e-16),
    "polyhedron plate": (3e-13, 5e-12, 1e-10, 1e-13),
    "cuboid needle": (3e-15, 4e-12, 6e-11, 7e-16),
    "cuboid needle, J along z": (1e-8, 3e-10, 7e-11, 9e-16),
    "bar needle": (2e-15, 1e-12, 5e-11, 7e-16),
    "polyhedron needle": (1e-14, 1e-12, 6e-12, 9e-14),
    "cuboid ribbon": (2e-15, 1e-12, 7e-11, 8e-16),
    "cuboid ribbon, J along z": (1e-14, 9e-13, 5e-11, 1e-15),
    "bar ribbon": (9e-16, 2e-12, 4e-11, 6e-16),
    "polyhedron ribbon": (3e-15, 5e-12, 3e-12, 6e-15),
    "cylinder plate": (2e-14, 2e-12, 2e-11, 1e-15),
    "solenoid plate": (3e-14, 7e-13, 5e-12, 5e-16),
    "thick solenoid plate": (8e-13, 1e-14, 2e-15, 3e-15),
    "cylinder needle": (3e-15, 1e-15, 9e-16, 8e-16),
    "solenoid needle": (3e-15, 8e-16, 1e-15, 7e-16),
    "thick solenoid needle": (6e-15, 1e-11, 4e-12, 4e-15),
    "arc needle": (1e-8, 1e-12, 7e-16, 8e-16),
}


@pytest.mark.parametrize("backend", BACKENDS, indirect=True)
@pytest.mark.parametrize(
    ("quantity", "published"), [("B", FIELD), ("gradient", GRADIENT)], ids=["B", "gradient"]
)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_published_accuracy(case, quantity, published, backend):
    bounds = np.maximum(MARGIN * np.array(published[case.name]), ROUNDING)
    errors = case.errors(quantity)
    assert (errors < bounds).all(), errors


@pytest.mark.parametrize("name", ["loop", "cuboid", "extruded polygon", "curved shim"])
def test_the_stored_values_are_those_of_their_script(name):
    (case,) = (case for case in CASES if case.name == name)
    sample = (2, 0)
    exact = field_and_gradient(case.source, case.stored("points")[sample], distances(case)[sample])
    for quantity, value in zip(("B", "gradient"), exact, strict=True):
        assert relative_error([case.stored(quantity)[sample]], [value]) < 1e-15
