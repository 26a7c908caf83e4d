"""What magforge raises and warns about."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_PROBING = ContextVar("probing", default=False)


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
def probing() -> Iterator[None]:
    """For trial points, which may stray off a map without harm. Unlike a filter, it is thread-safe."""
    token = _PROBING.set(True)
    try:
        yield
    finally:
        _PROBING.reset(token)


def is_probing() -> bool:
    return _PROBING.get()


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word."""
    by_case = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(str(word).casefold(), by_case, n=1, cutoff=0.5):
        return f"did you mean {by_case[close[0]]!r}?"
    return f"use one of {', '.join(by_case.values())}" if by_case else "remove it"
