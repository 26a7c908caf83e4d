"""Readers that keep to the rules of other programs, as their source shows them."""

import ctypes
import ctypes.util
import math

import numpy as np
import pytest


class OpalMap:
    """A CARBONCYCL map as OPAL's Cyclotron.cpp takes it: through C's own fscanf."""

    def __init__(self, path, symmetry=1, bscale=1):
        if not (name := ctypes.util.find_library("c")):
            pytest.skip("there is no C library to call")
        libc = ctypes.CDLL(name)
        libc.fopen.restype = ctypes.c_void_p
        libc.fscanf.argtypes = [ctypes.c_void_p, ctypes.c_char_p]
        file = ctypes.c_void_p(libc.fopen(bytes(path), b"r"))

        def scan(pattern, kind=ctypes.c_double):
            number = kind()
            assert libc.fscanf(file, pattern, ctypes.byref(number)) == 1
            return number.value

        try:
            self.r_first, self.r_step, _, self.phi_step = (scan(b"%lf") for _ in range(4))
            angles, radii = (scan(b"%d", ctypes.c_int) for _ in range(2))
            stored = bscale * np.reshape(
                [scan(b"%16lE") for _ in range(radii * angles)], (radii, -1)
            )
        finally:
            libc.fclose(file)
        self.symmetry = symmetry
        # In tesla, with OPAL's minus sign, and with the first angle copied behind the last.
        self.Bz = -0.1 * np.column_stack([stored, stored[:, 0]])

    def at(self, r, phi):
        """Bz by bilinear interpolation. The file's first angle plays no part."""
        i, u = divmod((1e3 * r - self.r_first) / self.r_step, 1)
        j, v = divmod(math.degrees(phi) % (360 / self.symmetry) / self.phi_step, 1)
        cell = self.Bz[int(i) : int(i) + 2, int(j) : int(j) + 2]
        return np.array([1 - u, u]) @ cell @ [1 - v, v]


def bmad_grid(path):
    """The points and the field of a grid_field, as Bmad's hdf5_read_grid_field.f90 takes them."""
    h5py = pytest.importorskip("h5py")
    with h5py.File(path) as file:
        assert {"openPMD", "openPMDextension"} <= set(file.attrs)
        ((number, grid),) = file[file.attrs["externalFieldPath"].decode().split("%T/")[0]].items()
        assert number.isdigit() and grid.attrs["gridGeometry"] == b"rectangular"
        assert grid.attrs["eleAnchorPt"] in (b"beginning", b"center", b"end")
        assert grid.attrs["axisLabels"].tolist() == [b"x", b"y", b"z"]
        records = [grid["magneticField"][axis] for axis in "xyz"]
        # Bmad takes anything but a compound of r and i for a group, and then fails to open it.
        assert all(record.id.get_type().get_class() == h5py.h5t.COMPOUND for record in records)
        indices = (
            np.moveaxis(np.indices(grid.attrs["gridSize"]), 0, -1) + grid.attrs["gridLowerBound"]
        )
        points = grid.attrs["gridOriginOffset"] + indices * grid.attrs["gridSpacing"]
        field = np.stack([record[()].real / record.attrs["unitSI"] for record in records], axis=-1)
        return points, field * grid.attrs["fieldScale"]


_SUBATOMIC = {
    "electron": -1,
    "positron": 1,
    "muon": -1,
    "antimuon": 1,
    "anti-muon": 1,
    "proton": 1,
    "anti-proton": -1,
    "deuteron": 1,
}


def bmad_charge(path):
    """The charge that Bmad's hdf5_read_beam.f90 gives a bunch. It drops the one in an ion's name."""
    with pytest.importorskip("h5py").File(path) as file:
        (bunch,) = file[file.attrs["basePath"].decode()][
            file.attrs["particlesPath"].decode()
        ].values()
        assert bunch.attrs["chargeUnitSI"] and bunch.attrs["numParticles"] == len(
            bunch["position/x"]
        )
        state = bunch["chargeState"][0] if "chargeState" in bunch else 0
        return _SUBATOMIC.get(bunch.attrs["speciesType"].decode(), state)
