"""A thick solenoid focuses 20 MeV electrons at 48 cm, after Dzyuba et al. 1977.

The paper gives no dimensions. Ours are radii of 2 and 5 cm, a length of 8 cm, and a parallel beam
of 3 mm rms with an energy spread of 1%.
"""

import numpy as np
from scipy.optimize import brentq

import magforge as mf

ENERGY, FOCUS, START = 20e6, 0.48, [0, 0, -0.4]


def lens(current: float) -> mf.Field:
    """A map is much quicker than the winding itself."""
    across = np.linspace(-0.014, 0.014, 13)
    coil = mf.ThickSolenoid((0.02, 0.05), 0.08, current, tolerance=1e-9)
    return mf.FieldMap.sample(coil, across, across, np.linspace(-0.45, 0.55, 201))


def main() -> dict[str, float]:
    unit, axial = lens(1.0), mf.Beam.gaussian("electron", ENERGY, 1).moved(START)
    assert isinstance(unit, mf.FieldMap)

    def scaled(current: float) -> mf.Field:
        return mf.FieldMap(unit.x, unit.y, unit.z, current * unit.values)

    def size_at_focus(current: float) -> float:
        return mf.transfer_matrix(scaled(current), axial, 1.0, FOCUS)[0, 0]

    current = brentq(size_at_focus, 5e4, 9e4, rtol=1e-6)
    print(f"{current / 1e3:.1f} kA turns focus a parallel beam {FOCUS} m behind the lens's centre.")

    # Geometric aberration grows as the cube of the beam's size, so a scaled-down beam is free of it.
    cases = {"geometric": (1.0, 0.0), "chromatic": (0.01, 0.01), "both": (1.0, 0.01)}
    spots, field = {}, scaled(current)
    for name, (scale, spread) in cases.items():
        beam = mf.Beam.gaussian("electron", ENERGY, 1000, 0.003 * scale, energy_spread=spread)
        result = mf.track(field, beam.moved(START), 1.0, FOCUS, apertures=[mf.Aperture(0.013)])
        spots[name] = result.survivors.spot_size("x") / scale
        print(f"{name:10}{1e6 * spots[name]:6.1f} micrometres rms")
    return {"current": current, **spots}


if __name__ == "__main__":
    main()
