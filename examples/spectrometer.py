"""The spectrometer of Taran 1973, from its requirements to a shield and a coil.

The paper asks for a factor of 15,000 with a margin of 3, in a bore of 41 cm by 195 cm. The chamber
is 50 cm across and 10 cm long. The outer limit, the mu and the field of 1 microtesla are our choices.
"""

import magforge as mf

CHAMBER = mf.Volume(radius=0.25, length=0.10)
FIELD = 1e-6
ADJUSTABLE = ["solenoid.length", "loops.z", "loops.current"]


def lightest_shield() -> mf.FiniteShield:
    design = mf.design_shield(
        factor=45_000,
        bore=0.41,
        outer_limit=1.0,
        thickness=1e-3,
        mu=40_000,
        spacing="geometric",
        length=1.95,
        max_layers=8,
    )
    shield = design.shield
    assert isinstance(shield, mf.FiniteShield)
    print(f"Shield: {design.mass:.0f} kg, radii {design.inner_radii.round(3)} m")
    axial = shield.factor("axial")
    transverse = shield.factor("transverse")
    print(f"Factors: {axial:.3g} along the axis, {transverse:.3g} across it")
    return shield


def garretts_coils() -> mf.CoilSystem:
    """A solenoid and a pair of loops, with no harmonics of the orders 2, 4 and 6 in free space."""
    solenoid = mf.Coil(0.365, 1.0, length=0.6)
    loops = mf.Coil(0.4, 0.7, z=0.45, mirror="same")
    guess = mf.CoilSystem({"solenoid": solenoid, "loops": loops})
    return mf.cancel_harmonics(guess, [*ADJUSTABLE, "loops.radius"], orders=[2, 6], each=[4])


def retuned_and_wound(system: mf.CoilSystem) -> mf.WoundCoils:
    best = mf.optimise_coils(system, CHAMBER, ADJUSTABLE, target=1e-4)
    scale = FIELD / mf.inhomogeneity(best, CHAMBER).mean
    currents = {f"{name}.current": scale * coil.current for name, coil in best.coils.items()}
    return mf.whole_turns(best.changed(currents), CHAMBER, max_turns=400)


def main() -> tuple[mf.FiniteShield, mf.CoilSystem]:
    shield = lightest_shield()
    in_free_space = garretts_coils()
    in_shield = mf.CoilSystem(in_free_space.coils, shield)
    winding = retuned_and_wound(in_shield)

    stages = {
        "in free space": in_free_space,
        "in the shield": in_shield,
        "retuned and wound": winding.system,
    }
    for name, system in stages.items():
        print(f"Inhomogeneity {name}: {mf.inhomogeneity(system, CHAMBER).rms:.1e}")
    for name, coil in winding.system.coils.items():
        print(
            f"{name}: {winding.turns[name]} turns of {1e3 * winding.current:.3f} mA, "
            f"r = {coil.radius:.4f} m, z = {coil.z:.4f} m, length {coil.length:.4f} m"
        )

    errors = {"radius": 2e-4, "z": 2e-4, "offset": 2e-4}
    tolerances = mf.coil_tolerances(winding.system, CHAMBER, errors, samples=20)
    print(f"With errors of 0.2 mm: {tolerances.rms.mean():.1e} on average")
    return shield, winding.system


if __name__ == "__main__":
    main()
