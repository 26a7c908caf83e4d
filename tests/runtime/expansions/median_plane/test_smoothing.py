"""The default smoothing, on noisy samples of Coulomb's field of point poles."""

import numpy as np
import pytest
from poles import pole_pair, ring_of_poles

import magforge as mf

X = np.linspace(-0.3, 0.3, 61)
GRIDS = {
    "disc": {"r": np.linspace(0, 0.4, 41), "phi": np.radians(np.arange(0, 360, 3))},
    "patch": {"r": np.linspace(0.08, 0.4, 33), "phi": np.radians(np.arange(0, 100, 1.5))},
    "cartesian": {"x": X, "y": X[3:]},
}


def field(points):
    return ring_of_poles(points, 3, 0.15, 0.2) + 0.3 * pole_pair(points, 0.3, 0.1)


def nodes(grid, z=0.0):
    first, second = np.meshgrid(*grid.values(), indexing="ij")
    if "r" in grid:
        first, second = first * np.cos(second), first * np.sin(second)
    return np.stack([first, second, np.full(first.shape, z)], axis=-1)


def drift(kind, values, normal):
    rows, columns = values.shape
    return {
        "none": 0,
        "columns": normal(0, 1e-4, columns),
        "rows": normal(0, 1e-4, (rows, 1)),
        "wandering": np.cumsum(normal(0, 3e-5, columns)),
        "creeping": np.linspace(0, 3e-4, columns),
        "to and fro": 1e-4 * (-1) ** np.arange(columns),
        "gain": values * normal(0, 1e-4, columns),
    }[kind]


@pytest.mark.parametrize(
    "kind", ["none", "columns", "rows", "wandering", "creeping", "to and fro", "gain"]
)
@pytest.mark.parametrize("name", GRIDS)
def test_a_gauss_of_drift_stays_a_few_gauss_off_the_plane(name, kind):
    grid = GRIDS[name]
    normal = np.random.default_rng(7).normal
    values = field(nodes(grid))[..., 2]
    values = values + drift(kind, values, normal) + normal(0, 1e-5, values.shape)
    points = nodes(grid, 0.01)[0 if name == "disc" else 4 : -4 : 2, 5:-5:3]
    error = np.abs(mf.MedianPlane.from_grid(values, **grid).B(points) - field(points)).max()
    assert error < (1e-4 if kind == "none" else 6e-4)


@pytest.mark.parametrize(("harmonic", "power"), [(1, 0), (3, 3), (12, 0), (30, 8)])
def test_real_harmonics_of_a_few_gauss_survive_the_drift(harmonic, power):
    grid = {"r": np.linspace(0.1, 0.4, 31), "phi": np.radians(np.arange(0, 360, 2))}
    normal = np.random.default_rng(8).normal
    wave = np.cos(harmonic * grid["phi"])
    values = 1 + 5e-4 * np.outer((grid["r"] / 0.38) ** power, wave)
    values += normal(0, 1e-4, 180) + normal(0, 1e-5, values.shape)
    ring = mf.MedianPlane.from_grid(values, **grid).B(nodes(grid)[28])[:, 2]
    assert 2 * np.mean(ring * wave) == pytest.approx(5e-4, abs=3e-5)  # the drift's share is 1e-5


@pytest.mark.parametrize("noise", [0, 1e-4])
def test_the_default_keeps_an_iron_edge(noise):
    points = nodes(GRIDS["cartesian"])
    values = 0.4 + 1.8 * (np.hypot(points[..., 0] - 0.03, points[..., 1]) < 0.155)
    values += np.random.default_rng(9).normal(0, noise, values.shape)
    plane = mf.MedianPlane.from_grid(values, **GRIDS["cartesian"])
    assert np.abs(plane.B(points)[..., 2] - values).max() < 8 * noise + 1e-12


@pytest.mark.parametrize("name", GRIDS)
def test_the_changes_are_reported(name):
    points = nodes(GRIDS[name])
    values = field(points)[..., 2]
    values[20, 30] += 0.01
    plane = mf.MedianPlane.from_grid(values, **GRIDS[name], smoothing=0.05)
    changes = np.abs(plane.B(points)[..., 2] - values)
    assert plane.smoothing == 0.05
    assert plane.largest_change == pytest.approx(changes.max()) and changes.max() > 0.005
    assert plane.rms_change == pytest.approx(np.sqrt(np.mean(changes**2)))
    assert plane.moved([0, 0, 1]).largest_change_at == pytest.approx(points[20, 30] + [0, 0, 1])


def test_smoothing_keeps_a_slope_across_the_axis():
    points = nodes(GRIDS["disc"])
    plane = mf.MedianPlane.from_grid(1 + 0.2 * points[..., 0], **GRIDS["disc"], smoothing=0.1)
    assert plane.B([0, 0, 0.01]) == pytest.approx([0.002, 0, 1], abs=1e-8)


def test_the_psi_ring_moves_by_a_few_gauss_at_most(shared_data):
    ring = mf.MedianPlane.read(shared_data / "cyclotron/s03av.nar")
    assert ring.period == pytest.approx(np.pi / 4)
    assert ring.largest_change < 5e-4


@pytest.mark.parametrize("noise", [0, 1e-5])
@pytest.mark.parametrize(("period", "third"), [(0.05, 0), (0.1, 0.01), (0.08, 0)])
def test_the_short_waves_of_an_undulator_are_not_taken_for_noise(period, third, noise):
    x = np.linspace(-0.5, 0.5, 101)
    y = np.linspace(-0.05, 0.05, 21)
    phase = 2 * np.pi * x[:, None] / period
    values = np.cos(phase) + third * np.cos(3 * phase)
    values = values + np.random.default_rng(1).normal(0, noise, (101, 21))
    assert mf.MedianPlane.from_grid(values, x=x, y=y).largest_change < 5e-4


def test_a_coarse_profile_is_kept():
    r = np.linspace(0, 1, 11)
    assert mf.MedianPlane.from_grid(1 / (1 + np.exp((r - 0.8) / 0.08)), r=r).largest_change < 6e-4


def test_a_large_change_that_noise_does_not_explain_warns():
    grid = GRIDS["cartesian"]
    values = 1 + np.random.default_rng(2).normal(0, 1e-3, 58) + np.zeros((61, 1))
    with pytest.warns(mf.AccuracyWarning, match="smoothing moved the map"):
        mf.MedianPlane.from_grid(values, **grid)


@pytest.mark.parametrize(("wavelengths", "kept"), [(1, 0.5), (2, 1 - 1 / 4097), (0.5, 1 / 4097)])
@pytest.mark.parametrize("along", ["x", "y", "phi"])
def test_a_wave_as_long_as_the_cutoff_is_halved(along, wavelengths, kept):
    """Over a step h, differences see the wavenumber k as 2 sin(k h/2)/h."""
    angles = np.arange(360) * 2 * np.pi / 360
    wave = np.cos(30 * angles)
    wavelength = np.pi * angles[1] / np.sin(15 * angles[1])
    few = 1 + 1e-6 * np.arange(4)
    grid, values, point = {
        "x": ({"x": angles, "y": few}, np.outer(wave, few), [np.pi, 1, 0]),
        "y": ({"x": few, "y": angles}, np.outer(few, wave), [1, np.pi, 0]),
        "phi": ({"r": few, "phi": angles}, np.outer(few, wave), [1, 0, 0]),
    }[along]
    plane = mf.MedianPlane.from_grid(values, **grid, order=1, smoothing=wavelength / wavelengths)
    assert plane.B(point)[2] == pytest.approx(kept, abs=2e-5)


@pytest.mark.parametrize("name", GRIDS)
def test_the_default_removes_most_of_the_noise_and_nothing_else(name):
    points = nodes(GRIDS[name])
    clean = field(points)[..., 2]
    noisy = clean + np.random.default_rng(4).normal(0, 1e-4, clean.shape)
    plane = mf.MedianPlane.from_grid(noisy, **GRIDS[name])
    assert plane.rms_change == pytest.approx(1e-4, rel=0.1)
    assert np.std(plane.B(points)[..., 2] - clean) < 4.5e-5
    assert 0.06 < plane.smoothing < 0.12


def test_one_wild_reading_is_kept_to_within_five_times_the_noise():
    values = np.random.default_rng(6).normal(1, 1e-5, (61, 58))
    values[30, 30] += 0.01
    plane = mf.MedianPlane.from_grid(values, **GRIDS["cartesian"])
    assert abs(plane.B([X[30], X[33], 0])[2] - values[30, 30]) < 6e-5
    assert plane.largest_change < 25e-5
