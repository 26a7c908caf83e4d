"""OPAL's two layouts, from small files with known values."""

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.formats.opal import is_cyclotron_map, parse_cyclotron_map

CARBONCYCL = "100\n-4\n10\n20\n3\n2\n1.0-2.0-3.0\n# a comment\n4 5 6\n"
RING = """1900.0
20.0
0.0
-3.0
 LABEL=SMALL
 CFELD=FIELD     NREC=    2      NPAR=    2
 LPAR=    4      IENT=    1      IPAR=    1
     7     2
     3    30
 LPAR=    1      IENT=    2      IPAR=    2
 0.1E+01
 LREC=   12      IENT=    2      IREC=    1
 0.1E+02-0.2E+02 0.3E+02 9 9 9
 9 9 9 9 9 9
 LREC=   12      IENT=    2      IREC=    2
 0.4E+02 0.5E+02 0.6E+02 8 8 8 8 8 8 8 8 8
"""


def test_carboncycl():
    found = parse_cyclotron_map(CARBONCYCL)
    np.testing.assert_allclose(found["Bz"], [[0.1, -0.2, -0.3], [0.4, 0.5, 0.6]])
    assert found["r"] == pytest.approx([0.1, 0.10025])
    assert np.degrees(found["phi"]) == pytest.approx([10, 30, 50])


def test_ring():
    found = parse_cyclotron_map(RING)
    np.testing.assert_allclose(found["Bz"], [[1, -2, 3], [4, 5, 6]])
    assert found["r"] == pytest.approx([1.9, 1.92])
    assert np.degrees(found["phi"]) == pytest.approx([0, 1 / 3, 2 / 3])


def test_a_step_below_one_is_no_reciprocal():
    assert parse_cyclotron_map(RING.replace("20.0", "0.5"))["r"] == pytest.approx([1.9, 1.9005])


def test_a_table_is_not_taken_for_either():
    assert is_cyclotron_map(CARBONCYCL) and is_cyclotron_map(RING)
    assert is_cyclotron_map("1,5\n2,5\n0,0\n1,0\n3\n2\n")
    for text in ["1,5\n" * 9, "1\n2\n3\n4\n", "1\n2\n3\n4 5\n6\n", "r Bz\n" + "1\n" * 9]:
        assert not is_cyclotron_map(text)


def test_a_map_with_seventeen_digits_still_reads(write):
    rows = "\n".join(" ".join([f"{-10 - i / 3:.17g}"] * 8) for i in range(6))
    plane = mf.MedianPlane.read(write("old.dat", f"100\n10\n0\n45\n8\n6\n{rows}\n"), smoothing=0)
    assert plane.B([0, 0.12, 0])[2] == pytest.approx(-1 - 0.2 / 3, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CARBONCYCL.replace("-4", "0"), "step .* is zero"),
        (CARBONCYCL.replace("20", "0"), "step .* is zero"),
        (CARBONCYCL + "7", "2 x 3 values, but 7 follow"),
        (CARBONCYCL.replace("4 5 6", "4 5"), "but 5 follow"),
        (CARBONCYCL.replace("4 5", "4 five"), "line 9: 'five'"),
        ("1\n1\n0\n1\n3\n", "number of radii"),
        (RING.replace("LPAR", "PAR", 1), "no LPAR block"),
        (RING.replace("     3    30\n", ""), "no LPAR block"),
        (RING.replace("7     2", "7     3"), "3 radii, but 2 LREC"),
        (RING.replace("7     2", "7     1"), "1 radii, but 2 LREC"),
        (RING.replace(" 8\n", "\n"), "line 15: this record has 11 values, not 4 x 3"),
        (RING + " 8", "has 13 values"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_refusals(text, message):
    with pytest.raises(mf.InputError, match=message):
        parse_cyclotron_map(text)
