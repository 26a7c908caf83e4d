import numpy as np
import pytest
from iron_cases import STEEL, box

import magforge as mf
from magforge.runtime.solvers.iron.bodies import rings_of

COIL = mf.Winding(box(1, 2, 4, 6), 5, holes=[box(2, 3, 3, 5)])


def signed_area(ring):
    x, y = ring.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def test_rings_have_the_body_on_their_left_however_they_were_given():
    clockwise = mf.Iron(COIL.outline[::-1], STEEL, COIL.holes)
    assert [signed_area(ring) for ring in rings_of([COIL, clockwise])] == [12, -2, 12, -2]


def test_an_outline_may_mix_corners_and_curves():
    sector = mf.Iron([[0, 0], mf.arc_points(2, (0, np.pi / 2))], STEEL)
    assert signed_area(sector.outline) == pytest.approx(np.pi, rel=1e-5)


@pytest.mark.parametrize(("flip", "centre"), [("x", [-2.5, 4]), ("y", [2.5, -4]), ("z", [2.5, -4])])
@pytest.mark.parametrize(("reverse", "current"), [(False, 5), (True, -5)])
def test_a_mirror_image(flip, centre, reverse, current):
    original, image = mf.mirrored([COIL], flip, reverse)
    assert (original.ampere_turns, image.ampere_turns) == (5, current)
    assert image.outline.mean(axis=0).tolist() == image.holes[0].mean(axis=0).tolist() == centre


def test_a_ring_of_copies_runs_anticlockwise():
    ring = mf.repeated([COIL], 4, reverse_currents=True)
    assert [coil.ampere_turns for coil in ring] == [5, -5, 5, -5]
    centres = [coil.outline.mean(axis=0).tolist() for coil in ring]
    assert centres == [[2.5, 4], [-4, 2.5], [-2.5, -4], [4, -2.5]]
    assert [coil.ampere_turns for coil in mf.repeated([COIL], 3)] == [5, 5, 5]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.Iron([[0, 0], [1, 1], [1, 0], [0, 1]], STEEL), r"itself at \(0.5, 0.5\)"),
        (lambda: mf.Iron(box(0, 0, 1, 1), STEEL, [box(0.5, 0.5, 2, 0.7)]), "holes must lie inside"),
        (lambda: mf.Iron(box(0, 0, 1, 1), STEEL, [[[0, 0], [1, 1]]]), "hole 1 needs"),
        (lambda: mf.Iron(box(0, 0, 1, 1), 1000), "Material"),
        (lambda: mf.repeated([COIL], 361), "from 1 to 360"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()
