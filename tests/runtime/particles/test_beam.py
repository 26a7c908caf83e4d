"""Beams, and their figures of merit."""

import math

import numpy as np
import pytest

import magforge as mf

ALONG_Z = [0, 0, 1e9]


def in_phase_space(points):
    """A beam with these (x, dx/dz)."""
    x, slope = np.transpose(points)
    return mf.Beam("proton", np.outer(x, [1, 0, 0]), ALONG_Z + np.outer(slope, [1e9, 0, 0]))


def test_a_gaussian_beams_figures():
    beam = mf.Beam.gaussian("proton", 1e6, 100_000, (1e-3, 2e-3), 3e-3)
    assert (beam.spot_size("y"), beam.emittance("x")) == pytest.approx((2e-3, 3e-6), rel=0.01)
    assert beam.share_within(math.tau * 3e-6) == pytest.approx(1 - 1 / math.e, abs=0.005)


def test_the_positron_source_has_the_papers_moments():
    beam = mf.Beam.positron_source(200_000)
    r2, angle = (
        (beam.position**2).sum(axis=1),
        np.arctan2(np.hypot(*beam.momentum[:, :2].T), beam.momentum[:, 2]),
    )
    assert (r2.mean(), np.mean(angle**2), np.ptp(beam.kinetic_energy)) == pytest.approx(
        (0.0147e-4, 0.45, 5e5), rel=0.01
    )
    assert np.abs(np.corrcoef([r2, angle, beam.kinetic_energy]) - np.eye(3)).max() < 0.01


def test_a_gaussian_beam_has_five_independent_spreads():
    beam = mf.Beam.gaussian("alpha", 4e6, 50_000, (1e-3, 2e-3), (0.3, 0.1), energy_spread=0.05)
    samples = np.vstack([beam.phase_space("x").T, beam.phase_space("y").T, beam.kinetic_energy])
    assert samples.std(axis=1) == pytest.approx([1e-3, 0.3, 2e-3, 0.1, 2e5], rel=0.015)
    assert beam.kinetic_energy.mean() == pytest.approx(4e6, rel=1e-3)
    assert np.abs(np.corrcoef(samples) - np.eye(5)).max() < 0.02
    assert not beam.position[:, 2].any() and not beam.time.any()


def test_a_beam_without_spreads_is_on_the_axis():
    beam = mf.Beam.gaussian(mf.Particle(4e6, 1), 1e6, 2)
    assert not beam.position.any()
    assert beam.momentum.tolist() == [[0, 0, 3e6]] * 2


def test_the_seed_fixes_the_beam():
    for make in (
        mf.Beam.positron_source,
        lambda count, **seed: mf.Beam.gaussian("muon", 1e6, count, 1, **seed),
    ):
        assert (make(3).position == make(3, seed=0).position).all()
        assert (make(3).position != make(3, seed=1).position).any()


def test_the_positron_source_is_round_and_fills_its_band():
    beam = mf.Beam.positron_source(20_000, kinetic_energy=3e6, band=2e6)
    assert (beam.kinetic_energy.min(), beam.kinetic_energy.max()) == pytest.approx(
        (2e6, 4e6), rel=1e-3
    )
    across = np.hstack([beam.position[:, :2], beam.momentum[:, :2]])
    assert np.abs(across.mean(axis=0) / across.std(axis=0)).max() < 0.03
    assert np.abs(np.corrcoef(across.T) - np.eye(4)).max() < 0.03
    assert beam.spot_size("x") == pytest.approx(beam.spot_size("y"), rel=0.03)
    assert beam.particle.name == "positron" and not beam.position[:, 2].any()


def test_the_figures_of_a_sheared_cross():
    """Upright, its rms width and slope are 2 and 3 over root 2. Shears and shifts keep the area."""
    cross = np.array([[2, 0], [-2, 0], [0, 3], [0, -3]])
    beam = in_phase_space(cross @ [[1, 0.7], [0, 1]] + [5, 1])
    assert beam.spot_size() == pytest.approx(math.sqrt(2))
    assert beam.emittance() == pytest.approx(3)
    assert beam.emittance("y") == 0
    # All four lie on the ellipse with half-axes of 2 and 3.
    assert beam.share_within(1.001 * 6 * math.pi) == 1
    assert beam.share_within(0.999 * 6 * math.pi) == 0


def test_tails_do_not_distort_the_ellipse():
    angles = np.linspace(0, math.tau, 90, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    tail = np.outer(np.linspace(30, 60, 10), [1, 0.2])
    assert in_phase_space(np.vstack([ring, tail])).share_within(1.5 * math.pi) == 0.9


def test_a_line_fits_in_any_ellipse():
    assert in_phase_space([[0, 0], [1, 2], [3, 6]]).share_within(1e-12) == 1


def test_an_empty_beam():
    nobody = mf.Beam("proton", [0, 0, 0], ALONG_Z)[:0]
    assert math.isnan(nobody.spot_size()) and math.isnan(nobody.emittance())
    assert nobody.share_within(1) == 0


def test_chosen_and_moved_particles_keep_their_numbers_and_times():
    beam = mf.Beam("proton", np.eye(3), ALONG_Z, time=[5, 6, 7])
    for rows, ids in [(slice(None, None, -2), [2, 0]), (-1, [2]), ([False, True, True], [1, 2])]:
        chosen = beam[rows].moved([0, 0, 10])
        assert chosen.ids.tolist() == ids
        assert chosen.time.tolist() == [5 + number for number in ids]
        assert (chosen.position == np.eye(3)[ids] + [0, 0, 10]).all()
    assert repr(beam) == "<Beam of 3 x proton>"
    assert (beam.position == np.eye(3)).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mf.Beam("proton", [0, 0], ALONG_Z), "shape"),
        (lambda: mf.Beam("proton", [0, 0, 0], [[ALONG_Z]]), "shape"),
        (lambda: mf.Beam("proton", np.eye(3), [ALONG_Z] * 2), "differ in their numbers"),
        (lambda: mf.Beam("proton", np.eye(3), ALONG_Z, [1, 2]), "differ in their numbers"),
        (lambda: mf.Beam("proton", [0, 0, 0], [ALONG_Z, [0, 0, 0]]), "no momentum"),
        (lambda: mf.Beam("proton", [0, 0, 0], [1, 1, 0]).phase_space(), "no slope"),
        (lambda: mf.Beam.gaussian("proton", 1e6, 0), "count"),
        (lambda: mf.Beam.gaussian("proton", 1e6, 1, size=-1e-3), "zero or more"),
        (lambda: mf.Beam.gaussian("proton", 1e6, 1, divergence=[1, 2, 3]), "or two"),
        (lambda: mf.Beam.gaussian("proton", 1e6, 99, energy_spread=1), "zero energy"),
        (lambda: mf.Beam.positron_source(0), "count"),
        (lambda: mf.Beam.positron_source(1, 1e6, band=2e6), "zero energy"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(mf.InputError, match=message):
        make()
