"""Regenerate a series to higher orders, and watch it converge on a closed form.

Two opposite point poles lie at z = +-h. On the median plane their field is a simple law of r, and
the series must rebuild Coulomb's field above the plane from that law alone.
"""

import numpy as np

import magforge as mf

LAW = "B0 * h**3 / (r**2 + h**2)**(3/2)"
B0 = 1.5  # T, at the centre
H = 0.1  # m


def coulomb(offsets: np.ndarray) -> np.ndarray:
    """The field of a unit pole, at these offsets from it."""
    return offsets / np.linalg.norm(offsets, axis=-1, keepdims=True) ** 3


def exact(points: np.ndarray) -> np.ndarray:
    """The field of the two poles."""
    upper_pole = np.array([0, 0, H])
    strength = B0 * H**2 / 2
    return strength * (coulomb(points + upper_pole) - coulomb(points - upper_pole))


def main() -> dict[int, float]:
    """The largest error at each order, as a share of B0."""
    points = np.array([[r, 0.0, 0.3 * H] for r in np.linspace(0, 2 * H, 41)])
    print(f"Bz = {LAW} on the plane, evaluated at z = 0.3 h from the axis to r = 2 h")
    print(f"{'order':>5}  {'error against the closed form':>29}  {'its own estimate':>16}")
    errors = {}
    for order in (7, 11, 15, 21, 25):
        plane = mf.MedianPlane.from_formula(LAW, order=order, B0=B0, h=H)
        errors[order] = np.linalg.norm(plane.B(points) - exact(points), axis=1).max() / B0
        estimate = plane.truncation_error(points).max() / B0
        print(f"{order:5}  {errors[order]:29.1e}  {estimate:16.1e}")
    return errors


if __name__ == "__main__":
    main()
