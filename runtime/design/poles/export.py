"""A pole face for the workshop."""

from __future__ import annotations

from pathlib import Path

from ...core import checks
from ...core.errors import InputError
from ...core.quantities import Angles, FilePath, Length, Lengths
from ...formats import pole_face

SUFFIXES = (".csv", ".dxf", ".stl")


def write_pole(
    path: FilePath, r: Lengths, z: Lengths, phi: Angles | None = None, top: Length | None = None
) -> None:
    """Write a pole face as .csv in metres, or as .dxf or .stl in millimetres.

    Parameters
    ----------
    path : str or path
        Its extension chooses the format.
    r : array
        Increasing radii, in m.
    z : array
        The face's height in m: z[i] at r[i], or z[i, j] at r[i] and phi[j].
    phi : array, optional
        Increasing angles, in rad. Without them the face is a full disc. A full turn may leave out
        its closing angle.
    top : float, optional
        An STL file is a closed solid up to the plane z = `top`, in m. The default is a quarter
        above the highest point of the face.

    Examples
    --------
    >>> from pathlib import Path
    >>> mf.write_pole("pole.csv", r=[0, 0.1], z=[0.030, 0.029])
    >>> print(Path("pole.csv").read_text())
    r [m],z [m]
    0.0,0.03
    0.1,0.029
    >>> mf.write_pole("pole.stl", r=[0, 0.1], z=[0.030, 0.029], top=0.08)
    """
    radii = checks.increasing("r", r)
    angles = None if phi is None else checks.increasing("phi", phi)
    shape = radii.shape if angles is None else (len(radii), len(angles))
    heights = checks.array("z", z, shape)
    suffix = checks.choice("the file's extension", Path(path).suffix.lower(), SUFFIXES)
    if not heights.size:
        raise InputError("the face has no points; give at least one r, and one phi if any")
    if suffix == ".csv":
        pole_face.write_table(path, radii, angles, heights)
    elif suffix == ".dxf":
        pole_face.write_drawing(path, radii, angles, heights)
    else:
        lid = 1.25 * heights.max() if top is None else checks.number("top", top)
        pole_face.write_solid(path, radii, angles, heights, lid)
