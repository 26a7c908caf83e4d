"""From orbits to iron and back: make a four-sector cyclotron isochronous, with shims or with its pole."""

from dataclasses import replace

import numpy as np

import magforge as mf

ENERGIES = np.linspace(1e6, 14e6, 10)
GAP = 0.08  # between the poles that carry the shims
SATURATION = 2.1  # of the shims' iron, in T


def ring_shim(radius: float) -> mf.CurvedShim:
    """A thin ring round the z axis. A curved shim's own origin lies on its arc."""
    shim = mf.CurvedShim(0.004, GAP, SATURATION, 2 * np.pi * radius, radius, thin=True)
    return shim.moved([-radius, 0, 0])


def radial_map(round_field: mf.Field) -> mf.MedianPlane:
    """Rings give a field that depends on r alone, and a map of it is much quicker than they are."""
    r = np.linspace(0, 0.5, 251)
    Bz = round_field.B(np.outer(r, [1, 0, 0]))[:, 2]
    return mf.MedianPlane.from_grid(Bz, r=r, order=3, smoothing=0)


def main() -> list[float]:
    field = mf.MedianPlane.from_formula("1.4*(1 + 0.35*tanh(r/0.1)^2*cos(4*phi))", order=5)
    scan = mf.scan_orbits(field, "proton", ENERGIES)
    # Iron only adds field, so aim a little above the highest frequency.
    scan = replace(scan, frequency=1.002 * scan.column("frequency").max())
    wanted = field + scan.correction()

    radii = np.linspace(0.1, 0.39, 30)
    old_face = mf.pole_profile(field, 0.02, radii, reference=(0.1, 0))
    new_face = mf.pole_profile(wanted, 0.02, radii, reference=(0.1, 0))
    largest_move = np.abs(new_face - old_face).max()
    print(f"A new pole would move the hill's face by up to {1e3 * largest_move:.2f} mm.")

    sites = [ring_shim(radius) for radius in np.arange(0.06, 0.48, 0.03)]
    shims = mf.design_shims(field, wanted, np.outer(radii, [1, 0, 0]), sites)
    thickest = max(piece.thickness for piece in shims.pieces)
    print(f"Or {len(shims.pieces)} ring shims, of up to {1e3 * thickest:.2f} mm.")

    shimmed = field + radial_map(shims.field)
    scans = {
        "as built": scan,
        "wanted": mf.scan_orbits(wanted, "proton", ENERGIES, scan.frequency),
        "shimmed": mf.scan_orbits(shimmed, "proton", ENERGIES, scan.frequency),
    }
    errors = {name: float(np.abs(found.frequency_error).max()) for name, found in scans.items()}
    for name, error in errors.items():
        print(f"{name:9} the frequency is off by at most {error:.1e}")
    return list(errors.values())


if __name__ == "__main__":
    main()
