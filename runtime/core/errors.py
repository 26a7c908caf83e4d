"""What magforge raises and warns about."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_DOUBTS: ContextVar[list[str] | None] = ContextVar("doubts of trial points", default=None)


class InputError(ValueError):
    """Input was refused. The message names the place, the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A solve did not converge. `history` shows how far it came."""

    def __init__(self, message: str, history: Sequence[object] = ()) -> None:
        super().__init__(message)
        self.history = tuple(history)


class AccuracyWarning(UserWarning):
    """A result was computed where it cannot be trusted."""


class CouplingWarning(AccuracyWarning):
    """A sum of fields leaves out the response of iron, or of a shield, to another of its parts."""


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put the place, such as a file or a key, in front of any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def probing() -> Iterator[list[str]]:
    """For trial points, which may stray without harm. It lists the `doubt`s that they raise.

    Unlike a filter for warnings, it is safe in threads.
    """
    doubts: list[str] = []
    token = _DOUBTS.set(doubts)
    try:
        yield doubts
    finally:
        _DOUBTS.reset(token)


def doubt(message: str, stacklevel: int) -> None:
    """Warn of the field at some points, unless they are only trials."""
    if (doubts := _DOUBTS.get()) is None:
        warnings.warn(message, AccuracyWarning, stacklevel=stacklevel + 1)
    else:
        doubts.append(message)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word."""
    by_case = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(str(word).casefold(), by_case, n=1, cutoff=0.5):
        return f"did you mean {by_case[close[0]]!r}?"
    return f"use one of {', '.join(by_case.values())}" if by_case else "remove it"
