import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import magforge as mf

C, NOTHING = 299_792_458, mf.Sum([])
UNIFORM = mf.UniformField([0, 0, 1])
# In 1 T it circles with a radius of 0.3 m, and gains 0.4 m of z in each radian.
SPIRALLING = mf.Beam("proton", [0, 0.3, 0], [0.3 * C, 0, 0.4 * C])


def helix(angle):
    return [0.3 * math.sin(angle), 0.3 * math.cos(angle), 0.4 * angle]


def test_the_helix_and_its_crossings(backend):
    result = mf.track(
        UNIFORM,
        SPIRALLING,
        10,
        3.0,
        screens=[mf.Plane([0, 0, 0], [0, 1, 0])],
        tolerance=1e-12,
        record=1,
    )
    np.testing.assert_allclose(result.final.position[0], helix(7.5), atol=1e-11)
    np.testing.assert_allclose(
        result.screens[0].position, [helix(math.pi / 2), helix(1.5 * math.pi)], atol=1e-11
    )
    assert abs(result.final.position[0, 2] - 3) < 1e-13 and result.fate[0] == "arrived"
    assert result.final.time[0] == pytest.approx(
        7.5 * math.hypot(0.5 * C, 938_272_089.43) / C**2, rel=1e-10
    )
    np.testing.assert_allclose(np.hypot(*result.trajectories[0].position[:, :2].T), 0.3, atol=1e-11)


def test_boris_is_of_second_order_and_keeps_volume():
    errors = [
        np.linalg.norm(
            mf.track(UNIFORM, SPIRALLING, 2, 1.0, method="boris", step=h).final.position[0]
            - helix(2.5)
        )
        for h in (0.02, 0.01)
    ]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.02)

    def end(state):
        beam = mf.Beam("proton", state[:3], state[3:] * C)
        final = mf.track(mf.Loop(0.5, 1e6), beam, 1, method="boris", step=0.25).final
        return np.append(final.position, final.momentum / C)

    start = np.array([0.1, 0, -0.4, 0.1, 0.2, 0.4])
    assert np.linalg.det(
        [(end(start + d) - end(start - d)) / 2e-6 for d in 1e-6 * np.eye(6)]
    ) == pytest.approx(1, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    "field", [UNIFORM, mf.MedianPlane.from_formula("1 + 0.1*x", 3)], ids=["uniform", "graded"]
)
def test_momentum_does_not_drift_in_100000_steps(field):
    beam = mf.Beam("proton", [0, 0.3, 0], [0.3 * C, 0, 0.4 * C * (field is UNIFORM)])
    final = mf.track(field, beam, 2000, method="boris", step=0.02).survivors
    assert np.linalg.norm(final.momentum) == pytest.approx(np.linalg.norm(beam.momentum), rel=1e-12)


def test_a_weak_lens_has_buschs_focal_length():
    """1/f is the integral of (Bz/(2 B rho))**2, and that of Bz**2 is 3 pi (mu0 I)**2/(32 a) for a loop."""
    beam = mf.Beam("electron", [0, 0, -2], [0, 0, 0.1 * C])
    matrix = mf.transfer_matrix(mf.Loop(0.02, 3000), beam, 4, step=0.02)
    assert -math.hypot(matrix[1, 0], matrix[3, 0]) == pytest.approx(
        -3 * math.pi * (mf.MU0 * 3000) ** 2 / (32 * 0.02) / 0.2**2, rel=2e-4
    )
    assert np.linalg.det(matrix) == pytest.approx(1, abs=1e-6)


def test_a_sector_bends_matrix():
    c, s = math.cos(0.7), math.sin(0.7)
    exact = np.eye(6)
    exact[:2, :2], exact[2, 3], exact[:2, 5] = [[c, 2 * s], [-s / 2, c]], 1.4, [2 * (1 - c), s]
    exact[4, [0, 1, 5]] = s, 2 * (1 - c), 2 * (0.7 - s)
    np.testing.assert_allclose(
        mf.transfer_matrix(
            mf.UniformField([0, 1, 0]), mf.Beam("proton", [0, 0, 0], [0, 0, 2 * C]), 1.4
        ),
        exact,
        atol=1e-7,
    )


def test_each_loss_is_where_a_straight_line_meets_the_material():
    slopes = [0.001, 0.015, 0.03, 0.2, 0.0095]
    beam = mf.Beam(mf.Particle(1e9, 3), [0, 0, 0], [[slope * 1e6, 0, 1e6] for slope in slopes])
    result = mf.track(
        NOTHING,
        beam,
        5,
        3,
        apertures=[mf.Aperture(0.02, 0.5, 1.5), mf.Aperture((0.018, 1), 2, 2, "rectangle")],
        step=5,
    )
    assert result.fate.tolist() == [
        "arrived",
        "aperture 1",
        "aperture 1",
        "aperture 1",
        "aperture 2",
    ]
    np.testing.assert_allclose(result.final.position[:, 2], [3, 4 / 3, 2 / 3, 0.5, 2], atol=1e-11)
    assert result.transmission == 0.2 and result.survivors.ids.tolist() == [0]


def test_grazing_a_wall_and_leaving_a_map():
    beam = mf.Beam("proton", [0, 0, 0], [0.3 * C, 0, 0.4 * C])
    assert (
        mf.track(UNIFORM, beam, 3, apertures=[mf.Aperture(0.5995)], step=0.4, tolerance=1e-6).fate[
            0
        ]
        == "aperture 1"
    )
    result = mf.track(mf.FieldMap.sample(UNIFORM, [-1, 1], [-1, 1], [0, 1]), beam, 3)
    assert result.fate[0] == "undefined field" and result.final.position[0, 2] == pytest.approx(1)


def test_an_executor_changes_nothing():
    beam, lens = (
        mf.Beam.gaussian("electron", 5e6, 6000, 0.01, 0.01, 0.02),
        mf.Loop(0.05, 1e4).moved([0, 0, 0.2]),
    )
    with ThreadPoolExecutor(2) as pool:
        alone, shared = (
            mf.track(lens, beam, 0.5, 0.4, apertures=[mf.Aperture(0.02)], step=0.1, executor=e)
            for e in (None, pool)
        )
    np.testing.assert_array_equal(alone.final.position, shared.final.position)
    assert (alone.fate == shared.fate).all() and 0.5 < alone.transmission < 0.95


def test_a_gaussian_beams_figures():
    beam = mf.Beam.gaussian("proton", 1e6, 200_000, (1e-3, 2e-3), 3e-3)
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


def test_particles_come_back_from_their_files(tmp_path, write):
    beam = mf.Beam.positron_source(20)
    beam.write(tmp_path / "beam.csv")
    np.testing.assert_array_equal(
        mf.Beam.read(tmp_path / "beam.csv", "positron").momentum, beam.momentum
    )
    german = write(
        "b.csv", "x [mm];y [mm];z [mm];px [MeV/c];py [MeV/c];pz [MeV/c]\r\n1,5;0;0;0;0;2,5\r\n"
    )
    assert mf.Beam.read(german, "electron").momentum.tolist() == [[0, 0, 2.5e6]]
    peer = pytest.importorskip("beamphysics")
    beam.write(tmp_path / "beam.h5")
    group = peer.ParticleGroup(str(tmp_path / "beam.h5"))
    np.testing.assert_allclose(
        [group.x, group.kinetic_energy], [beam.position[:, 0], beam.kinetic_energy], rtol=1e-8
    )


@pytest.mark.parametrize("depth", [5e-4, 1e-4, 1e-6])
def test_a_grazed_surface_is_met_on_every_turn(depth):
    """On a circle of 1 m, z = sin(path). A helix of 1 cm from the axis reaches 2 cm."""
    proton = mf.Beam("proton", [0, 0, 0], [0, 0, 299_792_458])
    field = mf.UniformField([0, 1, 0])
    assert len(mf.track(field, proton, 62, screens=[1 - depth]).screens[0]) == 20
    arrival = mf.track(field, proton, 62, target=1 - depth).path[0]
    assert arrival == pytest.approx(np.arcsin(1 - depth), abs=1e-7)
    helix = mf.Beam("proton", [0, 0, 0], [2_997_924.58, 0, 299_792_458])
    pipe = mf.Aperture(0.02 * (1 - depth))
    loss = mf.track(mf.UniformField([0, 0, 1]), helix, 60, apertures=[pipe]).path[0]
    assert loss == pytest.approx(2 * np.arcsin(1 - depth) * np.hypot(1, 0.01), abs=1e-4)
