"""A source between two flat iron poles, by the method of images."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.errors import InputError
from ..core.field import Field, LocalField, Sum, addends_of, drawing_of, landmarks_of
from ..core.landmarks import Landmark
from ..core.matter import Addend, Matter, warn_uncoupled
from ..core.quantities import Length, Number
from ..numerics.gauss import unit_gauss

_MIRROR = np.array([1.0, 1.0, -1.0])
_FURTHEST = 4096  # gaps; the nearest images must outnumber the distance
_BLOCK = 200_000


class BetweenPoles(LocalField):
    """The source with all its images in iron that fills |z| > gap/2, of relative permeability `mu`.

    A shim ends at the poles, unless its `height` stops it short.
    """

    def __init__(
        self, source: Field, gap: Length, mu: Number = math.inf, tolerance: Number = 1e-11
    ) -> None:
        self.gap, self.mu = checks.positive("gap", gap), checks.positive("mu", mu, infinite=True)
        self.tolerance = checks.positive("tolerance", tolerance)
        if self.mu < 1:
            raise InputError(f"mu must be at least 1, not {self.mu:g}")
        self.source = Sum([source])._cut_at(self.gap / 2)
        if not all(drawing_of(part) for part in self.source.parts):
            raise InputError(
                "only sources of a limited height have images; add other fields afterwards"
            )
        corners = np.vstack([np.zeros((1, 3))[: not self.source.parts], *drawing_of(self.source)])
        if np.abs(corners[:, 2]).max() > self.gap / 2 * (1 + 1e-9):
            raise InputError(
                f"the source reaches z = {corners[np.abs(corners[:, 2]).argmax(), 2]:g} "
                "m, inside a pole; widen the gap"
            )
        self._low, self._high = corners[:, :2].min(axis=0), corners[:, :2].max(axis=0)
        self._reflection = 1 - 2 / (self.mu + 1)
        # A line of current falls off as 1/distance, and anything that ends or cancels falls faster.
        fall = self._fall_with_height()
        if not fall < 0.5:
            raise InputError(
                "the source runs on into the poles; give it ends, or lay it along the gap"
            )
        self._has_net_current = fall > 0.05
        if self._reflection:
            images = Addend("images in the poles", None, background=False)
            warn_uncoupled([addends_of(self.source), [images]])

    def _fall_with_height(self) -> float:
        """The field far above the source, over that at a tenth of the height."""
        reach = 300 * max(self.gap, *(self._high - self._low))
        x, y = self._high + self.gap * np.array([0.7, 0.4])
        points = [[x, y, height] for height in (0.3 * self.gap, reach, 10 * reach)]
        beside, near, far = np.linalg.norm(self.source.B(points), axis=1)
        # Parts that cancel to a high order leave only their rounding so far away.
        return 0.0 if near <= 1e-8 * beside else float(far / near)

    def _local(self, quantity: str, points: Array) -> Array:
        depth = np.abs(points[:, 2]) - self.gap / 2
        skin = self._pose.rounding_margin(self.gap)
        # A shim's end and its first image meet on the face, so that is approached from each side.
        points = points + np.outer(
            np.sign(points[:, 2]) * (np.abs(depth) <= skin), [0, 0, 1e-10 * self.gap]
        )
        values = np.zeros((len(points), 9 if quantity == "gradient" else 3))
        for side in (1, -1):
            if (iron := (depth >= -skin) & (side * points[:, 2] > 0)).any():
                if self._has_net_current and self.mu == math.inf and quantity == "B":
                    values[iron] = np.nan  # an ideal pole would return an infinite flux
                    continue
                through = (1 + self._reflection) / (self.mu if quantity == "mu0H" else 1)
                values[iron] = through * self._series(
                    "mu0H" if quantity == "B" else quantity, points[iron], [-side]
                )
        if (air := depth <= skin).any():
            inside = points[air] * np.where(depth[air, None] >= -skin, [1, 1, 1 - 4e-10], 1)
            values[air] += self._series(quantity, inside, [1, -1])
        values[np.abs(depth) <= skin] /= 2
        return values

    def _series(self, quantity: str, points: Array, directions: list[int]) -> Array:
        total = self._direct(quantity, points)
        across = np.maximum(points[:, :2] - self._low, self._high - points[:, :2])
        reach = np.hypot(np.hypot(*across.T), np.abs(points[:, 2]) + self.gap / 2) / self.gap
        counts = 2 ** np.ceil(np.log2(np.clip(2 * reach, 4, _FURTHEST))).astype(int)
        nodes = int(np.clip(1 - math.log10(self.tolerance) / 1.6, 2, 10))
        # Outside a source B is mu0 H, which also keeps a thin shim's infinite B out of its images.
        quantity = "mu0H" if quantity == "B" else quantity
        signs = -np.outer(_MIRROR, _MIRROR).ravel() if quantity == "gradient" else -_MIRROR
        # In the gap, the images of a net current cancel in pairs. In a pole they do not.
        decay = 1 if self._has_net_current and len(directions) == 1 and self._reflection < 1 else 2
        for count in np.unique(counts).tolist():
            for odd in (0, 1):
                numbers, weights = _image_rule(2 - odd, count, nodes, self._reflection, decay)
                shifts = np.outer(np.outer(directions, numbers), [0, 0, self.gap])
                rows = np.flatnonzero(counts == count)
                for block in np.array_split(rows, 1 + len(rows) * len(shifts) // _BLOCK):
                    seen = (points[block, None] - shifts) * (_MIRROR if odd else 1)
                    values = self._direct(quantity, seen.reshape(-1, 3)).reshape(
                        len(block), len(shifts), len(signs)
                    )
                    total[block] += (
                        np.tile(weights, len(directions)) @ values * (signs if odd else 1)
                    )
        return total

    def _direct(self, quantity: str, points: Array) -> Array:
        return self.source._evaluate(quantity, points, (9 if quantity == "gradient" else 3,))

    def _local_landmarks(self) -> list[Landmark]:
        return landmarks_of(self.source)

    def _matter(self) -> Matter | None:
        if self.mu == 1:
            return None
        remedy = "put every source inside one BetweenPoles"
        return Matter("the poles", remedy, (self.gap, self.mu), "slab", self._pose, boundless=True)

    def _outline(self) -> list[Array]:
        (left, front), (right, back) = self._low - self.gap / 2, self._high + self.gap / 2
        plate = np.array(
            [
                [left, front, 1],
                [right, front, 1],
                [right, back, 1],
                [left, back, 1],
                [left, front, 1],
            ]
        )
        return [
            *drawing_of(self.source),
            *(plate * [1, 1, side * self.gap / 2] for side in (1, -1)),
        ]


@lru_cache(maxsize=256)
def _image_rule(
    first: int, count: int, nodes: int, reflection: float, decay: int
) -> tuple[Array, Array]:
    """Places k and weights for the sum of reflection**k f(k) over k = first, first + 2, ...

    Past `count`, k**decay f(k) is smooth in 1/k. So a Gauss rule for the measure
    reflection**k/k**decay replaces the whole tail with a few images at fractional places.
    """
    near, far = (
        np.arange(first, first + count, 2.0),
        np.arange(first + count, first + count + 40_000, 2.0),
    )
    if reflection**count < 1e-18:
        return near, reflection**near
    # What lies beyond those is an integral, taken in panels that double in length.
    shares, weights = unit_gauss(8)
    starts = (far[-1] + 1) * 2.0 ** np.arange(60)[:, None]
    places = np.append(far, starts * (1 + shares))
    masses = np.append(np.ones(len(far)), starts * weights / 2) * reflection**places / places**decay
    vectors, variable = [np.sqrt(masses / masses.sum())], count / places
    for _ in range(nodes - 1):  # Lanczos
        following = variable * vectors[-1]
        for vector in vectors * 2:
            following = following - (vector @ following) * vector
        vectors.append(following / np.linalg.norm(following))
    basis = np.array(vectors)
    roots, modes = np.linalg.eigh((basis * variable) @ basis.T)
    return np.append(near, count / roots), np.append(
        reflection**near, masses.sum() * modes[0] ** 2 * (count / roots) ** decay
    )
