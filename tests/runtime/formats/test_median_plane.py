"""Rows of a table, arranged on the grid that they span."""

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.formats.median_plane import read_map


def test_rows_may_come_in_any_order_twice_and_with_rounding(write):
    rows = "x,y,z,Bz\n2,5,0,4\n1,5,0,2\n1.0000000001,3,0,1\n2,3,0,3\n1,5,0,2\n"
    found = read_map(write("map.csv", rows))
    assert {name: value.tolist() for name, value in found.items()} == {
        "Bz": [[1, 2], [3, 4]],
        "x": [1, 2],
        "y": [3, 5],
    }


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("radius,B\n1,7", {"r"}),
        ("r,theta,x,y,Bz\n1,0,1,0,7", {"r", "phi"}),
        ("r,x,y,Bz\n1,1,0,7", {"x", "y"}),
    ],
)
def test_the_columns_decide_the_coordinates(text, names, write):
    assert set(read_map(write("map.csv", text))) == {"Bz", *names}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z,Bz\n0,0,0,1\n1,0,-1,1", "line 3: z is not zero"),
        ("x,y,Bz\n0,0,1\n1,0,1\n0,0,2", "line 4: this point has another value on line 2"),
        ("x,y,Bz\n0,0,1\n1,0,1\n0,7,2", "no row for x = 1, y = 7"),
        ("x,y,Bz\n" + "\n".join(f"{n},{n},1" for n in range(11)), "no row for x = 0, y = 1"),
        ("x,y,Bz\n" + "\n".join(f"{n},{n},1" for n in range(12)), "12 rows have 12 x 12 values"),
        ("r,Bz\n" + "\n".join(f"{n},1" for n in range(4001)), "at most 4000"),
        ("r,turn,Bz\n" + "\n".join(f"{n},{n % 2},1" for n in range(6)), "'turn' is unknown"),
    ],
    ids=["z", "clash", "last hole", "first hole", "scattered", "too long", "unknown column"],
)
def test_refusals(text, message, write):
    with pytest.raises(mf.InputError, match=message):
        read_map(write("map.csv", text))


@pytest.mark.parametrize(
    ("step", "angles", "periodic"), [(15, 4, True), (14, 4, None), (15, 1, None)]
)
def test_opals_map_repeats_if_it_spans_a_fraction_of_a_turn(step, angles, periodic, write):
    text = f"100\n10\n0\n{step}\n{angles}\n4\n" + "10 " * 4 * angles
    found = read_map(write("map.dat", text))
    np.testing.assert_allclose(found["Bz"], np.ones((4, angles)))
    assert found.get("periodic") is periodic


def test_a_table_in_r_and_x_is_not_taken_for_a_radial_one(write):
    with pytest.raises(mf.InputError, match="no column 'y'"):
        read_map(write("map.csv", "r,x,Bz\n1,1,1\n2,2,2\n"))
