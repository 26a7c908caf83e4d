"""Rows of a paper's table of claims."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import sympy as sp

from ..claims.claim import Claim
from ..parser import FUNCTIONS, parse

# The elliptic integrals take the parameter m = k**2, and Pi has 1 - n sin**2 below.
_FUNCTIONS = FUNCTIONS | {"K": sp.elliptic_k, "E": sp.elliptic_e, "Pi": sp.elliptic_pi}


class Table:
    """`shorthand` is the paper's notation. `ranges` maps names, several to a key, to their spans."""

    def __init__(
        self,
        paper: str,
        shorthand: Mapping[str, Any],
        ranges: Mapping[str, tuple[float, float]],
        symbols: Mapping[str, sp.Expr] | None = None,
    ) -> None:
        self._paper = paper
        self._symbols = symbols or {}
        self._shorthand = {self.read(name): self.read(value) for name, value in shorthand.items()}
        self._ranges = self._spans(ranges)
        self.claims: list[Claim] = []

    def read(self, formula: Any) -> Any:
        if isinstance(formula, list):
            return sp.Matrix([self.read(entry) for entry in formula])
        return (
            parse(formula, self._symbols, _FUNCTIONS) if isinstance(formula, str) else sp.S(formula)
        )

    def expand(self, formula: str) -> sp.Expr:
        """A formula without its shorthand."""
        return Claim("", "", "", None, None, self._shorthand).written_out(self.read(formula))[0]

    def _spans(
        self, ranges: Mapping[str, tuple[float, float]]
    ) -> dict[sp.Symbol, tuple[float, float]]:
        return {self.read(name): span for names, span in ranges.items() for name in names.split()}

    def _add(self, id: str, about: str, transcribed: Any, derived: Any, **options: Any) -> None:
        sides = [None if side is None else self.read(side) for side in (transcribed, derived)]
        self.claims.append(
            Claim(self._paper, id, about, sides[0], sides[1], self._shorthand, **options)
        )

    def formula(
        self,
        id: str,
        about: str,
        transcribed: Any,
        derived: Any,
        regime: Mapping[str, int] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        transform: Any = None,
    ) -> None:
        scaling = {self.read(name): power for name, power in (regime or {}).items()}
        spans = self._ranges | self._spans(ranges or {})
        self._add(
            id, about, transcribed, derived, ranges=spans, regime=scaling, transform=transform
        )

    def number(
        self, id: str, about: str, printed: str, derived: Any, roughly: float = 0, within: float = 0
    ) -> None:
        """It holds if it is off by less than one in its last digit, since authors also truncate."""
        last_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
        self._add(
            id, about, float(printed), float(derived), within=within or last_digit, roughly=roughly
        )

    def bound(self, id: str, about: str, derived: Any, relation: str, limit: float) -> None:
        self._add(id, about, float(limit), float(derived), bound=relation)

    def unreadable(self, id: str, about: str, missing: str, derived: Any) -> None:
        self._add(id, about, None, derived, missing=missing, damaged=True)

    def no_data(self, id: str, about: str, missing: str, derived: Any = None) -> None:
        self._add(id, about, None, derived, missing=missing)
