"""What a finite shield adds to the field of sources inside it."""

from __future__ import annotations

import math
import warnings
from functools import cached_property, partial

import numpy as np
from numpy.polynomial import legendre

from ...core.checks import Array, Indices
from ...core.errors import AccuracyWarning, InputError
from ...core.field import Field, LocalField
from ...numerics.elements import gauss
from .air import Air, meridian
from .corners import across_blind_spots, on_edges
from .finite import FiniteShield
from .mesh import DEGREE, meshed
from .nest import Nest

_NODES = DEGREE + 3
_TOLERANCE = 1e-5  # of the source's potential on the wall
_MAX_HALVINGS = 26
_MAX_PANELS = 50_000
_MAX_ELEMENTS = 400  # on a wall that was refined for its source


class Reaction(LocalField):
    """The shield's own field in its bore, of azimuthal orders 0 and 1. Add the source to it.

    The source must lie wholly in the bore, in the shield's own frame. `azimuths` = 1 says that it
    is axisymmetric.

    One mesh serves every source, which keeps searches quick and smooth. A coil close to the wall
    induces a band of charge that is too sharp for it. That matters only near the band, so only
    points there are given a second mesh, which is cut to fit the source.
    """

    _chunk = 2**11

    def __init__(self, shield: FiniteShield, source: Field, azimuths: int = 6) -> None:
        self._shield = shield
        self._source = source
        self._azimuths = azimuths
        self._nest = shield._cached(
            "bore", lambda: Nest(meshed(shield._cans(), shield.resolution, DEGREE, bore=True))
        )
        self._panels = _Panels(self._nest.airs[0], source, azimuths)
        self._charges = _induced(self._nest, self._panels)

    def _refined(self) -> tuple[Air, Array]:
        panels = self._panels
        first, *others = self._nest.sheets
        for halvings in range(panels.halvings.max(), -1, -1):
            # A panel's start, rounded down to the grid of this many halvings.
            starts = panels.elements + np.floor(panels.starts * 2**halvings) / 2**halvings
            cuts = np.union1d(starts, len(first.mu) - starts)
            if len(cuts) <= _MAX_ELEMENTS:
                break
        if halvings < panels.halvings.max() - 1:
            warnings.warn(
                "the field is rough this near the shield, since so many coils lie close to it; "
                "move the points or the coils away from the wall",
                AccuracyWarning,
                stacklevel=2,
            )
        # Neighbouring trials of a search mostly ask for the same cuts.
        latest: dict[bytes, Nest] = self._shield._cached("refined bore", dict)
        if (nest := latest.get(cuts.tobytes())) is None:
            nest = Nest([first.cut(cuts), *others])
            latest.clear()
            latest[cuts.tobytes()] = nest
        return nest.airs[0], _induced(nest, _Panels(nest.airs[0], self._source, self._azimuths))

    def _local(self, quantity: str, points: Array) -> Array:
        places = meridian(points)
        if (np.abs(places) >= [self._shield.layers[0, 0], self._shield._halves[0]]).any():
            raise InputError(
                "the field of a coil in a shield is known only in the bore; keep the points there"
            )
        first = self._shield._cans()[:1]
        on_edges(first, self._shield.resolution, points, 0.0)  # warns of points beside one
        return across_blind_spots(first, partial(self._field, quantity), points)

    def _field(self, quantity: str, points: Array) -> Array:
        air = self._nest.airs[0]
        near = (air.nearest(meridian(points))[1] < self._panels.reach).any(axis=1)
        values = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        if not near.all():
            values[~near] = air.field(self._charges, quantity, points[~near])
        if near.any():
            finer, charges = self._cached("refined", self._refined)
            values[near] = finer.field(charges, quantity, points[near])
        return values


class _Panels:
    """The wall's elements, halved until the source's field is a polynomial on each piece.

    `normal` and `tangential` are that field, as [panel, Gauss point, part].
    """

    def __init__(self, air: Air, source: Field, azimuths: int) -> None:
        self._air = air
        shares = gauss(_NODES)[0]
        too_high = np.linalg.inv(legendre.legvander(2 * shares - 1, _NODES - 1))[DEGREE + 1 :]
        elements = np.arange(len(air.starts))
        starts = np.zeros(len(elements))
        kept = []
        scale = 0.0
        for halvings in range(_MAX_HALVINGS + 1):
            width = 0.5**halvings
            field = _on_wall(air, elements, starts[:, None] + width * shares, source, azimuths)
            drops = field * (width * air.lengths[elements, None, None])
            scale = max(scale, np.abs(drops).mean(axis=2).max())
            rough = np.abs(too_high @ drops).max(axis=(0, 2, 3)) > _TOLERANCE * scale
            counts = np.full(len(elements), halvings)
            kept.append([part[~rough] for part in (elements, starts, counts, *field)])
            elements = elements[rough].repeat(2)
            starts = (starts[rough, None] + [0, width / 2]).ravel()
            if not 0 < len(elements) < _MAX_PANELS:
                break
        if len(elements):
            raise InputError("a source touches the shield; move it inwards")
        columns = [np.concatenate(column) for column in zip(*kept, strict=True)]
        order = np.argsort(columns[0] + columns[1])
        self.elements, self.starts, self.halvings, self.normal, self.tangential = (
            column[order] for column in columns
        )

    @cached_property
    def reach(self) -> Array:
        """How far from each element its want of detail is felt, in m."""
        halvings = np.zeros(len(self._air.lengths), dtype=int)
        np.maximum.at(halvings, self.elements, self.halvings)
        return self._air.lengths * np.array([0, 0.5, 1, 2])[np.minimum(halvings, 3)]


def _on_wall(air: Air, elements: Indices, shares: Array, source: Field, azimuths: int) -> Array:
    """B as [normal or tangential, panel, place, part]."""
    wall = air.starts[elements, None] + shares[..., None] * air.spans[elements, None]
    angles = math.tau * np.arange(azimuths) / azimuths
    outwards = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    field = source.B(wall[..., 0, None, None] * outwards + wall[..., 1, None, None] * [0, 0, 1])
    if not np.isfinite(field).all():
        raise InputError("a source touches the shield; move it inwards")
    parts = np.column_stack([np.ones(azimuths), 2 * outwards[:, :2] * (azimuths > 2)]) / azimuths
    in_plane = np.stack([(field * outwards).sum(axis=3) @ parts, field[..., 2] @ parts], axis=2)
    directions = np.stack([air.normals, air.spans / air.lengths[:, None]])[:, elements]
    return np.einsum("eqkm,dek->deqm", in_plane, directions)


def _induced(nest: Nest, panels: _Panels) -> Array:
    """The charges on the wall of the bore that give the shield's own field."""
    air = nest.airs[0]
    nodes, weights = gauss(_NODES)
    widths = 0.5**panels.halvings
    lengths = widths * air.lengths[panels.elements]

    # The wall links no current, so the source has a potential on it: minus the integral of B.
    powers = np.arange(1, _NODES + 1)
    running = (nodes[:, None] ** powers / powers) @ np.linalg.inv(nodes[:, None] ** (powers - 1))
    slopes = panels.tangential * lengths[:, None, None]
    drops = weights @ slopes
    potential = -((np.cumsum(drops, axis=0) - drops)[:, None] + running @ slopes)

    shares = panels.starts[:, None] + widths[:, None] * nodes
    radii = air.starts[panels.elements, :1] + shares * air.spans[panels.elements, :1]
    shapes = air.potentials.values(shares) * (radii * weights * lengths[:, None])[..., None]

    def at_nodes(values: Array) -> Array:
        total = np.zeros((len(air.nodes), 3))
        np.add.at(total, air.numbers[panels.elements], shapes.transpose(0, 2, 1) @ values)
        return total

    # Projection, unlike interpolation, keeps the moments that are seen from afar.
    incident = air.gram.solve(at_nodes(potential))
    induced = nest.in_core(incident, outflow=at_nodes(panels.normal)) - incident
    induced[:, 0] -= induced[:, 0].mean()  # a constant has no field, but its charges would
    return air.charges(induced)
