"""Budker's extraction channel: his main shim, then trim shims with the same 8 cm gap."""

import numpy as np

import magforge as mf

GAUSS = 1e-4
MAIN_FIELD = 2.0  # tesla; only the warning about saturation depends on it


def main() -> tuple[float, float, float]:
    first = mf.main_shim(distance=0.08, dip=2560 * GAUSS, polarization=2.1)
    print(
        f"Main shim: {1e3 * first.thickness:.2f} mm thick, {100 * first.offset:.1f} cm outside the edge"
    )
    print(f"It leaves {first.worst_residual / GAUSS:.0f} G.")

    def plate(thickness: float, x: float) -> mf.FlatShim:
        return mf.FlatShim(thickness, first.gap, 2.1, thin=True).moved([x, 0, 0])

    # Trim shims raise the field at the edge too, so the main shim's thickness is chosen afresh.
    points, places = np.outer(first.x, [1, 0, 0]), [-first.offset, *np.arange(0.04, 0.44, 0.01)]
    dip = first.residual - plate(first.thickness, places[0]).B(points)[:, 2]
    sites = [plate(first.thickness, x) for x in places]
    trims = mf.design_shims(MAIN_FIELD + dip, MAIN_FIELD, points, sites, "peak", max_pieces=5)
    for site, piece in zip(trims.sites, trims.pieces, strict=True):
        print(f"Shim at x = {100 * places[site]:.0f} cm: {1e3 * piece.thickness:.2f} mm")
    worst = float(np.abs(trims.after).max())
    print(f"They leave {worst / GAUSS:.1f} G.")
    return first.thickness, first.worst_residual, worst


if __name__ == "__main__":
    main()
