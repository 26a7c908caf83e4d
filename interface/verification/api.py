"""`verify`, `check` and `derivation`. Each imports SymPy only when called, since that is slow."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model import schema
from ..runtime.core import checks
from ..runtime.core.constants import MAX_LAW_ORDER
from ..runtime.core.errors import InputError, blaming, suggestion
from ..runtime.core.quantities import FilePath

if TYPE_CHECKING:
    from sympy import Expr

    from ..symbolic.claims.claim import Claim, Finding
    from ..symbolic.derivation import Derivation

PAPER_SECONDS = 0.6
OWN_SECONDS = 10.0


def verify(what: FilePath | None = None, time_limit: float | None = None) -> list[Finding]:
    """Check the claims of a paper, or of a file of your own.

    Parameters
    ----------
    what : str or path, optional
        "sarkisyan1961", "budker1951", "dzyuba1977", "taran1973", or a TOML file of claims. By
        default, all four papers.
    time_limit : float, optional
        In seconds. A symbolic step that takes longer gives way to numbers.

    Returns
    -------
    list of Finding
        One for each claim, in order.

    Examples
    --------
    >>> from pathlib import Path
    >>> claim = '[[claim]]\\nkind = "identity"\\nformula = "cos(x)^2"\\nequals = "1 - sin(x)^2"'
    >>> _ = Path("claims.toml").write_text(claim)
    >>> [finding.verdict for finding in mf.verify("claims.toml")]
    ['holds']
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


def check(
    kind: str, formula: str | Expr, time_limit: float = OWN_SECONDS, **details: object
) -> Finding:
    """Check one claim.

    Parameters
    ----------
    kind : str
        What the formula should equal. "potential": the series of a `law` to an `order`. "integral":
        that of an `integrand` over a `variable` between two `limits`. "identity": what it
        `equals`. "derivation": one `result` of a `derivation`.
    formula : str or SymPy expression
        The formula to check.
    time_limit : float
        In seconds. A symbolic step that takes longer gives way to numbers.
    **details
        The keys that `kind` names, and any other of a claims file, such as `positive` or `small`.

    Returns
    -------
    Finding
        The verdict, and the evidence for it.

    Examples
    --------
    >>> mf.check("potential", "z*(1 + a*r^2) - 2*a*z^3/3", law="1 + a*r^2", order=5).verdict
    'holds'
    """
    from ..symbolic.claims.judge import judge

    claim = _claim("own", "claim", {"kind": kind, "formula": formula, **details})
    return judge(claim, checks.positive("time_limit", time_limit))


def derivation(name: str) -> Derivation:
    """One of magforge's own derivations.

    Parameters
    ----------
    name : str
        Such as "loop". `magforge derive` lists them.

    Returns
    -------
    Derivation
        Its steps. Print it, or show it in a notebook.

    Examples
    --------
    >>> "axial" in mf.derivation("loop").results
    True
    """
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
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return str(value) if is_number else schema.text(value)


def _order(value: Any) -> int:
    return checks.whole("it", schema.integer(value), 1, MAX_LAW_ORDER)


_NAMES = schema.each(schema.text)
_ANY_KIND = {
    "id": lambda value: str(_formula(value)),
    "about": schema.text,
    "positive": _NAMES,
    "small": _NAMES,
    "large": _NAMES,
    "ranges": schema.named(schema.each(schema.NUMBER)),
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
    from ..symbolic.claims.from_text import claim_from_text

    readers = {
        kind: schema.table(dict, {"formula": _formula, **required}, {**_ANY_KIND, **optional})
        for kind, (required, optional) in _KINDS.items()
    }
    keys = {"id": default_id} | schema.one_of(readers, "kind")(table)

    def build() -> Claim | InputError:
        try:
            with refusing_formulas():
                return claim_from_text(source, kind=table["kind"].casefold(), **keys)
        except InputError as error:
            return error

    claim = attempt(build, 3 * OWN_SECONDS) or InputError(
        "its formulas are too hard to set up; simplify them"
    )
    if isinstance(claim, InputError):
        raise claim
    return claim
