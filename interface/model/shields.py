"""The tables of a model file that describe shields, coils and volumes."""

from __future__ import annotations

from typing import Any

from ..runtime.analysis.volumes import Volume
from ..runtime.design.coils.system import Coil
from ..runtime.solvers.shields.finite import FiniteShield
from .schema import LENGTH, LENGTHS, NUMBER, TESLAS, each, integer, named, quantity, table, text


def _layer(radius: float, length: float, thickness: float, mu: float) -> Any:
    return radius, length, thickness, mu


FINITE_KEYS = (
    {
        "layers": each(
            table(_layer, {"radius": LENGTH, "length": LENGTH, "thickness": LENGTH, "mu": NUMBER})
        )
    },
    {"holes": LENGTHS, "applied": TESLAS, "resolution": integer},
)
FINITE = table(FiniteShield, FINITE_KEYS[0], {"holes": LENGTHS, "resolution": integer})
VOLUME = table(Volume, {"radius": LENGTH}, {"length": LENGTH})
COILS = named(
    table(
        Coil,
        {"radius": LENGTH, "current": quantity("A")},
        {"z": LENGTH, "length": LENGTH, "thickness": LENGTH, "mirror": text},
    )
)
