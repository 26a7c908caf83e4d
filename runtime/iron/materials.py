"""Soft, isotropic magnetic materials without hysteresis."""

import os
import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from .. import backend, checks
from ..checks import Array
from ..constants import MU0
from ..errors import AccuracyWarning, InputError, blaming

# J = J1 H/sqrt(H**2 + H1**2) + J2 H/(H + H2), in T and A/m. docs/iron.md says how well each fits.
FITS = {
    "pure_iron": (1.66, 106.0, 0.543, 11_400.0),
    "steel_1010": (1.51, 541.0, 0.608, 10_400.0),
    "silicon_steel": (1.44, 131.0, 0.56, 7880.0),
    "permalloy": (0.654, 6.49, 0.162, 91.6),
}
_Law = Callable[[Array], tuple[Array, Array]]


class Material:
    """A B-H curve. Make one with `linear`, `frohlich`, `table`, `read` or `named`."""

    def __init__(self, law: _Law, description: str, is_linear: bool = False) -> None:
        self._law, self._description, self.is_linear = law, description, is_linear

    def __repr__(self) -> str:
        return f"<Material: {self._description}>"

    @classmethod
    def linear(cls, mu_r: float) -> "Material":
        return _linear(checks.positive("mu_r", mu_r))

    @classmethod
    def frohlich(cls, chi: float, saturation: float) -> "Material":
        """J = chi h/(1 + chi h/saturation), with h = mu0 H, and the saturation in tesla."""
        return _frohlich(checks.positive("chi", chi), checks.positive("saturation", saturation))

    @classmethod
    def table(cls, H: ArrayLike, B: ArrayLike) -> "Material":
        """Monotone interpolation of points in A/m and T, continued into saturation."""
        strength = checks.array("H", H, (-1,))
        curve = _Curve(MU0 * strength, checks.array("B", B, strength.shape))
        return cls(curve, f"a table of {len(strength)} points")

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], columns: str | None = None, name: str | None = None
    ) -> "Material":
        """From a table of H and B (or J), or the block called `name` in a library of FEMM.

        `columns`, such as "H [A/m], B [T]", describes a table that has no header.
        """
        from .curve_files import read_curve

        with blaming(path):
            curve = read_curve(path, columns, name)
            return cls.linear(curve) if isinstance(curve, float) else cls.table(*curve)

    @classmethod
    def named(cls, name: str) -> "Material":
        """A fit to a typical grade, such as "steel_1010" or "permalloy"."""
        return _named(checks.choice("the material", name, FITS))

    def H(self, B: ArrayLike) -> Array:
        """The field strength in A/m at these sizes of B."""
        flux = checks.array("B", B)
        return self._law(np.abs(flux))[0] * flux / MU0

    def B(self, H: ArrayLike) -> Array:
        """The flux density in T at these sizes of H."""
        strength = checks.array("H", H)
        low, high = np.full(strength.shape, 1e-3), np.full(strength.shape, 1e9)  # B/(mu0 H)
        for _ in range(60):
            middle = np.sqrt(low * high)
            above = self._law(middle * MU0 * np.abs(strength))[0] * middle > 1
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return middle * MU0 * strength

    def _energy_density(self, flux: Array) -> Array:
        nodes, weights = np.polynomial.legendre.leggauss(2 if self.is_linear else 64)
        return self.H(flux[..., None] * (nodes + 1) / 2) @ weights * flux / 2


# Equal arguments give the same object, so that a model's symmetry is recognised.
@cache
def _linear(mu_r: float) -> Material:
    return Material(partial(_constant, 1 / mu_r), f"mu_r = {mu_r:g}", is_linear=True)


@cache
def _frohlich(chi: float, saturation: float) -> Material:
    return Material(
        partial(_frohlich_law, chi, saturation), f"Frohlich, chi = {chi:g}, {saturation:g} T"
    )


@cache
def _named(name: str) -> Material:
    steep, knee, slow, far = FITS[name]
    strength = np.geomspace(knee / 100, 100 * far, 300)
    polarization = steep * strength / np.hypot(strength, knee) + slow * strength / (strength + far)
    return Material(_Curve(MU0 * strength, polarization + MU0 * strength), name)


def _constant(reluctivity: float, flux: Array) -> tuple[Array, Array]:
    return np.full(flux.shape, reluctivity), np.full(flux.shape, reluctivity)


def _frohlich_law(chi: float, saturation: float, flux: Array) -> tuple[Array, Array]:
    return backend.kernel("elements", "frohlich").arrays(flux, chi, saturation)


class _Curve:
    """h(b) as a monotone cubic. Past the last point, J approaches its limit as 1/h does."""

    def __init__(self, h: Array, b: Array) -> None:
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        h, b = _rising(h, b)
        secants = np.diff(h) / np.diff(b)
        slopes = PchipInterpolator(b, h).derivative()(b)
        slopes[[0, -1]] = secants[[0, -1]]
        if secants[-1] > 1.01:
            warnings.warn(
                f"above {b[-2]:.4g} T the curve rises more slowly than that of vacuum, which is "
                "unphysical; check its last points and its units",
                AccuracyWarning,
                stacklevel=4,
            )
        self._spline, self._end = CubicHermiteSpline(b, h, slopes), (h[-1], b[-1])
        self._last_chi = max(1 / secants[-1] - 1, 1e-12)

    def __call__(self, flux: Array) -> tuple[Array, Array]:
        last_h, last_b = self._end
        within, beyond = np.clip(flux, 1e-30, last_b), np.maximum(flux - last_b, 0)
        ratio, slope = _frohlich_law(self._last_chi, self._last_chi * last_h, beyond)
        strength = self._spline(within) + ratio * beyond
        return strength / (within + beyond), np.where(beyond > 0, slope, self._spline(within, 1))


def _rising(h: Array, b: Array) -> tuple[Array, Array]:
    """The points in order of h, from the origin, which replaces any other point without flux."""
    points = np.unique(np.column_stack([h, b]), axis=0)
    if (points < 0).any():
        raise InputError("the curve has negative values; give its first quadrant only")
    h, b = (
        np.vstack([[0, 0], points[np.argmax(points[:, 1] > 0) :]]).T if b.any() else (h[:0], b[:0])
    )
    if len(h) < 2:
        raise InputError("the curve needs a point with B above zero")
    if (falling := (np.diff(b) <= 0) | (np.diff(h) <= 0)).any():
        k = int(np.argmax(falling))
        raise InputError(
            f"the curve does not rise from H = {h[k] / MU0:.6g} A/m, B = {b[k]:.6g} T to "
            f"H = {h[k + 1] / MU0:.6g} A/m, B = {b[k + 1]:.6g} T; correct or remove a point"
        )
    if (b < 0.5 * h).any() or b[-1] - h[-1] > 4:
        raise InputError(
            "no material has such a curve; check the order and the units of its columns"
        )
    return h, b
