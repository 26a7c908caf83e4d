"""`solve_iron` and `sweep_iron`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ...core import checks
from ...core.errors import InputError
from .bodies import Iron, Winding
from .dzyuba_options import Dzyuba

if TYPE_CHECKING:
    from .field import IronField


def solve_iron(
    iron: Iterable[Iron],
    windings: Iterable[Winding] = (),
    symmetry: str = "planar",
    tolerance: float = 1e-4,
    *,
    applied: ArrayLike = (0, 0),
    method: str | Dzyuba = "fem-bem",
    probes: ArrayLike | None = None,
    use_symmetry: bool = True,
    max_steps: int = 60,
) -> Any:
    """The field of soft iron and windings that are endless along z, or round the z axis.

    It warns if the result rests on what a B-H table does not say.

    Parameters
    ----------
    iron, windings : lists of Iron and of Winding
        Their outlines are in m.
    symmetry : {"planar", "axisymmetric"}
        Whether outlines are in (x, y) or in (r, z). The result is a field of (x, y, z).
    tolerance : float
        On B in the gaps, relative to the largest B there.
    applied : (float, float)
        A uniform field in T, in the coordinates of the outlines.
    method : {"fem-bem", "dzyuba"} or Dzyuba
        The second is for study, and is much less accurate.
    probes : array-like of shape (n, 2), optional
        More points at which the tolerance must hold, in m. They may be in the iron.
    use_symmetry : bool
        Whether to find the model's mirrors and rotations, and solve one wedge only.
    max_steps : int
        Of Newton's method, on each mesh.

    Examples
    --------
    >>> from magforge import Material, arc_points
    >>> rod = Iron(arc_points(0.01), Material.linear(3))
    >>> round(float(solve_iron([rod], applied=(0, 1)).B([0, 0, 0])[1]), 4)
    1.5
    """
    if (
        not isinstance(method, Dzyuba)
        and checks.choice("method", method, ("fem-bem", "dzyuba")) == "fem-bem"
    ):
        return _sweep(
            iron, windings, [1.0], symmetry, tolerance, applied, probes, use_symmetry, max_steps
        )[0]
    from .dzyuba import solve_by_prisms
    from .layout import Layout

    settings = method if isinstance(method, Dzyuba) else Dzyuba()
    return solve_by_prisms(
        Layout(iron, windings, symmetry, applied), settings, *_limits(tolerance, max_steps)
    )


def sweep_iron(
    iron: Iterable[Iron],
    windings: Iterable[Winding],
    excitations: ArrayLike,
    symmetry: str = "planar",
    tolerance: float = 1e-4,
    *,
    applied: ArrayLike = (0, 0),
    probes: ArrayLike | None = None,
    use_symmetry: bool = True,
    max_steps: int = 60,
) -> list[IronField]:
    """A field for each factor on all currents and the applied field. Each starts from the last."""
    return _sweep(
        iron, windings, excitations, symmetry, tolerance, applied, probes, use_symmetry, max_steps
    )


def _sweep(
    iron: Iterable[Iron],
    windings: Iterable[Winding],
    excitations: ArrayLike,
    symmetry: str,
    tolerance: float,
    applied: ArrayLike,
    probes: ArrayLike | None,
    use_symmetry: bool,
    max_steps: int,
) -> list[IronField]:
    from .adapt import Solver
    from .doubts import warn_of_worst
    from .field import IronField
    from .layout import Layout
    from .symmetry import find_symmetry, no_symmetry

    factors = checks.array("excitations", excitations, (-1,))
    tolerance, max_steps = _limits(tolerance, max_steps)
    layout = Layout(iron, windings, symmetry, applied)
    points = None if probes is None else checks.array("probes", probes, (-1, 2))
    if layout.round and points is not None and (points[:, 0] < 0).any():
        raise InputError("a probe has r < 0; give probes as (r, z)")
    solver = Solver(
        layout,
        (find_symmetry if use_symmetry else no_symmetry)(layout),
        tolerance,
        points,
        max_steps,
    )
    settings = {
        "symmetry": symmetry,
        "tolerance": tolerance,
        "applied": layout.applied,
        "probes": points,
    }
    settings |= {"use_symmetry": use_symmetry, "max_steps": max_steps}
    fields = []
    doubts = []
    for factor in factors:
        outcome = solver.solve(float(factor))
        fields.append(IronField(outcome, settings))
        place = f"at excitation {factor:g}, " if len(factors) > 1 else ""
        doubts += [replace(doubt, message=place + doubt.message) for doubt in outcome.doubts]
    warn_of_worst(doubts, stacklevel=3)
    return fields


def _limits(tolerance: float, max_steps: int) -> tuple[float, int]:
    if not 1e-7 <= checks.number("tolerance", tolerance) <= 0.5:
        raise InputError(f"tolerance must be from 1e-7 to 0.5, not {tolerance:g}")
    return float(tolerance), checks.whole("max_steps", max_steps, 1, 10_000)
