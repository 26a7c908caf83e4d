"""Magnet design with formulas that are derived in SymPy and generated as fast numerical code.

Units are SI, angles are radians, and the median plane is z = 0.
"""

from .model import load_model
from .plots.field import plot_field
from .runtime.constants import MU0
from .runtime.errors import AccuracyWarning, InputError
from .runtime.expressions import generate_function, generate_source
from .runtime.fields.field import Field, Sum
from .runtime.fields.parallel import evaluate
from .runtime.files.table import read_points
from .runtime.median_plane.plane import MedianPlane
from .runtime.shielding.shells import Shield, shielding_factor
from .runtime.sources.coils import Arc, ConicalCoil, Racetrack, ThickSolenoid
from .runtime.sources.conductors import Bar, Loop, Solenoid, UniformField, Wire
from .runtime.sources.curved_shim import CurvedShim
from .runtime.sources.magnets import Cuboid, Cylinder, Dipole
from .runtime.sources.polyhedron import ExtrudedPolygon, Polyhedron
from .runtime.sources.polyline import Polyline
from .runtime.sources.shims import FlatShim, RodShim
from .verification import check, derivation, verify

__version__ = "0.1.0"

__all__ = [
    "MU0",
    "AccuracyWarning",
    "Arc",
    "Bar",
    "ConicalCoil",
    "Cuboid",
    "CurvedShim",
    "Cylinder",
    "Dipole",
    "ExtrudedPolygon",
    "Field",
    "FlatShim",
    "InputError",
    "Loop",
    "MedianPlane",
    "Polyhedron",
    "Polyline",
    "Racetrack",
    "RodShim",
    "Shield",
    "Solenoid",
    "Sum",
    "ThickSolenoid",
    "UniformField",
    "Wire",
    "check",
    "derivation",
    "evaluate",
    "generate_function",
    "generate_source",
    "load_model",
    "plot_field",
    "read_points",
    "shielding_factor",
    "verify",
]
