"""openPMD, as other programs write and read it."""

import numpy as np
import pytest
from orbit_cases import LIGHT
from other_readers import bmad_charge, bmad_grid

import magforge as mf

h5py = pytest.importorskip("h5py")

SOURCE = mf.Loop(0.3, 1e4).moved([0.02, -0.01, 0.03])
AXES = np.linspace(-0.1, 0.1, 4), np.linspace(-0.05, 0.1, 3), np.linspace(0, 0.2, 5)
STORED = np.arange(24.0).reshape(2, 3, 4)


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


def foreign_mesh(path, Bx=STORED, order=None, groups=("fields/1",), **changes):
    """Bx is in mT, By is a constant, and Bz is left out."""
    attributes = {
        "gridGeometry": "rectangular",
        "gridOriginOffset": [1, 2, 3],
        "gridSpacing": [0.1, 0.2, 0.5],
        "gridLowerBound": [0, -1, 2],
        "gridSize": [2, 3, 4],
        "fieldScale": 2.0,
    }
    with h5py.File(path, "w") as file:
        file.attrs["externalFieldPath"] = "/fields/%T/"
        for name in groups:
            mesh = file.create_group(name)
            mesh.attrs.update(attributes | changes)
            record = mesh.create_dataset("magneticField/x", data=Bx)
            record.attrs["unitSI"] = 1e-3
            if order:
                record.attrs["gridDataOrder"] = order
            mesh.create_group("magneticField/y").attrs["value"] = 0.25
    return path


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"groups": ["fields"]},
        {"Bx": STORED.T, "order": "F"},
        {"Bx": STORED.T, "axisLabels": ["z", "y", "x"]},
        {"Bx": STORED + 1j, "harmonic": 1, "fundamentalFrequency": 0},
        {"fundamentalFrequency": 1e6},
    ],
)
def test_a_foreign_mesh(options, tmp_path):
    field = mf.FieldMap.read(foreign_mesh(tmp_path / "map.hdf5", **options))
    assert [*field.x, *field.y, *field.z] == pytest.approx([1, 1.1, 1.8, 2, 2.2, 4, 4.5, 5, 5.5])
    np.testing.assert_allclose(field.values[..., 0], 2e-3 * STORED)
    assert (field.values[..., 1:] == [0.5, 0]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": ["fields/1", "fields/2"]}, "holds 2 meshes"),
        ({"groups": ["elsewhere"]}, "not a whole openPMD mesh"),
        ({"gridGeometry": "cylindrical"}, "only static"),
        ({"axisLabels": ["y", "x", "z"]}, "only static"),
        ({"harmonic": 1}, "only static"),
        ({"gridCurvatureRadius": 2.0}, "only static"),
        ({"gridSize": [10**4] * 3}, "number of points"),
        ({"Bx": STORED.T}, "Bx does not have the shape"),
    ],
)
def test_meshes_that_are_refused(options, message, tmp_path):
    with pytest.raises(mf.InputError, match=f"map.h5: .*{message}"):
        mf.FieldMap.read(foreign_mesh(tmp_path / "map.h5", **options))


def test_our_mesh_is_static_in_tesla_and_even(tmp_path):
    mf.FieldMap.sample(SOURCE, *AXES).write(tmp_path / "map.h5")
    with h5py.File(tmp_path / "map.h5") as file:
        mesh = file["ExternalFieldPath/1"]
        assert not any(mesh.attrs[name] for name in ("harmonic", "fundamentalFrequency", "RFphase"))
        assert mesh["magneticField/z"].attrs["unitDimension"].tolist() == [0, 1, -2, -1, 0, 0, 0]
    with pytest.raises(mf.InputError, match="evenly spaced"):
        mf.FieldMap.sample(SOURCE, [0, 1, 2.001], [0, 1], [0, 1]).write(tmp_path / "map.h5")


def test_the_records_of_a_beam_in_si(tmp_path):
    e = 1.602_176_634e-19
    beam = mf.Beam(mf.Particle(5e9, -2.5, "a/b"), [[0, 0, 0], [1, 2, 3], [1, 2, 3]], [4, 5, 6], 7)[
        1:
    ]
    beam.write(tmp_path / "beam.h5")
    expected = {
        "position/y": (2, [1, 0, 0, 0]),
        "momentum/z": (6 * e / LIGHT, [1, 1, -1, 0]),
        "time": (7, [0, 0, 1, 0]),
        "weight": (2.5 * e, [0, 0, 1, 1]),
        "particleStatus": (1, [0, 0, 0, 0]),
        "id": (2, [0, 0, 0, 0]),
    }
    with h5py.File(tmp_path / "beam.h5") as file:
        bunch = file["particles/a_b"]
        assert bunch.attrs["totalCharge"] * bunch.attrs["chargeUnitSI"] / e == pytest.approx(5)
        assert "chargeState" not in bunch
        for name, (value, powers) in expected.items():
            assert bunch[name][1] * bunch[name].attrs["unitSI"] / value == pytest.approx(1)
            assert bunch[name].attrs["unitDimension"].tolist() == [*powers, 0, 0, 0]


def test_a_name_with_the_wrong_mass_draws_a_warning(tmp_path):
    mf.Beam.gaussian(mf.Particle(938e6, 1, "proton"), 1e6, 1).write(tmp_path / "beam.h5")
    with pytest.warns(mf.AccuracyWarning, match="'proton' does not give this one"):
        mf.Beam.gaussian(mf.Particle(936e6, 1, "proton"), 1e6, 1).write(tmp_path / "beam.h5")
