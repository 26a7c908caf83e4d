"""Model files: TOML that describes sources, and jobs to do with them."""

from .sources import load_model

__all__ = ["load_model"]
