"""Laws that any field must obey, and sources that must equal each other."""

import pickle

import numpy as np
import pytest
from accuracy import BOX, DENTED, ELL, QUADS, SKEW, TRIANGLES, J
from measures import BACKENDS, differences, relative_error

import magforge as mf

# Each takes a scale. Currents grow with it, so that B stays the same at scaled points.
SOURCES = {
    "loop": lambda s: mf.Loop(0.7 * s, s),
    "polyline": lambda s: mf.Polyline(s * DENTED[[0, 1, 3, 7, 0]], s),
    "wire": lambda s: mf.Wire(s),
    "solenoid": lambda s: mf.Solenoid(0.4 * s, s, s),
    "endless bar": lambda s: mf.Bar([s, 0.5 * s, np.inf], s),
    "bar": lambda s: mf.Bar([s, 0.5 * s, 0.8 * s], s),
    "arc": lambda s: mf.Arc((0.2 * s, 0.8 * s), 0.9 * s, s, (-1, 3)),
    "thick solenoid": lambda s: mf.ThickSolenoid((0, 0.6 * s), s, s),
    "cone": lambda s: mf.ConicalCoil((0.1 * s, 0.4 * s), 0.3 * s, s, s),
    "racetrack": lambda s: mf.Racetrack((0.1 * s, 0.5 * s), s, 0.8 * s, s),
    "cuboid": lambda s: mf.Cuboid([s, 0.5 * s, 0.8 * s], J),
    "cylinder": lambda s: mf.Cylinder(0.5 * s, s, J),
    "rod": lambda s: mf.Cylinder(0.02 * s, s, J),
    "polyhedron": lambda s: mf.Polyhedron(s * DENTED, TRIANGLES, J),
    "needle": lambda s: mf.Polyhedron(s * BOX * [0.01, 0.02, 1], QUADS, J),
    "prism": lambda s: mf.ExtrudedPolygon(s * ELL, s, J),
    "dipole": lambda s: mf.Dipole(s**3 * np.array(J)),
    "curved shim": lambda s: mf.CurvedShim(0.5 * s, 0.4 * s, 2, 2 * s, 1.5 * s),
    "thin curved shim": lambda s: mf.CurvedShim(0.1 * s, 0.4 * s, 2, 2 * s, 1.5 * s, thin=True),
    "first order": lambda s: mf.CurvedShim(0.1 * s, 0.4 * s, 2, 2 * s, 900 * s, first_order=True),
}
OPEN = ("bar", "arc")  # their current starts and stops, so Ampere's law has another term
DISTANCES = np.concatenate([np.full(25, 0.3), np.geomspace(1, 200, 15)])[:, None]
POINTS = np.random.default_rng(5).normal(size=(40, 3)) * DISTANCES
every_source = pytest.mark.parametrize("name", SOURCES)


def curl(slopes):
    return (slopes - slopes.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]]


@every_source
@pytest.mark.parametrize("backend", BACKENDS, indirect=True)
def test_the_gradient_is_that_of_the_field_and_has_no_divergence(name, backend):
    source = SOURCES[name](1)
    slopes = source.gradient(POINTS)
    expected = differences(source.B, POINTS, 1e-4 * DISTANCES)
    assert relative_error(slopes, expected) < 1e-8
    divergence = np.abs(np.trace(slopes, axis1=1, axis2=2)) / np.linalg.norm(slopes, axis=(1, 2))
    assert divergence[: 25 if name == "first order" else None].max() < (
        1e-4 if name == "first order" else 1e-9
    )


@pytest.mark.parametrize("name", [name for name in SOURCES if name not in OPEN])
def test_there_is_no_curl_outside(name):
    slopes = SOURCES[name](1).gradient(POINTS[np.hypot(*POINTS.T[:2]) > 1.2])
    assert (np.linalg.norm(curl(slopes), axis=1) < 1e-9 * np.linalg.norm(slopes, axis=(1, 2))).all()


@pytest.mark.parametrize(
    ("name", "point", "density"),
    [
        ("endless bar", [0.1, 0.2, 3], [0, 0, 2]),
        ("thick solenoid", [0, 0.2, 0.1], [-1 / 0.6, 0, 0]),
        ("cone", [0.4, 0, 0], [0, 1 / 0.3, 0]),
        ("racetrack", [-0.3, 0.5, 0.1], [0, -1 / 0.32, 0]),
    ],
)
def test_inside_a_winding_the_curl_is_its_current(name, point, density):
    assert curl(SOURCES[name](1).gradient([point]))[0] / mf.MU0 == pytest.approx(density, abs=1e-7)


@pytest.mark.parametrize(
    "name", ["loop", "solenoid", "thick solenoid", "cone", "racetrack", "cuboid", "cylinder"]
)
def test_amperes_law_along_the_axis(name):
    nodes, weights = np.polynomial.legendre.leggauss(60)
    cuts = np.arctan([-np.inf, -0.5, -0.4, 0.4, 0.5, np.inf])
    angles = (cuts[:-1, None] + np.diff(cuts)[:, None] * (nodes + 1) / 2).ravel()
    along = SOURCES[name](1).H(np.outer(np.tan(angles), [0, 0, 1]))[:, 2] / np.cos(angles) ** 2
    circulation = along @ np.outer(np.diff(cuts) / 2, weights).ravel()
    magnet = name in ("cuboid", "cylinder")
    assert circulation == pytest.approx(
        0 if magnet else 1, abs=1e-4
    )  # a magnet's H is some 1e5 A/m


@every_source
def test_scaling_and_rotation(name):
    source = SOURCES[name](1)
    for scale in (2.0**-20, 1000):
        assert relative_error(SOURCES[name](scale).B(scale * POINTS), source.B(POINTS)) < 4e-12
    placed = pickle.loads(pickle.dumps(source.rotated(SKEW).moved([1, 2, 3])))
    assert (
        relative_error(
            placed.H(SKEW.apply(POINTS) + np.array([1, 2, 3])), SKEW.apply(source.H(POINTS))
        )
        < 2e-12
    )


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        (mf.Cuboid([1, 1, 1], J), mf.Polyhedron(BOX, QUADS, J)),
        (mf.Cuboid([1, 1, 1], J), mf.ExtrudedPolygon(BOX[[0, 2, 6, 4], :2], 1, J)),
        (
            mf.Cylinder(0.5, 1, J),
            sum(mf.Cylinder(0.5, 0.5, J).moved([0, 0, z]) for z in (-0.25, 0.25)),
        ),
        (mf.Solenoid(0.5, 2, 1), mf.Cylinder(0.5, 2, [0, 0, mf.MU0 / 2])),
        (
            mf.ThickSolenoid((0.2, 0.5), 1, 1),
            mf.Arc((0.2, 0.5), 1, 1, (0, 2)) + mf.Arc((0.2, 0.5), 1, 1, (2, 2 * np.pi)),
        ),
        (mf.ThickSolenoid((0.2, 0.5), 1, 1), mf.ConicalCoil((0.2, 0.2), 0.3, 1, 1)),
        (mf.Loop(0.7, 1), mf.Arc((0.7 - 1e-6, 0.7 + 1e-6), 2e-6, 1)),
        (mf.Bar([1, 0.5, np.inf], 1), mf.Bar([1, 0.5, 1e8], 1)),
        (mf.FlatShim(0.3, 0.4, 2, 1), mf.CurvedShim(0.3, 0.4, 2, 1, 1e11)),
        (mf.UniformField([0, 0, 1]), mf.Solenoid(1000, 1e9, 1e9 / mf.MU0)),
    ],
    ids=lambda source: type(source).__name__,
)
def test_superposition_and_limits(whole, parts):
    assert relative_error(parts.B(POINTS), whole.B(POINTS)) < 4e-11


def test_the_first_order_form_errs_as_the_square_of_the_curvature():
    errors = [
        mf.CurvedShim(0.1, 0.4, 2, 1, r, first_order=True).curvature_error([0.3, 0.2, 0])
        for r in (10, 100)
    ]
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.1)
