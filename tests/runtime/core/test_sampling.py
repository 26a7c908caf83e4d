import numpy as np
import pytest

import magforge as mf
from magforge.runtime.core.sampling import values_at


def test_values_of_the_wrong_shape_are_refused_with_the_right_one():
    with pytest.raises(mf.InputError, match=r"have the shape \(4, 2\), not \(3,\)"):
        values_at("measured", [1, 2, 3], np.zeros((4, 2, 3)))
