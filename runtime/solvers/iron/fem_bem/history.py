"""The record of one mesh on the way to a solution."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class MeshPass:
    """One mesh that `solve_iron` tried. An `IronField` lists them as its `history`.

    Attributes
    ----------
    triangles : int
        In the wedge that was solved.
    unknowns : int
        Of the finite elements.
    steps : list of float
        After each step of Newton's method, the relative size of the correction that remained.
    error_estimate : float
        The relative error of B in the gaps that is due to this mesh.

    Examples
    --------
    >>> block = mf.Iron([[0, 0], [1, 0], [1, 2], [0, 2]], mf.Material.linear(100))
    >>> last = mf.solve_iron([block], applied=(0, 1), tolerance=1e-3).history[-1]
    >>> len(last.steps), last.error_estimate < 1e-3
    (1, True)
    """

    triangles: int
    unknowns: int
    steps: list[float]
    error_estimate: float
