"""The one kind of object that has a field."""

import copy
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..constants import MU0
from ..errors import InputError
from .landmarks import Boxes, Landmark, Lookout
from .matter import Addend, Matter, warn_uncoupled
from .pooling import Pool, Poolable
from .pose import HOME, Pose
from .terms import Term, batches

_T = TypeVar("_T")
CHUNK = 2**18  # points; bounds the memory that a call needs beyond its input and output


class Field(ABC):
    """An immutable magnetic field. Points are array-like, of shape (..., 3), in metres."""

    _pose = HOME
    _chunk = CHUNK
    _background = False  # a law, a map or a uniform field, whose sources are not in the model

    def B(self, points: ArrayLike) -> Array:
        """The flux density in T, of shape (..., 3)."""
        return self._evaluate("B", points, (3,))

    def H(self, points: ArrayLike) -> Array:
        """The field strength in A/m, of shape (..., 3)."""
        values = self._evaluate("mu0H", points, (3,))
        values /= MU0
        return values

    def gradient(self, points: ArrayLike) -> Array:
        """dB_i/dx_j in T/m, of shape (..., 3, 3)."""
        return self._evaluate("gradient", points, (3, 3))

    def moved(self, offset: ArrayLike) -> Self:
        """The same field, shifted by a vector."""
        return self._placed(Pose(checks.array("offset", offset, (3,))))

    def rotated(self, rotation: Any) -> Self:
        """The same field, turned about the origin by a SciPy `Rotation`."""
        return self._placed(Pose.of_rotation(rotation))

    def __add__(self, other: "Field") -> "Sum":
        return Sum([self, other]) if isinstance(other, Field) else NotImplemented

    def __radd__(self, other: int) -> Self:
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__:
            raise AttributeError(f"a field is immutable; make a new one to change {name}")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles leave out what was cached for one place and one process."""
        return {key: value for key, value in self.__dict__.items() if not key.startswith("_cached")}

    def __repr__(self) -> str:
        shown = [
            f"{name}={reprlib.repr(value.tolist() if isinstance(value, np.ndarray) else value)}"
            for name, value in self.__dict__.items()
            if not name.startswith("_")
        ]
        place = "" if self._pose is HOME else f" at {self._pose.offset.tolist()}"
        return f"<{type(self).__name__}({', '.join(shown)}){place}{', turned' * self._pose.turned}>"

    def _cached(self, name: str, build: Callable[[], _T]) -> _T:
        key = f"_cached_{name}"
        if key not in self.__dict__:
            self.__dict__[key] = build()
        return self.__dict__[key]

    def _outline(self) -> list[Array]:
        """Lines that show the body in its own frame, each an (n, 3) array."""
        return []

    def _drawing(self) -> list[Array]:
        return [self._pose.place(line) for line in self._outline()]

    def _own_landmarks(self) -> list[Landmark]:
        """Where the field has its detail, in its own frame. By default, that is round the body."""
        lines = self._outline()
        return [Boxes.around(np.vstack(lines))] if lines else []

    def _landmarks(self) -> list[Landmark]:
        return [landmark.placed(self._pose) for landmark in self._own_landmarks()]

    def _lookout(self) -> Lookout:
        return self._cached("lookout", lambda: Lookout(self._landmarks()))

    def _matter(self) -> Matter | None:
        """The iron or the shield that this field was solved with."""
        return None

    def _addends(self) -> list[Addend]:
        return [Addend(type(self).__name__, self._matter(), self._background)]

    def _placed(self, pose: Pose) -> Self:
        placed = copy.copy(self)
        placed.__dict__["_pose"] = self._pose.then(pose)
        return placed

    def _evaluate(self, quantity: str, points: ArrayLike, shape: tuple[int, ...]) -> Array:
        given = checks.points(points)
        out = np.zeros((given.size // 3, 9 if len(shape) == 2 else shape[0]))
        flat = given.reshape(-1, 3) if given.ndim <= 2 or given.flags.c_contiguous else None
        for start in range(0, len(out), self._chunk):
            stop = min(start + self._chunk, len(out))
            if flat is None:  # reshaping would copy the whole array
                rows = given[np.unravel_index(np.arange(start, stop), given.shape[:-1])]
            else:
                rows = flat[start:stop]
            rows = np.ascontiguousarray(rows, dtype=float)
            if not np.isfinite(rows).all():
                index = start + int(np.argmin(np.isfinite(rows).all(axis=1)))
                raise InputError(f"points must be finite, but point {index} is not")
            self._add(quantity, rows, out[start:stop])
        return out.reshape(given.shape[:-1] + shape)

    @abstractmethod
    def _add(self, quantity: str, points: Array, out: Array) -> None:
        """Add "B", "mu0H" or "gradient" at (n, 3) points to the rows of `out`."""


class LocalField(Field):
    """A field that is computed in its own frame."""

    _chunk = 2**14

    def _add(self, quantity: str, points: Array, out: Array) -> None:
        for start in range(0, len(points), self._chunk):
            rows = slice(start, start + self._chunk)
            values = self._local(quantity, self._pose.inward(points[rows]))
            out[rows] += self._pose.outward(values.reshape(len(values), -1))

    @abstractmethod
    def _local(self, quantity: str, points: Array) -> Array:
        """The quantity at points of the field's own frame."""


class Source(Field):
    """A field that is a sum of generated kernels, so that like sources can share one call."""

    @abstractmethod
    def _terms(self, quantity: str) -> Iterable[Term]:
        """The kernel calls that add up to the quantity, placed in the user's frame."""

    def _add(self, quantity: str, points: Array, out: Array) -> None:
        for batch in self._cached(quantity, lambda: batches(self._terms(quantity))):
            batch.add(points, out)


class Sum(Source):
    """Several fields together. `a + b` makes one; with no parts it is the zero field.

    It is superposition and nothing more. Where iron or a shield would answer to another part, it
    gives a `CouplingWarning`.
    """

    def __init__(self, parts: Iterable[Field]) -> None:
        given = list(parts)
        flat: list[Field] = []
        for part in given:
            if not isinstance(part, Field):
                raise InputError(f"only fields can be added, not {reprlib.repr(part)}")
            flat += part.parts if isinstance(part, Sum) else [part]
        self.parts: tuple[Field, ...] = tuple(flat)
        warn_uncoupled([part._addends() for part in given])

    def _placed(self, pose: Pose) -> Self:
        placed = copy.copy(self)
        placed.__dict__["parts"] = tuple(part._placed(pose) for part in self.parts)
        return placed

    def _addends(self) -> list[Addend]:
        distinct = dict.fromkeys(addend for part in self.parts for addend in part._addends())
        return list(distinct)

    def _landmarks(self) -> list[Landmark]:
        return [landmark for part in self.parts for landmark in part._landmarks()]

    def _drawing(self) -> list[Array]:
        return [line for part in self.parts for line in part._drawing()]

    def _terms(self, quantity: str) -> Iterable[Term]:
        sources = (part for part in self.parts if isinstance(part, Source))
        return (term for source in sources for term in source._terms(quantity))

    def _add(self, quantity: str, points: Array, out: Array) -> None:
        super()._add(quantity, points, out)
        pool, others = self._cached(f"others {quantity}", lambda: self._others(quantity))
        if pool:
            pool.add(points, out)
        for part in others:
            part._add(quantity, points, out)

    def _others(self, quantity: str) -> tuple[Pool | None, list[Field]]:
        others = [part for part in self.parts if not isinstance(part, Source)]
        pooled = [part for part in others if isinstance(part, Poolable)]
        if len(pooled) < 2:
            return None, others
        return Pool(pooled, quantity), [part for part in others if not isinstance(part, Poolable)]
