"""Sector fields with known derivatives, and their orbits by direct integration.

python tests/support/orbit_cases.py stores those orbits in tests/cases/sector_orbits.json.
"""

import json
import math
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import magforge as mf

LIGHT = 299_792_458
PROTON = 938_272_089.43
ENERGY = 25e6
STORED = Path(__file__).resolve().parents[1] / "cases" / "sector_orbits.json"


class Sectors:
    """Bz = B0 r^k (1 + flutter tanh(sharpness cos(N phi - spiral r - phase)))."""

    def __init__(self, count, flutter, sharpness, spiral=0.0, k=0.0, phase=0.0, strength=1.2):
        self.count = count
        self.values = {"B0": strength, "f": flutter, "s": sharpness, "w": spiral, "k": k}
        self.values |= {"n": count, "p": phase}

    def field(self):
        law = "B0*r^k*(1 + f*tanh(s*cos(n*phi - w*r - p)))"
        return mf.MedianPlane.from_formula(law, 3, **self.values)

    def on_plane(self, r, phi):
        """Bz, and its derivatives by r and by phi."""
        strength, flutter, sharpness, spiral, k, count, phase = self.values.values()
        angle = count * phi - spiral * r - phase
        edge = math.tanh(sharpness * math.cos(angle))
        mean = strength * r**k
        slope = -mean * flutter * (1 - edge**2) * sharpness * math.sin(angle)
        field = mean * (1 + flutter * edge)
        return field, k * field / r - spiral * slope, count * slope


def integrated(sectors, energy, start):
    """A proton's mean radius, frequency and tunes, by Gordon's equations in r and p_r.

    They share nothing with Hill's equations along the path. `start` is a guess of the radius.
    """
    momentum = math.sqrt(energy * (energy + 2 * PROTON))
    rigidity = momentum / LIGHT

    def rates(phi, state):
        r, sine = state[:2]
        field, by_r, by_phi = (value / rigidity for value in sectors.on_plane(r, phi))
        cosine = math.sqrt(1 - sine**2)
        tangent = sine / cosine
        radial = np.array([[tangent, r / cosine**3], [-field - r * by_r, -tangent]])
        vertical = np.array([[0, r / cosine], [r * by_r - tangent * by_phi, 0]])
        return [
            *(r * tangent, cosine - r * field, r, r / cosine),
            *(radial @ state[4:8].reshape(2, 2)).ravel(),
            *(vertical @ state[8:].reshape(2, 2)).ravel(),
        ]

    period = math.tau / sectors.count

    def across(first):
        state = [*first, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1]
        longest = period / sectors.values["s"] / 8
        path = solve_ivp(
            rates, (0, period), state, "DOP853", rtol=1e-11, atol=1e-12, max_step=longest
        )
        assert path.success
        return path.y[:, -1]

    closed, _, status, _ = fsolve(
        lambda first: across(first)[:2] - first,
        [start, 0],
        fprime=lambda first: across(first)[4:8].reshape(2, 2) - np.eye(2),
        xtol=1e-10,
        full_output=True,
    )
    end = across(closed)
    assert status == 1 or np.abs(end[:2] - closed).max() < 1e-11
    tunes = []
    for a, b, _, d in (end[4:8], end[8:]):
        advance = math.acos((a + d) / 2) if abs(a + d) <= 2 else math.nan
        tunes.append((advance if b > 0 else math.tau - advance) / period)
    frequency = LIGHT * momentum / (energy + PROTON) / (sectors.count * end[3])
    return end[2] / period, frequency, *tunes


CASES = {
    "a vertical tune just above a half": Sectors(4, 0.6, 2, spiral=3, k=0.1),
    "both tunes above 1": Sectors(5, 0.95, 9, spiral=3.5, k=0.2, phase=0.4),
    "edges that 720 points miss": Sectors(3, 0.55, 70, spiral=3, k=0.05, phase=0.2),
    "ten sharp sectors": Sectors(10, 0.9, 70, spiral=4, k=0.1),
}


def stored(name):
    """The figures of a case's orbit, under the names that `Orbit` gives them."""
    return json.loads(STORED.read_text())[name]


def store():
    names = ("mean_radius", "frequency", "radial_tune", "vertical_tune")
    orbits = {}
    for case, sectors in CASES.items():
        guess = mf.closed_orbit(sectors.field(), "proton", ENERGY).r[0]
        orbits[case] = dict(zip(names, integrated(sectors, ENERGY, guess), strict=True))
    STORED.write_text(json.dumps(orbits, indent=2) + "\n")


if __name__ == "__main__":
    store()
