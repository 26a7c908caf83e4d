"""Tracking against SciPy at equal error, and a scan of orbits.

Give the path of PSI's s03av.nar for the scan.
"""

import sys
from functools import partial

from harness import Report, one_thread, paired, seconds

one_thread()

import numpy as np  # noqa: E402
from scipy.integrate import solve_ivp  # noqa: E402

import magforge as mf  # noqa: E402

LENGTH = 1.0
COUNT = 10_000


def tracking(report: Report) -> None:
    lens = mf.Solenoid(0.04, 0.1, 7e4).moved([0, 0, 0.4])
    beam = mf.Beam.gaussian("electron", 20e6, COUNT, 0.003, 0.002, 0.01)

    momenta = np.linalg.norm(beam.momentum, axis=1, keepdims=True)
    start = np.hstack([beam.position, beam.momentum / momenta]).ravel()
    rigidities = beam.particle.rigidity(momenta)

    def rates(_: float, flat: np.ndarray) -> np.ndarray:
        points, directions = np.hsplit(flat.reshape(-1, 6), 2)
        return np.hstack([directions, np.cross(directions, lens.B(points)) / rigidities]).ravel()

    def theirs(tolerance: float) -> np.ndarray:
        """SciPy's best call: the whole beam as one system, through the same field."""
        found = solve_ivp(rates, (0, LENGTH), start, "DOP853", rtol=tolerance, atol=tolerance)
        assert found.success
        return found.y[:, -1].reshape(-1, 6)[:, :3]

    def ours() -> np.ndarray:
        return mf.track(lens, beam, LENGTH).final.position

    exact = theirs(3e-14)
    error = np.abs(ours() - exact).max()
    # SciPy gets the loosest tolerance that makes it about as accurate.
    tried = np.geomspace(1e-7, 1e-13, 25)
    misses = {loose: np.abs(theirs(loose) - exact).max() for loose in tried}
    tolerance = max(loose for loose, miss in misses.items() if miss <= 2 * error)
    assert misses[tolerance] >= error / 3, "the two errors must be alike"
    their_time, our_time = paired(partial(theirs, tolerance), ours, rounds=3)
    report.figure("10,000 particles through a solenoid", our_time, "s")
    report.figure("    error", error, "m")
    report.figure("    error of solve_ivp", misses[tolerance], "m")
    report.figure("    speed over one solve_ivp on the whole beam", their_time / our_time, "x")


def orbits(report: Report, path: str) -> None:
    energies = np.linspace(72e6, 550e6, 50)
    time = seconds(lambda: mf.scan_orbits(mf.MedianPlane.read(path), "proton", energies))
    report.figure("read the map, and scan 50 energies", time, "s", at_most=10)


if __name__ == "__main__":
    report = Report()
    if sys.argv[1:]:
        orbits(report, sys.argv[1])
    tracking(report)
    report.finish()
