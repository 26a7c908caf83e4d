"""Estimates of noise and of drift, against what was put in."""

import numpy as np
import pytest

from magforge.runtime.expansions.median_plane import noise
from magforge.runtime.expansions.median_plane.drift import line_offsets
from magforge.runtime.numerics.modes import Modes


def normal(size, shape, seed=0):
    return np.random.default_rng(seed).normal(0, size, shape)


def test_white_noise_is_measured_in_spite_of_an_edge():
    values = normal(3.0, (400, 400))
    values[200, :] = 1e6
    assert noise.typical_size(values) == pytest.approx(3, rel=0.01)
    assert noise.typical_power(values) == pytest.approx(9, rel=0.02)
    for order in (1, 6):
        assert noise.scatter(values, order, axis=1) == pytest.approx(3, rel=0.02)
    assert noise.evident_noise(values) == pytest.approx(3, rel=0.03)


def test_what_is_smooth_along_one_axis_or_in_high_differences_is_not_evident_noise():
    assert noise.evident_noise(np.tile(normal(1, 50), (4, 1))) == 0
    assert noise.evident_noise(np.cos(np.arange(48.0))[:, None]) < 1e-7
    assert noise.evident_noise(normal(1, (23, 1))) == 0  # too few to tell
    assert noise.evident_noise(normal(1, (24, 1))) > 0.1


def test_local_noise_follows_each_tile_and_its_rougher_axis():
    values = np.vstack([normal(1, (24, 24)), normal(10, (24, 24)), np.zeros((24, 24))])
    values[48:] = np.cos(np.arange(24))  # smooth
    tiles = noise.local_noise(values).reshape(3, -1)
    np.testing.assert_allclose(tiles, np.repeat([[1], [10], [0]], 576, axis=1), rtol=0.15)
    assert noise.local_noise(np.tile(normal(1, 24), (24, 1))).min() > 0.3
    assert not noise.local_noise(normal(1, (23, 23))).any()


def found_offsets(offsets, rows=30, radii=None, white=1e-6):
    count = len(offsets)
    modes = Modes.along(np.arange(count) * 2 * np.pi / count, 2 * np.pi)
    return line_offsets(1 + offsets + normal(white, (rows, count), seed=1), modes, radii)


def harmonics(values):
    return np.abs(np.fft.rfft(values)) * 2 / len(values)


ANGLES = np.arange(120) * 2 * np.pi / 120
DRIFT = normal(1e-4, 120)


def test_drift_is_found_but_for_its_longest_waves():
    """Those are the waves whose sixth difference is under 1e-6 of the shortest's."""
    found = found_offsets(DRIFT)
    assert harmonics(found)[:4].max() < 1e-12
    assert harmonics(found - DRIFT)[4:].max() < 3e-7


def test_scans_from_the_axis_show_the_longest_waves_too():
    wandering = np.cumsum(DRIFT) / 3
    found = found_offsets(wandering, radii=np.arange(30.0))
    assert harmonics(found - wandering)[2:].max() < 3e-7


def test_a_wave_that_stands_out_is_left_in_the_field():
    found = found_offsets(DRIFT + 2e-4 * np.cos(40 * ANGLES))
    assert harmonics(found)[40] < 4e-5


@pytest.mark.parametrize(
    ("offsets", "options"),
    [
        (DRIFT[:15], {}),
        (DRIFT, {"rows": 7}),
        (DRIFT * 50, {}),  # too large for a probe
        (DRIFT / 10, {"white": 1e-4}),  # lost in the noise
        (1e-3 / (1.05 - np.cos(ANGLES)), {"white": 0}),  # smooth
    ],
)
def test_what_is_not_taken_for_drift(offsets, options):
    assert np.abs(found_offsets(offsets, **options)).max() < 1e-9


@pytest.mark.parametrize(
    ("offsets", "options"), [(DRIFT[:16], {}), (DRIFT, {"rows": 8}), (DRIFT * 20, {})]
)
def test_what_just_is(offsets, options):
    assert np.std(found_offsets(offsets, **options)) > 0.8 * np.std(offsets)


def test_drift_that_is_seen_through_noise_is_trusted_in_part():
    """Wiener's share: the mean of 30 rows has a sixth of its power from noise."""
    white = np.sqrt(30 / 5) * 1e-4
    means = DRIFT + normal(white, (30, 120), seed=1).mean(axis=0)
    shares = harmonics(found_offsets(DRIFT, white=white))[4:] / harmonics(means)[4:]
    assert 0.6 < np.median(shares) < 0.9


def test_the_long_waves_of_a_wandering_probe_are_told_only_near_the_axis():
    waves = np.arange(1, 61)[:, None]
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, waves.shape)
    sizes = 1e-5 / np.sin(waves * np.pi / 120) ** 1.5  # a little steeper than a random walk
    wandering = np.sum(sizes * np.cos(waves * ANGLES + phases), axis=0)
    near = found_offsets(wandering, radii=np.linspace(0.9, 10, 30))
    far = found_offsets(wandering, radii=np.linspace(1.1, 10, 30))
    assert harmonics(near - wandering)[4:].max() < 3e-7 < harmonics(far - wandering)[4:].max()
