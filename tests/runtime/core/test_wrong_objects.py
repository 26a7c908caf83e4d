"""An object of the wrong class is refused by name."""

import pytest

import magforge as mf

SYSTEM = mf.CoilSystem({"a": mf.Coil(0.5, 1)})
SHIELD = mf.Shield([0.1], 1e-3, 1e4)
VOLUME = mf.Volume(0.1)
CALLS = {
    "system": [
        lambda: mf.cancel_harmonics(2 * SYSTEM, {"a": ["z"]}, [2]),
        lambda: mf.optimise_coils(-SYSTEM, VOLUME, {"a": ["z"]}),
        lambda: mf.whole_turns(SYSTEM + SYSTEM, VOLUME, 10),
        lambda: mf.coil_tolerances(2 * SYSTEM, VOLUME, {"z": 1e-3}),
    ],
    "shield": [lambda: mf.check_saturation(2 * SHIELD, 0.7), lambda: mf.infer_mu(2 * SHIELD, 50)],
    "volume": [lambda: mf.inhomogeneity(SYSTEM, 0.1), lambda: mf.whole_turns(SYSTEM, 0.1, 10)],
    "reference": [lambda: mf.transfer_matrix(SYSTEM, "proton", 1)],
    "field": [
        lambda: mf.good_field_region([SYSTEM], 0.1),
        lambda: mf.line_integral([SYSTEM], [0, 0, 0], [0, 0, 1]),
        lambda: mf.multipoles([SYSTEM], 0.1),
        lambda: mf.evaluate([SYSTEM], [0, 0, 0]),
        lambda: mf.residual_field([SYSTEM], VOLUME),
        lambda: mf.FieldMap.sample([SYSTEM], [0, 1], [0, 1], [0, 1]),
        lambda: mf.plot_field([SYSTEM]),
    ],
}


@pytest.mark.parametrize("name", CALLS)
def test_the_argument_is_named(name):
    for call in CALLS[name]:
        with pytest.raises(mf.InputError, match=f"{name} must be a "):
            call()
