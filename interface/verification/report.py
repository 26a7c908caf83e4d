"""Findings as a terminal table, and as a page that needs no network."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any, get_args

import jinja2
import markupsafe
import sympy as sp
from latex2mathml.converter import convert

from ..symbolic.claims.claim import Finding, Verdict, as_text

_LONGEST = 6000  # characters of LaTeX; a longer formula is shown as text


def tally(findings: Sequence[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in get_args(Verdict) if counts[verdict]}


def table(findings: Sequence[Finding], width: int) -> str:
    lines: list[str] = []
    paper = None
    column = min(24, max(len(finding.claim.id) for finding in findings) + 2)
    for finding in findings:
        claim = finding.claim
        if claim.paper != paper:
            if paper:
                lines.append("")
            paper = claim.paper
            lines.append(paper)
        text = f"{claim.about}. {finding.detail}"
        if finding.verdict in ("differs", "unreadable") and not claim.derived.is_Float:
            text += f" Correct form: {textwrap.shorten(as_text(claim.derived), 300)}"
        text = "".join(
            c if c.isprintable() else " "
            for c in f"  {claim.id:{column}}{finding.verdict:15}{text}"
        )
        lines += textwrap.wrap(text, max(width, 80), subsequent_indent=" " * (column + 17))
    summary = ", ".join(f"{count} {verdict}" for verdict, count in tally(findings).items())
    return "\n".join([*lines, "", f"{len(findings)} claims: {summary}"])


def html(findings: Sequence[Finding]) -> str:
    loader = jinja2.PackageLoader(__package__, ".")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["maths"] = _maths
    papers: dict[str, list[Finding]] = {}
    for finding in findings:
        papers.setdefault(finding.claim.paper, []).append(finding)
    return environment.get_template("report.html.j2").render(
        papers=papers, tally=tally, findings=findings
    )


def _maths(side: Any) -> str:
    """MathML, which browsers set themselves. Each term is its own element, so that lines can break."""
    if isinstance(side, sp.MatrixBase):
        return markupsafe.Markup("<br>").join(map(_maths, side))
    if (
        side.is_Float
        or len(sp.latex(side)) > _LONGEST
        or not all(s.name.isidentifier() for s in side.free_symbols)
    ):
        return as_text(side)
    terms = [sp.latex(term) for term in side.as_ordered_terms()]
    signed = [
        term if not n or term.startswith("-") else f"+ {term}" for n, term in enumerate(terms)
    ]
    return markupsafe.Markup(
        " ".join(
            convert(term).replace('display="inline"', 'displaystyle="true"') for term in signed
        )
    )
