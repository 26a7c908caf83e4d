"""`magforge shim`, and its plots."""

import json

import numpy as np
import pytest

import magforge as mf
from magforge.plots import shims as figures


@pytest.mark.parametrize(
    ("source", "keys"), [("-1.59", "wanted = -1.6"), ("0.01", 'wanted = 0\nmain_field = "-16 kG"')]
)
def test_a_model_file_follows_the_sign(source, keys, run, write):
    model = f"""format = 1
[[source]]
type = "law"
formula = "{source}"
[shim]
{keys}
points = [[0, 0, 0]]
[[shim.sites]]
type = "flat_shim"
thickness = "4 mm"
gap = "6 cm"
polarization = "2.1 T"
thin = true
at = [[0, 0, 0]]
"""
    status, out, err = run("shim", write("model.toml", model), "--json")
    pieces = json.loads(out)["pieces"]
    assert (status, err, pieces["Jz"]) == (0, "", [-2.1])
    # Midway between a thin pair, Bz = J t/(pi h).
    assert pieces["thickness"] == pytest.approx([0.01 * np.pi * 0.03 / 2.1])


RADIAL = """format = 1
[[source]]
type = "law"
formula = "1.5"
[shim]
wanted = "2 T"
points = [[0, 0.3, 0], [0.1, 0.2, 0]]
stock = ["1 mm", "20 mm^2"]
channel = { points = [[1, 1, 0]], limit = "1 T" }
[[shim.sites]]
type = "flat_shim"
thickness = "1.5 mm"
length = "5 cm"
gap = "6 cm"
polarization = "2.1 T"
radial = true
at = [[0, 0.3, 0]]
[[shim.sites]]
type = "rod_shim"
area = "30 mm^2"
gap = "8 cm"
polarization = "2.1 T"
at = [[0.1, 0.2, 0.005]]
"""


def test_the_cut_list_places_and_sizes_each_piece(run, write):
    status, out, _ = run("shim", write("model.toml", RADIAL), "--json")
    results = json.loads(out)
    pieces = results["pieces"]
    assert status == 0 and pieces["site"] == [1, 2]
    assert (pieces["x"], pieces["y"], pieces["z"]) == ([0, 0.1], [0.3, 0.2], [0, 0.005])
    assert pieces["angle"] == pytest.approx([np.pi / 2, 0])
    assert pieces["thickness"] == pytest.approx([1e-3, None])
    assert pieces["area"] == pytest.approx([None, 2e-5])
    assert "radius" not in pieces and pieces["gap"] == [0.06, 0.08]
    assert (results["rms_before"], results["peak_before"]) == pytest.approx((0.5, 0.5))
    assert results["rms_after"] < results["peak_after"] < 0.5


def test_the_main_shim_takes_its_arguments_with_units(run, write):
    model = 'format = 1\n[main_shim]\ndistance = "8 cm"\ndip = "2560 G"\nleast_gap = "6 cm"\n'
    results = json.loads(run("shim", write("model.toml", model), "--json")[1])
    assert results["gap"] == pytest.approx(0.06) and len(results["trade"]["offset"]) == 15


def test_one_of_the_two_tables_is_needed(run, write):
    status, _, err = run("shim", write("model.toml", "format = 1"))
    assert status == 2 and "give either" in err


@pytest.mark.parametrize("sign", [1, -1])
def test_the_trade_is_drawn_along_the_main_field(sign):
    pytest.importorskip("matplotlib")
    errors, trade = figures.main(mf.main_shim(0.08, sign * 0.256)).axes
    assert errors.lines[0].get_ydata()[0] == pytest.approx(-sign * 256)
    assert trade.lines[1].get_xydata()[0] == pytest.approx([256, 13], rel=5e-3)


@pytest.mark.parametrize(
    ("points", "mark"),
    [
        ([[0, 0, 0], [0.1, 0, 0]], [0.01, 0]),
        ([[0, 0, 0], [0, 0.1, 0]], [0.02, 0]),
        ([[0, 0, 0], [0.1, 0.1, 0]], [0.01, 0.02]),
    ],
)
def test_the_pieces_are_marked_along_the_points(points, mark):
    pytest.importorskip("matplotlib")
    site = mf.FlatShim(0.001, 0.06, 2.1).moved([0.01, 0.02, 0])
    before, after, *_ = figures.designed(mf.design_shims(1.49, 1.5, points, [site])).axes
    assert before.get_title() == "before: at most 10 mT"
    assert after.lines[-1].get_xydata().tolist() == [mark]
