"""Images in two poles, against closed forms, plain sums and the conditions on the faces."""

import math

import numpy as np
import pytest
from accuracy import SKEW, J
from measures import box_of, differences, relative_error
from scipy.spatial.transform import Rotation

import magforge as mf
from magforge.runtime.sources.image_sums import image_rule

WIRE = mf.Wire(1).rotated(Rotation.from_euler("x", -90, degrees=True))  # along +y
MAGNET = mf.Cuboid([0.1, 0.2, 0.1], J).rotated(SKEW).moved([0.1, 0, 0.15])
IN_GAP = np.array([[0.3, 0.1, 0.2], [-0.7, 0.4, -0.35], [2, 1, 0.1], [0.1, 0.02, 0.16]])


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_a_wire_between_ideal_poles(scale):
    """Its images make an endless row: Hz + i Hx = -coth(pi (x + i z)/gap)/(2 gap)."""
    points = np.vstack([IN_GAP, [30, 0, 0.2]])
    x, _, z = points.T
    exact = -1 / np.tanh(math.pi * (x + 1j * z) / 0.8) / 1.6
    found = scale * mf.BetweenPoles(WIRE, 0.8 * scale).H(scale * points)
    assert relative_error(found, np.column_stack([exact.imag, 0 * x, exact.real])) < 1e-11


@pytest.mark.parametrize("quantity", ["B", "H", "gradient"])
def test_weak_poles_against_a_plain_sum(quantity):
    turned_over = mf.mirrored([MAGNET], "z")[1]
    images = mf.Sum(
        0.2 ** abs(k) * (turned_over if k % 2 else MAGNET).moved([0, 0, 0.8 * k])
        for k in range(-14, 15)
    )
    found = getattr(mf.BetweenPoles(MAGNET, 0.8, mu=1.5), quantity)(IN_GAP)
    assert relative_error(found, getattr(images, quantity)(IN_GAP)) < 1e-11


@pytest.mark.parametrize("source", [MAGNET, WIRE.moved([0, 0, 0.1])], ids=["magnet", "wire"])
@pytest.mark.parametrize("side", [1, -1])
def test_the_conditions_on_a_face(source, side):
    field = mf.BetweenPoles(source, 0.8, mu=300)
    air, face, iron = ([0.3, 0.2, side * z] for z in (0.4 - 1e-13, 0.4, 0.4 + 1e-13))
    assert field.B(iron)[2] == pytest.approx(field.B(air)[2], rel=1e-8)
    assert relative_error(field.H(iron)[:2], field.H(air)[:2]) < 1e-8
    assert relative_error(field.B(iron), 300 * mf.MU0 * field.H(iron)) < 1e-13
    assert relative_error(field.B(face), (field.B(air) + field.B(iron)) / 2) < 1e-9


def test_the_gradient_in_a_pole():
    field = mf.BetweenPoles(MAGNET, 0.8, mu=30)
    points = [[0.3, 0.2, 0.7], [0.1, -0.2, -0.6]]
    assert relative_error(field.gradient(points), differences(field.B, points, 1e-3)) < 1e-8


def test_only_a_net_current_has_no_flux_density_in_ideal_poles():
    point = [0.3, 0.2, 0.7]
    assert np.isnan(mf.BetweenPoles(WIRE, 0.8).B(point)).all()
    assert not mf.BetweenPoles(WIRE, 0.8).H(point).any()
    there_and_back = WIRE - WIRE.moved([0.2, 0, 0])
    assert np.isfinite(mf.BetweenPoles(there_and_back, 0.8).B(point)).all()


def test_a_shim_ends_at_the_poles_and_is_finite_there():
    field = mf.BetweenPoles(mf.FlatShim(0.2, 0.4, 2, length=0.3), 0.8)
    block = mf.Cuboid([0.2, 0.3, 0.2], [0, 0, 2]).moved([0, 0, 0.3])
    blocks = mf.BetweenPoles(block + block.moved([0, 0, -0.6]), 0.8)
    assert relative_error(field.B(IN_GAP[:2]), blocks.B(IN_GAP[:2])) < 1e-11
    assert np.isfinite(field.B([0.1, 0, 0.4])).all()
    either_side = field.B([[0.05, 0, 0.4 - 1e-8], [0.05, 0, 0.4 + 1e-8]])
    assert relative_error(field.B([0.05, 0, 0.4]), either_side.mean(axis=0)) < 1e-7


def test_the_outline_shows_the_poles():
    field = mf.BetweenPoles(mf.Cuboid([2, 4, 0.1], J).moved([5, 1, 0]), 1)
    np.testing.assert_allclose(box_of(field.local_outline()), [[3.5, -1.5, -0.5], [6.5, 3.5, 0.5]])


def test_a_source_that_is_added_afterwards_has_no_images():
    with pytest.warns(mf.CouplingWarning, match="inside one BetweenPoles"):
        mf.BetweenPoles(MAGNET, 0.8) + WIRE
    mf.BetweenPoles(MAGNET, 0.8) + mf.BetweenPoles(WIRE, 0.8) + mf.UniformField([0, 0, 1])
    mf.BetweenPoles(MAGNET, 0.8, mu=1) + WIRE


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (MAGNET, {"mu": 0.9}, "mu must be at least 1"),
        (mf.UniformField([0, 0, 1]), {}, "limited height"),
        (mf.Loop(1, 1).moved([0, 0, -0.41]), {}, r"reaches z = -0\.41 m"),
        (mf.Wire(1), {}, "runs on into the poles"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.BetweenPoles(source, 0.8, **options)


@pytest.mark.parametrize(
    ("first", "reflection", "decay", "exact"),
    [
        (1, 1.0, 2, math.pi**2 / 8),
        (2, 1.0, 2, math.pi**2 / 24),
        (1, 0.999, 1, math.atanh(0.999)),
        (1, 1e-6, 1, math.atanh(1e-6)),
    ],
)
def test_the_rule_for_a_row_of_images(first, reflection, decay, exact):
    places, weights = image_rule(first, 4, 5, reflection, decay)
    assert weights @ places**-decay == pytest.approx(exact, rel=1e-12)
    assert len(places) <= 2 + 5
