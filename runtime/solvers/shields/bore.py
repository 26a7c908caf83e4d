"""The wall of a shield's bore, and the charges that a source inside induces on it.

All that depends only on the shield is kept, since a search tries hundreds of sources in one bore.
"""

from __future__ import annotations

import math
import warnings
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.checks import Array, Indices, Mask
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field
from ...numerics.boundary.polynomials import discontinuous
from ...numerics.gauss import unit_gauss
from .azimuth import part_weights
from .collocation import CollocationAir
from .mesh import DEGREE
from .nest import Nest

_NODES = DEGREE + 3  # on a panel; the last two degrees show whether the source is resolved
_TOLERANCE = 1e-5  # of the source's potential on the wall
_MAX_HALVINGS = 26
_MAX_PANELS = 50_000
_MAX_ELEMENTS = 400  # on a wall that was refined for its source
# How far an element's want of detail is felt, in its lengths, after 0, 1, 2 or more halvings.
_REACH = np.array([0, 0.5, 1, 2])
_TOUCHES = "a source touches the shield; move it inwards"


class WallField(NamedTuple):
    """A source's field on panels that resolve it. Each array has a row for each panel."""

    elements: Indices  # of which the panel is a piece
    starts: Array  # as a share of the element
    halvings: Indices
    lengths: Array
    moments: Array  # [panel, node of the element, Gauss point]
    normal: Array  # [panel, Gauss point, part], in T
    tangential: Array


class _Panels:
    """Pieces of the wall's elements, which were all made by the same number of halvings."""

    def __init__(
        self, air: CollocationAir, elements: Indices, starts: Array, halvings: int
    ) -> None:
        self._air = air
        self._elements = elements
        self._starts = starts
        self._halvings = halvings
        self._width = 0.5**halvings
        self.lengths = self._width * air.elements.lengths[elements]

        nodes, weights = unit_gauss(_NODES)
        shares = starts[:, None] + self._width * nodes
        self._places = air.elements.along(shares, elements)
        areas = self._places[..., 0] * weights * self.lengths[:, None]  # per radian
        self._moments = (air.potentials.values(shares) * areas[..., None]).transpose(0, 2, 1)
        tangents = air.elements.spans / air.elements.lengths[:, None]
        self._directions = np.stack([air.elements.normals, tangents])[:, elements]
        self._circles: dict[int, _Circles] = {}
        self._latest_halves: tuple[bytes, _Panels] | None = None

    def field_of(self, source: Field, azimuths: int) -> Array:
        """B as [normal or tangential, panel, Gauss point, part]."""
        if azimuths not in self._circles:
            self._circles[azimuths] = _Circles(self._places, azimuths)
        in_meridian = self._circles[azimuths].field_of(source)
        return np.einsum("eqkm,dek->deqm", in_meridian, self._directions)

    def halves(self, chosen: Mask) -> _Panels:
        """Of the chosen panels. Neighbouring trials of a search mostly choose the same."""
        latest = self._latest_halves
        if latest is None or latest[0] != chosen.tobytes():
            starts = (self._starts[chosen, None] + [0, self._width / 2]).ravel()
            panels = _Panels(
                self._air, self._elements[chosen].repeat(2), starts, self._halvings + 1
            )
            latest = self._latest_halves = (chosen.tobytes(), panels)
        return latest[1]

    def with_field(self, field: Array, chosen: Mask) -> WallField:
        normal, tangential = field[:, chosen]
        return WallField(
            elements=self._elements[chosen],
            starts=self._starts[chosen],
            halvings=np.full(len(normal), self._halvings),
            lengths=self.lengths[chosen],
            moments=self._moments[chosen],
            normal=normal,
            tangential=tangential,
        )


class _Circles:
    """Evenly spaced points round the axis, through each of some places in (r, z)."""

    def __init__(self, places: Array, azimuths: int) -> None:
        angles = math.tau * np.arange(azimuths) / azimuths
        self._outwards = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(azimuths)])
        r, z = np.moveaxis(places, -1, 0)[..., None, None]
        self._points = r * self._outwards + z * [0, 0, 1]
        # Fourier's coefficients. Two points cannot tell order 1, so it is then left out.
        order_1 = 2 if azimuths > 2 else 0
        self._to_parts = part_weights(angles) * [1, order_1, order_1] / azimuths

    def field_of(self, source: Field) -> Array:
        """B as [..., r or z, part]."""
        field = source.B(self._points)
        if not np.isfinite(field).all():
            raise InputError(_TOUCHES)
        radial = (field * self._outwards).sum(axis=-1)
        return np.stack([radial @ self._to_parts, field[..., 2] @ self._to_parts], axis=-2)


class Bore:
    """The innermost region of a nest."""

    def __init__(self, nest: Nest) -> None:
        self._nest = nest
        self.air = nest.airs[0]
        self._latest_refined: tuple[bytes, Bore] | None = None

    @cached_property
    def _whole_elements(self) -> _Panels:
        count = len(self.air.elements)
        return _Panels(self.air, np.arange(count), np.zeros(count), halvings=0)

    @cached_property
    def _running_integrals(self) -> Array:
        """From values at a panel's Gauss points, to the integrals from its start to each."""
        polynomials = discontinuous(_NODES - 1)
        return polynomials.integrals(polynomials.nodes)

    def sample(self, source: Field, azimuths: int) -> WallField:
        """Halve the elements until the source's field is a polynomial of their degree on each piece."""
        to_excess_degrees = discontinuous(_NODES - 1).to_legendre[DEGREE + 1 :]
        panels = self._whole_elements
        resolved = []
        scale = 0.0
        for _ in range(_MAX_HALVINGS + 1):
            field = panels.field_of(source, azimuths)
            drops = field * panels.lengths[:, None, None]  # of the potential, over a panel
            scale = max(scale, np.abs(drops).mean(axis=2).max())
            rough = np.abs(to_excess_degrees @ drops).max(axis=(0, 2, 3)) > _TOLERANCE * scale
            resolved.append(panels.with_field(field, ~rough))
            if not rough.any():
                return _in_order_along_wall(resolved)
            if 2 * rough.sum() >= _MAX_PANELS:
                break
            panels = panels.halves(rough)
        raise InputError(_TOUCHES)

    def induced_charges(self, wall: WallField) -> Array:
        """Those that give the shield's own field, as [element, Gauss point, part]."""
        # The wall links no current, so the source has a potential on it: minus the integral of B.
        _, weights = unit_gauss(_NODES)
        slopes = wall.tangential * wall.lengths[:, None, None]
        drops = weights @ slopes
        drops_before = np.cumsum(drops, axis=0) - drops
        potential = -(drops_before[:, None] + self._running_integrals @ slopes)

        # Projection, unlike interpolation, keeps the moments that are seen from afar.
        incident = self.air.projected(self._moments_at_nodes(wall, potential))
        outflow = self._moments_at_nodes(wall, wall.normal)
        induced = self._nest.for_source_inside(incident, outflow) - incident
        induced[:, 0] -= induced[:, 0].mean()  # a constant has no field, but its charges would
        return self.air.charges(induced)

    def reach(self, wall: WallField) -> Array:
        """How far from each element, in m, the charges are too coarse for this source."""
        halvings = np.zeros(len(self.air.elements), dtype=int)
        np.maximum.at(halvings, wall.elements, wall.halvings)
        return self.air.elements.lengths * _REACH[np.minimum(halvings, len(_REACH) - 1)]

    def refined(self, wall: WallField) -> Bore:
        """The same bore, with its elements cut where the source needed panels."""
        cuts = self._cuts(wall)
        latest = self._latest_refined  # neighbouring trials of a search mostly ask for the same
        if latest is None or latest[0] != cuts.tobytes():
            first, *others = self._nest.sheets
            latest = self._latest_refined = (cuts.tobytes(), Bore(Nest([first.cut(cuts), *others])))
        return latest[1]

    def _cuts(self, wall: WallField) -> Array:
        """As many of the panels' ends as can be afforded, counted in elements."""
        wanted = wall.halvings.max()
        for halvings in range(wanted, -1, -1):
            # A panel's start, rounded down to the grid of this many halvings.
            starts = wall.elements + np.floor(wall.starts * 2**halvings) / 2**halvings
            cuts = np.union1d(starts, len(self.air.elements) - starts)  # the mesh stays symmetric
            if len(cuts) <= _MAX_ELEMENTS:
                break
        if halvings < wanted - 1:
            warnings.warn(
                "the field is rough this near the shield, since so many coils lie close to it; "
                "move the points or the coils away from the wall",
                AccuracyWarning,
                stacklevel=2,
            )
        return cuts

    def _moments_at_nodes(self, wall: WallField, values: Array) -> Array:
        """The integrals of r, these values and each node's polynomial."""
        total = np.zeros((len(self.air.nodes), 3))
        np.add.at(total, self.air.numbers[wall.elements], wall.moments @ values)
        return total


def _in_order_along_wall(pieces: list[WallField]) -> WallField:
    joined = WallField(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
    order = np.argsort(joined.elements + joined.starts)
    return WallField(*(column[order] for column in joined))
