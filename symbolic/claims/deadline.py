"""A time limit for work that may never end."""

import ctypes
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")
_AGAIN = 0.05  # seconds; SymPy has bare excepts that can swallow one interruption
_STOPPING = threading.Lock()


class _Overdue(BaseException):
    pass


def attempt(work: Callable[[], _T], seconds: float) -> _T | None:
    """The result, or None if the work fails or overruns.

    The work runs in a thread of its own, so this needs no signals and works from any thread.
    """
    results: list[_T] = []

    def run() -> None:
        try:
            results.append(work())
        except (_Overdue, Exception):  # SymPy gives up with errors of every kind
            return

    def guarded() -> None:
        try:
            run()
        except _Overdue:  # one may arrive just as the work ends
            return

    worker = threading.Thread(target=guarded, daemon=True)
    worker.start()
    try:
        worker.join(seconds)
    finally:
        _stop(worker)
    return results[0] if results else None


def _stop(worker: threading.Thread) -> None:
    with _STOPPING:
        report = sys.unraisablehook
        # An interruption that lands in a finaliser is lost, and Python would print it.
        sys.unraisablehook = lambda lost: None if lost.exc_type is _Overdue else report(lost)
        try:
            while worker.is_alive():
                interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
                interrupt(ctypes.c_ulong(worker.ident or 0), ctypes.py_object(_Overdue))
                worker.join(_AGAIN)
        finally:
            sys.unraisablehook = report
