"""A thick solenoid focuses 20 MeV electrons at 48 cm, after Dzyuba et al. 1977.

The paper gives no dimensions. Ours are radii of 2 and 5 cm, a length of 8 cm, and a parallel beam
of 3 mm rms with an energy spread of 1%.
"""

import numpy as np
from scipy.optimize import brentq

import magforge as mf

ENERGY = 20e6
START = [0, 0, -0.4]
FOCUS = 0.48
SIZE = 0.003
SPREAD = 0.01


def lens_of_one_ampere() -> mf.FieldMap:
    """A map is much quicker than the winding itself."""
    coil = mf.ThickSolenoid(radii=(0.02, 0.05), length=0.08, current=1.0, tolerance=1e-9)
    across = np.linspace(-0.014, 0.014, 13)
    return mf.FieldMap.sample(coil, across, across, np.linspace(-0.45, 0.55, 201))


def focusing_current(unit_lens: mf.Field) -> float:
    """The ampere-turns at which a parallel ray, very near the axis, meets it at the focus."""
    offset = 1e-5
    ray = mf.Beam.gaussian("electron", ENERGY, count=1).moved(START).moved([offset, 0, 0])

    def miss(current: float) -> float:
        at_focus = mf.track(current * unit_lens, ray, length=1.0, target=FOCUS).final
        return at_focus.position[0, 0] / offset

    return brentq(miss, 5e4, 9e4, rtol=1e-6)


def spot_size(lens: mf.Field, size: float, energy_spread: float) -> float:
    beam = mf.Beam.gaussian("electron", ENERGY, 1000, size, energy_spread=energy_spread)
    pipe = mf.Aperture(radius=0.013)
    result = mf.track(lens, beam.moved(START), length=1.0, target=FOCUS, apertures=[pipe])
    return result.survivors.spot_size("x")


def main() -> dict[str, float]:
    unit_lens = lens_of_one_ampere()
    current = focusing_current(unit_lens)
    print(f"{current / 1e3:.1f} kA turns focus a parallel beam {FOCUS} m behind the lens's centre.")

    lens = current * unit_lens
    spots = {
        "geometric": spot_size(lens, SIZE, energy_spread=0),
        # Geometric aberration grows as the cube of the size, so a scaled-down beam is free of it.
        "chromatic": 100 * spot_size(lens, SIZE / 100, SPREAD),
        "both": spot_size(lens, SIZE, SPREAD),
    }
    for name, spot in spots.items():
        print(f"{name:10}{1e6 * spot:6.1f} micrometres rms")
    return {"current": current, **spots}


if __name__ == "__main__":
    main()
