"""Derive, check and generate formulas. SymPy loads on first use, since it is slow to import."""

import importlib
from typing import TYPE_CHECKING

from .runtime.core.expressions import generate_function, generate_source
from .verification import check, derivation, verify

_WITH_SYMPY = {
    "Claim": ".symbolic.claims.claim",
    "Counterexample": ".symbolic.claims.claim",
    "Finding": ".symbolic.claims.claim",
    "Derivation": ".symbolic.derivation",
}

if TYPE_CHECKING:
    from .symbolic.claims.claim import Claim, Counterexample, Finding
    from .symbolic.derivation import Derivation
else:

    def __getattr__(name: str) -> type:
        if name not in _WITH_SYMPY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_WITH_SYMPY[name], __package__), name)

    def __dir__() -> list[str]:
        return [*globals(), *_WITH_SYMPY]


__all__ = [
    "Claim",
    "Counterexample",
    "Derivation",
    "Finding",
    "check",
    "derivation",
    "generate_function",
    "generate_source",
    "verify",
]
