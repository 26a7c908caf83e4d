"""The equations of nested sheets and the air between them, for azimuthal orders 0 and 1.

A potential is an array [node, part], in T m. Faces and regions of air are counted from the inside:
region n lies between faces 2n - 1 and 2n. The nodes of a face run from the bottom of the axis to its
top. A region of air has those of an outer face in reverse, so that it lies on their left.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.checks import Array, Indices
from ...core.threads import one_blas_thread
from ...numerics.boundary.elements import Elements
from ...numerics.factors import Factorised
from .azimuth import PARTS, meridian
from .collocation import CollocationAir
from .sheets import Sheet


class _Step(NamedTuple):
    """From one face to the next one out, once all the faces beyond that are eliminated."""

    outer_matrix: Factorised
    from_outer: Array  # the flux on the inner face, for the potential on the outer
    to_outer: Array  # the potential on the outer face, for that on the inner


class _Equations(NamedTuple):
    """Those of one order, reduced to the innermost face."""

    innermost_matrix: Factorised
    steps: list[_Step]  # from the inside out
    core_stiffness: Array
    outside_stiffness: Array


class Nest:
    """`airs` may be those of another nest of the same shape, whose integrals are then reused."""

    def __init__(self, sheets: Sequence[Sheet], airs: Sequence[CollocationAir] = ()) -> None:
        self.sheets = sheets
        self.airs = airs or _airs_between(sheets)
        self._faces = [face for sheet in sheets for face in (sheet.inner, sheet.outer)]
        self._solved: dict[int, _Equations] = {}

    @cached_property
    def walls(self) -> Elements:
        """Those of every face."""
        return Elements.of_lines(self._faces)

    def faces_within(self, points: Array) -> Indices:
        """How many faces each point lies outside of: even in the air, odd in a sheet."""
        import shapely  # slow to import

        places = meridian(points)
        bodies = [shapely.Polygon(np.vstack([face, face[::-1] * [-1, 1]])) for face in self._faces]
        inside = [shapely.intersects_xy(body, places) for body in bodies]
        return len(bodies) - np.sum(inside, axis=0)

    def for_source_inside(self, incident: Array, outflow: Array) -> Array:
        """The total potential on the innermost face, for a source in the core.

        `incident` is the source's potential there, and `outflow` its flux per radian out of the air.
        The flux into the air, stiffness (total - incident) - outflow, and that into the first sheet
        add up to zero. So the load is stiffness incident + outflow.
        """
        potential = np.zeros_like(incident)
        for order, parts in enumerate(PARTS):
            if incident[:, parts].any():
                equations = self._equations(order)
                free = _free_nodes(order)
                load = equations.core_stiffness @ incident[:, parts] + outflow[:, parts]
                potential[free, parts] = equations.innermost_matrix.solve(load[free])
        return potential

    def for_source_outside(self, incident: Array, outflow: Array) -> list[Array]:
        """The total potential on every face. The arguments are as above, at the outside air's nodes."""
        potentials = [np.zeros((sheet.face_nodes, 3)) for sheet in self.sheets for _ in range(2)]
        for order, parts in enumerate(PARTS):
            if incident[:, parts].any():
                equations = self._equations(order)
                free = _free_nodes(order)
                load = equations.outside_stiffness @ incident[:, parts] + outflow[:, parts]
                solved = _solve_from_outside(equations, load[::-1][free])
                for potential, values in zip(potentials, solved, strict=True):
                    potential[free, parts] = values
        return potentials

    def _equations(self, order: int) -> _Equations:
        if order not in self._solved:
            self._solved[order] = self._eliminated(order)
        return self._solved[order]

    @one_blas_thread()
    def _eliminated(self, order: int) -> _Equations:
        """A face is coupled only to its two neighbours, so the work grows as the number of layers."""
        core = self.airs[0].stiffness(order)
        outside = self.airs[-1].stiffness(order)
        free = _free_nodes(order)
        beyond = outside[::-1, ::-1][free, free]  # the stiffness of all that lies outside a face
        steps = []
        for face in reversed(range(len(self._faces) - 1)):
            link, inner, outer = self._link(face, order)
            outer_matrix = Factorised(beyond + link[np.ix_(outer, outer)])
            to_outer = -outer_matrix.solve(link[np.ix_(outer, inner)])
            from_outer = link[np.ix_(inner, outer)]
            beyond = link[np.ix_(inner, inner)] + from_outer @ to_outer
            steps.append(_Step(outer_matrix, from_outer, to_outer))
        return _Equations(Factorised(beyond + core[free, free]), steps[::-1], core, outside)

    def _link(self, face: int, order: int) -> tuple[Array, Indices, Indices]:
        """The stiffness of what lies between a face and the next, and its rows for each of them."""
        layer, is_outer_face = divmod(face, 2)
        inner = np.arange(self.sheets[layer].face_nodes)
        if is_outer_face:
            link = self.airs[layer + 1].stiffness(order)
            inner = inner[::-1]
        else:
            link = self.sheets[layer].stiffness(order)
        outer = np.arange(len(inner), len(link))
        free = _free_nodes(order)
        return link, inner[free], outer[free]


def _airs_between(sheets: Sequence[Sheet]) -> list[CollocationAir]:
    walls = [[sheets[0].inner]]
    walls += [[inner.outer[::-1], outer.inner] for inner, outer in pairwise(sheets)]
    walls += [[sheets[-1].outer[::-1]]]
    return [CollocationAir(lines, sheets[0].degree) for lines in walls]


def _free_nodes(order: int) -> slice:
    """The unknown nodes of a face. Order 1 vanishes at both ends, which are on the axis."""
    return slice(1, -1) if order else slice(None)


def _solve_from_outside(equations: _Equations, load: Array) -> list[Array]:
    """The potential on each face, for a load on the outermost."""
    # Inwards: the potential of each face if the one inside it were kept at zero.
    potentials = []
    for step in reversed(equations.steps):
        potentials.append(step.outer_matrix.solve(load))
        load = -step.from_outer @ potentials[-1]
    potentials.append(equations.innermost_matrix.solve(load))
    potentials.reverse()
    # Outwards: what the face inside adds to that.
    for face, step in enumerate(equations.steps):
        potentials[face + 1] += step.to_outer @ potentials[face]
    return potentials
