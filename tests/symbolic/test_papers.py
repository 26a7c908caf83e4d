"""The expected verdicts are model-labelled. They come from a separate check of each equation."""

from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import magforge as mf
from magforge.symbolic.claims import misprints
from magforge.symbolic.claims.judge import judge
from magforge.symbolic.papers import PAPERS

DIFFERS = {
    "sarkisyan1961": "4, 12, after 12, 14, 14 harmonic",
    "budker1951": """4, 5a, 6, 8b, 8c, 10, 14a, 14b, 14c, 15, 16c, 16b, 18, 19, 20, sum k^-2, rod images,
        flat images, 21a, 21b, 22a, 22b, 23a all, mu > 7.8, 24, 28c, 30, example thickness""",
    "dzyuba1977": "solenoid Hz B, bar Hx, bar Hx B, arc Hphi, arc Hz, positron velocity",
    "taran1973": "4 own shield, 4 final shield, six layers, final shield, 7, 8 modulus, T",
}
APPROXIMATE = {
    "sarkisyan1961": "after 15, 17, 19, 20",
    "budker1951": "9b, 9, rod image, flat image, 23a, 23b, 29, almost fully",
    "dzyuba1977": "eddy currents",
    "taran1973": "4, 6, 6 optimum, linear growth, sigma",
}
every_paper = pytest.mark.parametrize(
    "paper",
    [
        name if name == "sarkisyan1961" else pytest.param(name, marks=pytest.mark.slow)
        for name in PAPERS
    ],
)


@cache
def findings(paper):
    return {finding.claim.id: finding for finding in mf.verify(paper, time_limit=0.3)}


@every_paper
def test_verdicts(paper):
    for verdict, expected in [("differs", DIFFERS), ("approximation", APPROXIMATE)]:
        found = [id for id, finding in findings(paper).items() if finding.verdict == verdict]
        assert found == [id.strip() for id in expected[paper].split(",")]
    assert all(
        f.claim.missing for f in findings(paper).values() if f.verdict in ("no-data", "unreadable")
    )


def mutants(claim):
    """With another sign, another factor and another exponent."""
    formula = claim.transcribed
    if claim.bound:
        yield replace(claim, bound="<=" if claim.bound == ">=" else ">=")
        return
    # One term only, since a change to every copy of an angle can leave an identity true.
    term = formula.args[-1] if isinstance(formula, sp.Add) else formula
    steeper = next((formula - term + mutant for _, mutant in misprints.exponents(term)), None)
    if steeper is None:
        steeper = (
            10 * formula
            if not formula.free_symbols
            else sp.Matrix([formula]).applyfunc(lambda e: e**2)
        )
    for mutant in (-formula, 2 * formula, steeper):
        yield replace(claim, transcribed=mutant)


@every_paper
def test_every_claim_that_holds_fails_when_it_is_mutated(paper):
    holding = [finding.claim for finding in findings(paper).values() if finding.verdict == "holds"]
    survivors = [
        (c.id, m.transcribed)
        for c in holding
        for m in mutants(c)
        if judge(m, 0.001).verdict != "differs"
    ]
    assert len(holding) > 10 and not survivors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "id", "value"),
    [
        ("budker1951", "example thickness", 30.64),
        ("taran1973", "4 own shield", 49712 * 5.317),
        ("taran1973", "six layers", 5),
        ("taran1973", "T", 48.4),
    ],
)
def test_recomputed_numbers(paper, id, value):
    assert findings(paper)[id].counterexample.derived == pytest.approx(value, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "id", "cause"),
    [
        ("budker1951", "8b", "branch"),
        ("budker1951", "21b", "1/2 times"),
        ("dzyuba1977", "arc Hphi", "sign"),
    ],
)
def test_diagnoses(paper, id, cause):
    assert cause in judge(findings(paper)[id].claim, 20).diagnosis
