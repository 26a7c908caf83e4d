from __future__ import annotations

from collections.abc import Mapping, Sequence

import pytest

import magforge as mf
from magforge.model.signatures import arguments_of, keys_of
from magforge.runtime.core.quantities import FluxDensities, Length


def magnet(
    gap: Length,
    fields: FluxDensities,
    turns: Sequence[int] = (),
    sizes: Mapping[str, Length] | None = None,
    particle: str | mf.Particle = "proton",
    wound: bool = False,
):
    pass


def test_keys_and_units_come_from_the_signature():
    required, optional = keys_of(magnet, without=["wound"])
    assert (list(required), list(optional)) == (["gap", "fields"], ["turns", "sizes", "particle"])
    table = {"gap": "5 cm", "fields": ["2 kG", 1], "turns": [3.0], "sizes": {"a": "2 mm"}}
    assert arguments_of(magnet)(table | {"particle": "alpha"}) == {
        "gap": 0.05,
        "fields": [0.2, 1.0],
        "turns": [3],
        "sizes": {"a": 0.002},
        "particle": "alpha",
    }
    ion = arguments_of(magnet)(table | {"particle": {"mass": "2 GeV", "charge": 3}})["particle"]
    assert (ion.mass, ion.charge) == (2e9, 3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"gap": 1}, "'fields' is missing"),
        ({"gap": "1 T", "fields": 1}, "gap: 'T' does not convert to m"),
        ({"gap": [1], "fields": 1}, "gap: expected a number"),
        ({"gap": 1, "fields": 1, "wound": 1}, "true or false"),
        ({"gap": 1, "fields": 1, "turn": 1}, "did you mean 'turns'"),
    ],
)
def test_refusals(table, message):
    with pytest.raises(mf.InputError, match=message):
        arguments_of(magnet)(table)


def test_a_number_without_a_unit_is_the_developers_mistake():
    def careless(gap: float):
        pass

    with pytest.raises(TypeError, match="annotate it"):
        keys_of(careless)
    with pytest.raises(TypeError, match="no argument gaps"):
        keys_of(magnet, without=["gaps"])
