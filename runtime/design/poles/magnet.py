"""The magnet whose pole face is to be shaped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import checks
from ...core.errors import InputError
from ...core.quantities import Length, Lengths, Number
from ...solvers.iron.bodies import Iron, Winding, mirrored
from ...solvers.iron.fem_bem.field import IronField
from ...solvers.iron.materials import Material
from ...solvers.iron.solve import sweep_iron

ACCURACY = 3e-4  # of the solver and of the central field, unless the tolerances call for better


@dataclass(frozen=True, eq=False)
class PoleMagnet:
    """The upper half of a magnet, less the tip of its pole, which `optimise_pole` shapes.

    The lower half is its mirror image. In a planar magnet, y takes the place of z.

    Parameters
    ----------
    radius : float
        Of the tip, in m. In a planar magnet the tip spans x from -radius to radius.
    root : float
        The height in m at which the tip joins the yoke. The tip runs from the face up to there.
    material : Material
        Of the tip.
    yoke : list of Iron
        The rest of the iron above the median plane.
    windings : list of Winding
        The coils above the median plane.
    symmetry : {"axisymmetric", "planar"}
        A round magnet, or a long straight one.

    Examples
    --------
    >>> steel = mf.Material.linear(2000)
    >>> yoke = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
    >>> coil = [[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]]
    >>> magnet = mf.PoleMagnet(0.1, 0.04, steel, [mf.Iron(yoke, steel)], [mf.Winding(coil, 8000)])
    >>> magnet.symmetry
    'axisymmetric'
    """

    radius: Length
    root: Length
    material: Material
    yoke: Sequence[Iron]
    windings: Sequence[Winding]
    symmetry: str = "axisymmetric"

    def solve(
        self, r: Lengths, z: Lengths, excitation: Number = 1.0, tolerance: Number = ACCURACY
    ) -> IronField:
        """Solve the whole magnet with a given face.

        Parameters
        ----------
        r, z : array of shape (n,)
            The corners of the face, in m.
        excitation : float
            The factor on the currents of all windings.
        tolerance : float
            The relative error of the field, as for `solve_iron`.

        Returns
        -------
        IronField
            The field of both halves.

        Examples
        --------
        >>> steel = mf.Material.linear(2000)
        >>> yoke = [[0, 0.04], [0.2, 0.04], [0.2, 0], [0.25, 0], [0.25, 0.1], [0, 0.1]]
        >>> coil = mf.Winding([[0.12, 0.01], [0.18, 0.01], [0.18, 0.03], [0.12, 0.03]], 8000)
        >>> magnet = mf.PoleMagnet(0.1, 0.04, steel, [mf.Iron(yoke, steel)], [coil])
        >>> print(magnet.solve(r=[0, 0.1], z=[0.02, 0.02]).B([0, 0, 0])[2].round(2))
        0.5
        """
        radii = checks.array("r", r, (-1,))
        heights = checks.array("z", z, radii.shape)
        if len(radii) < 2:
            raise InputError("the face needs at least two corners; give more of r and z")
        face = np.column_stack([radii, heights])
        tip = Iron([face, [radii[-1], self.root], [radii[0], self.root]], self.material)
        iron = mirrored([tip, *self.yoke], "y")
        windings = mirrored(self.windings, "y")
        (field,) = sweep_iron(iron, windings, [excitation], self.symmetry, tolerance)
        return field
