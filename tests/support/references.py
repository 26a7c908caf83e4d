"""B of each source from its textbook formula or from quadrature, for use at high precision.

Nothing here is stable or fast, and nothing is shared with symbolic/. Run this file to store the
values that the accuracy tests use; that takes some minutes. With the names of some cases, it renews
only those.
"""

import itertools
import sys
from functools import cache
from types import SimpleNamespace

import mpmath
import numpy as np
from accuracy import CASES, STORE, ZONES
from mpmath import atan, atan2, cos, log, mpf, pi, sign, sin, sqrt

import magforge as mf

DIGITS = 80
STEP = 1e-20  # of a difference, relative to the distance from an edge


def exact(values):
    return np.array([mpf(float(value)) for value in np.ravel(values)]).reshape(np.shape(values))


def norm(vector):
    return sqrt(vector @ vector)


def mu0():
    return 4 * pi / 10**7


def corners(point, size):
    for signs in itertools.product((1, -1), repeat=len(size)):
        yield int(np.prod(signs)), point[: len(size)] + np.array(signs) * exact(size) / 2


def from_polar(point, radial, around, axial):
    angle = atan2(point[1], point[0])
    return np.array(
        [
            radial * cos(angle) - around * sin(angle),
            radial * sin(angle) + around * cos(angle),
            axial,
        ]
    )


def loop(source, p):
    a = mpf(source.radius)
    r = norm(p[:2])
    z = p[2]
    far = (a + r) ** 2 + z**2
    near = (a - r) ** 2 + z**2
    k = mpmath.ellipk(4 * a * r / far)
    e = mpmath.ellipe(4 * a * r / far)
    field = from_polar(
        p, z / r * (e * (a**2 + r**2 + z**2) / near - k), 0, k + e * (a**2 - r**2 - z**2) / near
    )
    return field * mu0() * source.current / (2 * pi * sqrt(far))


def polyline(source, p):
    total = 0
    for a, b in itertools.pairwise(exact(source.vertices)):
        unit = (b - a) / norm(b - a)
        cross = np.cross(unit, p - a)
        total = total + cross / (cross @ cross) * (
            unit @ (p - a) / norm(p - a) - unit @ (p - b) / norm(p - b)
        )
    return total * mu0() * source.current / (4 * pi)


def wire(source, p):
    return np.array([-p[1], p[0], 0]) * mu0() * source.current / (2 * pi * (p[:2] @ p[:2]))


def dipole(source, p):
    m = exact(source.moment)
    return (p * 3 * (m @ p) / (p @ p) - m) * mu0() / (4 * pi * norm(p) ** 3)


def cuboid(source, p):
    tensor = np.zeros((3, 3), dtype=object)
    j = exact(source.polarization)
    for s, c in corners(p, source.size):
        for k in range(3):
            tensor[k, k] -= s * atan(c[k - 1] * c[k - 2] / (c[k] * norm(c)))
            tensor[k - 1, k - 2] = tensor[k - 2, k - 1] = tensor[k - 1, k - 2] + s * log(
                c[k] + norm(c)
            )
    return tensor @ j / (4 * pi) + j * all(abs(p) < exact(source.size) / 2)


def bar(source, p):
    total = 0
    endless = np.isinf(source.size[2])
    for s, c in corners(p, source.size[: 3 - endless]):
        r = norm(c)
        x, y, z = (*c, 0)[:3]

        def slope(x, y, z=z, r=r):
            if endless:
                return -2 * (y * log(r) + x * atan(y / x))
            return y * log(z + r) + z * log(y + r) - x * atan(y * z / (x * r))

        total = total + s * np.array([slope(y, x), -slope(x, y), 0])
    return total * mu0() * source.current / (4 * pi * source.size[0] * source.size[1])


def _cylinder(a, length, j, p):
    r = norm(p[:2])
    parts = 0
    for s, (z,) in corners(p[2:], [length]):
        far = sqrt((a + r) ** 2 + z**2)
        m = 4 * a * r / far**2
        n = 4 * a * r / (a + r) ** 2
        k = mpmath.ellipk(m)
        e = mpmath.ellipe(m)
        third = mpmath.ellippi(n, m)
        axial = 2 * z / far * (k + (a - r) / (a + r) * third)
        radial = -4 * a / far * ((2 - m) * k - 2 * e) / m
        across = (
            z
            / (r**2 * far)
            * (far**2 * e - (2 * a**2 + 2 * r**2 + z**2) * k + (a - r) ** 2 * third)
        )
        parts = parts + s * np.array([axial, radial, across])
    axial, radial, across = parts / (4 * pi)
    inside = int(r < a and abs(p[2]) < length / 2)
    jr = (j[0] * p[0] + j[1] * p[1]) / r
    jphi = (j[1] * p[0] - j[0] * p[1]) / r
    return from_polar(
        p,
        (inside - axial - across) * jr + radial * j[2],
        (across + inside) * jphi,
        radial * jr + axial * j[2],
    )


def cylinder(source, p):
    return _cylinder(mpf(source.radius), source.length, exact(source.polarization), p)


def solenoid(source, p):
    return _cylinder(
        mpf(source.radius), source.length, [0, 0, mu0() * source.current / source.length], p
    )


def polyhedron(source, p):
    """Triangle by triangle, with Van Oosterom and Strackee's solid angle. Faces must be consistent."""
    vertices = exact(source.vertices)
    j = exact(source.polarization)
    total = 0
    angle = 0
    volume = 0
    for face in source.faces:
        for k in range(1, len(face) - 1):
            triangle = vertices[[face[0], face[k], face[k + 1]]]
            a, b, c = rays = p - triangle
            normal = np.cross(b - a, c - a) / norm(np.cross(b - a, c - a))
            ra, rb, rc = lengths = [norm(ray) for ray in rays]
            solid = 2 * atan2(
                a @ np.cross(b, c), ra * rb * rc + a @ b * rc + b @ c * ra + c @ a * rb
            )
            field = normal * solid
            for n in range(3):
                side = triangle[n] - triangle[n - 1]
                span = lengths[n] + lengths[n - 1]
                field = field + np.cross(side, normal) / norm(side) * log(
                    (span + norm(side)) / (span - norm(side))
                )
            total = total + field * (normal @ j)
            angle = angle + solid
            volume += triangle[0] @ np.cross(triangle[1], triangle[2])
    assert volume > 0
    return (total - j * angle) / (4 * pi)


def prism(source, p):
    faces = [source.faces[0][::-1], *source.faces[1:]]  # the bottom is listed the other way round
    assert len(faces) == len(source.outline) + 2
    body = SimpleNamespace(vertices=source.vertices, faces=faces, polarization=source.polarization)
    return polyhedron(body, p)


@cache
def _gauss():
    return mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).calc_nodes(4, 240)


def _round(integrand, start, stop, width):
    """24-point panels that grow threefold from every multiple of 2 pi."""
    steps = [0, *(side * width * 3**k for side in (1, -1) for k in range(60) if width * 3**k < 3)]
    cuts = [turn * 2 * pi + step for turn in range(-2, 3) for step in [*steps, pi]]
    cuts = sorted({start, stop, *(cut for cut in cuts if start < cut < stop)})
    return sum(
        integrand((a + b + x * (b - a)) / 2) * (w * (b - a) / 2)
        for a, b in itertools.pairwise(cuts)
        for x, w in _gauss()
    )


def _winding(section, angles, p):
    """For unit current density. Green's theorem takes the section's integral to its sides."""
    r = norm(p[:2])
    z = p[2]
    sides = list(zip(section, np.roll(section, -1, axis=0), strict=True))

    def integrand(theta):
        foot = np.array([r * cos(theta), z])
        h = abs(r * sin(theta))
        radial = 0
        axial = 0
        for a, b in sides:
            t = (b - a) / norm(b - a)
            d = t[1] * (a - foot)[0] - t[0] * (a - foot)[1]
            for s, u in [(1, t @ (b - foot)), (-1, t @ (a - foot))]:
                distance = sqrt(u**2 + d**2 + h**2)
                line = mpmath.asinh(u / sqrt(d**2 + h**2))
                weighted = (foot[0] + d * t[1]) * line + t[0] * distance
                flat = d * line + h * (atan(u * h / (d * distance)) - atan(u / d))
                radial = radial + s * (t[1] * weighted - flat)
                axial = axial - s * t[0] * weighted
        return np.array([cos(theta) * axial, sin(theta) * axial, -radial])

    clearances = [
        norm(a + (b - a) * min(max((b - a) @ ([r, z] - a) / ((b - a) @ (b - a)), 0), 1) - [r, z])
        for a, b in sides
    ]
    width = min(min(clearances) / (r + section[:, 0].max()), mpf(1) / 2)
    azimuth = atan2(p[1], p[0])
    return (
        from_polar(p, *_round(integrand, angles[0] - azimuth, angles[1] - azimuth, width))
        * mu0()
        / (4 * pi)
    )


def arc(source, p, angles=None):
    a, b = exact(source.radii)
    h = mpf(source.height) / 2
    if angles is None:
        angles = (0, 2 * pi) if np.ptp(source.angles) == 2 * np.pi else exact(source.angles)
    return (
        _winding(np.array([[a, -h], [b, -h], [b, h], [a, h]]), angles, p)
        * source.current
        / (2 * h * (b - a))
    )


def cone(source, p):
    a, b = exact(source.inner_radii)
    t = mpf(source.thickness)
    h = mpf(source.length) / 2
    section = np.array([[a, -h], [a + t, -h], [b + t, h], [b, h]])
    return _winding(section, (0, 2 * pi), p) * source.current / (2 * h * t)


def racetrack(source, p):
    size = np.array([np.ptp(source.radii), source.height, source.straight])
    straight = SimpleNamespace(size=size, current=source.current)
    total = 0
    for turn in (np.array([1, 1, 1]), np.array([-1, -1, 1])):
        x, y, z = p * turn
        bx, by, _ = bar(straight, np.array([x - sum(exact(source.radii)) / 2, -z, y]))
        total = total + turn * (
            np.array([bx, 0, -by])
            + arc(source, np.array([x, y - mpf(source.straight) / 2, z]), (0, pi))
        )
    return total


def curved_shim(source, p):
    """The upper shim alone."""
    radius = mpf(source.radius)
    t = mpf(source.thickness)
    w = p[2] - mpf(source.gap) / 2
    half = source.length / (2 * radius)
    azimuth = atan2(p[1], radius - p[0])
    r = norm(np.array([p[0] - radius, p[1]]))
    if source.first_order:

        def potential(x, y, z):
            inward = radius - sqrt((x - radius) ** 2 + y**2)
            s = radius * atan2(y, radius - x)
            across = sqrt(inward**2 + (z - mpf(source.gap) / 2) ** 2)
            ends = [(k, s + k * half * radius) for k in (1, -1)]
            line = sum(k * mpmath.asinh(v / across) for k, v in ends)
            return line + inward / (2 * radius) * (
                line - sum(k * v / mpmath.hypot(v, across) for k, v in ends)
            )

        return (
            np.array([mpmath.diff(potential, tuple(p), n) for n in np.eye(3, dtype=int)])
            * source.polarization
            * t
            / (4 * pi)
        )

    def integrand(theta):
        foot = r * cos(theta)
        h = -r * sin(theta)
        across = h**2 + w**2
        radial = 0
        spread = 0
        for s in (1, -1):
            u = radius + s * t / 2 - foot
            distance = sqrt(u**2 + across)
            radial += s * ((foot + u) / distance - mpmath.asinh(u / sqrt(across)))
            spread += s * (foot * u / across - 1) / distance
        return np.array(
            [
                radial * cos(theta) - h * spread * sin(theta),
                radial * sin(theta) + h * spread * cos(theta),
                w * spread,
            ]
        )

    width = min(mpmath.hypot(w, max(abs(r - radius) - t / 2, 0)) / (r + radius), mpf(1) / 2)
    field = from_polar(
        [p[0] - radius, p[1]], *_round(integrand, azimuth - half, azimuth + half, width)
    )
    inside = abs(r - radius) < t / 2 and abs(azimuth) < half and sign(w) > 0
    return (np.array([0, 0, int(inside)]) - field / (4 * pi)) * source.polarization


FORMULAS = {
    mf.Loop: loop,
    mf.Polyline: polyline,
    mf.Wire: wire,
    mf.Dipole: dipole,
    mf.Solenoid: solenoid,
    mf.Bar: bar,
    mf.Cuboid: cuboid,
    mf.Cylinder: cylinder,
    mf.Polyhedron: polyhedron,
    mf.ExtrudedPolygon: prism,
    mf.CurvedShim: curved_shim,
    mf.Arc: arc,
    mf.ThickSolenoid: arc,
    mf.ConicalCoil: cone,
    mf.Racetrack: racetrack,
}


def field_and_gradient(source, point, distance):
    """As floats. `distance` is about that of the point from the nearest edge."""
    formula = FORMULAS[type(source)]
    with mpmath.workdps(DIGITS):
        place = exact(point)
        field = formula(source, place)
        step = mpf(STEP * distance)
        moved = [formula(source, place + axis * step) for axis in np.eye(3, dtype=int)]
        gradient = np.column_stack([(there - field) / step for there in moved])
    return field.astype(float), gradient.astype(float)


def distances(case):
    return 10 ** np.array([np.linspace(*limits, case.count) for limits in ZONES.values()])


def seeded_points(case):
    """At each distance from a random place on the source's outline, in a random direction."""
    generator = np.random.default_rng(sum(case.name.encode()))
    lines = case.source.local_outline()
    points = []
    for distance in distances(case).ravel():
        line = lines[generator.integers(len(lines))]
        direction = generator.normal(size=3)
        k = generator.integers(len(line))
        # A corner of a curve's outline lies on the curve; a straight edge is sampled anywhere.
        along = generator.random() * (len(line) < 10 and k > 0)
        place = line[k] + along * (line[k - 1] - line[k])
        points.append(place + distance * direction / np.linalg.norm(direction))
    return np.array(points)


def store(names):
    arrays = dict(np.load(STORE)) if names else {}
    for case in CASES:
        if names and case.name not in names:
            continue
        print(case.name, flush=True)
        points = seeded_points(case)
        pairs = zip(points, distances(case).ravel(), strict=True)
        values = [field_and_gradient(case.source, *pair) for pair in pairs]
        fields, gradients = zip(*values, strict=True)
        shape = (len(ZONES), case.count, 3)
        arrays[f"{case.name}: points"] = points.reshape(shape)
        arrays[f"{case.name}: B"] = np.reshape(fields, shape)
        arrays[f"{case.name}: gradient"] = np.reshape(gradients, (*shape, 3))
    np.savez_compressed(STORE, **arrays)


if __name__ == "__main__":
    store(sys.argv[1:])
