"""Double integrals of Green's functions over pairs of edges.

Each block is divided by the plain rule's weights, so that a singular pair can stand in the matrix
of values at nodes as if it were a regular one.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...core import backend
from ...core.checks import Array
from ...numerics import segments
from ...numerics.gauss import unit_gauss
from .layers import NODES, cardinals, edge_rule
from .layout import Layout


@cache
def _rule(kind: str) -> tuple[Array, Array, Array]:
    """Shares along both edges, and the matrix from values there to a block."""
    outer, inner = unit_gauss(7), unit_gauss(9)
    # Towards a logarithm: one plain panel, and one that is stretched by a fourth power.
    radial = np.append(0.2 + 0.8 * outer[0], 0.2 * inner[0] ** 4)[:, None]
    radial_weights = np.append(0.8 * outer[1], 0.8 * inner[0] ** 3 * inner[1])[:, None]
    if kind == "same":
        nodes, weights = edge_rule()
        first, second, weight = (
            radial + (1 - radial) * nodes,
            (1 - radial) * nodes,
            (1 - radial) * radial_weights * weights,
        )
    elif kind in ("touching", "wedge"):  # Duffy's two triangles, about the shared end
        nodes, weights = unit_gauss(10 if kind == "touching" else 90)
        first, second, weight = (
            radial + 0 * nodes,
            radial * nodes,
            radial * radial_weights * weights,
        )
    else:
        nodes, weights = unit_gauss({"near": 9, "close": 14, "tight": 64}[kind])
        first, second, weight = *np.meshgrid(nodes, nodes), np.outer(weights, weights)
    if kind in ("same", "touching", "wedge"):
        first, second, weight = (
            np.append(first, second),
            np.append(second, first),
            np.append(weight, weight),
        )
    left, right = (cardinals(shares.ravel()) / edge_rule()[1] for shares in (first, second))
    return (
        first.ravel(),
        second.ravel(),
        np.einsum("m,ma,mb->mab", weight.ravel(), left, right).reshape(-1, NODES**2),
    )


def green_blocks(layout: Layout, targets: Array, sources: Array, normals: Array) -> Array:
    """Of shape (targets, nodes, sources, nodes, 3): for a current, a double layer and a charge."""
    kernel, scale = backend.kernel("layers", f"{layout.geometry}_green"), 4 * layout.size
    here, there = (segments.along(edges, edge_rule()[0]) for edges in (targets, sources))
    offsets = (here.view(complex)[:, :, None, None] - there.view(complex)).view(float)
    blocks = kernel(offsets.size // 2, offsets, there, normals[:, None], scale)

    longer = np.maximum.outer(segments.lengths(targets), segments.lengths(sources))
    row, column = np.nonzero(
        np.linalg.norm(targets.mean(axis=1)[:, None] - sources.mean(axis=1), axis=2) < 1.7 * longer
    )
    first, second = targets[row], sources[column]
    apart = segments.separation(first, second) / longer[row, column]
    meets = np.abs(first[:, :, None] - second[:, None]).max(axis=3) < 8 * layout.skin
    # Turn both edges so that a shared end is their start.
    back = [
        meets[:, 1].any(axis=1) & ~meets[:, 0].any(axis=1),
        meets[:, :, 1].any(axis=1) & ~meets[:, :, 0].any(axis=1),
    ]
    first, second = (
        np.where(b[:, None, None], e[:, ::-1], e)
        for b, e in zip(back, (first, second), strict=True)
    )
    shared = meets.sum(axis=(1, 2))
    # Edges that touch are as hard as their far ends are near each other, or as their lengths differ.
    opening = (
        np.minimum(
            *(segments.nearest(p[:, 1], q)[1] for p, q in [(first, second), (second, first)])
        )
        / longer[row, column]
    )
    kinds = {
        "same": shared > 1,
        "touching": (shared == 1) & (opening >= 0.2),
        "wedge": (shared == 1) & (opening < 0.2),
        "tight": (shared == 0) & (apart < 0.06),
        "close": (shared == 0) & (apart >= 0.06) & (apart < 0.35),
        "near": (apart >= 0.35) & (apart < 0.7),
    }
    for kind, chosen in kinds.items():
        if chosen.any():
            s, t, matrix = _rule(kind)
            a, b = first[chosen], second[chosen]
            # Offsets are built from the edges' own vectors, so that tiny ones keep their digits.
            (a0, a1), (b0, b1) = (edges.view(complex).transpose(1, 0, 2) for edges in (a, b))
            if kind == "same":
                apart_by = (s - t) * (a1 - a0)
            else:
                apart_by = (
                    s * (a1 - a0) - t * (b1 - b0) + (kind not in ("touching", "wedge")) * (a0 - b0)
                )
            places = (b0 + t * (b1 - b0))[..., None].view(float)
            values = kernel(
                apart_by.size,
                apart_by[..., None].view(float),
                places,
                normals[column[chosen], None],
                scale,
            )
            own = (matrix.T @ values).reshape(-1, NODES, NODES, 3)
            own = np.where(back[0][chosen, None, None, None], own[:, ::-1], own)
            blocks[row[chosen], :, column[chosen]] = np.where(
                back[1][chosen, None, None, None], own[:, :, ::-1], own
            )
    return blocks
