"""A map returns its data, on and near the axis too. The truth is Coulomb's field of point poles."""

import numpy as np
import pytest
from measures import differences
from poles import on_polar_grid, pole_pair, ring_of_poles

import magforge as mf

RADII = {
    "from the axis": 0.01 * np.arange(30),
    "from half a step": 0.01 * np.arange(0.5, 30),
    "from one step": 0.01 * np.arange(1, 30),
    "from three steps": 0.01 * np.arange(3, 30),
    "uneven": 0.3 * np.linspace(0, 1, 30) ** 1.3,
    "few": 0.01 * np.arange(6),
}
MAPS = {
    "radial": (lambda points: pole_pair(points, 0.15), [0]),
    "turn": (lambda points: pole_pair(points, 0.15, 0.06), range(0, 360, 5)),
    "sector": (lambda points: ring_of_poles(points, 3, 0.15, 0.1), range(0, 121, 4)),
    "wedge": (lambda points: pole_pair(points, 0.15, 0.06), range(150, 221, 2)),
}


def cylinder(r, phi, z):
    places = np.outer(r, np.exp(1j * np.asarray(phi)))
    return np.stack([places.real, places.imag, np.full(places.shape, z)], axis=-1)


def noisy(kind, r):
    field, degrees = MAPS[kind]
    phi = np.radians(degrees[: len(degrees) - (kind == "sector")])
    values = on_polar_grid(field, r, phi)
    values[r > 0] += np.random.default_rng(1).normal(0, 1e-4, values[r > 0].shape)
    return values, phi


@pytest.mark.parametrize("radii", RADII)
@pytest.mark.parametrize("kind", MAPS)
def test_noisy_nodes_are_met_and_clean_ones_give_the_field_off_the_plane(kind, radii):
    r = RADII[radii]
    values, phi = noisy(kind, r)
    plane = mf.MedianPlane.from_grid(values, r=r, phi=phi, smoothing=0)
    np.testing.assert_allclose(plane.B(cylinder(r, phi, 0))[..., 2], values, rtol=0, atol=1e-12)
    assert plane.largest_change < 1e-12

    field = MAPS[kind][0]
    plane = mf.MedianPlane.from_grid(on_polar_grid(field, r, phi), r=r, phi=phi, smoothing=0)
    points = cylinder(
        np.linspace(r[0], min(r[-2], 0.12), 25), np.linspace(phi[0], phi[-1], 7), 0.01
    )
    assert np.abs(plane.B(points) - field(points)).max() < (3e-5 if radii == "few" else 1e-5)


@pytest.mark.parametrize("order", [1, 2, 7, 11])
def test_a_narrow_bump_on_the_axis_at_any_order(order):
    r = 0.01 * np.arange(40)
    plane = mf.MedianPlane.from_grid(1 / (1 + (r / 0.04) ** 2), r=r, order=order, smoothing=0)
    between = np.linspace(0, 0.2, 81)
    misses = plane.B(cylinder(between, [1], 0))[:, 0, 2] - 1 / (1 + (between / 0.04) ** 2)
    assert np.abs(misses[::4]).max() < 1e-11
    assert np.abs(misses).max() < (3e-4 if order < 11 else 1e-3)  # the bump is four steps wide


@pytest.mark.filterwarnings("ignore::magforge.AccuracyWarning")  # noise swamps the last terms
@pytest.mark.parametrize("kind", MAPS)
def test_the_field_has_no_jump_no_curl_and_the_right_gradient(kind):
    r = RADII["from the axis"]
    values, phi = noisy(kind, r)
    plane = mf.MedianPlane.from_grid(values, r=r, phi=phi, order=3, smoothing=0)
    ray = cylinder(np.linspace(0, 0.15, 3001), [3.3], 0.002)[:, 0]
    # The trapezoidal rule on the gradient accounts for every step of B.
    slopes = plane.gradient(ray) @ (ray[1] - ray[0])
    assert np.abs(np.diff(plane.B(ray), axis=0) - (slopes[1:] + slopes[:-1]) / 2).max() < 1e-8
    points = ray[37::100]
    gradient = plane.gradient(points)
    np.testing.assert_allclose(gradient, differences(plane.B, points, 1e-6), rtol=0, atol=1e-7)
    np.testing.assert_allclose(gradient, gradient.transpose(0, 2, 1), rtol=0, atol=1e-14)
    steps = [plane.potential(points - d) - plane.potential(points + d) for d in 1e-7 * np.eye(3)]
    np.testing.assert_allclose(np.transpose(steps) / 2e-7, plane.B(points), rtol=0, atol=2e-9)


def test_a_cartesian_map_with_uneven_steps_meets_its_nodes():
    x, y = np.linspace(0, 1, 25) ** 1.5, np.array([-0.2, 0, 0.1, 0.4])
    values = np.random.default_rng(0).normal(1, 0.1, (25, 4))
    plane = mf.MedianPlane.from_grid(values, x=x, y=y, order=9, smoothing=0)
    nodes = np.stack(np.meshgrid(x, y, [0], indexing="ij"), axis=-1)[:, :, 0]
    np.testing.assert_allclose(plane.B(nodes)[..., 2], values, rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("kind", "radii", "point"),
    [("wedge", "from the axis", [0.001, 0, 0]), ("turn", "from three steps", [0.02, 0, 0])],
)
def test_the_core_ends_where_the_map_does(kind, radii, point):
    values, phi = noisy(kind, RADII[radii])
    plane = mf.MedianPlane.from_grid(values, r=RADII[radii], phi=phi)
    with pytest.warns(mf.AccuracyWarning, match="outside the map"):
        assert np.isnan(plane.B(point)).all()


def test_several_values_on_the_axis_are_reported():
    r, phi = RADII["from the axis"], np.radians(np.arange(0, 360, 10))
    with pytest.warns(mf.AccuracyWarning, match="on the axis"):
        plane = mf.MedianPlane.from_grid(
            1 + np.outer(1 + r, 0.1 * np.cos(3 * phi)), r=r, phi=phi, smoothing=0
        )
    assert plane.largest_change == pytest.approx(0.1)


@pytest.mark.filterwarnings("ignore::magforge.AccuracyWarning")
@pytest.mark.parametrize("order", [1, 3, 5, 7, 9])
@pytest.mark.parametrize("kind", ["radial", "sector", "cartesian"])
def test_the_truncation_error_is_at_least_a_third_of_the_true_one(kind, order):
    field, degrees = MAPS["turn" if kind == "cartesian" else kind]
    if kind == "cartesian":
        x = np.linspace(-0.3, 0.3, 61)
        values = field(np.stack(np.meshgrid(x, x, [0], indexing="ij"), axis=-1))[:, :, 0, 2]
        grid = {"x": x, "y": x}
    else:
        grid = {"r": RADII["from the axis"], "phi": np.radians(degrees)}
        values = on_polar_grid(field, **grid)
    plane = mf.MedianPlane.from_grid(values, **grid, order=order, smoothing=0)
    rings = np.linspace(0, 0.2, 21)
    points = np.concatenate([cylinder(rings, np.arange(7), z) for z in (0.02, 0.04, 0.06)])
    true = np.linalg.norm(plane.B(points) - field(points), axis=-1)
    # Below this, the error is that of interpolation, which the estimate leaves out.
    ratios = (plane.truncation_error(points) / true)[true > 1e-6]
    assert ratios.min() > 1 / 3
    assert np.median(ratios) < 3


@pytest.mark.parametrize("radii", RADII)
def test_a_polynomial_map_has_its_exact_field_far_above_the_axis(radii):
    """The polar spline alone would divide its errors by r**4 here."""
    r = RADII[radii]
    phi = np.radians(np.arange(0, 360, 5))
    x, y, _ = np.moveaxis(cylinder(r, phi, 0), -1, 0)
    plane = mf.MedianPlane.from_grid(1 + x + x * y + y**2, r=r, phi=phi, smoothing=0)
    points = cylinder([r[0], r[0] + 1e-4], [0.1, 2, 4], 0.05)
    x, y, z = np.moveaxis(points, -1, 0)
    exact = np.stack([z * (1 + y), z * (x + 2 * y), 1 + x + x * y + y**2 - z**2], axis=-1)
    np.testing.assert_allclose(plane.B(points), exact, rtol=0, atol=1e-12)


@pytest.mark.parametrize(("first", "bridged"), [(0.01, True), (0.011, False)])
@pytest.mark.filterwarnings("ignore:some points.*outside the map")
def test_a_hole_of_up_to_one_step_is_bridged(first, bridged):
    r = first + 0.01 * np.arange(30)
    plane = mf.MedianPlane.from_grid(1 - r**2, r=r)
    for quantity in (plane.B, plane.gradient, plane.potential, plane.truncation_error):
        assert np.isfinite(quantity([0, 0, 0.01])).all() == bridged
