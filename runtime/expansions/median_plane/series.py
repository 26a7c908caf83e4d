"""What laws, maps and the parts of maps have in common. Points have the shape (n, 3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...core.checks import Array
from ...core.landmarks import Landmark


class Expansion(NamedTuple):
    """A truncated series at some points, with a row for each."""

    field: Array
    potential: Array
    terms: Array  # the size, in T, of each term that is kept, and then of some that are not


class Series(Protocol):
    """A series in z."""

    def expansion(self, points: Array) -> Expansion: ...

    def gradient(self, points: Array) -> Array:
        """Of shape (n, 3, 3)."""


@dataclass(frozen=True, eq=False)
class MapSummary:
    """What was made of a map's data, as `MedianPlane` reports it. The defaults are a law's."""

    period: float | None = None
    smoothing: float | None = None
    rms_change: float = 0.0
    largest_change: float = 0.0
    largest_change_at: Array | None = None


class Expander(Series, Protocol):
    """A law or a map."""

    summary: MapSummary

    def landmark(self) -> Landmark:
        """Where it has its detail."""


def term_count(order: int) -> int:
    """The number of odd powers of z up to z**order."""
    return (order + 1) // 2
