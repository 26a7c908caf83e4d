"""The spectrometer of Taran 1973, from its requirements to a shield and a coil.

The paper asks for a factor of 15,000 with a margin of 3, in a bore of 41 cm by 195 cm. The chamber
is 50 cm across and 10 cm long. The outer limit, the mu and the field of 1 microtesla are our choices.
"""

import magforge as mf

CHAMBER = mf.Volume(radius=0.25, length=0.10)
FIELD = 1e-6


def main() -> tuple[mf.FiniteShield, mf.CoilSystem]:
    design = mf.design_shield(
        45_000, 0.41, 1.0, 1e-3, 40_000, "geometric", length=1.95, max_layers=9
    )
    shield = design.shield
    assert isinstance(shield, mf.FiniteShield)
    print(f"Shield: {design.mass:.0f} kg, radii {design.inner_radii.round(3)} m")
    print(
        f"Factors: {shield.factor('axial'):.3g} along the axis, {shield.factor('transverse'):.3g} across it"
    )

    guess = {
        "solenoid": mf.Coil(0.365, 1.0, length=0.6),
        "loops": mf.Coil(0.4, 0.7, z=0.45, mirror="same"),
    }
    free = ["solenoid.length", "loops.z", "loops.current"]
    garrett = mf.cancel_harmonics(
        mf.CoilSystem(guess), [*free, "loops.radius"], orders=[2, 6], each=[4]
    )
    inside = mf.CoilSystem(garrett.coils, shield)
    best = mf.optimise_coils(inside, CHAMBER, free, target=1e-4)
    scale = FIELD / mf.inhomogeneity(best, CHAMBER).mean
    best = best.changed(
        {f"{name}.current": scale * coil.current for name, coil in best.coils.items()}
    )
    winding = mf.whole_turns(best, CHAMBER, max_turns=400)
    wound, turns, current = winding.system, winding.turns, winding.current
    for name, system in [
        ("in free space", garrett),
        ("in the shield", inside),
        ("retuned and wound", wound),
    ]:
        print(f"Inhomogeneity {name}: {mf.inhomogeneity(system, CHAMBER).rms:.1e}")
    for name, coil in wound.coils.items():
        print(
            f"{name}: {turns[name]} turns of {1e3 * current:.3f} mA, r = "
            f"{coil.radius:.4f} m, z = {coil.z:.4f} m, length {coil.length:.4f} m"
        )

    errors = mf.coil_tolerances(
        wound, CHAMBER, {"radius": 2e-4, "z": 2e-4, "offset": 2e-4}, samples=20
    )
    print(f"With errors of 0.2 mm: {errors.rms.mean():.1e} on average")
    return shield, wound


if __name__ == "__main__":
    main()
