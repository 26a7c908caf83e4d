"""div B and curl B of a measured map, by order: python benchmarks/map_residuals.py MAP

The derivatives are finite differences of B, so they do not rely on the generated gradient.
"""

import os
import sys
import warnings

import numpy as np

import magforge as mf


def main(path: str) -> None:
    os.environ["MAGFORGE_BACKEND"] = "numba"
    warnings.simplefilter("ignore", mf.AccuracyWarning)
    generator, step = np.random.default_rng(0), 2e-6
    places = generator.uniform(2.1, 4.4, 5000) * np.exp(2j * np.pi * generator.random(5000))
    print("z [mm]  order  rms div B  max div B  max curl B [T/m]  max error estimate [T]")
    for height in (0.005, 0.015):
        points = np.column_stack([places.real, places.imag, np.full(len(places), height)])
        for order in (1, 3, 5, 7, 9, 11):
            plane = mf.MedianPlane.read(path, order)
            slopes = np.stack(
                [plane.B(points + d) - plane.B(points - d) for d in step * np.eye(3)], axis=-1
            ) / (2 * step)
            divergence = np.abs(np.trace(slopes, axis1=1, axis2=2))
            curl = np.abs(slopes - slopes.transpose(0, 2, 1)).max()
            print(
                f"{1e3 * height:6g} {order:6} {np.sqrt(np.mean(divergence**2)):10.1e} "
                f"{divergence.max():10.1e} {curl:11.1e} {plane.truncation_error(points).max():17.1e}"
            )


if __name__ == "__main__":
    main(sys.argv[1])
