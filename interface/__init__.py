"""Magnet design with formulas that are derived in SymPy and generated as fast numerical code.

Units are SI, angles are radians, and the median plane is z = 0.
"""

from .model import load_model
from .plots.field import plot_field
from .plots.iron import plot_iron
from .runtime.analysis.integrals import line_integral
from .runtime.analysis.multipoles import good_field_region, multipoles
from .runtime.analysis.volumes import Volume, inhomogeneity, residual_field
from .runtime.coils.design import cancel_harmonics, optimise_coils, whole_turns
from .runtime.coils.system import Coil, CoilSystem
from .runtime.coils.tolerances import coil_tolerances
from .runtime.constants import MU0
from .runtime.errors import AccuracyWarning, ConvergenceError, InputError
from .runtime.expressions import generate_function, generate_source
from .runtime.fields.field import Field, Sum
from .runtime.fields.parallel import evaluate
from .runtime.files.dxf import read_outline
from .runtime.files.table import read_points
from .runtime.iron.bodies import Iron, Winding, mirrored, repeated
from .runtime.iron.curves import arc_points, hyperbola_points
from .runtime.iron.dzyuba_options import Dzyuba
from .runtime.iron.materials import Material
from .runtime.iron.solve import solve_iron, sweep_iron
from .runtime.maps.cyclotron import write_cyclotron_map
from .runtime.maps.field_map import FieldMap
from .runtime.median_plane.plane import MedianPlane
from .runtime.particles.beam import Beam
from .runtime.particles.isochronism import scan_orbits
from .runtime.particles.obstacles import Aperture, Plane
from .runtime.particles.orbits import closed_orbit
from .runtime.particles.species import Particle
from .runtime.particles.tracking import track, transfer_matrix
from .runtime.poles.correction import corrected_profile, estimated_field
from .runtime.poles.export import write_pole
from .runtime.poles.optimise import PoleMagnet, optimise_pole
from .runtime.poles.profile import isochronous_law, pole_profile
from .runtime.shielding.design import check_saturation, design_shield, infer_mu
from .runtime.shielding.finite import FiniteShield, finite_shielding_factor
from .runtime.shielding.shells import Shield, shielding_factor
from .runtime.shimming.design import design_shims
from .runtime.shimming.main_shim import main_shim
from .runtime.sources.between_poles import BetweenPoles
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
    "Aperture",
    "Arc",
    "Bar",
    "Beam",
    "BetweenPoles",
    "Coil",
    "CoilSystem",
    "ConicalCoil",
    "ConvergenceError",
    "Cuboid",
    "CurvedShim",
    "Cylinder",
    "Dipole",
    "Dzyuba",
    "ExtrudedPolygon",
    "Field",
    "FieldMap",
    "FiniteShield",
    "FlatShim",
    "InputError",
    "Iron",
    "Loop",
    "Material",
    "MedianPlane",
    "Particle",
    "Plane",
    "PoleMagnet",
    "Polyhedron",
    "Polyline",
    "Racetrack",
    "RodShim",
    "Shield",
    "Solenoid",
    "Sum",
    "ThickSolenoid",
    "UniformField",
    "Volume",
    "Winding",
    "Wire",
    "arc_points",
    "cancel_harmonics",
    "check",
    "check_saturation",
    "closed_orbit",
    "coil_tolerances",
    "corrected_profile",
    "derivation",
    "design_shield",
    "design_shims",
    "estimated_field",
    "evaluate",
    "finite_shielding_factor",
    "generate_function",
    "generate_source",
    "good_field_region",
    "hyperbola_points",
    "infer_mu",
    "inhomogeneity",
    "isochronous_law",
    "line_integral",
    "load_model",
    "main_shim",
    "mirrored",
    "multipoles",
    "optimise_coils",
    "optimise_pole",
    "plot_field",
    "plot_iron",
    "pole_profile",
    "read_outline",
    "read_points",
    "repeated",
    "residual_field",
    "scan_orbits",
    "shielding_factor",
    "solve_iron",
    "sweep_iron",
    "track",
    "transfer_matrix",
    "verify",
    "whole_turns",
    "write_cyclotron_map",
    "write_pole",
]
