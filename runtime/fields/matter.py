"""Iron and shields answer to every source near them, and a sum of fields leaves that out."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ..errors import CouplingWarning


@dataclass(frozen=True)
class Matter:
    """The permeable bodies for which a field was solved.

    Fields with equal `key`s were solved for the same linear bodies in the same place, so their sum
    is exact. `boundless` bodies are the poles that make the main field, which so includes them.
    """

    name: str
    remedy: str
    key: Hashable
    boundless: bool = False
    applied: float = 0.0  # tesla: a field that came with it, perhaps unasked


@dataclass(frozen=True)
class Addend:
    """One part of a sum. A `background` is a law, a map or a uniform field, which has no body."""

    name: str
    matter: Matter | None
    background: bool


def warn_uncoupled(groups: Sequence[Sequence[Addend]]) -> None:
    """Warn once if matter in one group was not solved with a part of another."""
    for number, group in enumerate(groups):
        for matter in (addend.matter for addend in group if addend.matter):
            others = (addend for k, other in enumerate(groups) if k != number for addend in other)
            if stranger := next((other for other in others if _is_left_out(other, matter)), None):
                warnings.warn(_message(matter, stranger), CouplingWarning, stacklevel=4)
                return


def _is_left_out(other: Addend, matter: Matter) -> bool:
    if other.matter:
        return other.matter.key != matter.key
    return not (matter.boundless and other.background)


def _message(matter: Matter, stranger: Addend) -> str:
    message = (
        f"this sum ignores the response of {matter.name} to the {stranger.name}; {matter.remedy}"
    )
    if matter.applied:
        message += (
            f". The shield also adds its applied field of {matter.applied:g} T "
            "(1 T unless you set `applied`)"
        )
    return message
