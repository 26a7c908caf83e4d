"""Nested endless cylinders along z, or nested spheres, in an applied field."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev, Legendre
from numpy.typing import ArrayLike

from ...core import backend, checks, landmarks
from ...core.checks import Array, Indices
from ...core.constants import MAX_LAYERS, MAX_MULTIPOLE
from ...core.errors import InputError
from ...core.field import LocalField
from ...core.matter import Matter, Symmetry
from ...core.quantities import Density, FluxDensity, Lengths, Numbers
from ...core.terms import kernel_name
from ...numerics import outlines

_DIMENSIONS = {"cylinder": 2, "sphere": 3}
_TOUCHING = 8 * np.finfo(float).eps


def shielding_factor(
    inner_radii: Lengths,
    thickness: Lengths,
    mu: Numbers,
    shape: str = "cylinder",
    multipole: int = 1,
) -> float:
    """The applied field over the field inside the innermost layer.

    `thickness` and `mu` are one number, or one for each layer. The field is across a cylinder's
    axis; `multipole` is 1 for a uniform field, 2 for a quadrupole, and so on.
    """
    return Shield(inner_radii, thickness, mu, shape, multipole).factor


class Shield(LocalField):
    """The field in every region of a shield. The arguments are those of `shielding_factor`.

    The applied field is `applied` * s**(multipole - 1) tesla at a distance s along its axis, which
    is x for cylinders and z for spheres.
    """

    def __init__(
        self,
        inner_radii: Lengths,
        thickness: Lengths,
        mu: Numbers,
        shape: str = "cylinder",
        multipole: int = 1,
        applied: FluxDensity = 1.0,
    ) -> None:
        radii = np.atleast_1d(checks.positives("inner_radii", inner_radii))
        self.inner_radii = checks.increasing("inner_radii", radii)
        count = checks.whole("the number of layers", len(radii), 1, MAX_LAYERS)
        self.thickness = _for_each_layer("thickness", thickness, count)
        self.mu = _for_each_layer("mu", mu, count)
        self.shape = checks.choice("shape", shape, _DIMENSIONS)
        self.multipole = checks.whole("multipole", multipole, 1, MAX_MULTIPOLE)
        self.applied = checks.number("applied", applied)
        self._orders = (self.multipole, _DIMENSIONS[shape])

        gaps = np.diff(radii) - self.thickness[:-1]
        if (overlap := gaps < -_TOUCHING * radii[1:]).any():
            n = int(np.argmax(overlap))
            raise InputError(
                f"layer {n + 1} reaches r = {radii[n] + self.thickness[n]:g} m and overlaps layer "
                f"{n + 2}, which starts at {radii[n + 1]:g} m; move them apart or thin the first"
            )
        self._gaps = np.maximum(gaps, 0)
        # Regions run from the core to the outside; `_starts` has the inner radius of all but the core.
        self._starts = np.maximum.accumulate(
            np.column_stack([radii, radii + self.thickness]).ravel()
        )
        self._region_mu = np.append(np.column_stack([np.ones(count), self.mu]).ravel(), 1.0)

    @cached_property
    def _states(self) -> Array:
        """The state on each interface, for a unit potential in the core."""
        carry = backend.kernel("shielding", "carry").arrays
        widths = np.column_stack([self.thickness, np.append(self._gaps, 0)]).ravel()[:-1]
        # The matrices' columns come from one call, as the images of the two unit states.
        shells = self._starts[:-1, None], widths[:, None], self._region_mu[1:-1, None]
        states = [np.array([1.0, self.multipole])]
        with np.errstate(over="ignore", invalid="ignore"):
            for images in carry(np.eye(2), *shells, *self._orders):
                states.append(states[-1] @ images)
        if not np.isfinite(states[-1]).all():
            raise InputError("the shielding factor exceeds 1e308; use fewer layers or a lower mu")
        return np.array(states)

    @property
    def factor(self) -> float:
        """The applied field over the field in the core."""
        return float(backend.kernel("shielding", "factor").arrays(self._states[-1], *self._orders))

    @property
    def high_mu_factor(self) -> float:
        """The limit of `factor` for large mu: equation 4 of Taran 1973, for any shape and order."""
        share = backend.kernel("shielding", "high_mu_share").arrays
        gaps = np.append(np.inf, self._gaps)
        return float(share(self.inner_radii, self.thickness, self.mu, gaps, *self._orders).prod())

    def _log_slopes(self) -> Array:
        """The derivative of log(factor) by each inner radius, with the thicknesses fixed."""
        kernels = [
            backend.kernel("shielding", name).arrays for name in ("carry", "carry_slopes", "factor")
        ]
        widths = np.column_stack([self.thickness, np.append(self._gaps, 0)]).ravel()[:-1]
        shells = self._starts[:-1], widths, self._region_mu[1:-1]
        local = kernels[1](self._states[:-1], *shells, *self._orders)
        moves, slopes = np.eye(len(self.inner_radii)), np.zeros((len(self.inner_radii), 2))
        for n, shell in enumerate(zip(*shells, strict=True)):
            widens = moves[n // 2 + 1] - moves[n // 2] if n % 2 else 0 * moves[0]
            slopes = (
                kernels[0](slopes, *shell, *self._orders)
                + np.column_stack([moves[n // 2], widens]) @ local[n].T
            )
        return kernels[2](slopes, *self._orders) / self.factor

    def mass(self, density: Density) -> float:
        """In kg for spheres, and in kg/m for cylinders."""
        power = _DIMENSIONS[self.shape]
        spans = (self.inner_radii + self.thickness) ** power - self.inner_radii**power
        return (
            checks.positive("density", density)
            * np.pi
            * (1 if power == 2 else 4 / 3)
            * float(spans.sum())
        )

    @property
    def peak_flux_density(self) -> Array:
        """The greatest |B| in each layer, in tesla."""
        angles = np.linspace(0, np.pi / 2, 64 * self.multipole + 1)
        directions = np.column_stack([np.cos(angles), 0 * angles, np.sin(angles)])
        if self.shape == "cylinder":
            directions = directions[:, [0, 2, 1]]
        peaks = []
        for layer, faces in enumerate(self._starts.reshape(-1, 2)):
            points = np.vstack([radius * directions for radius in faces])
            regions = np.full(len(points), 2 * layer + 1)
            field = self._in_regions("B", points, faces.repeat(len(angles)), regions)
            peaks.append(np.linalg.norm(field, axis=1).max())
        return np.array(peaks)

    def _local_landmarks(self) -> list[landmarks.Landmark]:
        return [landmarks.shells(self._starts, _DIMENSIONS[self.shape])]

    def _matter(self) -> Matter | None:
        if (self.mu == 1).all() and not self.applied:
            return None
        remedy = (
            "give a uniform field as the shield's `applied`, put coils in a CoilSystem with a "
            "FiniteShield, or use solve_iron"
        )
        key = (self.shape, self._starts.tobytes(), self._region_mu.tobytes())
        symmetry: Symmetry = "sphere" if self.shape == "sphere" else "tube"
        return Matter("the shield", remedy, key, symmetry, self._pose, applied=self.applied)

    def _outline(self) -> list[Array]:
        circles = [outlines.at_height(outlines.circle(radius), 0) for radius in self._starts]
        turns = 3 if self.shape == "sphere" else 1
        return [np.roll(circle, turn, axis=1) for circle in circles for turn in range(turns)]

    def _local(self, quantity: str, points: Array) -> Array:
        radius = np.linalg.norm(points[:, : _DIMENSIONS[self.shape]], axis=1)
        skin = self._pose.rounding_margin(0.0) + _TOUCHING * radius
        below = np.searchsorted(self._starts, radius - skin)
        above = np.searchsorted(self._starts, radius + skin, side="right")
        values = self._in_regions(quantity, points, radius, below)
        if (face := below != above).any():
            values[face] += self._in_regions(quantity, points[face], radius[face], above[face])
            values[face] /= 2
        return values

    def _in_regions(self, quantity: str, points: Array, radius: Array, region: Indices) -> Array:
        count, interface = len(points), np.maximum(region - 1, 0)
        start, mu = self._starts[interface], self._region_mu[region]
        depth = np.where(region > 0, radius - start, 0.0)
        carry = backend.kernel("shielding", "carry")
        state = carry(count, self._states[interface], start, depth, mu, *self._orders)

        axis = np.eye(3)[0 if self.shape == "cylinder" else 2]
        cosine = np.divide(points @ axis, radius, out=np.ones(count), where=radius > 0)
        polynomial = (Chebyshev if self.shape == "cylinder" else Legendre).basis(self.multipole)
        angular = np.column_stack([polynomial.deriv(n)(cosine) for n in range(3)])
        kernel = backend.kernel("shielding", kernel_name(quantity))
        values = kernel(count, points, state, mu, angular, axis, *self._orders)
        values *= self.applied / self.factor
        return values / mu[:, None] if quantity == "mu0H" else values


def _for_each_layer(name: str, value: ArrayLike, count: int) -> Array:
    values = checks.positives(name, value)
    if values.shape not in ((), (1,), (count,)):
        raise InputError(f"{name} has {values.size} values for {count} layers; give 1 or {count}")
    return np.broadcast_to(values, (count,))
