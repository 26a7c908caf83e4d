"""Calls of generated kernels, gathered so that many sources of one kind make one call."""

from __future__ import annotations

import inspect
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, Concatenate, NamedTuple, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from . import backend
from .backend import AnyKernel
from .checks import Array
from .pose import HOME, Pose

_Parameters = ParamSpec("_Parameters")


class Term:
    """A kernel at one place, with every argument but its points, by name.

    For example, `Term(loop.field, pose, radius=0.1, current=5.0)`. Arguments that have more axes
    than the kernel needs broadcast against each other, and stand for that many sources.
    """

    def __init__(
        self,
        kernel: Callable[Concatenate[ArrayLike, _Parameters], Any],
        pose: Pose,
        /,
        *unnamed: _Parameters.args,
        **parameters: _Parameters.kwargs,
    ) -> None:
        if unnamed or not parameters.keys() <= _parameters_of(kernel).keys():
            raise TypeError(f"give {', '.join(_parameters_of(kernel))} by name, and nothing else")
        self.kernel: AnyKernel = kernel
        self.pose = pose
        self._parameters: dict[str, Any] = parameters

    def table(self) -> Array:
        """A row of the kernel's parameters for each source."""
        columns = []
        for name, (shape, default) in _parameters_of(self.kernel).items():
            value = np.asarray(self._parameters.get(name, default))
            if value.dtype == object or value.shape[value.ndim - len(shape) :] != shape:
                raise TypeError(f"{self.kernel.__name__} needs {name}, of shape {shape}")
            columns.append(value.reshape(*value.shape[: value.ndim - len(shape)], math.prod(shape)))
        if all(column.ndim == 1 for column in columns):
            return np.concatenate(columns, dtype=float)[None]
        sources = np.broadcast_shapes(*(column.shape[:-1] for column in columns))
        full = [np.broadcast_to(column, sources + column.shape[-1:]) for column in columns]
        table = np.concatenate(full, axis=-1, dtype=float)
        return table.reshape(-1, table.shape[-1])


class Batch:
    """Terms of one kernel, evaluated in one call."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._kernel = terms[0].kernel
        tables = [term.table() for term in terms]
        self._constants = backend.program_of(self._kernel).constants(np.concatenate(tables))
        poses = _pose_rows([term.pose for term in terms])
        self._poses = poses.repeat([len(table) for table in tables], axis=0)

    def add(self, points: Array, out: Array) -> None:
        """Add the sum over all sources to the rows of `out`."""
        kernel = backend.fastest(self._kernel, len(points) * len(self._constants))
        backend.program_of(kernel).add(points, self._constants, self._poses, out)

    def total(self, points: Array) -> Array:
        """The sum over all sources: a row for each point, with the kernel's results side by side."""
        out = np.zeros((len(points), backend.program_of(self._kernel).width))
        self.add(np.ascontiguousarray(points), out)
        return out


def batches(terms: Iterable[Term]) -> list[Batch]:
    """One batch for each kernel."""
    by_kernel = defaultdict(list)
    for term in terms:
        by_kernel[term.kernel].append(term)
    return [Batch(group) for group in by_kernel.values()]


def _pose_rows(poses: Sequence[Pose]) -> Array:
    """As little of each pose as will do: nothing, its offset, or its rotation too."""
    if any(pose.turned for pose in poses):
        return np.array([pose.row for pose in poses])
    if any(pose is not HOME for pose in poses):
        return np.array([pose.offset for pose in poses])
    return np.empty((len(poses), 0))


class _Parameter(NamedTuple):
    shape: tuple[int, ...]
    default: object


@cache
def _parameters_of(kernel: AnyKernel) -> dict[str, _Parameter]:
    _, *arguments = inspect.signature(kernel).parameters.values()
    shapes = backend.program_of(kernel).parameters
    return {
        argument.name: _Parameter(shape, argument.default)
        for argument, shape in zip(arguments, shapes, strict=True)
    }
