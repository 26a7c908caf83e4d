"""A claim, and the finding that checking it gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from ..proof import Ranges

Verdict = Literal["holds", "approximation", "differs", "unreadable", "no-data"]


@dataclass(frozen=True)
class Claim:
    """`transcribed` should equal `derived`. Each is an expression or a column of them.

    With nothing transcribed, `missing` says what is lacking, and `damaged` whether it is the text.
    """

    paper: str
    id: str
    about: str
    transcribed: Any
    derived: Any
    shorthand: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    ranges: Ranges = field(default_factory=dict)
    # Applied to both sides first, such as taking an antiderivative between its limits.
    transform: Callable[[Any], Any] | None = None
    # The regime of an approximation: each symbol shrinks as this power of epsilon.
    regime: Mapping[sp.Symbol, int] = field(default_factory=dict)
    # For a number: how far off it may be and still hold, and the share by which it may be rough.
    within: float | None = None
    roughly: float = 0.0
    bound: Literal["", "<=", ">="] = ""  # derived <= transcribed, or the reverse
    missing: str = ""
    damaged: bool = False

    def written_out(self, side: Any) -> sp.Matrix:
        """One side as a column, without shorthand, and transformed."""
        column = sp.Matrix(side if isinstance(side, sp.MatrixBase) else [side])
        for _ in self.shorthand:
            if not column.free_symbols & self.shorthand.keys():
                break
            column = column.xreplace(self.shorthand)
        return self.transform(column) if self.transform else column


@dataclass(frozen=True)
class Counterexample:
    point: dict[str, float]
    transcribed: float | None
    derived: float | None


@dataclass(frozen=True)
class Finding:
    """`method` is how the verdict was reached: "symbolic" or "numeric"."""

    claim: Claim
    verdict: Verdict
    detail: str
    method: str | None = None
    diagnosis: str | None = None
    counterexample: Counterexample | None = None
    regime: str | None = None
    leading_error: str | None = None

    def as_dict(self) -> dict[str, Any]:
        sides = {"transcribed": self.claim.transcribed, "derived": self.claim.derived}
        return {
            "paper": self.claim.paper,
            "id": self.claim.id,
            "verdict": self.verdict,
            "about": self.claim.about,
            "detail": self.detail,
            "method": self.method,
            **{name: None if side is None else as_text(side) for name, side in sides.items()},
            "shorthand": {str(name): as_text(value) for name, value in self.shorthand.items()},
            "diagnosis": self.diagnosis,
            "counterexample": self.counterexample and vars(self.counterexample),
            "regime": self.regime,
            "leading_error": self.leading_error,
        }

    @property
    def shorthand(self) -> dict[sp.Symbol, sp.Expr]:
        """The part of the paper's notation that this claim uses."""
        sides = [side for side in (self.claim.transcribed, self.claim.derived) if side is not None]
        used: dict[sp.Symbol, sp.Expr] = {}
        for side in sides:
            for name in sp.ordered(side.free_symbols & self.claim.shorthand.keys() - used.keys()):
                used[name] = self.claim.shorthand[name]
                sides.append(used[name])
        return used

    def __repr__(self) -> str:
        return f"<{self.claim.paper} {self.claim.id}: {self.verdict}. {self.detail}>"


def as_text(side: Any) -> str:
    if isinstance(side, sp.MatrixBase):
        return f"[{', '.join(map(as_text, side))}]"
    return f"{float(side):.7g}" if side.is_Float else sp.sstr(side)
