"""Beams to and from files."""

import numpy as np
import pytest

import magforge as mf


def test_particles_come_back_from_their_files(tmp_path, write):
    beam = mf.Beam.positron_source(20)
    beam.write(tmp_path / "beam.csv")
    np.testing.assert_array_equal(
        mf.Beam.read(tmp_path / "beam.csv", "positron").momentum, beam.momentum
    )
    german = write(
        "b.csv", "x [mm];y [mm];z [mm];px [MeV/c];py [MeV/c];pz [MeV/c]\r\n1,5;0;0;0;0;2,5\r\n"
    )
    assert mf.Beam.read(german, "electron").momentum.tolist() == [[0, 0, 2.5e6]]
    peer = pytest.importorskip("beamphysics")
    beam.write(tmp_path / "beam.h5")
    group = peer.ParticleGroup(str(tmp_path / "beam.h5"))
    np.testing.assert_allclose(
        [group.x, group.kinetic_energy], [beam.position[:, 0], beam.kinetic_energy], rtol=1e-8
    )


def test_times_are_read_and_written_with_the_numbers(write, tmp_path):
    text = "time [ns],x,y,z,px [keV/c],py [eV/c],pz [GeV/c]\n2,1,2,3,4,5,6\n4,1,2,3,4,5,6\n"
    mf.Beam.read(write("in.csv", text), "proton")[1].write(tmp_path / "out.csv")
    header, row = (tmp_path / "out.csv").read_text().splitlines()
    assert header == "x [m],y [m],z [m],px [eV/c],py [eV/c],pz [eV/c],t [s],id"
    assert row == "1.0,2.0,3.0,4000.0,5.0,6000000000.0,4e-09,1"


def test_momenta_need_a_unit_and_times_may_be_missing(write):
    path = write("in.csv", "x,y,z,px,py,pz [eV/c]\n1,2,3,4,5,6\n")
    with pytest.raises(mf.InputError, match="in.csv: the momenta have no unit"):
        mf.Beam.read(path, "proton")
    beam = mf.Beam.read(path, "proton", "x, y, z, px [eV/c], py [eV/c], pz [eV/c]")
    assert beam.time.tolist() == [0]
