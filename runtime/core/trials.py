"""Asking for a field at points that are only trials."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import AccuracyWarning, probing


@contextmanager
def trial_points() -> Iterator[None]:
    """For points that may stray off a map, or out of a series' range; the caller checks them."""
    with probing(), warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        yield
