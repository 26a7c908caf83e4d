"""A shield's answer to any source in its bore."""

import math

import numpy as np
import pytest
from scipy import special
from scipy.integrate import quad

import magforge as mf
from magforge.runtime.solvers.shields import bore
from magforge.runtime.solvers.shields.finite import solver_of
from magforge.runtime.solvers.shields.interior import Reaction

CAN = (0.1, 0.3, 2e-3, 400)
CLOSED = mf.FiniteShield([CAN], resolution=8)


def test_a_transverse_dipole_in_a_long_ideal_can_is_its_bessel_integral():
    reaction = Reaction(mf.FiniteShield([[0.1, 1, 1e-3, 1e9]]), mf.Dipole([0.6, 0.8, 0]))
    image = (
        mf.MU0
        / (4 * math.pi**2 * 0.1**3)
        * quad(lambda x: x * x * special.k1(x) / special.i1(x), 0, 30)[0]
    )
    np.testing.assert_allclose(
        reaction.B([0, 0, 0]), image * np.array([0.6, 0.8, 0]), atol=5e-7 * image
    )


def test_two_dipoles_in_a_holed_can_feel_each_other_alike():
    shield = mf.FiniteShield([CAN], 0.05)
    moments = np.array([[1, 2, 3], [-2, 1, 1]])
    places = np.array([[0, 0, 0.13], [0, 0, -0.02]])
    energies = [
        Reaction(shield, mf.Dipole(moments[n]).moved(places[n])).B(places[1 - n]) @ moments[1 - n]
        for n in (0, 1)
    ]
    assert energies[0] == pytest.approx(energies[1], rel=1e-4, abs=0)


def test_a_wall_that_cannot_be_refined_enough_warns(monkeypatch):
    monkeypatch.setattr(bore, "_MAX_ELEMENTS", 50)
    system = mf.CoilSystem({"loop": mf.Coil(0.0995, 1)}, CLOSED)
    with pytest.warns(mf.AccuracyWarning, match="rough this near the shield"):
        system.B([0.099, 0, 0.002])


def test_an_earlier_source_leaves_no_trace():
    """The bore keeps the geometry of the latest panels, and the latest refined mesh."""
    points = [[0, 0, 0], [0.099, 0, 0.052]]
    first, second = (mf.Loop(0.097, 1).moved([0, 0, z]) for z in (0.035, 0.05))
    Reaction(CLOSED, first, azimuths=1).B(points)
    fresh = Reaction(mf.FiniteShield([CAN], resolution=8), second, azimuths=1)
    np.testing.assert_array_equal(Reaction(CLOSED, second, azimuths=1).B(points), fresh.B(points))


def test_like_sources_share_the_walls_geometry(monkeypatch):
    wall = solver_of(CLOSED).bore
    refined = wall.refined(wall.sample(mf.Loop(0.097, 1), azimuths=1))
    monkeypatch.setattr(bore, "_Panels", None)
    monkeypatch.setattr(bore, "_Circles", None)
    assert wall.refined(wall.sample(mf.Loop(0.097, 2), azimuths=1)) is refined


@pytest.mark.parametrize("point", [[0, 0.1, 0], [0, 0, -0.15], [0.2, 0, 0]])
def test_the_field_is_known_only_in_the_bore(point):
    with pytest.raises(mf.InputError, match="only in the bore"):
        Reaction(CLOSED, mf.Loop(0.05, 1), azimuths=1).B([[0, 0, 0], point])


def test_a_source_on_the_wall_is_refused():
    with pytest.raises(mf.InputError, match="touches the shield"):
        Reaction(CLOSED, mf.Loop(0.1, 1).moved([0, 0, 0.0123]), azimuths=1)
