"""The tables of a model file that describe shields, coils and volumes."""

from __future__ import annotations

from ..runtime.analysis.volumes import Volume
from ..runtime.core.quantities import Length, Number
from ..runtime.design.coils.coil import Coil
from ..runtime.solvers.shields.finite import FiniteShield
from .schema import each, named
from .signatures import table_of


def _layer(radius: Length, length: Length, thickness: Length, mu: Number) -> tuple[float, ...]:
    """A file names the columns of a row of `layers`."""
    return radius, length, thickness, mu


LAYERS = each(table_of(_layer))
# Round coils, and in `magforge shield`, a shield has no applied field of its own.
FINITE = table_of(FiniteShield, without=["applied"], layers=LAYERS)
VOLUME = table_of(Volume)
COILS = named(table_of(Coil))
