import numpy as np
import pytest

import magforge as mf
from magforge.generated import dipole, loop
from magforge.runtime.core.pose import HOME, Pose
from magforge.runtime.core.terms import Batch, Term, batches


def test_arrays_of_arguments_stand_for_many_sources():
    """At the centre of a loop, B = mu0 I/(2 a)."""
    radii = np.array([[1.0], [2.0]])
    term = Term(loop.field, HOME, current=[1.0, 10.0, 100.0], radius=radii)
    total = Batch([term]).total(np.zeros((1, 3)))
    assert total[0] == pytest.approx([0, 0, mf.MU0 * 111 / 2 * 1.5], rel=1e-14)


def test_terms_of_one_kernel_share_a_batch_and_keep_their_places():
    """On its axis, a dipole gives 2e-7 m/z**3."""
    terms = [Term(dipole.field, Pose(np.array([0, 0, z])), moment=[0, 0, 1]) for z in (1.0, 2.0)]
    dipoles, _ = batches([terms[0], Term(loop.field, HOME, radius=1, current=1), terms[1]])
    assert dipoles.total(np.zeros((1, 3)))[0] == pytest.approx([0, 0, 2.25e-7], rel=1e-14)


def test_wrong_arguments_are_refused():
    with pytest.raises(TypeError, match="radius, current by name"):
        Term(loop.field, HOME, 1.0, 2.0)
    with pytest.raises(TypeError, match="radius, current by name"):
        Term(loop.field, HOME, radius=1.0, amperes=2.0)
    with pytest.raises(TypeError, match="needs current"):
        Term(loop.field, HOME, radius=1.0).table()
    with pytest.raises(TypeError, match="needs moment"):
        Term(dipole.field, HOME, moment=[1.0, 2.0]).table()
