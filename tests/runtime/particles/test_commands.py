"""`magforge track` and `magforge orbit`, on models with closed forms."""

import json
import math

import pytest

import magforge as mf

DRIFT = """format = 1
[[source]]
type = "uniform_field"
flux_density = [0, 0, 0]
[beam]
type = "table"
path = "beam.csv"
particle = { mass = "1 GeV", charge = 2, name = "ion" }
columns = "x [mm], y [mm], z [mm], px [MeV/c], py [MeV/c], pz [MeV/c]"
position = [0, 0, "-1 m"]
[track]
length = "5 m"
target = { point = [0, 0, "2 m"], normal = [0, 0, 1] }
screens = ["0 cm"]
apertures = [{ radius = ["1 m", "5 mm"], start = 1, stop = 1, shape = "rectangle" }]
method = "boris"
step = "1 m"
tolerance = 1e-8
record = 2
area = "1 mm mrad"
matrix = true
"""
CYCLOTRON = """format = 1
[[source]]
type = "law"
formula = "B*r^(-n)"
order = 3
parameters = { B = 1, n = 0.36 }
[orbit]
particle = "proton"
energies = { start = "10 MeV", stop = "30 MeV", count = 3 }
frequency = "20 MHz"
"""


def test_a_drift(run, write, tmp_path):
    write("beam.csv", "0 0 0 1 0 100\n0 0 0 -1 0 100\n0 9 0 0 0 100\n")
    status, out, err = run(
        "track", write("drift.toml", DRIFT), "--json", "--out", tmp_path / "end.csv"
    )
    assert status == 0, err
    found = json.loads(out)
    assert found["fates"] == {"fate": ["aperture 1", "arrived"], "particles": [1, 2]}
    assert found["beam"]["station"] == ["start", "screen 1", "end"]
    assert found["beam"]["spot_x"] == pytest.approx([0, 0.01 * math.sqrt(2 / 3), 0.03])
    assert found["beam"]["share_x"] == [1, 1, 1]
    assert found["transfer_matrix"]["x'"] == pytest.approx([3, 1, 0, 0, 0, 0], abs=1e-8)
    assert mf.Beam.read(tmp_path / "end.csv", "proton").position[:, 0] == pytest.approx(
        [0.03, -0.03]
    )


def test_weak_focusing_and_its_loss(run, write):
    status, out, err = run("orbit", write("ring.toml", CYCLOTRON), "--json")
    assert status == 0, err
    found = json.loads(out)
    assert found["wanted_frequency"] == 20e6
    assert found["orbits"]["radial_tune"] == pytest.approx([0.8] * 3)
    assert found["orbits"]["vertical_tune"] == pytest.approx([0.6] * 3)
    status, _, err = run("orbit", write("ring.toml", CYCLOTRON.replace("0.36", "-0.36")))
    assert status == 1 and "at 3 of the energies, first at 1e+07 eV" in err
