"""mu0 H of shims by mpmath's quadrature. Run this file to store the values in tests/cases/."""

import json
from functools import cache
from pathlib import Path

import mpmath

STORE = Path(__file__).resolve().parents[1] / "cases" / "shim_quadratures.json"
THICKNESS = 0.6
LENGTH = 3.0
AREA = 0.1
GAP = 4.0
J = 2.1
POINTS = [(1, 0.7, 0.5), (-0.1, -2, 1.5), (0.2, 0.4, 2.6), (30, 40, -9), (0.5, 300, 1.9)]
ENDS = {
    "infinite": (-mpmath.inf, mpmath.inf),
    "semi_infinite": (0, mpmath.inf),
    "finite": (-LENGTH / 2, LENGTH / 2),
}


def plate(point, extent, thin):
    """The upper one alone, by Coulomb's law over its end face."""
    x, y, w = (mpmath.mpf(c) for c in (point[0], point[1], point[2] - GAP / 2))

    def line(u, k):
        """Along y, in the angle that the line subtends, which makes the range finite."""
        rho = mpmath.hypot(u, w)
        limits = [mpmath.atan((end - y) / rho) for end in ENDS[extent]]

        def integrand(angle):
            return (u, -rho * mpmath.tan(angle), w)[k] * mpmath.cos(angle) / rho**2

        return mpmath.quad(integrand, limits, method="gauss-legendre")

    def face(k):
        if thin:
            return THICKNESS * line(x, k)
        across = [-THICKNESS / 2, THICKNESS / 2]
        return mpmath.quad(lambda s: line(x - s, k), across, method="gauss-legendre")

    with mpmath.workdps(20):
        return [float(-J / (4 * mpmath.pi) * face(k)) for k in range(3)]


def rods(point):
    """The pair, as two columns of dipoles."""

    def columns(k):
        def integrand(height):
            r = mpmath.matrix(point) - mpmath.matrix([0, 0, height])
            return (3 * r[2] * r[k] / mpmath.norm(r) ** 2 - (k == 2)) / mpmath.norm(r) ** 3

        heights = (GAP / 2, 3, 30, 300, mpmath.inf)
        return sum(side * mpmath.quad(integrand, [side * h for h in heights]) for side in (1, -1))

    with mpmath.workdps(25):
        return [float(AREA * J / (4 * mpmath.pi) * columns(k)) for k in range(3)]


def plate_name(extent, thin):
    return f"{'thin' if thin else 'thick'} {extent}"


@cache
def stored():
    return json.loads(STORE.read_text())


if __name__ == "__main__":
    values = {"rods": [rods(point) for point in POINTS]}
    for extent in ENDS:
        for thin in (True, False):
            values[plate_name(extent, thin)] = [plate(point, extent, thin) for point in POINTS]
    STORE.write_text(json.dumps(values, indent=1) + "\n")
