"""The inferred mu and the nearness to saturation."""

import pytest
from limits import lower_limit
from shield_cases import by_finite_elements

import magforge as mf


def test_mu_is_inferred_from_the_references():
    assert mf.infer_mu(mf.Shield([0.45, 0.51], 1e-3, 1), 275.794) == pytest.approx(3e4, rel=1e-5)
    assert mf.infer_mu(mf.FiniteShield([(0.1, 0.4, 1e-3, 1)]), 74.374, "axial") == pytest.approx(
        3e4, rel=3e-5
    )


def test_mu_is_inferred_from_finite_elements():
    case = by_finite_elements()["thick wall, holed"]
    *dimensions, mu = case["layers"][0]
    shape = mf.FiniteShield([(*dimensions, 7)], case["holes"])
    for direction in ("axial", "transverse"):
        found = mf.infer_mu(shape, case[direction]["factor"], direction)
        assert found == pytest.approx(mu, rel=3e-4)


@pytest.mark.parametrize("mu", [3, 9e7])
def test_mu_is_sought_from_1_to_1e8(mu):
    factor = mf.shielding_factor([1], 0.1, mu, "sphere", multipole=2)
    spheres = mf.Shield([1], 0.1, 50, "sphere", multipole=2)
    assert mf.infer_mu(spheres, factor, "axial") == pytest.approx(mu, rel=1e-8)


def test_a_mu_that_is_not_known_is_not_given_silently(monkeypatch):
    leaky = mf.FiniteShield([(0.1, 0.2, 5e-3, 3e7)], 0.06, resolution=8)
    with pytest.warns(mf.AccuracyWarning, match="hardly depends on mu") as caught:
        mf.infer_mu(leaky, leaky.factor("axial"), "axial")
    assert caught[0].filename == __file__
    with pytest.raises(mf.InputError, match="no mu gives"):
        mf.infer_mu(leaky, 1e5, "axial")
    lower_limit(monkeypatch, "brentq", 2)
    with pytest.raises(mf.ConvergenceError, match="mu was not found"):
        mf.infer_mu(mf.Shield([0.1], 1e-3, 1), 50)


@pytest.mark.parametrize(
    ("factor", "direction", "message"),
    [
        (50, "axial", "no axial factor"),
        (1.001, "transverse", "above 1.001"),
        (1e6, "transverse", r"even 1e8 gives 4\.926e\+05"),
    ],
)
def test_refusals(factor, direction, message):
    with pytest.raises(mf.InputError, match=message):
        mf.infer_mu(mf.Shield([0.1], 1e-3, 1), factor, direction)


def test_a_thin_tube_gathers_the_flux_of_twice_its_width():
    with pytest.warns(mf.AccuracyWarning, match="layer 1 .* saturates"):
        peaks = mf.check_saturation(mf.Shield([0.5], 1e-3, 1e6, applied=1e-3), 0.75)
    assert peaks == pytest.approx([2 * 0.5 / 1e-3 * 1e-3], rel=5e-3)


def test_the_warning_starts_at_seven_tenths_of_saturation():
    shield = mf.Shield([0.4, 0.5], 1e-3, 1e4, applied=1e-4)
    peak = shield.peak_flux_density[1]
    mf.check_saturation(shield, peak / 0.69)
    with pytest.warns(mf.AccuracyWarning, match="layer 2 carries") as caught:
        mf.check_saturation(shield, peak / 0.71)
    assert caught[0].filename == __file__
