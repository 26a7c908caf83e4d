import io
import json

import numpy as np
import pytest

import magforge as mf

CUBE = """format = 1
[[source]]
type = "cuboid"
size = ["1 cm", "10 mm", 0.01]
polarization = [0, 0, "30 kG"]
"""


@pytest.fixture
def points(write):
    return write("points.csv", "x,y,z\n1,0,0\n")


def test_a_placed_cube_has_two_thirds_of_j_at_its_centre(run, write, points):
    placed = 'position = ["1 m", 0, 0]\nrotation = { axis = [0, 1, 0], angle = "90 deg" }'
    status, out, _ = run("field", write("cube.toml", CUBE + placed), "--points", points)
    assert status == 0
    np.testing.assert_allclose(
        np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1), [1, 0, 0, 2, 0, 0]
    )


def test_output_formats_agree(run, write, points, tmp_path):
    command = ["field", write("cube.toml", CUBE), "--points", points, "--strength", "--gradient"]
    printed = json.loads(run(*command, "--json")[1])
    assert printed["Bz"][0] == pytest.approx(-3e-6 / (4 * np.pi), rel=1e-6)  # a dipole, side on
    assert run(*command, "--out", tmp_path / "out.npz")[:2] == (0, "")
    with np.load(tmp_path / "out.npz") as stored:
        assert {name: stored[name].tolist() for name in stored} == printed


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (CUBE.replace("size", "sise"), "did you mean 'size'"),
        (CUBE.replace("cuboid", "cubiod"), "did you mean 'cuboid'"),
        (CUBE.replace("format = 1", ""), "format = 1"),
        (CUBE.replace("format = 1", "format = 2"), "upgrade"),
        (CUBE.replace("1 cm", "1 T"), "size: entry 1"),
        (CUBE.replace("1 cm", "-1 cm"), "above zero"),
        (CUBE.replace('"1 cm"', "1 cm"), "line 4"),
        (
            'format = 1\n[[source]]\ntype = "median_plane_map"\npath = "none.csv"',
            "none.csv: cannot read",
        ),
    ],
)
def test_a_refusal_is_one_line(model, message, run, write, points):
    status, out, err = run("field", write("bad.toml", model), "--points", points)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "bad.toml" in err and message in err


@pytest.mark.filterwarnings("default")
def test_warnings_go_to_standard_error(run, write):
    model = write("law.toml", 'format = 1\n[[source]]\ntype = "law"\nformula = "1/(1 + r^2)"')
    status, out, err = run("field", model, "--points", write("high.csv", "0 0 2"))
    assert (status, out.count("\n")) == (0, 2) and "convergence" in err


@pytest.mark.slow
def test_the_divergence_on_the_psi_ring_falls_with_the_order(run, write, shared_data, backend):
    points = write("points.csv", "\n".join(f"3,{y},0.005" for y in np.linspace(-1, 1, 40)))
    command = [
        "field",
        shared_data / "cyclotron/s03av.nar",
        "--points",
        points,
        "--residuals",
        "--json",
    ]
    worst = [np.abs(json.loads(run(*command, "--order", n)[1])["divB"]).max() for n in (3, 5, 7)]
    assert worst[0] > 10 * worst[1] > 100 * worst[2]


@pytest.mark.parametrize("option", ["--out", "--plot"])
@pytest.mark.parametrize("command", ["field", "pole", "shim", "shield", "coil", "orbit", "track"])
def test_a_missing_folder_is_refused_before_the_model_is_even_read(run, tmp_path, command, option):
    target = tmp_path / "absent" / ("a.csv" if option == "--out" else "a.png")
    grid = ["--grid", "0,0,0"] if command == "field" else []
    status, _, err = run(command, tmp_path / "unread.toml", option, target, *grid)
    assert status == 2 and "folder does not exist" in err


def test_the_analysis_of_a_shield(run, write):
    """With mu = 1 the integral is the applied field times the length."""
    model = """format = 1
[[source]]
type = "finite_shield"
layers = [{ radius = 0.05, length = 0.2, thickness = 0.001, mu = 1 }]
applied = [0, 0, "50 uT"]
[analysis]
integral = { start = [0, 0, -0.02], stop = [0, 0, 0.02] }"""
    status, out, _ = run("field", write("can.toml", model), "--json")
    found = json.loads(out)
    assert status == 0 and 0 <= found["error_estimate"] < 1e-2
    assert found["first_integral"][2] == pytest.approx(2e-6, rel=1e-3)


def test_a_map_for_opal_and_the_flags_that_read_it_back(run, write, tmp_path):
    law = write("law.toml", 'format = 1\n[[source]]\ntype = "law"\nformula = "1 + r^4*cos(4*phi)"')
    stored = tmp_path / "sector.dat"
    options = ["--angles", 30, "--sectors", 4, "--particle", "H-", "--out", stored]
    assert run("field", law, "--cyclotron", "0.1:0.6:26", *options)[0] == 0
    behind = ["--grid", "-0.5,0,0", "--json", "--smoothing", 0]
    assert json.loads(run("field", stored, *behind)[1])["Bz"] == pytest.approx([1.0625])
    with pytest.warns(mf.AccuracyWarning, match="outside the map"):
        assert np.isnan(mf.load_model(write("open.toml", OPEN_SECTOR)).B([-0.5, 0, 0])).all()
    assert "smoothing moved the map" in run("field", stored, *behind[:2], "--smoothing", "9 cm")[2]


OPEN_SECTOR = """format = 1
[[source]]
type = "median_plane_map"
path = "sector.dat"
periodic = false"""
