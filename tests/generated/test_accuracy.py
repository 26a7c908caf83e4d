"""The targets and the mpmath references are in tests/support/."""

import pytest
from accuracy import CASES


@pytest.mark.parametrize(
    "backend", ["numpy", pytest.param("numba", marks=pytest.mark.slow)], indirect=True
)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_field_meets_mpmath_at_every_distance(case, backend):
    errors = case.errors()
    assert all(error < case.target for error in errors.values()), errors
