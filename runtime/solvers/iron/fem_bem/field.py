"""What the default method gives the user."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ....core import checks
from ....core.checks import Array
from ....core.field import placed
from ....core.quantities import Current, Numbers
from ..bodies import Body
from ..section import SectionField
from .history import MeshPass

if TYPE_CHECKING:  # they need SciPy and Shapely, which are slow to import
    from .adapt import Problem
    from .outcome import Outcome


class IronField(SectionField):
    """Iron and windings, as `solve_iron` solved them. It is a field like any other.

    In a plane, energies, inductances and forces are for each metre along z.

    Attributes
    ----------
    symmetry : str
        "planar" or "axisymmetric".
    error_estimate : float
        The relative error of B in the gaps: that of the mesh, or that of the chords that stand for
        curved faces if it is larger.
    history : tuple of MeshPass
        The meshes that were tried, in order.
    excitation : float
        The factor on all currents and the applied field. It is 1 unless the field is from a sweep.

    Examples
    --------
    >>> block = mf.Iron([[0, 0], [1, 0], [1, 2], [0, 2]], mf.Material.linear(100))
    >>> field = mf.solve_iron([block], applied=(0, 1), tolerance=1e-3)
    >>> field.symmetry, field.error_estimate < 1e-3
    ('planar', True)
    """

    def __init__(self, outcome: Outcome, problem: Problem) -> None:
        super().__init__(outcome.solution)
        self._outcome = outcome
        self._problem = problem
        self.history: tuple[MeshPass, ...] = outcome.history
        self.error_estimate: float = outcome.error_estimate
        self.excitation: float = outcome.solution.excitation

    def swept(self, excitations: Numbers) -> list[IronField]:
        """The same model in the same place, solved at other excitations.

        Parameters
        ----------
        excitations : array of shape (n,)
            Factors on the currents and on the applied field, as those were first given.

        Returns
        -------
        list of IronField
            One for each excitation.

        Examples
        --------
        >>> rod = mf.Iron(mf.arc_points(0.01, step=0.1), mf.Material.frohlich(1000, 2.0))
        >>> field = mf.solve_iron([rod], applied=(0, 1), tolerance=1e-2)
        >>> [round(float(each.B([0, 0, 0])[1]), 2) for each in field.swept([0.1, 3])]
        [0.2, 4.0]
        """
        outcomes = self._problem.sweep(excitations)
        return [placed(IronField(outcome, self._problem), self._pose) for outcome in outcomes]

    def energy(self) -> float:
        """The stored energy. It is refused if infinite: in an applied field, or with a net current.

        Returns
        -------
        float
            The integral of H dB over all space, in J, or in J/m in a plane.

        Examples
        --------
        >>> ring = mf.Winding(mf.arc_points(0.01, centre=(1, 0), step=0.2), 1000)
        >>> round(mf.solve_iron([], [ring], "axisymmetric").energy(), 2)
        3.1
        """
        return self._outcome.energy()

    def inductance(self, current: Current) -> float:
        """Flux linkage over current, with all windings in series.

        Parameters
        ----------
        current : float
            The current in one turn, in A. With the ampere-turns, it gives the numbers of turns.

        Returns
        -------
        float
            In H, or in H/m in a plane.

        Examples
        --------
        >>> ring = mf.Winding(mf.arc_points(0.01, centre=(1, 0), step=0.2), 1000)
        >>> round(mf.solve_iron([], [ring], "axisymmetric").inductance(current=10), 3)
        0.062
        """
        current_times_flux = self._outcome.current_times_flux()
        size = checks.positive("the size of current", abs(checks.number("current", current)))
        return current_times_flux / size**2

    def force(self, bodies: Body | Sequence[Body]) -> Array:
        """The force on one body, or on several together.

        Parameters
        ----------
        bodies : Iron or Winding, or a list of them
            From among those that were solved for. Pieces of iron that touch must be given together.

        Returns
        -------
        array of shape (3,)
            In N, or in N/m in a plane.

        Examples
        --------
        >>> wires = [mf.Winding(mf.arc_points(0.1, centre=(x, 0), step=0.2), 1e3) for x in (0, 1)]
        >>> round(float(mf.solve_iron([], wires).force(wires[0])[0]), 3)
        0.2
        """
        listed = list(bodies) if isinstance(bodies, Iterable) else [bodies]
        return self._pose.matrix @ self._outcome.force(listed)
