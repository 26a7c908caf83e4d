"""Expected values: NGSolve's cases, closed forms for shells, and sources with closed forms."""

import pickle

import numpy as np
import pytest
from iron_cases import CASES, arguments, error
from measures import differences, relative_error

import magforge as mf

STEEL = mf.Material.frohlich(2000, 2.0)


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    field = mf.solve_iron(*arguments(CASES[name]))
    assert error(field, CASES[name]) / 3 < field.error_estimate < 1e-4
    assert max(error(field, CASES[name], kind) for kind in ("gap", "fringe")) < 1e-4
    strongest = max(np.hypot(*probe["B"]) for probe in CASES[name]["probes"])
    assert (
        error(field, CASES[name], "iron") * np.hypot(*CASES[name]["probes"][0]["B"])
        < 5e-3 * strongest
    )


@pytest.mark.parametrize("mu", [1e3, 1e5])
@pytest.mark.parametrize("shape", ["cylinder", "sphere"])
def test_shells(shape, mu):
    material, exact = mf.Material.linear(mu), mf.Shield(0.1, 0.02, mu, shape, applied=0.01)
    if shape == "cylinder":
        field = mf.solve_iron(
            [mf.Iron(mf.arc_points(0.12), material, [mf.arc_points(0.1)])], applied=(0.01, 0)
        )
    else:
        outline = [
            mf.arc_points(0.12, (-np.pi / 2, np.pi / 2)),
            mf.arc_points(0.1, (np.pi / 2, -np.pi / 2)),
        ]
        field = mf.solve_iron([mf.Iron(outline, material)], [], "axisymmetric", applied=(0, 0.01))
    points = np.outer([0, 0.05, 0.08, 0.15, 3], [0.48, 0.64, 0.6])
    assert relative_error(field.B(points[:3]), exact.B(points[:3])) < 1e-4
    assert relative_error(field.B(points[4:]), exact.B(points[4:])) < 1e-4
    in_iron = 0.11 * np.array([0.6, 0.8, 0])
    assert relative_error(field.H(in_iron), exact.H(in_iron)) < 1e-3


@pytest.mark.parametrize("method", ["fem-bem", mf.Dzyuba(20)], ids=str)
@pytest.mark.parametrize("symmetry", ["planar", "axisymmetric"])
def test_a_winding_in_air_is_a_bar_or_a_ring(symmetry, method):
    air = [mf.Iron(box(0.3, -0.1, 0.35, 0.05), mf.Material.linear(1))]
    field = mf.solve_iron(air, [mf.Winding(box(0.2, -0.1, 0.3, 0.1), 1e4)], symmetry, method=method)
    exact = (
        mf.Bar([0.1, 0.2, np.inf], 1e4).moved([0.25, 0, 0])
        if symmetry == "planar"
        else mf.Arc((0.2, 0.3), 0.2, 1e4)
    )
    points = np.array(
        [
            [0, 0, 0],
            [0.1, 0.05, 0.05],
            [0.23, 0.03, 0.03],
            [0.2 - 1e-7, 0, 0.02],
            [0.2, 0, 0],
            [0.33, 0.01, 0.01],
            [3, 1, 2],
        ]
    )
    assert relative_error(field.B(points), exact.B(points)) < 2e-3
    assert relative_error(field.B(points[[0, 1, 6]]), exact.B(points[[0, 1, 6]])) < 1e-5
    assert (
        relative_error(field.gradient(points[[1, 2, 6]]), exact.gradient(points[[1, 2, 6]])) < 2e-2
    )


def test_a_tighter_tolerance_is_met_and_probes_count():
    case = CASES["h_dipole_frohlich_10kAt"]
    inside = [probe["point"] for probe in case["probes"] if probe["kind"] == "iron"]
    assert error(mf.solve_iron(*arguments(case), 2e-6), case) < 2e-6
    assert error(mf.solve_iron(*arguments(case), probes=inside), case, "iron") < 2e-4


def test_a_wire_over_thick_iron_feels_its_image():
    wire = mf.Winding(mf.arc_points(0.002, centre=(0, 0.01), step=0.3), 100)
    slab = mf.Iron(box(-1, -1, 1, 0), mf.Material.linear(3))
    field = mf.solve_iron([slab], [wire])
    attraction = 0.5 * mf.MU0 * 100**2 / (2 * np.pi * 0.02)
    assert field.force(wire) == pytest.approx([0, -attraction, 0], abs=0.01 * attraction)
    assert field.force(slab) == pytest.approx(-field.force(wire), abs=1e-3 * attraction)
    with pytest.raises(mf.InputError, match="net current"):
        field.energy()


def test_the_inductance_of_a_two_wire_line_and_of_a_ring():
    line = mf.mirrored(
        [mf.Winding(mf.arc_points(0.01, centre=(0.05, 0), step=0.1), 7)], "x", reverse_currents=True
    )
    field, exact = mf.solve_iron([], line), mf.MU0 / np.pi * (np.log(10) + 0.25)
    assert field.inductance(7) == pytest.approx(exact, rel=1e-4)
    assert field.energy() == pytest.approx(exact * 49 / 2, rel=1e-4)
    ring = mf.solve_iron(
        [], [mf.Winding(mf.arc_points(0.01, centre=(1, 0), step=0.1), 7)], "axisymmetric"
    )
    assert 2 * ring.energy() / 49 == pytest.approx(mf.MU0 * (np.log(800) - 1.75), rel=2e-4)


def test_the_force_on_an_armature_is_the_slope_of_the_coenergy():
    def solve(gap):
        pot = [
            [0, 0],
            [0.02, 0],
            [0.02, -0.04],
            [0.04, -0.04],
            [0.04, 0],
            [0.05, 0],
            [0.05, -0.05],
            [0, -0.05],
        ]
        bodies = [mf.Iron(pot, STEEL), mf.Iron(box(0, gap, 0.05, gap + 0.01), STEEL)]
        field = mf.solve_iron(
            bodies, [mf.Winding(box(0.02, -0.04, 0.035, -0.01), 6000)], "axisymmetric"
        )
        return field.inductance(1) - field.energy(), [
            field.force(body)[2] for body in [*bodies, *field._layout.windings]
        ]

    armature = solve(0.004)[1]
    assert armature[1] == pytest.approx((solve(0.0041)[0] - solve(0.0039)[0]) / 2e-4, rel=3e-3)
    assert sum(armature) == pytest.approx(0, abs=1e-3 * abs(armature[1]))


def pinwheel():
    """Four poles with no mirror, of two materials that touch, with windings that touch them."""
    pole = [[0.02, -0.008], [0.08, -0.02], [0.08, 0.012], [0.025, 0.01]]
    yoke = [[0.08, -0.08], [0.1, -0.1], [0.1, 0.1], [0.08, 0.08]]
    iron = mf.repeated([mf.Iron(pole, STEEL), mf.Iron(yoke, mf.Material.linear(300))], 4)
    return iron, mf.repeated(
        [mf.Winding(box(0.06, 0.02, 0.08, 0.04), 9000)], 4, reverse_currents=True
    )


def test_rotational_symmetry_changes_only_the_cost():
    cheap, whole = (mf.solve_iron(*pinwheel(), use_symmetry=use) for use in (True, False))
    points = np.array([[0.01, 0.003, 0], [-0.004, 0.012, 1], [-0.03, -0.04, 0]])
    assert len(cheap._mesh.symmetry) == 4
    assert relative_error(cheap.B(points), whole.B(points)) < 3e-4
    inside = np.array([[-0.0513, 0.0021, 0], [0.0117, -0.0907, 0]])
    assert relative_error(cheap.H(inside), whole.H(inside)) < 5e-2
    assert (
        relative_error(
            cheap.gradient([*points, *inside]), differences(cheap.B, [*points, *inside], 1e-6)
        )
        < 1e-4
    )


@pytest.mark.parametrize("seed", range(6))
def test_unseen_shapes_meet_a_much_finer_solution(seed):
    generator = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 7, endpoint=False) + generator.uniform(-0.3, 0.3, 7)
    star = generator.uniform(0.03, 0.1, (7, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    iron = [mf.Iron(star + np.array([0.15, z]), STEEL) for z in (-0.11, 0.11)]
    model = (
        iron,
        [mf.Winding(box(0.27, -0.05, 0.32, 0.02), 2e5)],
        ("planar", "axisymmetric")[seed % 2],
    )
    points = np.array([[0.15, 0, 0], [0.02, 0, 0], [0.4, 0.1, 0.1]])
    field, fine = mf.solve_iron(*model), mf.solve_iron(*model, 4e-6)
    assert np.abs(field.B(points) - fine.B(points)).max() < 1e-4 * np.abs(fine.B(points)).max()


def test_across_a_pole_face_the_normal_field_is_continuous():
    field = pickle.loads(pickle.dumps(mf.solve_iron(*arguments(CASES["pot_axisym_linear_mu1e3"]))))
    below, on, above = field.B([[0.03, 0, 0.02 + step] for step in (-1e-8, 0, 1e-8)])
    assert below[2] == pytest.approx(above[2], rel=1e-3)
    assert on == pytest.approx((below + above) / 2, abs=1e-4)


def test_a_sweep_starts_from_the_last_point_and_zero_current_is_no_fault():
    iron, windings, _ = arguments(CASES["c_dipole_frohlich_10kAt"])
    off, _, near, full = mf.sweep_iron(iron, windings, [0, 1, 2.95, 3])
    assert not off.B([0, 0, 0]).any()
    assert error(full, CASES["c_dipole_frohlich_30kAt"]) < 1e-4
    assert len(full.history[0].steps) <= 3 and near.excitation == 2.95


def test_a_solve_that_does_not_converge_raises_with_its_history():
    with pytest.raises(mf.ConvergenceError) as caught:
        mf.solve_iron(*arguments(CASES["c_dipole_frohlich_30kAt"]), max_steps=2)
    assert len(caught.value.history) == 2


@pytest.mark.parametrize(
    "name",
    [f"{shape}_linear_mu1e{n}" for shape in ("c_dipole", "h_dipole", "pot_axisym") for n in (3, 5)],
)
def test_the_papers_method(name):
    field = mf.solve_iron(*arguments(CASES[name]), method="dzyuba")
    assert error(field, CASES[name]) < min(
        2e-2 if "pot" in name else 2e-3, 3 * field.error_estimate
    )
    assert all(rule.kept for rule in field.rules)


@pytest.mark.parametrize(
    "options", [{}, {"alpha": 0.01}, {"alpha": 0.01, "weights": "uniform"}], ids=str
)
def test_the_papers_two_iterations_agree(options):
    case = CASES["h_dipole_frohlich_30kAt"]
    newton, simple = (
        mf.solve_iron(*arguments(case), method=mf.Dzyuba(150, iteration=i, **options))
        for i in ("newton", "simple")
    )
    assert relative_error(simple.B([0, 0, 0]), newton.B([0, 0, 0])) < 1e-3
    assert error(newton, case) < 5e-2 and len(newton.history) < len(simple.history)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.Iron([[0, 0], [1, 1], [1, 0], [0, 1]], STEEL), r"itself at \(0.5, 0.5\)"),
        (lambda: mf.Iron(box(0, 0, 1, 1), STEEL, [box(0.5, 0.5, 2, 0.7)]), "holes must lie inside"),
        (lambda: mf.Iron(box(0, 0, 1, 1), 1000), "Material"),
        (
            lambda: mf.solve_iron(
                [mf.Iron(box(0, 0, 1, 1), STEEL)], [mf.Winding(box(0.8, 0, 2, 1), 1)]
            ),
            r"iron 1 and winding 1 overlap at \(0.9",
        ),
        (lambda: mf.solve_iron([mf.Iron(box(-1, 0, 1, 1), STEEL)], [], "axisymmetric"), "r = -1"),
        (lambda: mf.solve_iron([], []), "at least one"),
        (
            lambda: mf.solve_iron(
                [mf.Iron(box(0, 0, 1, 1), STEEL), mf.Iron(box(0, 1 + 1e-7, 1, 2), STEEL)],
                applied=(0, 1),
            ),
            "too thin",
        ),
    ],
)
def test_refusals(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()
