"""Comparisons that many tests share."""

import importlib.util

import numpy as np


def relative_error(ours, exact):
    """The worst error of a vector, or of a tensor, relative to its own size."""
    ours, exact = np.asarray(ours, dtype=float), np.asarray(exact, dtype=float)
    count = len(exact) if exact.ndim > 1 else 1
    miss, size = (np.linalg.norm(a.reshape(count, -1), axis=1) for a in (ours - exact, exact))
    return (miss / size).max()


def differences(function, points, step):
    """d function_i / d x_j, by fourth-order central differences."""
    points = np.asarray(points, dtype=float)

    def slope(axis):
        near, far = (
            function(points + k * step * axis) - function(points - k * step * axis) for k in (1, 2)
        )
        return (8 * near - far) / (12 * step)

    return np.stack([slope(axis) for axis in np.eye(3)], axis=-1)


def load(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
