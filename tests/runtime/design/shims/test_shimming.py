import numpy as np
import pytest
from measures import differences, relative_error

import magforge as mf

LINE = np.outer(np.linspace(0.2, 0.6, 161), [1, 0, 0])
PLATE = mf.FlatShim(0.004, 0.04, 2.1, thin=True)
SITES = [PLATE.moved([x, 0, 0]) for x in np.linspace(0.2, 0.6, 21)]
PLANTED = {3: 0.001, 9: 0.003, 10: 0.002, 16: 0.0015}


def planted(thin=True):
    return mf.Sum(
        mf.FlatShim(t, 0.04, 2.1, thin=thin).moved([0.2 + 0.02 * n, 0, 0])
        for n, t in PLANTED.items()
    )


def thicknesses(design):
    return {site: piece.thickness for site, piece in zip(design.sites, design.pieces, strict=True)}


def test_a_flat_pair_with_its_images_meets_the_closed_form():
    x, h, gap = np.array([0, 0.05, 0.3, 1]), 0.05, 0.8
    exact = (
        2.1
        * 0.002
        / gap
        * np.sin(2 * np.pi * h / gap)
        / (np.cosh(2 * np.pi * x / gap) - np.cos(2 * np.pi * h / gap))
    )
    field = mf.BetweenPoles(mf.FlatShim(0.002, 2 * h, 2.1, thin=True), gap)
    np.testing.assert_allclose(field.B(np.outer(x, [1, 0, 0]))[:, 2], exact, rtol=1e-9)


SOURCES = {
    "loop": mf.Loop(0.3, 100).moved([0, 0, 0.1]),
    "magnet": mf.Cuboid([0.1, 0.2, 0.1], [1, 0.5, 0.3]).moved([0, 0.1, -0.2]),
    "short": mf.FlatShim(0.01, 0.2, 2, 0.3, height=0.25),
    "rod": mf.RodShim(1e-4, 0.2, 2, pair=False),
    "curved": mf.CurvedShim(0.01, 0.2, 2, 0.3, 1, height=0.2),
}


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("mu", [5, 1000, np.inf])
def test_the_field_meets_the_conditions_on_the_poles(name, mu):
    field = mf.BetweenPoles(SOURCES[name], 0.8, mu)
    for side in (1, -1):
        sides = [[0.2, 0.15, side * (0.4 + step)] for step in (-1e-10, 1e-10)]
        (air, iron), scale = field.B(sides), np.linalg.norm(field.B(sides[0]))
        assert air[2] == pytest.approx(iron[2], abs=1e-7 * scale)
        assert air[:2] == pytest.approx(iron[:2] / mu, abs=1e-7 * scale)
    point = [[0.1, 0.2, 0.05]]
    assert relative_error(field.gradient(point), differences(field.B, point, 1e-4)) < 1e-7


def test_a_shim_that_stops_short_loses_what_its_images_say():
    full, short = (
        mf.BetweenPoles(mf.FlatShim(0.006, 0.04, 2, thin=True, height=h), 0.8).B([0.01, 0, 0])[2]
        for h in (np.inf, 0.379)
    )
    assert short / full - 1 == pytest.approx(-(np.pi**2) * 0.05 * 5e-4 / 0.64, rel=0.01)


def test_a_source_inside_a_pole_is_refused():
    with pytest.raises(mf.InputError, match="inside a pole"):
        mf.BetweenPoles(mf.Cuboid([1, 1, 1], [0, 0, 1]), 0.5)


def test_a_saturated_shim_agrees_with_the_iron_solver():
    steel = mf.Material.frohlich(4000, 2.1)
    plates = mf.mirrored(
        [mf.Iron([[-0.0015, 0.04], [0.0015, 0.04], [0.0015, 0.14], [-0.0015, 0.14]], steel)], "y"
    )
    points = np.outer(np.linspace(0, 0.1, 6), [1, 0, 0])
    solved = mf.solve_iron(plates, applied=(0, 1.5), tolerance=1e-5).B(points)[:, 1] - 1.5
    model = mf.FlatShim(0.003, 0.08, 2.1, height=0.1).B(points)[:, 2]
    assert np.abs(model - solved).max() < 0.01 * model.max()


def test_budkers_example_and_a_narrower_gap():
    his, near = mf.main_shim(0.08, 0.256), mf.main_shim(0.08, 0.256, least_gap=0.02 * np.sqrt(7))
    assert (his.offset, his.gap, his.channel_field) == pytest.approx((0.04, 0.08, 0.256))
    assert (his.thickness, his.worst_residual) == pytest.approx((0.03064, -0.0130), rel=5e-3)
    assert (near.offset, near.channel_field) == pytest.approx((0.01, 0.256 / 7))
    assert (np.diff(his.trade["channel_field"]) > 0).all() and (
        np.diff(his.trade["worst_residual"]) > 0
    ).all()
    with pytest.raises(mf.InputError, match="least_gap.*0.08"):
        mf.main_shim(0.08, 0.256, least_gap=0.09)


@pytest.mark.parametrize(
    "options",
    [{"thin": False}, {"thin": False, "radius": 2, "length": 0.8}, {"poles": 0.6}],
    ids=str,
)
def test_other_main_shims_match_the_dip_and_its_slope(options):
    found = mf.main_shim(0.08, 0.256, least_gap=0.06, **options)
    assert found.gap == pytest.approx(0.06)
    assert (found.field.B([0, 0, 0])[2], found.field.gradient([0, 0, 0])[2, 0]) == pytest.approx(
        (0.256, -6.4)
    )


@pytest.mark.parametrize("objective", ["rms", "peak"])
@pytest.mark.parametrize("thin", [True, False])
def test_planted_shims_are_recovered_from_their_noisy_field(objective, thin):
    measured = (
        1.5 - planted(thin).B(LINE)[:, 2] + np.random.default_rng(1).normal(0, 2e-5, len(LINE))
    )
    sites = [
        mf.FlatShim(0.004, 0.04, 2.1, thin=thin).moved([x, 0, 0]) for x in np.linspace(0.2, 0.6, 21)
    ]
    found = thicknesses(mf.design_shims(measured, 1.5, LINE, sites, objective))
    assert [found.get(n, 0) for n in range(21)] == pytest.approx(
        [PLANTED.get(n, 0) for n in range(21)], abs=5e-6
    )
    exact = mf.design_shims(
        measured + 0.1,
        1.5,
        LINE,
        sites,
        objective,
        free_level=True,
        stock=np.arange(1, 9) * 5e-4,
        max_pieces=4,
    )
    assert thicknesses(exact) == pytest.approx(PLANTED)


@pytest.mark.parametrize("poles", [None, 0.3])
def test_refining_finds_a_shim_between_sites(poles):
    truth = mf.FlatShim(0.002, 0.045, 2.1, thin=True).moved([0.407, 0, 0])
    measured = 1.5 - (mf.BetweenPoles(truth, poles) if poles else truth).B(LINE)[:, 2]
    design = mf.design_shims(measured, 1.5, LINE, SITES, max_pieces=1, travel=0.01, poles=poles)
    assert (design.pieces[0].gap, design.pieces[0].thickness) == pytest.approx(
        (0.045, 0.002), rel=1e-4
    )
    assert design.sensitivity[0, 0] == pytest.approx(
        np.abs(np.gradient(measured, LINE[:, 0])).max(), rel=0.02
    )


@pytest.mark.parametrize("objective", ["rms", "peak"])
@pytest.mark.parametrize("extra", [{}, {"stock": [1e-4, 2e-4, 5e-4], "max_pieces": 8}], ids=str)
def test_limits_are_kept_and_bind(objective, extra):
    measured, channel = mf.MedianPlane.from_formula("1.5 - 0.3*r^2", order=3), [0.65, 0, 0]
    free = mf.design_shims(measured, 1.5, LINE, SITES, objective)
    held = mf.design_shims(
        measured, 1.5, LINE, SITES, objective, index=(0.01, 0.5), channel=(channel, 3e-3), **extra
    )
    total = measured + held.field
    index = -LINE[:, 0] * total.gradient(LINE)[:, 2, 0] / total.B(LINE)[:, 2]
    assert free.field.B(channel)[2] > 3.001e-3 > held.field.B(channel)[2] > 0
    assert index.min() > 0.01 - 1e-5 and index.max() < 0.5 + 1e-5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"index": (5, 6)}, "field index cannot be met"),
        ({"clearance": 0.05}, "beam clearance"),
        ({"index": (0.002, 0.004), "channel": ([0.3, 0, 0], 0)}, "cannot be met"),
    ],
)
def test_an_infeasible_request_names_its_constraint(options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.design_shims(mf.UniformField([0, 0, 1.5]), 1.5, LINE, SITES, **options)


def test_a_weak_main_field_draws_a_warning():
    with pytest.warns(mf.AccuracyWarning, match="saturate"):
        mf.design_shims(0.1 - planted().B(LINE)[:, 2], 0.1, LINE, SITES)
