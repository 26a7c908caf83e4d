"""`solve_iron` and `sweep_iron`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .. import checks
from ..errors import InputError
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
    """The field of iron and windings, with outlines in (x, y), or in (r, z) if "axisymmetric".

    `applied` is a uniform field in tesla, in those coordinates. The `tolerance` is on B in the gaps,
    and also at any `probes`. Mirrors and rotations of the model are found and used.
    """
    if (
        not isinstance(method, Dzyuba)
        and checks.choice("method", method, ("fem-bem", "dzyuba")) == "fem-bem"
    ):
        options = {
            "applied": applied,
            "probes": probes,
            "use_symmetry": use_symmetry,
            "max_steps": max_steps,
        }
        return sweep_iron(iron, windings, [1.0], symmetry, tolerance, **options)[0]  # type: ignore[arg-type]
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
) -> list["IronField"]:
    """A field for each factor on all currents and the applied field. Each starts from the last."""
    from .adapt import Solver
    from .field import IronField
    from .layout import Layout
    from .symmetry import find_symmetry, no_symmetry

    factors, (tolerance, max_steps) = (
        checks.array("excitations", excitations, (-1,)),
        _limits(tolerance, max_steps),
    )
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
    return [IronField(solver.solve(float(factor)), settings) for factor in factors]


def _limits(tolerance: float, max_steps: int) -> tuple[float, int]:
    if not 1e-7 <= checks.number("tolerance", tolerance) <= 0.5:
        raise InputError(f"tolerance must be from 1e-7 to 0.5, not {tolerance:g}")
    return float(tolerance), checks.whole("max_steps", max_steps, 1, 10_000)
