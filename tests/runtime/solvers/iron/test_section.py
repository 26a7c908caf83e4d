"""What solved iron tells the rest of magforge about itself."""

import pytest
from iron_cases import STEEL, box

import magforge as mf

LINEAR = mf.Material.linear(5)


def block(material, symmetry="planar", right=2):
    iron = mf.Iron(box(1, 3, right, 4), material)
    return mf.solve_iron([iron], [], symmetry, 0.5, applied=(0, 0.1))


def test_the_outline_in_space():
    (line,) = block(LINEAR).local_outline()
    assert line[0].tolist() == line[-1].tolist()
    assert {tuple(point) for point in line} == {(1, 3, 0), (2, 3, 0), (2, 4, 0), (1, 4, 0)}
    lines = block(LINEAR, "axisymmetric").local_outline()
    centres = {tuple(line[:-1].mean(axis=0)) for line in lines}
    assert centres == {(1.5, 0, 3.5), (-1.5, 0, 3.5), (0, 1.5, 3.5), (0, -1.5, 3.5)}


def test_only_fields_of_the_same_linear_iron_add_up_without_a_warning():
    field = block(LINEAR)
    assert isinstance(field + block(LINEAR).moved([0, 0, 1]), mf.Sum)
    assert isinstance(block(mf.Material.linear(1)) + mf.Wire(1), mf.Sum)
    ring = block(LINEAR, "axisymmetric")
    saturable = block(STEEL)
    for first, second in [
        (field, block(mf.Material.linear(6))),
        (field, block(LINEAR, right=2.5)),
        (field, ring),
        (ring, ring.moved([0, 0, 1])),
        (saturable, saturable),
    ]:
        with pytest.warns(mf.CouplingWarning, match="response of the iron"):
            first + second
