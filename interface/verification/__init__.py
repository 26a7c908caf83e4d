"""Check the papers, or users' own claims, and show derivations. SymPy loads on first use."""

from .api import check, derivation, verify

__all__ = ["check", "derivation", "verify"]
