"""Tracking against SciPy at equal error, and a scan of orbits.

Give the path of PSI's s03av.nar for the scan.
"""

import sys

from harness import Report, one_thread, seconds

one_thread()

import numpy as np  # noqa: E402
from scipy.integrate import solve_ivp  # noqa: E402

import magforge as mf  # noqa: E402

LENGTH, COUNT, SAMPLE = 1.0, 10_000, 100


def tracking(report: Report) -> None:
    lens = mf.Solenoid(0.04, 0.1, 7e4).moved([0, 0, 0.4])
    beam = mf.Beam.gaussian("electron", 20e6, COUNT, 0.003, 0.002, 0.01)

    def one_by_one(tolerance: float) -> np.ndarray:
        ends = []
        for position, momentum in zip(beam.position[:SAMPLE], beam.momentum[:SAMPLE], strict=True):
            size = np.linalg.norm(momentum)

            def rates(
                _: float, y: np.ndarray, k: float = 1 / beam.particle.rigidity(size)
            ) -> list[float]:
                (bx, by, bz), (u, v, w) = k * lens.B(y[:3]), y[3:]
                return [u, v, w, v * bz - w * by, w * bx - u * bz, u * by - v * bx]

            ends.append(
                solve_ivp(
                    rates,
                    (0, LENGTH),
                    [*position, *momentum / size],
                    "DOP853",
                    rtol=tolerance,
                    atol=tolerance,
                ).y[:3, -1]
            )
        return np.array(ends)

    def ours() -> np.ndarray:
        return mf.track(lens, beam, LENGTH, step=0.1, tolerance=1e-9).final.position[:SAMPLE]

    exact = one_by_one(3e-14)
    error = np.abs(ours() - exact).max()
    # SciPy gets the loosest tolerance that is no more accurate than ours, which favours it.
    tolerance = min(
        t for t in np.geomspace(1e-5, 1e-13, 17) if np.abs(one_by_one(t) - exact).max() >= error
    )
    theirs, own = seconds(lambda: one_by_one(tolerance)) * COUNT / SAMPLE, seconds(ours)
    report.figure("10,000 particles through a solenoid", own, "s")
    report.figure("    error", error, "m")
    report.figure(
        f"    over solve_ivp, scaled up from {SAMPLE} particles", theirs / own, "x", at_least=50
    )


def orbits(report: Report, path: str) -> None:
    time = seconds(
        lambda: mf.scan_orbits(mf.MedianPlane.read(path), "proton", np.linspace(72e6, 550e6, 50))
    )
    report.figure("read the map, and scan 50 energies", time, "s", at_most=10)


if __name__ == "__main__":
    report = Report()
    if sys.argv[1:]:
        orbits(report, sys.argv[1])
    tracking(report)
    report.finish()
