"""The method of Dzyuba et al. 1977: (C chi - I) H = -Hc, for a constant M in each triangle.

A uniformly magnetised prism or ring is a sheet of current M.t on each of its faces. Fields are
mu0 H and mu0 M throughout, in tesla.
"""

from __future__ import annotations

import math
import warnings

import numpy as np
from scipy import linalg

from ...core import backend
from ...core.checks import Array
from ...core.constants import MAX_PRISMS
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...numerics import factors, segments
from .adapt import Solver
from .doubts import warn_of_worst
from .dzyuba_options import Dzyuba
from .field import SectionField
from .layers import NODES, Layers, edge_rule
from .layout import OUTSIDE, Layout, sides
from .mesh import Mesh
from .prisms import check_rules, prism_mesh
from .solution import in_air
from .symmetry import find_symmetry

_ALPHAS = [*10.0 ** np.arange(4, -4, -1), 0.0]
_REFERENCE = 1e-3  # the tolerance of the finite elements that the result is compared with
_POOR = 0.1
_CALM = 0.15  # the change of the rms magnetisation, for ten times alpha, that counts as no vortex


class _Windings:
    """Their field in free space: a particular solution inside, and layers that end it."""

    def __init__(self, layout: Layout) -> None:
        self._layout, first = layout, len(layout.irons)
        own = [sides([polygon]) for polygon in layout.polygons]
        self._centres = np.array([edges.mean(axis=(0, 1)) for edges in own])
        edges = np.concatenate(own[first:] or own[:1])
        body = (
            np.arange(first, len(own)).repeat([len(e) for e in own[first:]])
            if layout.windings
            else np.zeros(len(edges), dtype=int)
        )
        normals = segments.normals(edges)
        places = segments.along(edges, edge_rule()[0])
        potential, flux = self._particular(places, body[:, None])
        sign, r = (-1, places[..., 0]) if layout.round else (1, 1)
        tangential = flux[..., 1] * normals[:, :1]
        densities = np.stack(
            [sign * tangential, flux[..., 1] * normals[:, 1:] * r, potential], axis=-1
        )
        self._layers = Layers(layout, edges, normals, densities)

    def _particular(self, points: Array, body: np.ndarray) -> tuple[Array, Array]:
        kernel = backend.kernel("elements", f"{self._layout.geometry}_winding").arrays
        return kernel(points, self._centres[body], self._layout.densities[body] * (body >= 0))

    def evaluate(self, quantity: str, points: Array) -> Array:
        # The field is continuous, but its two parts jump at a face, so a point must be off it.
        points = points + self._layout.skin * np.array([0.8, 0.6])
        values, body = (
            in_air(self._layout, self._layers, quantity, points, 1),
            self._layout.body_at(points),
        )
        potential, flux = self._particular(points, body)
        if quantity == "gradient":  # the particular field is linear in x
            values[:, 3] += (self._particular(points + np.array([1, 0]), body)[1] - flux)[:, 1]
            return values
        return values + (potential[:, None] if quantity == "potential" else flux)


class DzyubaField(SectionField):
    """What `solve_iron(method="dzyuba")` gives.

    `centres` and `polarization` show each triangle, `alpha` is the weight that was used, and
    `rules` says how the mesh keeps the paper's five. `error_estimate` is the relative difference
    of B in the gaps from that of the default method.
    """

    def __init__(
        self,
        mesh: Mesh,
        options: Dzyuba,
        tolerance: float,
        most_steps: int,
    ) -> None:
        super().__init__(mesh)
        self._windings = _Windings(self._layout)
        self._iron = np.flatnonzero(mesh.body < len(self._layout.irons))
        if not 0 < len(self._iron) <= MAX_PRISMS:
            raise InputError(
                f"the paper's method needs from 1 to {MAX_PRISMS} triangles of iron, not {len(self._iron)}"
            )
        edges = mesh.edges[self._iron]
        _, first, number = np.unique(mesh.keys(edges), return_index=True, return_inverse=True)
        self._edges, self._number = (
            mesh.vertices[edges.reshape(-1, 2)[first]],
            number.reshape(-1, 3),
        )
        faces = mesh.vertices[edges]
        self._tangents = (
            (faces[:, :, 1] - faces[:, :, 0])
            / segments.lengths(faces)[..., None]
            * (1 if self._layout.round else -1)
        )
        self.centres = mesh.corners[self._iron].mean(axis=1)
        self.rules = check_rules(mesh)
        equations = _Equations(
            self._layout,
            mesh.body[self._iron],
            self._geometry(),
            self._drive(faces),
            options,
            tolerance,
            most_steps,
        )
        self.alpha, flux, steps = equations.solve()
        self.polarization = equations.polarization(flux)
        self.history = tuple(steps)
        on_faces = np.einsum("tkc,tc->tk", self._tangents, self.polarization)
        self._sheets = self._layers(np.bincount(self._number.ravel(), on_faces.ravel()))
        self.error_estimate = self._error()
        # The bias of a weight that the user chose is what the user came to study.
        if not self.error_estimate < _POOR and options.alpha in (0, "auto"):
            warnings.warn(
                f"the paper's method is off by {self.error_estimate:.0%} in the gaps; "
                "give it more triangles, or use the default method"
                if math.isfinite(self.error_estimate)
                else "the error of the paper's method is unknown, as the default method fails here",
                AccuracyWarning,
                stacklevel=4,
            )

    def _layers(self, currents: Array) -> Layers:
        densities = np.zeros((len(currents), NODES, 3))
        densities[..., 0] = currents[:, None]
        return Layers(self._layout, self._edges, segments.normals(self._edges), densities)

    def _geometry(self) -> Array:
        """C: the field at each centre from a unit M in each triangle."""
        count, fields = (
            len(self.centres),
            self._layers(np.ones(len(self._edges))).each("field", self.centres),
        )
        flux = sum(
            fields[:, self._number[:, k], :, None] * self._tangents[:, k, None] for k in range(3)
        )
        return np.transpose(flux, (0, 2, 1, 3)).reshape(2 * count, -1) - np.eye(2 * count)

    def _drive(self, faces: Array) -> Array:
        """Hc, averaged through the potential on the faces. A sampled curl would be multiplied by chi."""
        shares, weights = edge_rule()
        places = segments.along(faces.reshape(-1, 2, 2), shares).reshape(len(faces), -1, 2)
        potential = (
            self._windings.evaluate("potential", places.reshape(-1, 2)).reshape(len(faces), 3, -1)
            @ weights
        )
        volumes = self._mesh.areas[self._iron] * (self.centres[:, 0] if self._layout.round else 1)
        return (
            np.einsum("tk,tkc->tc", potential * segments.lengths(faces), self._tangents)
            / volumes[:, None]
        )

    def _error(self) -> float:
        """A coarser mesh of prisms would share the bias of this one, and that of its weight."""
        try:
            solver = Solver(self._layout, find_symmetry(self._layout), _REFERENCE, None, 100)
            reference = solver.solve(1.0)
        except (ConvergenceError, InputError):
            return math.inf
        warn_of_worst(reference.doubts, stacklevel=5)
        points = np.vstack(reference.system.mesh.symmetry.images(reference.probes))
        expected = reference.solution.evaluate("B", points)
        misses = np.hypot(*(self._section("B", points) - expected).T)
        sizes = np.hypot(*expected.T)
        regions = self._layout.air_at(points)
        # As for the tolerance, a cavity has its own scale: it may be shielded.
        scales = np.full(len(points), max(sizes.max(), 1e-300))
        for cavity in np.unique(regions[regions != OUTSIDE]):
            within = regions == cavity
            scales[within] = np.maximum(sizes[within].max(), 1e-7 * scales[within])
        doubt = max(reference.history[-1].error_estimate, reference.chord_error)
        return float((misses / scales).max() + doubt)

    def _section(self, quantity: str, points: Array) -> Array:
        values = self._windings.evaluate(quantity, points) + in_air(
            self._layout, self._sheets, quantity, points, 0
        )
        if quantity == "mu0H":
            point, triangle = self._mesh.locate(points)
            inside = np.zeros((len(self._mesh.triangles), 2))
            inside[self._iron] = self.polarization
            np.add.at(values, point, -inside[triangle] / np.bincount(point)[point, None])
        return values


class _Equations:
    """(A' A + alpha) H = -A' Hc with A = C chi - I. The unknown is B, in which iron is mildest."""

    def __init__(
        self,
        layout: Layout,
        body: np.ndarray,
        geometry: Array,
        drive: Array,
        options: Dzyuba,
        tolerance: float,
        most_steps: int,
    ) -> None:
        self._materials = layout.materials
        self._body = body
        self._geometry = geometry
        self._drive = drive.ravel()
        self._options, self._tolerance, self._most = options, tolerance, most_steps
        self._initial_chi = 1 / self._reluctivities(np.zeros((len(body), 2)))[0] - 1

    def polarization(self, flux: Array) -> Array:
        return flux * (1 - self._reluctivities(flux)[0][:, None])

    def _reluctivities(self, flux: Array) -> Array:
        values = np.empty((2, len(flux)))
        for body in np.unique(self._body):
            own = self._body == body
            values[:, own] = self._materials[body]._law(np.hypot(*flux[own].T))
        return values

    def solve(self) -> tuple[float, Array, list[float]]:
        """Tikhonov's weight, B in each triangle, and the size of each step."""
        if self._options.alpha != "auto":
            return self._with(float(self._options.alpha))
        # Coming down from too much damping, the rms of M levels off, and rises again with vortices.
        result = self._with(_ALPHAS[0])
        level = None
        for alpha in _ALPHAS[1:]:
            following = self._with(alpha)
            last = np.linalg.norm(self.polarization(result[1]))
            size = np.linalg.norm(self.polarization(following[1]))
            if level is not None and size > (1 + 2 * _CALM) * level:
                break
            if level is None and size < (1 + _CALM) * last:
                level = size
            result = following
        return result

    def _system(self, secant: Array, alpha: float) -> tuple[Array, Array]:
        """A, and each equation's weight."""
        chi = 1 / secant - 1
        share = (
            (chi / np.where(self._initial_chi, self._initial_chi, 1)) ** 2
            if self._options.weights == "element"
            else np.ones(len(chi))
        )
        return self._geometry * chi.repeat(2) - np.eye(len(self._drive)), alpha * share.repeat(2)

    def _frozen(self, secant: Array, alpha: float) -> Array:
        """B for fixed susceptibilities. Least squares spares the square of the condition number."""
        matrix, weights = self._system(secant, alpha)
        if not alpha:
            return factors.solve_general(matrix, -self._drive).reshape(-1, 2) / secant[:, None]
        stacked, load = (
            np.vstack([matrix, np.diag(np.sqrt(weights))]),
            np.append(-self._drive, 0 * weights),
        )
        return factors.least_squares(stacked, load).reshape(-1, 2) / secant[:, None]

    def _residual(self, flux: Array) -> Array:
        strength = (flux * self._reluctivities(flux)[0][:, None]).ravel()
        return self._geometry @ (flux.ravel() - strength) - strength + self._drive

    def _newton_step(self, flux: Array, alpha: float) -> Array:
        (secant, slope), count = self._reluctivities(flux), len(flux)
        unit = flux / np.maximum(np.hypot(*flux.T), 1e-300)[:, None]
        blocks = (
            secant[:, None, None] * np.eye(2)
            + (slope - secant)[:, None, None] * unit[:, :, None] * unit[:, None]
        )
        stiffness = linalg.block_diag(*blocks)
        jacobian = (
            np.einsum(
                "itc,tcd->itd", self._geometry.reshape(-1, count, 2), np.eye(2) - blocks
            ).reshape(2 * count, -1)
            - stiffness
        )
        residual = self._residual(flux)
        if alpha:
            matrix, weights = self._system(secant, alpha)
            jacobian = matrix.T @ jacobian + weights[:, None] * stiffness
            residual = matrix.T @ residual + weights * (flux * secant[:, None]).ravel()
        return -factors.solve_general(jacobian, residual).reshape(-1, 2)

    def _shortened(self, flux: Array, step: Array) -> Array:
        """A step may not carry any triangle far past the knee of its curve."""
        secant = self._reluctivities(flux)[0]
        for _ in range(30):
            if (self._reluctivities(flux + step)[0] < 30 * secant).all():
                break
            step = 0.7 * step
        return step

    def _on_load_line(self, flux: Array, secant: Array) -> Array:
        """The reluctivity at which the product of B and H is what it is now."""
        low, high = 1e-3 * flux, 1e3 * flux
        for _ in range(40):
            middle = np.sqrt(low * high)
            own = self._reluctivities(np.outer(middle, [1, 0]))[0]
            above = own * middle**2 > secant * flux**2
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return own

    def _with(self, alpha: float) -> tuple[float, Array, list[float]]:
        flux = np.zeros((len(self._body), 2))
        history = []
        secant, simple = self._reluctivities(flux)[0], self._options.iteration == "simple"
        if all(material.is_linear for material in self._materials) or not self._drive.any():
            return alpha, self._frozen(secant, alpha), [0.0]
        for _ in range(self._most * (10 if simple else 1)):
            if simple:
                step = self._frozen(secant, alpha) - flux
                # Unrelaxed, it swings between saturated and unsaturated iron. So each triangle
                # moves to where its curve crosses a load line through its present B and H.
                target = self._on_load_line(np.hypot(*(flux + step).T), secant)
                change, secant = np.abs(np.log(target / secant)).max(), target
            else:
                step = self._newton_step(flux, alpha)
                # Judged before it is shortened, or a stalled iteration would pass for converged.
                change = np.abs(step).max() / np.abs(flux + step).max()
                step = self._shortened(flux, step)
            flux = flux + step
            history.append(float(change))
            if change < self._tolerance:
                return alpha, flux, history
        raise ConvergenceError(
            f"the {self._options.iteration} iteration did not converge; "
            "raise max_steps or alpha, or use the default method",
            history,
        )


def solve_by_prisms(
    layout: Layout, options: Dzyuba, tolerance: float, most_steps: int
) -> DzyubaField:
    return DzyubaField(prism_mesh(layout, options.triangles), options, tolerance, most_steps)
