"""From orbits to iron and back: make a four-sector cyclotron isochronous, with shims or with its pole."""

import numpy as np

import magforge as mf

ENERGIES = np.linspace(1e6, 14e6, 10)


def main() -> list[float]:
    field = mf.MedianPlane.from_formula("1.4*(1 + 0.35*tanh(r/0.1)^2*cos(4*phi))", order=7)
    # Iron only adds field, so aim a little above the highest frequency.
    frequency = 1.002 * mf.scan_orbits(field, "proton", ENERGIES).column("frequency").max()
    scan = mf.scan_orbits(field, "proton", ENERGIES, frequency)
    wanted = field + scan.correction()

    radii = np.linspace(0.1, 0.39, 30)
    before, after = (
        mf.pole_profile(own, 0.02, radii, reference=(0.1, 0)) for own in (field, wanted)
    )
    print(
        f"A new pole would move the hill's face by up to {1e3 * np.abs(after - before).max():.2f} mm."
    )

    def ring(radius: float, thickness: float) -> mf.CurvedShim:
        tube = mf.CurvedShim(thickness, 0.08, 2.1, 2 * np.pi * radius, radius, thin=True)
        return tube.moved([-radius, 0, 0])

    points = np.outer(radii, [1, 0, 0])
    sites = [ring(radius, 0.004) for radius in np.arange(0.06, 0.48, 0.03)]
    shims = mf.design_shims(field, wanted, points, sites)
    print(
        f"Or {len(shims.pieces)} ring shims, of up to {1e3 * max(p.thickness for p in shims.pieces):.2f} mm."
    )

    errors = []
    for name, own in [("as built", field), ("wanted", wanted), ("shimmed", field + shims.field)]:
        errors.append(
            float(np.abs(mf.scan_orbits(own, "proton", ENERGIES, frequency).frequency_error).max())
        )
        print(f"{name:9} the frequency is off by at most {errors[-1]:.1e}")
    return errors


if __name__ == "__main__":
    main()
