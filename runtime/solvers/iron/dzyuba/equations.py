"""The paper's equations: (A' A + alpha) H = -A' Hc, with A = C chi - I.

The unknown is B, in which iron is mildest. The paper has one susceptibility for each triangle, so
its regularisation and its simple iteration are for soft, isotropic iron only.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ....core.checks import Array
from ....core.errors import ConvergenceError, InputError
from ....numerics import factors
from ..laws import Curve, Filling, IsotropicLaw, Law
from .options import Dzyuba
from .prisms import Prisms

_ALPHAS = [*10.0 ** np.arange(4, -4, -1), 0.0]
_CALM = 0.15  # the change of the rms magnetisation, for ten times alpha, that counts as no vortex


class Magnetisation(NamedTuple):
    alpha: float  # Tikhonov's weight
    polarization: Array  # in each prism
    steps: list[float]  # the size of each


class Equations:
    """`drive` is Hc in each prism. The matrices have two rows for each prism."""

    def __init__(
        self, prisms: Prisms, drive: Array, options: Dzyuba, tolerance: float, max_steps: int
    ) -> None:
        laws = prisms.mesh.layout.laws
        self._filling = Filling(laws, prisms.body)
        self._curves = [(_curve_of(law), within) for law, within in self._filling.groups]
        self._interaction = prisms.interaction()
        self._drive = drive.ravel()
        self._options = options
        self._tolerance = tolerance
        self._max_steps = max_steps
        self._no_flux = np.zeros(drive.shape)
        self._first_reluctivity = self._reluctivity(self._no_flux)

    def solve(self) -> Magnetisation:
        if self._options.alpha != "auto":
            return self._solve_with(float(self._options.alpha))
        # Coming down from too much damping, the rms of M levels off, and rises again with vortices.
        result = self._solve_with(_ALPHAS[0])
        plateau = None
        for alpha in _ALPHAS[1:]:
            following = self._solve_with(alpha)
            size = np.linalg.norm(following.polarization)
            if plateau is not None and size > (1 + 2 * _CALM) * plateau:
                break
            if plateau is None and size < (1 + _CALM) * np.linalg.norm(result.polarization):
                plateau = size
            result = following
        return result

    def _solve_with(self, alpha: float) -> Magnetisation:
        if self._filling.is_linear or not self._drive.any():
            flux = self._frozen(self._first_reluctivity, alpha)
            return Magnetisation(alpha, self._polarization(flux), [0.0])
        if self._options.iteration == "simple":
            iteration = islice(self._simple_iteration(alpha), 10 * self._max_steps)
        else:
            iteration = islice(self._newton_iteration(alpha), self._max_steps)
        steps = []
        for flux, change in iteration:
            steps.append(change)
            if change < self._tolerance:
                return Magnetisation(alpha, self._polarization(flux), steps)
        raise ConvergenceError(
            f"the {self._options.iteration} iteration did not converge; "
            "raise max_steps or alpha, or use the default method",
            steps,
        )

    def _polarization(self, flux: Array) -> Array:
        return flux - self._filling.response(flux).strength

    def _reluctivity(self, flux: Array) -> Array:
        """h/B in each prism."""
        return self._secant(np.hypot(*flux.T))

    def _secant(self, sizes: Array) -> Array:
        """h/B at a size of B in each prism."""
        secant = np.empty(len(sizes))
        for curve, within in self._curves:
            secant[within], _ = curve(sizes[within])
        return secant

    def _matrix(self, reluctivity: Array) -> Array:
        """A."""
        chi = 1 / reluctivity - 1
        return self._interaction * chi.repeat(2) - np.eye(len(self._drive))

    def _weights(self, reluctivity: Array, alpha: float) -> Array:
        """Tikhonov's, for each equation."""
        if self._options.weights == "uniform":
            return np.full(len(self._drive), alpha)
        chi = 1 / reluctivity - 1
        first_chi = 1 / self._first_reluctivity - 1
        shares = (chi / np.where(first_chi, first_chi, 1)) ** 2
        return alpha * shares.repeat(2)

    def _frozen(self, reluctivity: Array, alpha: float) -> Array:
        """B for fixed susceptibilities. Least squares spares the square of the condition number."""
        matrix = self._matrix(reluctivity)
        if alpha:
            damping = np.diag(np.sqrt(self._weights(reluctivity, alpha)))
            load = np.append(-self._drive, np.zeros(len(damping)))
            strength = factors.least_squares(np.vstack([matrix, damping]), load)
        else:
            strength = factors.solve_general(matrix, -self._drive)
        return strength.reshape(-1, 2) / reluctivity[:, None]

    def _simple_iteration(self, alpha: float) -> Iterator[tuple[Array, float]]:
        """B after each step, and the largest relative change of a reluctivity."""
        reluctivity = self._first_reluctivity
        while True:
            flux = self._frozen(reluctivity, alpha)
            # Unrelaxed, it swings between saturated and unsaturated iron. So each triangle
            # moves to where its curve crosses a load line through its present B and H.
            following = self._on_load_line(np.hypot(*flux.T), reluctivity)
            yield flux, float(np.abs(np.log(following / reluctivity)).max())
            reluctivity = following

    def _on_load_line(self, sizes: Array, reluctivity: Array) -> Array:
        """The curve's reluctivity where the product of B and H is what it is now."""
        product = reluctivity * sizes**2
        low = 1e-3 * sizes
        high = 1e3 * sizes
        for _ in range(40):
            middle = np.sqrt(low * high)
            on_curve = self._secant(middle)
            too_high = on_curve * middle**2 > product
            low = np.where(too_high, low, middle)
            high = np.where(too_high, middle, high)
        return on_curve

    def _newton_iteration(self, alpha: float) -> Iterator[tuple[Array, float]]:
        """B after each step, and the step's relative size."""
        flux = self._no_flux
        while True:
            step = self._newton_step(flux, alpha)
            # Judged before it is shortened, or a stalled iteration would pass for converged.
            change = np.abs(step).max() / np.abs(flux + step).max()
            flux = flux + self._shortened(flux, step)
            yield flux, float(change)

    def _newton_step(self, flux: Array, alpha: float) -> Array:
        strength, tangent = self._filling.response(flux)
        size = flux.size
        residual = self._interaction @ (flux - strength).ravel() - strength.ravel() + self._drive
        by_prism = self._interaction.reshape(size, -1, 2)
        through_polarization = np.einsum("itc,tcd->itd", by_prism, np.eye(2) - tangent)
        through_strength = linalg.block_diag(*tangent)
        jacobian = through_polarization.reshape(size, size) - through_strength
        if alpha:
            reluctivity = self._reluctivity(flux)
            transposed = self._matrix(reluctivity).T
            weights = self._weights(reluctivity, alpha)
            jacobian = transposed @ jacobian + weights[:, None] * through_strength
            residual = transposed @ residual + weights * strength.ravel()
        return -factors.solve_general(jacobian, residual).reshape(-1, 2)

    def _shortened(self, flux: Array, step: Array) -> Array:
        """A step may not carry any triangle far past the knee of its curve."""
        highest = 30 * self._reluctivity(flux)
        for _ in range(30):
            if (self._reluctivity(flux + step) < highest).all():
                break
            step = 0.7 * step
        return step


def _curve_of(law: Law) -> Curve:
    if not isinstance(law, IsotropicLaw):
        raise InputError("the paper's method needs soft, isotropic iron; use the default method")
    return law.curve
