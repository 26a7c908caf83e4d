"""The former name of `law_warnings`."""

from .law_warnings import examine

__all__ = ["examine"]
