"""The vortices of Dzyuba's method in iron of high permeability, and their suppression.

With a constant magnetisation in each triangle, flux can circulate inside the iron at almost no
cost. Tikhonov's weight alpha damps it, but also biases the field in the gap.
"""

import numpy as np

import magforge as mf

# The upper half of a C-shaped yoke, and a quarter of its coil, in m.
YOKE = [
    [-0.3, 0],
    [-0.18, 0],
    [-0.18, 0.11],
    [-0.06, 0.11],
    [-0.06, 0.02],
    [0.06, 0.02],
    [0.06, 0.23],
    [-0.3, 0.23],
]
COIL = [[0.07, 0.04], [0.14, 0.04], [0.14, 0.1], [0.07, 0.1]]


def main() -> dict[float | str, tuple[float, float]]:
    """For each alpha, the rms polarization of the iron in T, and the relative error in the gap."""
    iron = mf.mirrored([mf.Iron(YOKE, mf.Material.linear(1e5))], "y")
    right_side = mf.mirrored([mf.Winding(COIL, -10_000)], "y")
    windings = mf.mirrored(right_side, "x", reverse_currents=True)
    exact = mf.solve_iron(iron, windings).B([0, 0, 0])[1]
    print(f"The gap has {exact:.4f} T, and the iron should have about 1 T.")
    print(f"{'alpha':>12}  {'rms J in the iron':>17}  {'error in the gap':>16}")
    results = {}
    alphas: list[float | str] = [0, 0.01, 1, 100, "auto"]
    for alpha in alphas:
        field = mf.solve_iron(iron, windings, method=mf.Dzyuba(triangles=300, alpha=alpha))
        rms = float(np.sqrt(np.mean(np.sum(field.polarization**2, axis=1))))
        error = field.B([0, 0, 0])[1] / exact - 1
        results[alpha] = (rms, error)
        label = f"auto: {field.alpha:g}" if alpha == "auto" else f"{alpha:g}"
        print(f"{label:>12}  {rms:15.2f} T  {error:16.1e}")
    for rule in field.rules:
        print(f"{'kept' if rule.kept else 'BROKEN':>6}: {rule.text} ({rule.value:.2g})")
    return results


if __name__ == "__main__":
    main()
