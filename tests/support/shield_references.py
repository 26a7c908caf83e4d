"""Writes tests/cases/shield_spread.json. Run it with scikit-fem installed; it takes some minutes.

The whole quarter plane (r, z) is meshed with rectangles, out to a hundred times the shield's size,
and solved for the total scalar potential. Nothing of magforge is used.
"""

import itertools
import json
import math
from pathlib import Path

import numpy as np
from scipy.sparse.linalg import splu

OPEN = math.inf
CASES = {
    "thick wall": ([(0.2, 0.5, 0.02, 150)], 0),
    "thick wall, low mu": ([(0.05, 0.1, 0.005, 4)], 0),
    "thick wall, holed": ([(0.1, 0.25, 0.009, 5000)], 0.04),
    "thick wall, open": ([(0.1, 0.3, 0.01, 800)], OPEN),
    "pinhole": ([(0.1, 0.2, 0.004, 1e6)], 0.003),
    "narrow lip": ([(0.1, 0.35, 0.002, 2e4)], 0.0995),
    "wide hole": ([(0.15, 0.4, 5e-4, 8e4)], 0.1),
    "foil": ([(0.3, 1.0, 2e-5, 1e5)], 0.05),
    "flat": ([(0.5, 0.05, 1e-3, 2e4)], 0),
    "flat, holed": ([(0.3, 0.08, 2e-3, 1e4)], 0.03),
    "ring": ([(0.2, 0.04, 2e-3, 3000)], OPEN),
    "slender": ([(0.02, 1.6, 5e-4, 5e4)], 0),
    "slender, open": ([(0.05, 0.6, 1e-3, 1e6)], OPEN),
    "diamagnetic": ([(0.1, 0.3, 0.005, 0.01)], 0.02),
    "two, holed": ([(0.2, 0.6, 1.5e-3, 2e4), (0.25, 0.7, 1e-3, 5e4)], [0.04, 0.07]),
    "two, nearly touching": ([(0.1, 0.3, 1e-3, 3e4), (0.1012, 0.3024, 1e-3, 3e4)], 0),
    "two, open, inner longer": ([(0.1, 0.6, 1e-3, 1e4), (0.12, 0.4, 2e-3, 1e4)], OPEN),
    "small in large": ([(0.02, 0.06, 1e-3, 1e4), (0.4, 0.9, 2e-3, 500)], [OPEN, 0.1]),
    "three, open": (
        [(0.1, 0.5, 1e-3, 4e4), (0.125, 0.55, 1e-3, 4e4), (0.15, 0.6, 1e-3, 4e4)],
        OPEN,
    ),
}


def graded(breaks, smallest, largest, far):
    """Lines that spread out away from each break, and go on far beyond the last."""
    breaks = np.unique(np.round([0, *breaks], 12))
    steps = smallest * 2.5 ** np.arange(60)
    lines = [breaks, breaks[-1] + steps[steps < far]]
    for low, high in itertools.pairwise(breaks):
        near = steps[steps < min(0.4 * (high - low), largest)]
        first = low + near[-1] if low else 0
        last = high - near[-1]
        middle = np.linspace(first, last, 2 + int((last - first) / min(largest, high / 8)))
        lines += [low + near[:-1] if low else [], high - near[:-1], middle]
    return np.unique(np.round(np.concatenate(lines), 13))


def permeability(layers, holes, r, z):
    mu = np.ones_like(r)
    for (radius, length, wall, value), hole in zip(layers, holes, strict=True):
        metal = (r > radius) & (r < radius + wall) & (z < length / 2)
        if hole < radius:
            metal |= (r > hole) & (r < radius + wall) & (z > length / 2) & (z < length / 2 + wall)
        mu[metal] = value
    return mu


def probes(layers):
    """(r, z) in the bore, beside the first wall and cap, within them, and outside."""
    radius, length, wall, _ = layers[0]
    outer, outer_length, outer_wall, _ = layers[-1]
    return np.array(
        [
            (0.53 * radius, 0.31 * length),
            (0.999 * radius, 0.13 * length),
            (0.81 * radius, 0.4995 * length),
            (radius + 0.3 * wall, 0.17 * length),
            (0.83 * radius, length / 2 + 0.6 * wall),
            (0.011 * radius, length / 2 + 0.4 * wall),
            (radius + 1.1 * wall, 0.21 * length),
            (1.2 * outer, 0.6 * outer_length),
            (0.77 * outer, outer_length / 2 + 1.5 * outer_wall),
        ]
    )


def symmetric(matrix, load):
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve(load)


def solve(layers, holes, degree):
    """For each direction: the factor, (Br, Bz) at the probes for 1 T, and the first wall's peak."""
    import skfem

    holes = np.broadcast_to(holes, len(layers))
    radius, _, wall, first_mu = layers[0]
    smallest = min(layer[2] for layer in layers) / 600
    radii = [layer[0] + depth for layer in layers for depth in (0, layer[2])]
    levels = [layer[1] / 2 + depth for layer in layers for depth in (0, layer[2])]
    reach = 200 * max(*radii, *levels)
    mesh = skfem.MeshQuad.init_tensor(
        graded([*radii, *holes[np.isfinite(holes)]], smallest, radii[-1] / 4, reach),
        graded(levels, smallest, radii[-1] / 3, reach),
    )
    basis = skfem.Basis(mesh, skfem.ElementQuadP(degree), intorder=2 * degree + 2)
    mu = permeability(layers, holes, *basis.global_coordinates().value)
    far = mesh.p.max(axis=1)

    def potential_at(potential, places):
        fresh = skfem.Basis(mesh, skfem.ElementQuadP(degree), elements=[0])
        low = mesh.p[:, mesh.t].min(axis=1).T
        high = mesh.p[:, mesh.t].max(axis=1).T
        values = []
        for place in places:
            cell = np.flatnonzero(((low <= place) & (place <= high)).all(axis=1))[:1]
            origin, first, _, last = mesh.p[:, mesh.t[:, cell[0]]].T
            local = np.linalg.solve(np.transpose([first - origin, last - origin]), place - origin)
            local = local[:, None]
            element = skfem.ElementQuadP(degree)
            shapes = [
                element.gbasis(fresh.mapping, local, k, tind=cell)[0] for k in range(basis.Nbfun)
            ]
            amounts = potential[basis.element_dofs[:, cell[0]]]
            values.append(amounts @ [[s.value.item(), *s.grad.ravel()] for s in shapes])
        return np.array(values)

    found = {}
    for order, direction in enumerate(["axial", "transverse"]):

        @skfem.BilinearForm
        def energy(u, v, w, order=order):
            r = w.x[0]
            return w.mu * (r * (u.grad * v.grad).sum(axis=0) + order * u * v / r)

        axis = 1 - order  # the coordinate along the applied field
        fixed = basis.get_dofs(
            lambda x, axis=axis: (x[axis] == 0) | (x[0] == far[0]) | (x[1] == far[1])
        )
        applied = basis.zeros()
        applied[basis.nodal_dofs[0]] = mesh.p[axis]
        potential = skfem.solve(
            *skfem.condense(energy.assemble(basis, mu=mu), x=applied, D=fixed), solver=symmetric
        )

        places = probes(layers)
        field = potential_at(potential, places)[:, 1:]
        field *= permeability(layers, holes, *places.T)[:, None]
        centre = potential_at(potential, np.zeros((1, 2)))[0, 1 + axis]
        middle = potential_at(potential, np.array([[radius + wall / 2, 0]]))[0]
        along_wall = middle[0] / (radius + wall / 2) if order else middle[2]
        found[direction] = {
            "factor": 1 / centre,
            "field": field.tolist(),
            "mid_wall": abs(first_mu * along_wall),
        }
    return found


def main():
    cases = []
    for name, (layers, holes) in CASES.items():
        rough = solve(layers, holes, 4)
        found = solve(layers, holes, 5)
        for direction, values in found.items():
            values["change"] = abs(rough[direction]["factor"] / values["factor"] - 1)
            print(name, direction, values["factor"], values["change"], flush=True)
        holes = np.minimum(holes, [layer[0] for layer in layers]).tolist()
        places = probes(layers).tolist()
        cases.append({"name": name, "layers": layers, "holes": holes, "probes": places, **found})
    rows = ",\n".join(json.dumps(case) for case in cases)
    (Path(__file__).parents[1] / "cases/shield_spread.json").write_text(f"[\n{rows}\n]\n")


if __name__ == "__main__":
    main()
