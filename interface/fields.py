"""The one kind of object that has a field, its sums and copies, median planes and maps."""

from .runtime.core.field import Field, Scaled, Sum
from .runtime.core.parallel import evaluate
from .runtime.design.copies import mirrored, repeated
from .runtime.expansions.median_plane.plane import MedianPlane
from .runtime.maps.field_map import FieldMap

__all__ = ["Field", "FieldMap", "MedianPlane", "Scaled", "Sum", "evaluate", "mirrored", "repeated"]
