"""Bodies that choose a formula by distance share kernel calls wherever their choice is clear."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from ..checks import Array
from .terms import Batch, Term, batches

_ALONE, _NEAR, _FAR = range(3)


@runtime_checkable
class Poolable(Protocol):
    def _zones(self) -> tuple[Array, float, float]:
        """The centre, and the distances between which the near term holds. The far one holds beyond."""

    def _pooled(self, quantity: str, far: bool) -> Term: ...

    def _add(self, quantity: str, points: Array, out: Array) -> None: ...


class Pool:
    def __init__(self, parts: Sequence[Poolable], quantity: str) -> None:
        self._parts, self._quantity = parts, quantity
        self._centres, self._inner, self._outer = map(
            np.array, zip(*(part._zones() for part in parts), strict=True)
        )
        self._last: tuple[bytes, list[Batch]] = b"", []

    def add(self, points: Array, out: Array) -> None:
        low, high = points.min(axis=0) - self._centres, points.max(axis=0) - self._centres
        least = np.linalg.norm(np.clip(0, low, high), axis=1)
        most = np.linalg.norm(np.maximum(-low, high), axis=1)
        choices = np.where(
            least > self._outer, _FAR, _NEAR * ((least >= self._inner) & (most <= self._outer))
        )
        key, shared = self._last
        if key != choices.tobytes():
            shared = batches(
                self._parts[n]._pooled(self._quantity, choices[n] == _FAR)
                for n in np.flatnonzero(choices).tolist()
            )
            self._last = choices.tobytes(), shared
        for batch in shared:
            out += batch.total(points)[:, : out.shape[1]]
        for n in np.flatnonzero(choices == _ALONE).tolist():
            self._parts[n]._add(self._quantity, points, out)
