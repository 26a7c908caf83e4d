import pytest

import magforge as mf
from magforge.examples import point_poles


def test_point_poles():
    errors = point_poles.main()
    assert errors[21] < 1e-9 < errors[11]


def test_examples_can_be_listed_copied_and_used(run, tmp_path):
    assert "point_poles" in run("example")[1]
    assert run("example", "--copy", tmp_path)[0] == 0
    assert mf.load_model(tmp_path / "shimmed_gap.toml").B([0, 0, 0])[2] == pytest.approx(
        0.955, rel=1e-3
    )
    (tmp_path / "points.csv").write_text("mine")
    assert run("example", "--copy", tmp_path)[0] == 2
