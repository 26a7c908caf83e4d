"""The response of endless nested tubes to a flat loop inside them, as a Fourier-Bessel integral.

All azimuthal orders up to 5 are kept. Nothing of magforge is used.
"""

import numpy as np
from scipy import special

MU0 = 4e-7 * np.pi
STEP = 1e-5


def reflection(order, k, layers):
    """R, where the potential in the bore is K(k r) + R I(k r). A layer is (radius, wall, mu)."""
    growing = np.zeros_like(k)  # per unit of K, outside the last layer
    faces = [face for r, wall, mu in layers for face in ((r, 1, mu), (r + wall, mu, 1))]
    for r, inside, outside in faces[::-1]:
        i, di = special.iv(order, k * r), special.ivp(order, k * r)
        kv, dk = special.kv(order, k * r), special.kvp(order, k * r)
        slope = outside / inside * (dk + growing * di) / (kv + growing * i)
        growing = (slope * kv - dk) / (di - slope * i)
    return growing


def response(layers, radius, centre, rotation, points):
    """B of the tubes for one ampere in a loop, which is a disc of dipoles."""
    bore = layers[0][0]
    shares, weights = np.polynomial.legendre.leggauss(80)
    k = 25 / bore * ((shares + 1) / 2) ** 2
    dk = 25 / bore * (shares + 1) / 2 * weights

    def modes(order, places):
        x, y, z = places.T[..., None]
        radial = special.iv(order, k * np.hypot(x, y)) * np.exp(1j * order * np.arctan2(y, x))
        return np.hstack([radial * np.exp(1j * k * z), radial * np.exp(-1j * k * z)])

    def slope(order, places, direction):
        ahead, behind = (modes(order, places + sign * STEP * direction) for sign in (1, -1))
        return (ahead - behind) / (2 * STEP)

    shares, weights = np.polynomial.legendre.leggauss(10)
    rho = radius * (shares + 1) / 2
    ring = np.outer(rho, np.exp(2j * np.pi * np.arange(12) / 12)).ravel()
    disc = rotation.apply(np.column_stack([ring.real, ring.imag, 0 * ring.real])) + centre
    areas = np.repeat(rho * weights * radius * np.pi / 12, 12)

    field = np.zeros((len(points), 3))
    for order in range(6):
        amounts = areas @ slope(order, disc, rotation.apply([0, 0, 1])).conj()
        amounts *= np.tile(reflection(order, k, layers) * dk, 2) * (2 if order else 1)
        for axis, direction in enumerate(np.eye(3)):
            field[:, axis] -= (slope(order, points, direction) @ amounts).real
    return MU0 * field / (4 * np.pi**2)
