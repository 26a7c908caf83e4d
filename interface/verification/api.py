"""`verify`, `check` and `derivation`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model import schema
from ..runtime.core import checks
from ..runtime.core.constants import MAX_LAW_ORDER
from ..runtime.core.errors import InputError, blaming, suggestion

if TYPE_CHECKING:
    from ..symbolic.claims.claim import Claim, Finding
    from ..symbolic.derivation import Derivation

PAPER_SECONDS, OWN_SECONDS = 0.6, 10.0


def verify(
    what: str | os.PathLike[str] | None = None, time_limit: float | None = None
) -> list[Finding]:
    """The findings for one paper, such as "budker1951", for a claims file, or for all four papers.

    A symbolic step that takes more than `time_limit` seconds gives way to numbers.
    """
    from ..symbolic.claims.judge import judge
    from ..symbolic.papers import PAPERS

    seconds = None if time_limit is None else checks.positive("time_limit", time_limit)
    if what is None or str(what).lower() in PAPERS:
        papers = [str(what).lower()] if what else list(PAPERS)
        return [
            judge(claim, seconds or PAPER_SECONDS) for name in papers for claim in PAPERS[name]()
        ]
    if not Path(what).suffix and not Path(what).is_file():
        raise InputError(
            f"{what} is neither a paper nor a claims file; {suggestion(str(what), PAPERS)}"
        )
    return [judge(claim, seconds or OWN_SECONDS) for claim in _read_claims(Path(what))]


def check(kind: str, formula: Any, time_limit: float = OWN_SECONDS, **details: Any) -> Finding:
    """The finding for one claim. The arguments are the keys of a claims file."""
    from ..symbolic.claims.judge import judge

    claim = _claim("own", "claim", {"kind": kind, "formula": formula, **details})
    return judge(claim, checks.positive("time_limit", time_limit))


def derivation(name: str) -> Derivation:
    """A derivation, step by step. Print it, or show it in a notebook."""
    from ..symbolic.index import DERIVATIONS

    return DERIVATIONS[checks.choice("the derivation", name, DERIVATIONS)]()


def _read_claims(path: Path) -> list[Claim]:
    with blaming(path):
        contents = schema.read_toml(path)
        schema.check_format(contents.pop("format", schema.FORMAT))
        tables = schema.read_keys(
            contents, {"claim": schema.each(lambda table: table)}, {"title": schema.text}
        )
        if not tables["claim"]:
            raise InputError("there are no claims; add a [[claim]] table")
        claims = []
        for number, table in enumerate(tables["claim"], 1):
            with blaming(f"claim {number}"):
                claims.append(_claim(path.stem, f"claim-{number}", table))
        return claims


def _formula(value: Any) -> Any:
    """Text, a plain number, or from Python a SymPy expression."""
    if hasattr(value, "free_symbols"):
        return value
    return (
        str(value)
        if isinstance(value, int | float) and not isinstance(value, bool)
        else schema.text(value)
    )


def _order(value: Any) -> int:
    return checks.whole("it", schema.integer(value), 1, MAX_LAW_ORDER)


_NAMES = schema.each(schema.text)
_ANY_KIND = {
    **{"id": lambda value: str(_formula(value)), "about": schema.text},
    **{
        "positive": _NAMES,
        "small": _NAMES,
        "large": _NAMES,
        "ranges": schema.named(schema.each(schema.NUMBER)),
    },
}
_KINDS: dict[str, tuple[schema.Keys, schema.Keys]] = {
    "potential": ({"law": _formula, "order": _order}, {}),
    "integral": (
        {"integrand": _formula, "variable": _formula, "limits": schema.each(_formula)},
        {},
    ),
    "identity": ({"equals": _formula}, {}),
    "derivation": (
        {"derivation": schema.text, "result": schema.text},
        {"component": schema.text, "where": schema.named(_formula)},
    ),
}


def _claim(source: str, default_id: str, table: Any) -> Claim:
    from ..runtime.core.on_demand import refusing_formulas
    from ..symbolic.claims.deadline import attempt
    from ..symbolic.claims.own import own_claim

    readers = {
        kind: schema.table(dict, {"formula": _formula, **required}, {**_ANY_KIND, **optional})
        for kind, (required, optional) in _KINDS.items()
    }
    keys = {"id": default_id} | schema.one_of(readers, "kind")(table)

    def build() -> Claim | InputError:
        try:
            with refusing_formulas():
                return own_claim(source, kind=table["kind"].casefold(), **keys)
        except InputError as error:
            return error

    claim = attempt(build, 3 * OWN_SECONDS) or InputError(
        "its formulas are too hard to set up; simplify them"
    )
    if isinstance(claim, InputError):
        raise claim
    return claim
