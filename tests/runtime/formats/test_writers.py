"""What we write, its reader reads. Expected values are the source's own field, or closed forms."""

import math
import shutil
import subprocess

import numpy as np
import pytest
from other_readers import OpalMap, bmad_charge, bmad_grid
from scipy.integrate import solve_ivp

import magforge as mf

R = np.linspace(0.1, 0.6, 51)
SOURCE = mf.Loop(0.3, 1e4).moved([0.02, -0.01, 0.03])
AXES = np.linspace(-0.1, 0.1, 4), np.linspace(-0.05, 0.1, 3), np.linspace(0, 0.2, 5)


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
    with pytest.warns(mf.AccuracyWarning, match="4 sectors differ"):
        mf.write_cyclotron_map(tmp_path / "map.dat", sectors(1), R, 30, sectors=4)
    with pytest.warns(mf.AccuracyWarning, match="fewer than 5"):
        mf.write_cyclotron_map(tmp_path / "map.dat", sectors(1), R[:4])


def test_one_open_sector_can_be_written_as_a_ring(tmp_path):
    phi = np.radians(np.arange(0, 121, 3))
    values = 1 + np.outer(R**3, np.cos(3 * phi))
    patch = mf.MedianPlane.from_grid(values, r=R, phi=phi, smoothing=0, periodic=False)
    mf.write_cyclotron_map(tmp_path / "map.dat", patch, R, 40, sectors=3)
    np.testing.assert_allclose(OpalMap(tmp_path / "map.dat").Bz, -values, atol=1e-12)


def test_a_map_with_seventeen_digits_still_reads(write):
    rows = "\n".join(" ".join([f"{-10 - i / 3:.17g}"] * 8) for i in range(6))
    plane = mf.MedianPlane.read(write("old.dat", f"100\n10\n0\n45\n8\n6\n{rows}\n"), smoothing=0)
    assert plane.B([0, 0.12, 0])[2] == pytest.approx(-1 - 0.2 / 3, rel=1e-14)


def test_bmad_reads_the_mesh(tmp_path):
    pytest.importorskip("h5py")
    mf.FieldMap.sample(SOURCE, *AXES).write(tmp_path / "map.h5")
    points, field = bmad_grid(tmp_path / "map.h5")
    np.testing.assert_allclose(field, SOURCE.B(points), atol=1e-15)


def test_a_mesh_in_fortran_order_is_not_transposed(shared_data):
    mesh = mf.FieldMap.read(shared_data / "maps/bmad_F_cube.h5")
    np.testing.assert_allclose(mesh.B([0.03, 0.01, 0]), [0.1, 0.3, 0], atol=1e-14)


@pytest.mark.parametrize(
    ("particle", "charge"),
    [("alpha", 2), ("H-", -1), ("antiproton", -1), (mf.Particle(11.175e9, 6, "#12C+6"), 6)],
)
def test_bmad_gets_the_charge_of_an_ion(particle, charge, tmp_path):
    pytest.importorskip("h5py")
    mf.Beam.gaussian(particle, 1e6, 3, size=1e-3).write(tmp_path / "beam.h5")
    assert bmad_charge(tmp_path / "beam.h5") == charge


@pytest.mark.parametrize(
    "particle",
    ["electron", "positron", "muon", "antimuon", "proton", "H-", mf.Particle(938.272e6, 1)],
)
def test_beamphysics_knows_the_species(particle, tmp_path):
    peer = pytest.importorskip("beamphysics")
    mf.Beam.gaussian(particle, 2e6, 3, size=1e-3).write(tmp_path / "beam.h5")
    group = peer.ParticleGroup(str(tmp_path / "beam.h5"))
    np.testing.assert_allclose(group.kinetic_energy, 2e6, rtol=1e-6)


def test_a_particle_that_no_reader_can_know_draws_a_warning(tmp_path):
    pytest.importorskip("h5py")
    with pytest.warns(mf.AccuracyWarning, match="stores no mass"):
        mf.Beam.gaussian(mf.Particle(5e9, 3), 1e6, 3).write(tmp_path / "beam.h5")


LIST_DIRECTED = """
real(8) :: x(9), y(9), z(9), f(9, 9, 9)
read (*, *) nx, (x(i), i = 1, nx)
read (*, *) ny, (y(j), j = 1, ny)
read (*, *) nz, (z(k), k = 1, nz)
read (*, *) (((f(i, j, k), i = 1, nx), j = 1, ny), k = 1, nz)
print *, (((x(i), y(j), z(k), f(i, j, k), i = 1, nx), j = 1, ny), k = 1, nz)
end
"""


@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
def test_fortran_reads_the_astra_map_in_free_format(tmp_path, write):
    subprocess.run(
        ["gfortran", write("read.f90", LIST_DIRECTED), "-o", tmp_path / "read"], check=True
    )
    mf.FieldMap.sample(SOURCE, *AXES).write(tmp_path / "3Dmap.bx")
    for k, axis in enumerate("xyz"):
        text = subprocess.check_output(
            tmp_path / "read", input=(tmp_path / f"3Dmap.b{axis}").read_text(), text=True
        )
        rows = np.array(text.split(), float).reshape(60, 4)
        np.testing.assert_allclose(rows[:, 3], SOURCE.B(rows[:, :3])[:, k], atol=1e-15)


def test_a_full_turn_without_its_closing_angle_is_a_whole_disc(tmp_path):
    phi = np.radians(np.arange(0, 360, 10))
    mf.write_pole(tmp_path / "pole.stl", [0, 0.1], np.full((2, 36), 0.02), phi, top=0.05)
    corners = np.fromfile(tmp_path / "pole.stl", "(3,)<f4, (3, 3)<f4, <u2", offset=84)["f1"]
    prism = 30 * 18 * 100**2 * math.sin(math.radians(10))  # mm**3, on a regular 36-gon
    assert np.linalg.det(corners.astype(float)).sum() / 6 == pytest.approx(prism, rel=1e-6)
