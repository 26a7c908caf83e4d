"""Expected faces are roots of closed-form potentials."""

import numpy as np
import pytest
from poles import pole_pair
from scipy.optimize import brentq

import magforge as mf

R = np.linspace(0, 0.25, 26)
LAW = mf.MedianPlane.from_formula("0.955*(1 + a*r^2)", a=3)


def cubic_root(r):
    return brentq(
        lambda z: z * (1 + 3 * r**2) - 2 * z**3 - (0.08 - 2 * 0.08**3), 0, 0.2, xtol=1e-15
    )


def test_the_papers_law_from_a_formula_a_map_and_a_sum():
    exact = [cubic_root(r) for r in R]
    sampled = mf.MedianPlane.from_grid(1 + 3 * R**2, r=R)
    for field in (LAW, sampled, LAW + LAW, mf.MedianPlane.from_formula("-1 - 3*r^2")):
        np.testing.assert_allclose(mf.pole_profile(field, 0.08, R), exact, rtol=1e-8)


def test_a_straight_gradient_magnet_has_a_hyperbola():
    x = np.linspace(-0.1, 0.1, 9)
    np.testing.assert_allclose(
        mf.pole_profile(mf.MedianPlane.from_formula("1 + 4*x"), 0.02, x), 0.02 / (1 + 4 * x)
    )


def test_a_face_that_varies_with_azimuth_is_coulombs_equipotential():
    plane = mf.MedianPlane.from_formula("1/((x - 0.4)^2 + y^2 + 1)^1.5", order=17)
    phi = np.linspace(0, 6, 7)
    z = mf.pole_profile(plane, 0.1, R[:, None], phi)
    across = np.abs(np.outer(R, np.exp(1j * phi)) - 0.4)
    potential = 1 / np.hypot(across, 1 - z) - 1 / np.hypot(across, 1 + z)
    np.testing.assert_allclose(potential, potential[0, 0], rtol=1e-10)
    assert plane.B([0, 0, 0.1]) == pytest.approx(pole_pair([0, 0, 0.1], x0=0.4))


def test_the_isochronous_law_of_a_proton():
    assert mf.isochronous_law("proton", 0.955).B([0.6 * 3.2772, 0, 0])[2] == pytest.approx(
        0.955 / 0.8, rel=1e-5
    )


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("1 - 20*r^2", r"at r = 0\.2\d* m.*no surface"),
        ("1 + 90*r^2", "passes through zero"),
        ("1 + r*cos(4*phi)", "reference"),
        ("1/sqrt(1 - 25*r^2)", "undefined|diverges"),
    ],
)
def test_where_there_is_no_face_it_says_where_and_why(law, message):
    with pytest.raises(mf.InputError, match=message):
        mf.pole_profile(mf.MedianPlane.from_formula(law), 0.08, R)


def test_the_edge_correction_converges_on_a_magnet_that_obeys_the_gap_rule():
    flat, wanted, measured = (
        0.955 * (1 - 0.15 * (R / 0.25) ** 4),
        LAW.B(np.outer(R, [1, 0, 0]))[:, 2],
        [],
    )
    for turn in range(5):
        face = mf.corrected_profile(LAW, 0.08, R, 2 * flat, measured, smoothing=0)
        if not turn:  # equation 20
            np.testing.assert_allclose(face, 0.08 / (2 - flat / 0.955 + 3 * R**2))
            np.testing.assert_allclose(
                mf.estimated_field(face, 0.08, flat), flat * 0.08 / face, rtol=0.03
            )
        measured.append(flat * 0.08 / face)
    assert (
        np.abs(measured[0] / wanted - 1).max() > 0.03
        and np.abs(measured[-1] / wanted - 1).max() < 1e-4
    )
    np.testing.assert_allclose(
        mf.corrected_profile(LAW, 0.08, R, 1, order=5), [cubic_root(r) for r in R], rtol=1e-8
    )


@pytest.mark.parametrize(
    ("inner", "turn"), [(0, np.pi / 2), (0.1, np.pi / 2), (0, 2 * np.pi), (0.1, 2 * np.pi)]
)
def test_the_stl_solid_is_closed_and_has_the_right_volume(inner, turn, tmp_path):
    r, phi = np.linspace(inner, 0.3, 5), np.linspace(0, turn, 200)
    mf.write_pole(
        tmp_path / "pole.stl", r, 0.02 + 0.01 * np.outer(r, np.sin(4 * phi)), phi, top=0.05
    )
    corners = np.fromfile(tmp_path / "pole.stl", "(3,)<f4, (3, 3)<f4, <u2", offset=84)["f1"].astype(
        float
    )
    edges = [
        (*a, *b)
        for face in corners.tolist()
        for a, b in zip(face, face[1:] + face[:1], strict=True)
    ]
    assert len(set(edges)) == len(edges) and set(edges) == {edge[3:] + edge[:3] for edge in edges}
    assert np.linalg.det(corners).sum() / 6e9 == pytest.approx(
        0.03 * turn * (0.09 - inner**2) / 2, rel=1e-3
    )


def test_the_drawing_is_in_millimetres(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    mf.write_pole(tmp_path / "pole.dxf", [0, 0.1], [0.08, 0.07])
    (line,) = ezdxf.readfile(tmp_path / "pole.dxf").modelspace()
    np.testing.assert_allclose(line.get_points("xy"), [[0, 80], [100, 70]])
