"""Laws that any solution obeys, on models without symmetry, and the solver's limiting cases."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iron_cases import box
from measures import differences, relative_error
from scipy import integrate
from scipy.spatial.transform import Rotation

import magforge as mf

LINEAR = mf.Material.linear(40)
STEEL = mf.Material.frohlich(300, 1.5)
POINTS = np.array([[0.03, 0, 0.06], [0.13, 0.02, -0.02], [0.02, 0.07, 0.1]])
both_geometries = pytest.mark.parametrize("symmetry", ["planar", "axisymmetric"])
# The axisymmetric solver is the slower one.
both_one_slow = pytest.mark.parametrize(
    "symmetry", ["planar", pytest.param("axisymmetric", marks=pytest.mark.slow)]
)
few = settings(derandomize=True, deadline=None, database=None, max_examples=2)
leans = st.floats(-0.008, 0.008)


def bodies(material, lean=0.0, currents=(4e4, -4e4)):
    """A yoke and two windings."""
    outline = np.array([[0.01, -0.03], [0.04, -0.03 + lean], [0.04 + lean, 0.02], [0.015, 0.015]])
    return [
        mf.Iron(outline, material),
        mf.Winding(box(0.06, -0.03, 0.08, -0.01), currents[0]),
        mf.Winding(box(0.07 + lean, 0.01, 0.09, 0.04), currents[1]),
    ]


def solve(parts, symmetry, tolerance=1e-3, **options):
    iron = [part for part in parts if isinstance(part, mf.Iron)]
    windings = [part for part in parts if isinstance(part, mf.Winding)]
    return mf.solve_iron(iron, windings, symmetry, tolerance, **options)


def redrawn(body, outline, factor=1):
    if isinstance(body, mf.Iron):
        return mf.Iron(outline, body.material)
    return mf.Winding(outline, factor * body.ampere_turns)


@both_geometries
@pytest.mark.parametrize("material", [LINEAR, pytest.param(STEEL, marks=pytest.mark.slow)], ids=str)
@pytest.mark.parametrize("moving", [0, 1], ids=["iron", "winding"])
@few
@given(lean=leans)
def test_force_is_the_slope_of_the_coenergy(symmetry, material, moving, lean):
    parts = bodies(material, lean)

    def coenergy(height):
        shifted = list(parts)
        shifted[moving] = redrawn(parts[moving], parts[moving].outline + np.array([0, height]))
        field = solve(shifted, symmetry)
        return field.inductance(1) - field.energy()

    force = solve(parts, symmetry).force(parts[moving])
    slope = (coenergy(5e-4) - coenergy(-5e-4)) / 1e-3
    upwards = force[1 if symmetry == "planar" else 2]
    assert upwards == pytest.approx(slope, abs=3e-3 * np.linalg.norm(force))


@both_one_slow
@few
@given(lean=leans)
def test_mutual_inductance_is_reciprocal(symmetry, lean):
    """Each winding's flux through the other, as its mean of A_z or of r A_phi."""
    nodes, weights = np.polynomial.legendre.leggauss(5)
    unit = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    linkages = []
    for currents, other in [((1, 0), 2), ((0, 1), 1)]:
        parts = bodies(LINEAR, lean, currents)
        corners = parts[other].outline
        points = corners.mean(axis=0) + unit * np.ptp(corners, axis=0) / 2
        potential = solve(parts, symmetry, 1e-4)._section("potential", points)[:, 0]
        linkages.append(potential @ np.outer(weights, weights).ravel() / 4)
    assert linkages[0] == pytest.approx(linkages[1], rel=1e-4, abs=0)


@both_one_slow
@few
@given(exponent=st.floats(1, 6), sign=st.sampled_from([-1, 1]))
def test_size_and_current_scale_together_in_saturated_iron(symmetry, exponent, sign):
    factor = 10 ** (-sign * exponent)
    parts = bodies(STEEL)
    scaled = [redrawn(part, factor * part.outline, sign * factor) for part in parts]
    field = solve(parts, symmetry)
    other = solve(scaled, symmetry)
    volume = factor ** (2 if symmetry == "planar" else 3)
    assert relative_error(sign * other.B(factor * POINTS), field.B(POINTS)) < 1e-3
    assert other.energy() / volume == pytest.approx(field.energy(), rel=1e-3)
    assert relative_error(other.force(scaled[0]) * factor / volume, field.force(parts[0])) < 1e-3


@both_one_slow
def test_energy_is_the_work_of_raising_the_current(symmetry):
    nodes, weights = np.polynomial.legendre.leggauss(8)
    field = solve(bodies(STEEL), symmetry)
    shares = (nodes + 1) / 2
    linkages = [step.inductance(1) / step.excitation for step in field.swept(shares)]
    coenergy = weights @ linkages / 2
    assert field.energy() == pytest.approx(field.inductance(1) - coenergy, rel=5e-4)


def test_the_energy_density_of_a_sharp_knee():
    """Against the integral of B dH, from Frohlich's law as it is written."""
    chi, saturation, h = 1e5, 2.0, 0.5

    def flux(h):
        return h + chi * h / (1 + chi * h / saturation)

    coenergy = integrate.quad(flux, 0, h, points=[1e-5, 1e-3], epsrel=1e-12)[0]
    density = mf.Material.frohlich(chi, saturation)._energy_density(np.array([flux(h)]))
    assert mf.MU0 * density == pytest.approx(h * flux(h) - coenergy, rel=1e-7)


@both_geometries
def test_limiting_cases(symmetry):
    parts = bodies(STEEL)
    off, forwards, backwards = mf.sweep_iron(parts[:1], parts[1:], [0, 1, -1], symmetry, 1e-3)
    assert not off.B(POINTS).any() and not off.force(parts[0]).any() and off.energy() == 0
    assert relative_error(-backwards.B(POINTS), forwards.B(POINTS)) < 1e-3
    assert relative_error(backwards.force(parts[1]), forwards.force(parts[1])) < 1e-3
    assert not solve(parts[:1], symmetry).B(POINTS).any()
    vacuum = solve(bodies(mf.Material.linear(1))[:1], symmetry, applied=(0, 2))
    uniform = [0, 2, 0] if symmetry == "planar" else [0, 0, 2]
    np.testing.assert_allclose(vacuum.B([*POINTS, [0.02, 0, 0]]), [uniform] * 4, atol=1e-6)
    with pytest.raises(mf.InputError, match="applied field"):
        vacuum.energy()


def test_the_force_between_two_rings_is_that_of_their_closed_form_fields():
    windings = bodies(LINEAR)[1:]
    lower = mf.Arc((0.06, 0.08), 0.02, 4e4).moved([0, 0, -0.02])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    r, z = np.meshgrid(0.08 + 0.01 * nodes, 0.025 + 0.015 * nodes)
    radial = lower.B(np.stack([r, 0 * r, z], axis=-1))[..., 0]
    repulsion = 4e4 * 2 * np.pi * weights @ (r * radial) @ weights / 4
    force = solve(windings, "axisymmetric", 1e-4).force(windings[1])
    assert repulsion > 0 and force == pytest.approx([0, 0, repulsion], rel=1e-4)


@both_geometries
def test_a_placed_and_pickled_field_is_the_same_field(symmetry):
    parts = mf.mirrored([redrawn(p, p.outline + np.array([0, 0.05])) for p in bodies(STEEL)], "y")
    whole = solve(parts, symmetry, use_symmetry=False)
    turn = Rotation.from_rotvec([0.3, -0.8, 0.5])
    offset = np.array([1.0, 2, -3])
    placed = pickle.loads(pickle.dumps(solve(parts, symmetry).rotated(turn).moved(offset)))
    points = np.array([[0.12, 0.01, -0.02], [0.03, 0.001, 0.001], [0.005, -0.11, -0.1]])
    there = turn.apply(points) + offset
    for field in (placed, placed.swept([1])[0]):
        assert relative_error(field.H(there), turn.apply(whole.H(points))) < 2e-3
        assert field.energy() == pytest.approx(whole.energy(), rel=1e-3)
        for part in parts[3:5]:
            assert relative_error(field.force(part), turn.apply(whole.force(part))) < 2e-3
    assert relative_error(placed.gradient(there), differences(placed.B, there, 1e-6)) < 1e-5


@pytest.mark.parametrize("distance", [0.5, 2.0])
def test_a_weak_force_between_thin_rings(distance):
    """Against J x B in the closed-form field of the other ring."""
    square = 0.005 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    rings = [mf.Winding(np.add(square, [0.1, z]), 1000) for z in (distance, 0)]
    nodes, weights = np.polynomial.legendre.leggauss(6)
    r, z = np.meshgrid(0.1 + 0.005 * nodes, distance + 0.005 * nodes)
    radial = mf.ThickSolenoid([0.095, 0.105], 0.01, 1000).B(np.stack([r, 0 * r, z], -1))[..., 0]
    expected = -2 * np.pi * 1000 * weights @ (r * radial) @ weights / 4
    assert mf.solve_iron([], rings, "axisymmetric").force(rings[0])[2] == pytest.approx(
        expected, rel=1e-4
    )


def test_a_weak_force_between_thin_wires():
    """mu0 I**2/(2 pi d). A winding that touches another cannot be given so closely."""
    section = 1e-3 * np.array([[0, 0], [4, 0], [3, 2], [0, 2]])
    go = mf.Winding(section, 1000)
    back = mf.Winding(np.add(section, [1, 0]), -1000)
    assert mf.solve_iron([], [go, back]).force(go) == pytest.approx([-0.2, 0, 0], abs=2e-5)
    idle = mf.Winding(section * [1, -1], 1e-3)
    with pytest.warns(mf.AccuracyWarning, match="leave a gap"):
        mf.solve_iron([], [go, idle, back]).force(go)
