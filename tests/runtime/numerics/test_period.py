"""Profiles round the circle that do join at their ends, and ones that do not."""

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.numerics.period import Period, find_period, possible_periods

QUARTER = np.pi / 2
OPEN = Period(QUARTER, closed=False)
CLOSED = Period(QUARTER, closed=True)


@pytest.mark.parametrize(
    ("degrees", "lenient", "expected"),
    [
        (np.arange(0, 90, 2), False, [OPEN]),
        (np.arange(10, 101, 2), False, [CLOSED]),
        (np.linspace(0, 90.19, 46), False, [CLOSED]),  # within a tenth of a step
        (np.linspace(0, 90.21, 46), False, []),
        (np.arange(0, 360, 10), False, [Period(2 * np.pi, closed=False)]),
        (np.arange(0, 90, 4), False, []),
        (np.arange(0, 90, 4), True, [OPEN]),
        ([0, 10, 30, 40, 50, 61], False, [Period(2 * np.pi / 5, closed=False)]),
        ([0, 20, 40, 60, 75], False, [OPEN]),
        (np.arange(0, 85, 4), True, [OPEN]),  # a last step of 1.5 times the others
        (np.arange(0, 84, 4), True, []),
        (
            np.arange(0, 31, 1.0)[:-1] * 0.4,
            False,
            [Period(np.pi / 15, False), Period(2 * np.pi / 31, True)],
        ),
    ],
)
def test_the_fractions_of_a_turn_that_angles_span(degrees, lenient, expected):
    assert possible_periods(np.radians(degrees), lenient) == expected


def period_of(profile, count=90, closed=False, noise=0.0, periodic=None):
    """`profile` is a function of the share of the quarter turn."""
    share = np.arange(count + closed) / count
    values = np.outer(np.linspace(1, 2, 8), profile(share))
    values += np.random.default_rng(0).normal(0, noise, values.shape)
    return find_period(QUARTER * share, values, periodic)


def wave(share):
    return 1 + 0.3 * np.cos(2 * np.pi * share + 0.4)


def peak_on_seam(share):
    return 0.3 + 1 / (1 + (np.sin(np.pi * share) / 0.15) ** 2)


def edges_on_seam_and_midway(share):
    return 2 + np.tanh(30 * np.sin(2 * np.pi * share + 0.02))


def flat_but_curved_ends(share):
    return 1 + np.exp(-8 * np.cos(np.pi * share) ** 2)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("profile", "options"),
    [
        (np.ones_like, {}),
        (np.zeros_like, {}),
        (np.ones_like, {"noise": 1e-3}),
        (wave, {}),
        (wave, {"count": 8}),
        (wave, {"noise": 1e-3}),
        (peak_on_seam, {}),
        (edges_on_seam_and_midway, {}),
        (flat_but_curved_ends, {}),
    ],
)
def test_ends_that_join(profile, options, closed):
    assert period_of(profile, closed=closed, **options) == Period(QUARTER, closed)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("profile", "options"),
    [
        (lambda share: 1 + share, {}),
        (lambda share: wave(share) + 1e-6 * share, {}),
        (lambda share: wave(share) + 0.03 * share, {"noise": 1e-4}),
        (lambda share: 1 + np.sin(np.pi * share), {}),  # only the slope jumps
        (lambda share: 1 + np.sin(np.pi * share), {"count": 20}),
        (lambda share: 1 + np.sin(np.pi * share), {"noise": 1e-3}),  # seen over long strides
    ],
)
def test_ends_that_do_not(profile, options, closed):
    assert period_of(profile, closed=closed, **options) is None
    assert period_of(profile, closed=closed, **options, periodic=True) == Period(QUARTER, closed)


def test_a_whole_turn_repeats_whatever_its_ends():
    phi = np.radians(np.arange(0, 360, 10))
    assert find_period(phi, np.outer([1, 2], phi), None) == Period(2 * np.pi, closed=False)


@pytest.mark.parametrize(
    ("profile", "options"),
    [
        (lambda share: np.exp(-(((share - 0.5) / 0.05) ** 2)), {}),  # died away
        (lambda share: 3 + np.exp(-(((share - 0.5) / 0.05) ** 2)), {}),  # flat
        (lambda share: 3 + np.exp(-(((share - 0.5) / 0.05) ** 2)), {"noise": 1e-4}),
        (lambda share: 1.0 + (share >= 0.5), {}),  # a hard edge on the seam
    ],
)
def test_ends_that_leave_it_open(profile, options):
    with pytest.warns(mf.AccuracyWarning, match="repeats every 90 deg"):
        assert period_of(profile, **options) == OPEN


@pytest.mark.parametrize(
    ("later_step", "repeats"), [(-0.6, False), (-0.3, True), (0.3, True), (0.6, False)]
)
@pytest.mark.filterwarnings("ignore:the ends of this map")
def test_a_hard_edge_on_the_seam_must_be_about_as_high_as_the_other(later_step, repeats):
    found = period_of(lambda share: 1.0 + (share >= 0.5) + later_step * (share >= 0.75))
    assert (found == OPEN) == repeats
