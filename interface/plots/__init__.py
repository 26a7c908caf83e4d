"""Pictures. They need the extra `plot`."""

from .field import plot_field
from .iron import plot_iron

__all__ = ["plot_field", "plot_iron"]
