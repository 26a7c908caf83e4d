"""What the paper's method gives the user."""

from __future__ import annotations

from dataclasses import dataclass

from ....core.checks import Array
from ..section import Section, SectionField


@dataclass(frozen=True)
class MeshRule:
    """One of the five rules for a mesh in Dzyuba et al. 1977. A `DzyubaField` lists its `rules`.

    Attributes
    ----------
    text : str
        The rule, and what is measured for it.
    value : float
        That measure, for this mesh.
    limit : float
        The number that stands for the rule here. The paper has only words.
    kept : bool
        Whether the mesh keeps the rule.

    Examples
    --------
    >>> block = mf.Iron([[0, 0], [1, 0], [1, 2], [0, 2]], mf.Material.linear(5))
    >>> rule = mf.solve_iron([block], applied=(0, 1), method=mf.Dzyuba(60)).rules[0]
    >>> rule.text, rule.kept
    ('each corner of the iron is a vertex of at least two triangles', True)
    """

    text: str
    value: float
    limit: float
    kept: bool


class DzyubaField(SectionField):
    """What `solve_iron(method="dzyuba")` gives. It is a field like any other.

    Attributes
    ----------
    symmetry : str
        "planar" or "axisymmetric".
    centres : array of shape (n, 2)
        Of the triangles of iron, in m.
    polarization : array of shape (n, 2)
        J = mu0 M in each, in T.
    rules : tuple of MeshRule
        How the mesh keeps the paper's five rules.
    alpha : float
        Tikhonov's weight, as it was used.
    history : tuple of float
        The relative size of each step of the iteration.
    error_estimate : float
        The relative difference of B in the gaps from that of the default method.

    Examples
    --------
    >>> rod = mf.Iron(mf.arc_points(0.01, step=0.3), mf.Material.linear(3))
    >>> field = mf.solve_iron([rod], applied=(0, 1), method=mf.Dzyuba(60))
    >>> round(float(field.polarization[:, 1].mean()), 1)
    1.0
    """

    def __init__(
        self,
        section: Section,
        *,
        centres: Array,
        polarization: Array,
        rules: tuple[MeshRule, ...],
        alpha: float,
        history: tuple[float, ...],
        error_estimate: float,
    ) -> None:
        super().__init__(section)
        self.centres = centres
        self.rules = rules
        self.alpha = alpha
        self.polarization = polarization
        self.history = history
        self.error_estimate = error_estimate
