"""Magnet design with formulas that are derived in SymPy and generated as fast numerical code.

Units are SI, angles are radians, and the median plane is z = 0.
"""

from .model import load_model
from .plots.field import plot_field
from .plots.iron import plot_iron
from .runtime.analysis.good_field import GoodField, good_field_region
from .runtime.analysis.integrals import LineIntegral, line_integral
from .runtime.analysis.multipoles import Multipoles, multipoles
from .runtime.analysis.volumes import Inhomogeneity, Residual, Volume, inhomogeneity, residual_field
from .runtime.core.constants import MU0
from .runtime.core.errors import AccuracyWarning, ConvergenceError, CouplingWarning, InputError
from .runtime.core.expressions import generate_function, generate_source
from .runtime.core.field import Field, Sum
from .runtime.core.parallel import evaluate
from .runtime.core.species import Particle
from .runtime.design.coils.coil import Coil
from .runtime.design.coils.design import WoundCoils, cancel_harmonics, optimise_coils, whole_turns
from .runtime.design.coils.system import CoilSystem
from .runtime.design.coils.tolerances import Tolerances, coil_tolerances
from .runtime.design.copies import mirrored, repeated
from .runtime.design.poles.correction import corrected_profile, estimated_field
from .runtime.design.poles.export import write_pole
from .runtime.design.poles.magnet import PoleMagnet
from .runtime.design.poles.optimise import PoleDesign, optimise_pole
from .runtime.design.poles.profile import isochronous_law, pole_profile
from .runtime.design.shields.design import ShieldDesign, design_shield
from .runtime.design.shields.permeability import check_saturation, infer_mu
from .runtime.design.shims.design import ShimDesign, design_shims
from .runtime.design.shims.main_shim import MainShim, main_shim
from .runtime.expansions.median_plane.plane import MedianPlane
from .runtime.formats.dxf import read_outline
from .runtime.formats.table import read_points
from .runtime.maps.cyclotron import write_cyclotron_map
from .runtime.maps.field_map import FieldMap
from .runtime.numerics.curves import arc_points, hyperbola_points
from .runtime.particles.beam import Beam
from .runtime.particles.isochronism import OrbitScan, scan_orbits
from .runtime.particles.obstacles import Aperture, Plane
from .runtime.particles.optics import transfer_matrix
from .runtime.particles.orbits import Orbit, closed_orbit
from .runtime.particles.tracking import Tracking, track
from .runtime.solvers.iron.bodies import Iron, Winding
from .runtime.solvers.iron.dzyuba.field import DzyubaField, MeshRule
from .runtime.solvers.iron.dzyuba.options import Dzyuba
from .runtime.solvers.iron.fem_bem.field import IronField
from .runtime.solvers.iron.fem_bem.history import MeshPass
from .runtime.solvers.iron.materials import Material
from .runtime.solvers.iron.solve import solve_iron, sweep_iron
from .runtime.solvers.shields.directions import ByDirection
from .runtime.solvers.shields.finite import FiniteShield, finite_shielding_factor
from .runtime.solvers.shields.shells import Shield, shielding_factor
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
    "ByDirection",
    "Coil",
    "CoilSystem",
    "ConicalCoil",
    "ConvergenceError",
    "CouplingWarning",
    "Cuboid",
    "CurvedShim",
    "Cylinder",
    "Dipole",
    "Dzyuba",
    "DzyubaField",
    "ExtrudedPolygon",
    "Field",
    "FieldMap",
    "FiniteShield",
    "FlatShim",
    "GoodField",
    "Inhomogeneity",
    "InputError",
    "Iron",
    "IronField",
    "LineIntegral",
    "Loop",
    "MainShim",
    "Material",
    "MedianPlane",
    "MeshPass",
    "MeshRule",
    "Multipoles",
    "Orbit",
    "OrbitScan",
    "Particle",
    "Plane",
    "PoleDesign",
    "PoleMagnet",
    "Polyhedron",
    "Polyline",
    "Racetrack",
    "Residual",
    "RodShim",
    "Shield",
    "ShieldDesign",
    "ShimDesign",
    "Solenoid",
    "Sum",
    "ThickSolenoid",
    "Tolerances",
    "Tracking",
    "UniformField",
    "Volume",
    "Winding",
    "Wire",
    "WoundCoils",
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
