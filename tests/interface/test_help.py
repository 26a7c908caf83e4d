"""`help()` answers, and the examples in it run."""

import pytest
from docstrings import failed_examples, faults, public_callables

from magforge.runtime.core.quantities import Length

CALLABLES = public_callables()


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_is_whole_and_its_example_runs(name):
    assert list(faults(CALLABLES[name])) == []
    assert failed_examples(name, CALLABLES[name]) == ""


def test_the_check_finds_what_is_missing():
    def area(radius: Length, count):
        """Of circles.

        Parameters
        ----------
        radius : float
            How large.

        Examples
        --------
        >>> 1 + 1
        3
        """

    assert {
        "does not give the unit of radius, m",
        "does not say what count means",
        "does not say what type it returns",
        "does not describe its result",
    } <= set(faults(area))
    assert "Expected" in failed_examples("area", area)
