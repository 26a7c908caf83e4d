"""Coil systems whose answers are in the textbooks."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.design.coils.ellipticity import oval_correction

HELMHOLTZ = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.5, mirror="same")})
GARRETT = {
    "solenoid": mf.Coil(0.365, 1, length=0.6322),
    "loops": mf.Coil(0.40069, 0.76529, 0.47603, mirror="same"),
}
FIGURE_9 = mf.Volume(0.6775 * 0.365, 0.6775 * 0.365)


@pytest.mark.parametrize("shape", [{}, {"length": 0.7}, {"length": 0.7, "thickness": 0.4}], ids=str)
def test_harmonics_sum_to_the_field_on_the_axis(shape):
    system = mf.CoilSystem({"one": mf.Coil(1, 3, 0.3, **shape)})
    z = np.linspace(-0.7, 0.7, 7)
    np.testing.assert_allclose(
        np.polyval(system.harmonics(100, 0.7)[::-1], z / 0.7),
        system.B(np.outer(z, [0, 0, 1]))[:, 2],
        rtol=1e-10,
    )


@pytest.mark.parametrize(
    ("mirror", "order", "place"), [("same", 2, 0.5), ("opposite", 3, math.sqrt(3) / 2)]
)
def test_helmholtzs_and_maxwells_pairs(mirror, order, place):
    guess = mf.CoilSystem({"pair": mf.Coil(1, 1, 0.7, mirror=mirror)})
    assert mf.cancel_harmonics(guess, ["pair.z"], [order]).value("pair.z") == pytest.approx(
        place, rel=1e-9
    )


def test_maxwells_three_coils():
    guess = mf.CoilSystem(
        {"middle": mf.Coil(1, 64), "ends": mf.Coil(math.sqrt(4 / 7), 40, 0.6, mirror="same")}
    )
    ends = mf.cancel_harmonics(guess, ["ends.z", "ends.current"], [2, 4]).coils["ends"]
    assert (ends.z, ends.current) == pytest.approx((math.sqrt(3 / 7), 49), rel=1e-9)


def test_tarans_coil_in_and_out_of_its_shield():
    """The figures come from an independent Fourier-Bessel expansion."""
    assert mf.inhomogeneity(mf.CoilSystem(GARRETT), FIGURE_9).rms == pytest.approx(6.7e-5, rel=0.02)
    inside = mf.CoilSystem(GARRETT, mf.FiniteShield([[0.41, 1.95, 1e-3, 1e9]]))
    assert mf.inhomogeneity(inside, FIGURE_9).rms == pytest.approx(6.1e-3, rel=0.01)
    retuned = mf.optimise_coils(inside, FIGURE_9, ["loops.current"])
    assert mf.inhomogeneity(retuned, FIGURE_9).rms == pytest.approx(5.5e-4, rel=0.01)
    assert retuned.value("loops.current") * 0.6322 / 0.365 == pytest.approx(1.1049, rel=1e-3)
    with pytest.raises(mf.InputError, match=r"least found is 0\.00055"):
        mf.optimise_coils(inside, FIGURE_9, ["loops.current"], target=1e-4)


def test_helmholtzs_pair_over_a_small_sphere():
    """Bz = 1 - (144/125) R**4 P4, and the mean of (R**4 P4)**2 over a ball is 3/99."""
    found, peak = mf.inhomogeneity(HELMHOLTZ, mf.Volume(0.03)), 144 / 125 * 0.03**4
    assert (found.peak, found.rms) == pytest.approx((peak, peak * math.sqrt(3 / 99)), rel=2e-3)


def test_whole_turns_find_maxwells_ratio():
    system = mf.CoilSystem(
        {
            "middle": mf.Coil(1, 1),
            "ends": mf.Coil(math.sqrt(4 / 7), 49 / 64, math.sqrt(3 / 7), mirror="same"),
        }
    )
    wound = mf.whole_turns(system, mf.Volume(0.05), 200)
    assert wound.turns == {"middle": 64, "ends": 49} and wound.current == pytest.approx(1 / 64)


def test_ellipticity_is_an_elliptic_wire():
    angles, point = np.linspace(0, math.tau, 4001), [0.3, 0.1, 0.2]
    rings = [
        np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        * (1 + e * np.cos(2 * angles))[:, None]
        for e in (1e-4, -1e-4)
    ]
    change = (mf.Polyline(rings[0], 1).B(point) - mf.Polyline(rings[1], 1).B(point)) / 2
    np.testing.assert_allclose(
        oval_correction(mf.Coil(1, 1), np.array([1e-4, 0])).B(point), change, rtol=1e-4
    )


def test_tolerances_follow_the_gradient_and_not_the_executor():
    """One loop's change of current leaves a gradient of 0.6/radius, and z has an rms of R/sqrt(5)."""
    volume = mf.Volume(0.01)
    alone = mf.coil_tolerances(HELMHOLTZ, volume, {"current": 1e-3}, 120, seed=4)
    assert alone.sensitivity["pair"]["current"] == pytest.approx(
        0.6e-3 * 0.01 / math.sqrt(5), rel=2e-3
    )
    assert np.sqrt(np.mean(alone.rms**2)) == pytest.approx(
        math.sqrt(2) * alone.sensitivity["pair"]["current"], rel=0.2
    )
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(
            mf.coil_tolerances(HELMHOLTZ, volume, {"current": 1e-3}, 120, 4, pool).rms, alone.rms
        )


def test_refusals():
    with pytest.raises(mf.InputError, match="cannot be cancelled"):
        mf.cancel_harmonics(HELMHOLTZ, {"pair.z": (0.1, 2)}, [2, 4])
    with pytest.raises(mf.InputError, match=r"pair\.radius"):
        mf.optimise_coils(HELMHOLTZ, mf.Volume(0.1), ["pair.radios"])
    with pytest.raises(mf.InputError, match="lies in the volume"):
        mf.optimise_coils(HELMHOLTZ, mf.Volume(2), ["pair.z"])
