import re
import warnings

import numpy as np
import pytest

import magforge as mf
from magforge.runtime.solvers.iron.materials import FITS

H = np.geomspace(10, 1e5, 25)
B = mf.MU0 * H + 2 * 3000 * mf.MU0 * H / (2 + 3000 * mf.MU0 * H)  # Frohlich's law


def test_frohlich_both_ways():
    steel = mf.Material.frohlich(3000, 2)
    np.testing.assert_allclose([steel.B(H), steel.H(-B)], [B, -H], rtol=1e-10)


def test_a_table_is_monotone_and_saturates():
    steel, dense = mf.Material.table(H[::-1], B[::-1]), np.linspace(0, 30, 30_000)
    np.testing.assert_allclose(steel.H(B), H, rtol=1e-12)
    assert (np.diff(steel.H(dense)) > 0).all()
    assert 30 - mf.MU0 * steel.H(30) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("B [T];H [kA/m]\n0,5;0,1\n1,5;1\n", None),
        ("1.256637 0.49987434\n12.56637 1.4987434", "H [Oe], J [T]"),
        (
            '<BeginBlock>\n<BlockName> = "Mine"\n<BHPoints> = 3\n0 0\n0.5 100\n1.5 1000\n<EndBlock>',
            None,
        ),
    ],
)
def test_files(text, columns, write):
    assert mf.Material.read(write("bh.txt", text), columns).H([0.5, 1.5]) == pytest.approx(
        [100, 1000], rel=1e-6
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H,B\n100,1\n200,0.9\n", "does not rise from H = 100"),
        ("100,1\n200,2", "name the columns"),
        ("B,H\n100,1\n900,1.5", "units"),
        ("H,B\n0,1\n9,2", "does not rise"),
    ],
)
def test_refusals(text, message, write):
    with pytest.raises(mf.InputError, match=message):
        mf.Material.read(write("bh.csv", text))


def test_other_peoples_curves(shared_data):
    folder = shared_data / "bh"
    assert mf.Material.read(folder / "team20_bh.csv").H(0.1) == pytest.approx(153)
    assert mf.Material.read(folder / "30DH_20C_smooth.tab").H(0.37) == pytest.approx(40.034)
    assert mf.Material.read(folder / "h-m.VaPermendur.csv", "H [A/m], J [T]").B(
        55
    ) == pytest.approx(0.2, rel=1e-5)
    # Both files hold the same curve, whose last slope is below mu0.
    for name, columns in [
        ("dillinger_steel.csv", "mu0*H [T], B [T]"),
        ("dillinger_A_per_m-T.csv", "H, B"),
    ]:
        with pytest.warns(mf.AccuracyWarning, match="unphysical"):
            assert mf.Material.read(folder / name, columns).H(0.64) == pytest.approx(
                240.4, rel=1e-3
            )


def test_femms_library(shared_data):
    path = shared_data / "bh/femm42_matlib.dat"
    with pytest.raises(mf.InputError, match="Supermalloy #1"):
        mf.Material.read(path, name="Supermalloy")
    for name in [
        *set(re.findall(r'<BlockName> = "(.*)"', path.read_text())) - {"Supermalloy"},
        "Supermalloy #2",
    ]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", mf.AccuracyWarning)
                assert mf.Material.read(path, name=name.strip()).H(0.1) > 0
        except mf.InputError as refusal:
            assert "permanent magnet" in str(refusal)
    sources = ["Pure iron, annealed", "1010 Steel", "M-19 Steel", "Moly-Permalloy"]
    for fit, name in zip(FITS, sources, strict=True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mf.AccuracyWarning)
            assert (
                np.abs(mf.Material.named(fit).B(H) - mf.Material.read(path, name=name).B(H)).max()
                < 0.2
            )
