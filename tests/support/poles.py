"""Coulomb's field of opposite point poles at (x0, 0, +-h), which tests of the series must rebuild."""

import numpy as np


def pole_pair(points, h=1.0, x0=0.0):
    """Scaled so that Bz = 1 at (x0, 0, 0)."""
    points = np.asarray(points, dtype=float)
    lower, upper = (points - [x0, 0, sign * h] for sign in (-1, 1))
    field = [r / np.linalg.norm(r, axis=-1, keepdims=True) ** 3 for r in (lower, upper)]
    return h**2 / 2 * (field[0] - field[1])


def ring_of_poles(points, count=4, h=0.3, radius=0.4):
    """Pairs at equal angles: a field with `count` sectors."""
    total = 0
    for angle in 2 * np.pi * np.arange(count) / count:
        c = np.cos(angle)
        s = np.sin(angle)
        turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        total = total + pole_pair(np.asarray(points) @ turn, h, radius) @ turn.T
    return total


def on_polar_grid(field, r, phi):
    places = np.outer(r, np.exp(1j * phi))
    return field(np.stack([places.real, places.imag, 0 * places.real], axis=-1))[..., 2]


def pole_pair_potential(points, h=1.0, x0=0.0):
    """The integral of `pole_pair`'s Bz from the plane."""
    points = np.asarray(points, dtype=float)
    lower, upper = (np.linalg.norm(points - [x0, 0, sign * h], axis=-1) for sign in (-1, 1))
    return h**2 / 2 * (1 / upper - 1 / lower)
