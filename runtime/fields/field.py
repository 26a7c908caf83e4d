"""The one kind of object that has a field."""

import copy
import numbers
import reprlib
from abc import ABC, abstractmethod
from collections import defaultdict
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
from .seams import Edges, Seams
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

    def __sub__(self, other: "Field") -> "Sum":
        return Sum([self, -other]) if isinstance(other, Field) else NotImplemented

    def __mul__(self, factor: float) -> "Field":
        return Scaled(self, factor) if isinstance(factor, numbers.Real) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Field":
        if not isinstance(divisor, numbers.Real):
            return NotImplemented
        if not divisor:
            raise InputError("a field cannot be divided by zero")
        return self * (1 / divisor)

    def __neg__(self) -> "Field":
        return self * -1

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__:
            raise AttributeError(f"a field is immutable; make a new one to change {name}")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles leave out what was cached for one place and one process."""
        return {key: value for key, value in self.__dict__.items() if not key.startswith("_cached")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Dask hands arrays back as views of its messages, which compiled code may refuse."""
        for key, value in state.items():
            unaligned = isinstance(value, np.ndarray) and not value.flags.aligned
            self.__dict__[key] = value.copy() if unaligned else value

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

    def _own_edges(self) -> list[Edges]:
        """Where the field or its gradient may be infinite, unless a neighbour cancels it."""
        return []

    def _placed_edges(self) -> list[Edges]:
        return [edges.placed(self._pose) for edges in self._own_edges()]

    def _matter(self) -> Matter | None:
        """The iron or the shield that this field was solved with."""
        return None

    def _cut_at(self, pole: float) -> "Field":
        """The same, ending at z = +-pole if it is a shim that runs on into the poles."""
        return self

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
        groups = [part._addends() for part in given]
        warn_uncoupled(groups)
        self._cached("addends", lambda: _distinct(groups))  # or sum() would take quadratic time

    def _placed(self, pose: Pose) -> Self:
        return self._of(part._placed(pose) for part in self.parts)

    def _of(self, parts: Iterable[Field]) -> Self:
        """A sum of parts that were already added together, and so need no second warning."""
        other = copy.copy(self)
        other.__dict__["parts"] = tuple(parts)
        return other

    def __mul__(self, factor: float) -> Field:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        return self._of(part * factor for part in self.parts)

    __rmul__ = __mul__

    def _addends(self) -> list[Addend]:
        return self._cached("addends", lambda: _distinct(part._addends() for part in self.parts))

    def _cut_at(self, pole: float) -> Self:
        return self._of(part._cut_at(pole) for part in self.parts)

    def _landmarks(self) -> list[Landmark]:
        return [landmark for part in self.parts for landmark in part._landmarks()]

    def _drawing(self) -> list[Array]:
        return [line for part in self.parts for line in part._drawing()]

    def _placed_edges(self) -> list[Edges]:
        return [edges for part in self.parts for edges in part._placed_edges()]

    def _terms(self, quantity: str) -> Iterable[Term]:
        sources = (part for part in self.parts if isinstance(part, Source))
        return (term for source in sources for term in source._terms(quantity))

    def _add(self, quantity: str, points: Array, out: Array) -> None:
        seams = self._cached("seams", lambda: Seams(self._placed_edges()))
        rows, numbers_of_seams = seams.find(points)
        if not len(rows):
            return self._add_parts(quantity, points, out)

        def total(places: Array) -> Array:
            values = np.zeros((len(places), out.shape[1]))
            self._add_parts(quantity, places, values)
            return values

        values = total(points)
        values[rows] = seams.limit(total, points[rows], numbers_of_seams)
        out += values

    def _add_parts(self, quantity: str, points: Array, out: Array) -> None:
        super()._add(quantity, points, out)
        pool, others = self._cached(f"others {quantity}", lambda: self._others(quantity))
        if pool:
            pool.add(points, out)
        for part in others:
            part._add(quantity, points, out)

    def _others(self, quantity: str) -> tuple[Pool | None, list[Field]]:
        others = [part for part in self.parts if not isinstance(part, Source | Scaled)]
        # Parts with one factor, such as every second magnet of a ring, still share their calls.
        by_factor = defaultdict(list)
        for part in self.parts:
            if isinstance(part, Scaled):
                by_factor[part.factor].append(part.field)
        others += [Scaled(self._of(fields), factor) for factor, fields in by_factor.items()]
        pooled = [part for part in others if isinstance(part, Poolable)]
        if len(pooled) < 2:
            return None, others
        return Pool(pooled, quantity), [part for part in others if not isinstance(part, Poolable)]


def _distinct(groups: Iterable[list[Addend]]) -> list[Addend]:
    return list(dict.fromkeys(addend for group in groups for addend in group))


class Scaled(Field):
    """A field times a number. `2 * field` and `-field` make one."""

    def __init__(self, field: Field, factor: float) -> None:
        factor = checks.number("the factor", factor)
        self.field: Field = field.field if isinstance(field, Scaled) else field
        self.factor: float = factor * field.factor if isinstance(field, Scaled) else factor

    def _placed(self, pose: Pose) -> Self:
        return type(self)(self.field._placed(pose), self.factor)

    def _drawing(self) -> list[Array]:
        return self.field._drawing()

    def _landmarks(self) -> list[Landmark]:
        return self.field._landmarks()

    def _placed_edges(self) -> list[Edges]:
        return self.field._placed_edges()

    def _addends(self) -> list[Addend]:
        return self.field._addends()

    def _cut_at(self, pole: float) -> Field:
        return Scaled(self.field._cut_at(pole), self.factor)

    def _add(self, quantity: str, points: Array, out: Array) -> None:
        out += self.factor * self.field._evaluate(quantity, points, out.shape[1:])
