"""Comparisons that many tests share."""

import importlib.util

import numpy as np
import pytest

# For the fixture `backend`, where a kernel takes Numba seconds to compile.
BACKENDS = ["numpy", pytest.param("numba", marks=pytest.mark.slow)]


def relative_error(ours, exact):
    """The worst error of a vector, or of a tensor, relative to its own size."""
    ours = np.asarray(ours, dtype=float)
    exact = np.asarray(exact, dtype=float)
    count = len(exact) if exact.ndim > 1 else 1
    errors = np.linalg.norm((ours - exact).reshape(count, -1), axis=1)
    sizes = np.linalg.norm(exact.reshape(count, -1), axis=1)
    return (errors / sizes).max()


def differences(function, points, step):
    """d function_i / d x_j, by fourth-order central differences. `step` may be a column."""
    points = np.asarray(points, dtype=float)

    def slope(axis):
        near, far = (
            function(points + k * step * axis) - function(points - k * step * axis) for k in (1, 2)
        )
        return (8 * near - far) / (12 * step)

    return np.stack([slope(axis) for axis in np.eye(3)], axis=-1)


def box_of(lines):
    """The least and the greatest coordinates of an outline."""
    corners = np.vstack(lines)
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def load(path):
    """The module in a Python file."""
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
