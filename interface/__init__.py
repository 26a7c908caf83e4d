"""Magnet design with formulas that are derived in SymPy and generated as fast numerical code.

Units are SI, angles are radians, and the median plane is z = 0.
"""

from .model import load_model
from .runtime.constants import MU0
from .runtime.errors import AccuracyWarning, InputError
from .runtime.fields.field import Field, Sum
from .runtime.files.table import read_points
from .runtime.median_plane.plane import MedianPlane
from .runtime.shielding.shells import Shield, shielding_factor
from .runtime.sources.magnets import Cuboid
from .runtime.sources.shims import FlatShim, RodShim

__version__ = "0.1.0"

__all__ = [
    "MU0",
    "AccuracyWarning",
    "Cuboid",
    "Field",
    "FlatShim",
    "InputError",
    "MedianPlane",
    "RodShim",
    "Shield",
    "Sum",
    "load_model",
    "read_points",
    "shielding_factor",
]
