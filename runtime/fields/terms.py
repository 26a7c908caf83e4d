"""Calls of generated kernels, gathered so that many sources of one kind make one call."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import backend
from ..checks import Array
from .pose import HOME, Pose


class Term(NamedTuple):
    """A kernel of generated/, with one row of parameters or several, at one place."""

    module: str
    name: str
    parameters: ArrayLike
    pose: Pose


def kernel_name(quantity: str) -> str:
    """Where there is no magnetisation, B and mu0 H are the same kernel."""
    return "gradient" if quantity == "gradient" else "field"


class Batch:
    def __init__(self, terms: list[Term]) -> None:
        self._kernel = backend.kernel(terms[0].module, terms[0].name)
        tables = [np.atleast_2d(np.asarray(term.parameters, dtype=float)) for term in terms]
        self._constants = self._kernel.arrays.constants(np.concatenate(tables))
        poses = [term.pose for term in terms]
        width = 12 if any(p.turned for p in poses) else 0 if all(p is HOME for p in poses) else 3
        rows = np.array([pose.row[:width] for pose in poses])
        self._poses = rows.repeat([len(table) for table in tables], axis=0)

    def add(self, points: Array, out: Array) -> None:
        program = self._kernel.program(len(points) * len(self._constants))
        program.add(points, self._constants, self._poses, out)

    def total(self, points: Array) -> Array:
        out = np.zeros((len(points), self._kernel.arrays.width))
        self.add(np.ascontiguousarray(points), out)
        return out


def batches(terms: Iterable[Term]) -> list[Batch]:
    by_kernel = defaultdict(list)
    for term in terms:
        by_kernel[term.module, term.name].append(term)
    return [Batch(group) for group in by_kernel.values()]
