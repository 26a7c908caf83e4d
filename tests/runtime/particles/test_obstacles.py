"""Targets, screens and apertures are met exactly, once, and in the right order."""

import math

import numpy as np
import pytest
from orbit_cases import LIGHT

import magforge as mf

C = LIGHT
NOTHING = mf.Sum([])
UNIFORM = mf.UniformField([0, 0, 1])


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


def straight(position, direction, **options):
    beam = mf.Beam("proton", position, 1e9 * np.array(direction))
    return mf.track(NOTHING, beam, 10, step=10, **options)


def test_a_slanting_plane_is_met_from_either_side():
    plane = mf.Plane([1, 2, 3], [0, 3, 4])
    assert plane.normal == pytest.approx([0, 0.6, 0.8])
    result = straight([[0, 0, 0], [0, 0, 6]], [[0, 0, 1], [0, 0, -1]], target=plane)
    assert result.path == pytest.approx([4.5, 1.5], abs=1e-13)


@pytest.mark.parametrize("sign", [1, -1])
def test_starting_on_a_plane_is_no_crossing(sign):
    """On a circle of 1 m, the particle is back on z = 0 after half a turn."""
    proton = mf.Beam("proton", [0, 0, 0], [0, 0, sign * C])
    result = mf.track(mf.UniformField([0, 1, 0]), proton, 4, target=0, screens=[0], step=0.5)
    assert result.path == pytest.approx([math.pi], abs=1e-9)
    assert result.screens[0].position[:, 0] == pytest.approx([-2 * sign], abs=1e-9)


def test_the_corner_of_a_rectangle_is_beyond_the_ellipse():
    starts = [[0.15, 0.3, 0], [-0.19, 0, 0], [0, -0.39, 0], [-0.21, 0, 0], [0, -0.41, 0]]
    for shape, passing in [("rectangle", [0, 1, 2]), ("ellipse", [1, 2])]:
        iris = mf.Aperture((0.2, 0.4), 1, 1, shape)
        assert straight(starts, [0, 0, 1], apertures=[iris]).survivors.ids.tolist() == passing


def test_material_stops_a_particle_that_starts_in_it_or_comes_from_behind():
    z = [0.5, 1, 1.5, 2, 3]
    starts = np.column_stack([np.ones(5), np.zeros(5), z])
    result = straight(starts, [0, 0, -1], apertures=[mf.Aperture(0.5, 1, 2)])
    assert result.fate.tolist() == ["ran out"] + ["aperture 1"] * 4
    assert result.path == pytest.approx([10, 0, 0, 0, 1], abs=1e-12)


def test_a_particle_that_is_lost_on_the_target_neither_arrives_nor_is_seen():
    irises = [mf.Aperture(0.5, 2, 2), mf.Aperture(0.1, 2, 2)]
    starts = [[1, 0, 0], [0.3, 0, 0], [0, 0, 0]]
    result = straight(starts, [0, 0, 1], target=2, screens=[2, 3], apertures=irises)
    assert result.fate.tolist() == ["aperture 1", "aperture 2", "arrived"]
    assert [screen.ids.tolist() for screen in result.screens] == [[2], []]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mf.Plane([0, 0, 0], [0, 0, 0]), "no direction"),
        (lambda: mf.Aperture(0), "above zero"),
        (lambda: mf.Aperture([1, 2, 3]), "two half-widths"),
        (lambda: mf.Aperture(1, 2, 1), "beyond its stop"),
        (lambda: mf.Aperture(1, shape="star"), "shape cannot be"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(mf.InputError, match=message):
        make()
