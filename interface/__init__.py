"""Magnet design with formulas that are derived in SymPy and generated as fast numerical code.

Units are SI, angles are radians, energies are in eV, and the median plane is z = 0.

Every name is here, as `magforge.Loop`, and in one namespace, as `magforge.sources.Loop`:

    fields       Field, sums and copies, median planes and maps
    sources      conductors, magnets and shims
    iron         the iron solver, its bodies and its materials
    shields      shields, their factors and their design
    design       poles, shims and coils, from a wish to a part
    analysis     multipoles, integrals and uniformity
    particles    beams, tracking and closed orbits
    formulas     deriving, checking and generating formulas
    files        model files, tables and drawings
    plots        pictures
"""

from typing import TYPE_CHECKING

from . import analysis, design, fields, files, formulas, iron, particles, plots, shields, sources
from .analysis import *
from .design import *
from .fields import *
from .files import *
from .formulas import check, derivation, generate_function, generate_source, verify
from .iron import *
from .particles import *
from .plots import *
from .runtime.core.constants import MU0
from .runtime.core.errors import AccuracyWarning, ConvergenceError, CouplingWarning, InputError
from .shields import *
from .sources import *

__version__ = "0.1.0"

__all__ = ["MU0", "AccuracyWarning", "ConvergenceError", "CouplingWarning", "InputError"]
__all__ += analysis.__all__
__all__ += design.__all__
__all__ += fields.__all__
__all__ += files.__all__
__all__ += formulas.__all__
__all__ += iron.__all__
__all__ += particles.__all__
__all__ += plots.__all__
__all__ += shields.__all__
__all__ += sources.__all__

if TYPE_CHECKING:
    from .formulas import *
else:

    def __getattr__(name: str) -> type:
        """The classes of `formulas` load SymPy, so they wait until they are asked for."""
        if name not in formulas.__all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(formulas, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
