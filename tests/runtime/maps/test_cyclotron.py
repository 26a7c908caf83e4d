"""What we write for OPAL, read by OPAL's own rules."""

import math

import numpy as np
import pytest
from other_readers import OpalMap
from scipy.integrate import solve_ivp

import magforge as mf

R = np.linspace(0.1, 0.6, 51)


def sectors(level):
    return mf.MedianPlane.from_formula("B0*(1 + 2*r^3*cos(3*phi - 1))", order=1, B0=level)


@pytest.mark.parametrize("level", [1.37, -1.37, 23.0, -3e-7, -1e-120])
def test_opal_reads_every_value_and_reverses_it(level, tmp_path):
    mf.write_cyclotron_map(tmp_path / "map.dat", sectors(level), R, 40, sectors=3)
    phi = np.radians(np.arange(0, 121, 3))
    expected = level * (1 + 2 * np.outer(R**3, np.cos(3 * phi - 1)))
    opal = OpalMap(tmp_path / "map.dat", symmetry=3)
    np.testing.assert_allclose(opal.Bz, -expected, rtol=5e-13 if abs(level) > 1 else 1e-8)
    assert opal.at(0.3, 5.0) == pytest.approx(-level * (1 + 0.054 * math.cos(14)), rel=2e-4)


@pytest.mark.parametrize("particle", ["proton", "H-"])
@pytest.mark.parametrize("level", [1.2, -1.2])
def test_opal_holds_the_orbit_for_either_sign_of_field_and_charge(particle, level, tmp_path):
    path = tmp_path / "map.dat"
    field = sectors(level)
    mf.write_cyclotron_map(path, field, R, 120, sectors=3, particle=particle)
    opal = OpalMap(path, symmetry=3)
    orbit = mf.closed_orbit(field, particle, 6e6)
    mass, charge = {"proton": (938.272e6, 1), "H-": (939.294e6, -1)}[particle]
    rigidity = math.sqrt(6e6 * (6e6 + 2 * mass)) / 299_792_458 / charge

    def bend(_, state):
        x, y, heading = state
        Bz = opal.at(math.hypot(x, y), math.atan2(y, x))
        return math.cos(heading), math.sin(heading), -Bz / rigidity

    # OPAL starts its beam anticlockwise.
    start = [orbit.mean_radius, 0, math.pi / 2]
    x, y, _ = solve_ivp(bend, (0, 2), start, max_step=0.02).y
    assert np.hypot(x, y) == pytest.approx(orbit.mean_radius, abs=0.008)
    back = mf.MedianPlane.read(path, smoothing=0)
    assert back.B([0, 0.3, 0])[2] == pytest.approx(level * (1 - 0.054 * math.sin(1)), rel=1e-12)


def test_what_opal_would_misread_draws_a_warning(tmp_path):
    with pytest.warns(mf.AccuracyWarning, match="4 sectors differ") as seen:
        mf.write_cyclotron_map(tmp_path / "map.dat", sectors(1), R, 30, sectors=4)
    assert seen[0].filename == __file__
    with pytest.warns(mf.AccuracyWarning, match="fewer than 5"):
        mf.write_cyclotron_map(tmp_path / "map.dat", sectors(1), R[:4])


def test_one_open_sector_can_be_written_as_a_ring(tmp_path):
    phi = np.radians(np.arange(0, 121, 3))
    values = 1 + np.outer(R**3, np.cos(3 * phi))
    patch = mf.MedianPlane.from_grid(values, r=R, phi=phi, smoothing=0, periodic=False)
    mf.write_cyclotron_map(tmp_path / "map.dat", patch, R, 40, sectors=3)
    np.testing.assert_allclose(OpalMap(tmp_path / "map.dat").Bz, -values, atol=1e-12)


def test_the_inner_field_gives_the_sign_though_a_stronger_one_reverses_outside(tmp_path):
    rings = np.array([-0.1, 1, 1, -2, -2])
    Bz = np.tile(rings[:, None], 5)
    mf.write_cyclotron_map(tmp_path / "map.dat", Bz, R[:5], angles=5, particle="proton")
    assert OpalMap(tmp_path / "map.dat").Bz[:, 0] == pytest.approx(-rings)


def test_the_default_is_a_whole_turn_in_degrees_and_may_start_on_the_axis(tmp_path):
    mf.write_cyclotron_map(tmp_path / "map.dat", mf.UniformField([0, 0, 1]), np.arange(5) / 4)
    assert (tmp_path / "map.dat").read_text().split()[:7] == [
        "0",
        "250",
        "0",
        "1",
        "360",
        "5",
        "10",
    ]


def test_two_sectors_may_differ_by_a_part_in_ten_thousand(tmp_path):
    """A gradient along x makes them differ by twice its value at the rim, r = 0.6 m."""

    def write(difference):
        field = mf.MedianPlane.from_formula("5*(1 + g*x)", order=1, g=difference / 1.2)
        mf.write_cyclotron_map(tmp_path / "map.dat", field, R, 6, sectors=2)

    write(0.9e-4)
    with pytest.warns(mf.AccuracyWarning, match="differ by up to 0.00055 T"):
        write(1.1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"r": [1, 2, 3, 4, 5.001]}, "evenly spaced"),
        ({"r": R - 0.2}, "not negative"),
        ({"r": R[:3]}, "number of radii"),
        ({"angles": 3}, "angles"),
        ({"sectors": 0}, "sectors"),
    ],
)
def test_refusals(arguments, message, tmp_path):
    with pytest.raises(mf.InputError, match=message):
        mf.write_cyclotron_map(tmp_path / "map.dat", sectors(1), **{"r": R} | arguments)
