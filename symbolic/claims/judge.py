"""The one place where a claim gets its verdict."""

import math
from collections.abc import Sequence
from typing import Any

import mpmath
import sympy as sp

from ..precise import evaluate
from ..proof import is_zero
from . import misprints, sampling
from .claim import Claim, Counterexample, Finding, as_text
from .deadline import attempt
from .sampling import Sample

_POINTS = 24
_QUADRATURES = 9
_FEWEST = 3
_LEAST_SECONDS = 20.0  # for numbers, however short the limit for proofs is
_EPSILON = sp.Symbol("epsilon", positive=True)


def judge(claim: Claim, seconds: float) -> Finding:
    """Each symbolic step gets at most `seconds`, after which numbers decide."""
    if claim.transcribed is None:
        return Finding(claim, "unreadable" if claim.damaged else "no-data", claim.missing)
    if claim.within is not None or claim.bound:
        return _number(claim)
    precision = mpmath.mp.prec
    try:
        return _formula(claim, seconds)
    finally:
        mpmath.mp.prec = precision  # an interrupted step may not have restored it


def _number(claim: Claim) -> Finding:
    printed = float(claim.written_out(claim.transcribed)[0])
    computed = float(claim.written_out(claim.derived)[0])
    error = printed / computed - 1 if computed else math.inf
    if claim.bound:
        is_within = computed <= printed if claim.bound == "<=" else computed >= printed
        if is_within:
            detail = f"Computed: {computed:.4g} {claim.bound} {printed:.4g}."
            return Finding(claim, "holds", detail, "numeric")
    elif abs(printed - computed) < (claim.within or 0) * (1 - 1e-9):
        detail = f"Computed: {computed:.7g}, which agrees to within {claim.within:.1g}."
        return Finding(claim, "holds", detail, "numeric")
    elif abs(error) <= claim.roughly:
        detail = f"A rough figure: {printed:.4g} for {computed:.4g}, which is off by {error:+.1%}."
        return Finding(
            claim,
            "approximation",
            detail,
            "numeric",
            regime="a rough figure",
            leading_error=f"{error:.3g}",
        )
    stated = f"{claim.bound} {printed:.5g}".strip()
    detail = f"As transcribed {stated}, but computed {computed:.5g}: a ratio of {1 + error:.4g}."
    example = Counterexample({}, printed, computed)
    return Finding(claim, "differs", detail, "numeric", counterexample=example)


def _formula(claim: Claim, seconds: float) -> Finding:
    transcribed = claim.written_out(claim.transcribed)
    derived = claim.written_out(claim.derived)
    patience = max(seconds, _LEAST_SECONDS)
    samples = _samples(claim, transcribed, derived, patience)
    if len(samples) < _FEWEST and derived.has(sp.Integral):  # quadrature failed; SymPy may not
        closed = attempt(derived.doit, seconds)
        if closed and not closed.has(sp.Integral):
            samples = _samples(claim, transcribed, closed, patience)
    if any(sample.disagreeing for sample in samples):
        sides = [transcribed, derived]
        approximation = _approximation(claim, sides, samples, seconds) if claim.regime else None
        return approximation or _difference(claim, samples, seconds)
    if attempt(lambda: _proved(transcribed - derived, claim), seconds):
        return Finding(claim, "holds", "Proved symbolically.", "symbolic")
    has_symbols = transcribed.free_symbols | derived.free_symbols
    if len(samples) < (_FEWEST if has_symbols else 1):
        detail = (
            "No proof and no real values were found; narrow the ranges, or check that it converges."
        )
        return Finding(claim, "no-data", detail)
    by_quadrature = transcribed.has(sp.Integral) or derived.has(sp.Integral)
    digits = "15 digits, by quadrature" if by_quadrature else "45 digits"
    detail = f"Agrees to {digits} at {len(samples)} seeded points."
    return Finding(claim, "holds", detail, "numeric")


def _samples(
    claim: Claim, transcribed: sp.Matrix, derived: sp.Matrix, seconds: float
) -> list[Sample]:
    found: list[Sample] = []  # what is found in time is kept

    def collect() -> None:
        first = sampling.concrete(transcribed)
        second = sampling.concrete(derived)
        count = _QUADRATURES if second.has(sp.Integral) else _POINTS
        symbols = first.free_symbols | second.free_symbols
        for point in sampling.points(symbols, claim.ranges, 3 * count):
            if len(found) < count and (sample := sampling.compare(first, second, point)):
                found.append(sample)

    attempt(collect, seconds)
    return found


def _proved(residuals: sp.Matrix, claim: Claim) -> bool:
    residuals = residuals.applyfunc(lambda entry: entry.doit(integrals=False, simplify=False))
    if all(map(is_zero, residuals)):
        return True
    if residuals.has(sp.elliptic_k, sp.elliptic_e, sp.elliptic_pi):
        return False  # simplify knows no identities for these
    return all(sp.simplify(entry.subs(_positive(claim)).doit()) == 0 for entry in residuals)


def _positive(claim: Claim) -> dict[sp.Symbol, sp.Symbol]:
    return {s: sp.Symbol(s.name, positive=True) for s, (low, _) in claim.ranges.items() if low >= 0}


def _difference(claim: Claim, samples: Sequence[Sample], seconds: float) -> Finding:
    sample = next(sample for sample in samples if sample.disagreeing)
    values = [side[sample.disagreeing[0]] for side in (sample.transcribed, sample.derived)]
    numbers = [float(mpmath.re(value)) if sampling.is_real(value) else None for value in values]
    example = Counterexample(
        {symbol.name: float(v) for symbol, v in sample.point.items()}, *numbers
    )

    def written_out(side: Any) -> sp.Matrix:
        return sampling.concrete(claim.written_out(side))

    diagnosis = attempt(
        lambda: misprints.diagnose(claim.transcribed, written_out, samples), seconds
    )
    digits = 7 if mpmath.nstr(values[0], 7) != mpmath.nstr(values[1], 7) else 45
    theirs, ours = (mpmath.nstr(value, digits) for value in values)
    detail = f"As transcribed {theirs}, but derived {ours}{_at(sample.point)}."
    return Finding(
        claim,
        "differs",
        detail + (f" Cause: {diagnosis}." if diagnosis else ""),
        "numeric",
        diagnosis,
        example,
    )


def _at(point: sampling.Point) -> str:
    values = ", ".join(f"{symbol} = {value:g}" for symbol, value in point.items())
    return f" at {values}" if point else ""


def _approximation(
    claim: Claim, sides: Sequence[sp.Matrix], samples: Sequence[Sample], seconds: float
) -> Finding | None:
    """None unless the relative error vanishes in the claim's regime."""
    scaling = {symbol: symbol * _EPSILON**power for symbol, power in claim.regime.items()}
    exact_sides = [sampling.concrete(side)[0].xreplace(scaling) for side in sides]
    error = exact_sides[0] / exact_sides[1] - 1

    def orders() -> list[tuple[Any, Any]]:
        found = []
        with mpmath.workdps(30 if error.has(sp.Integral) else 150):
            for sample in samples[:4]:
                coarse, fine = (
                    evaluate([error], sample.point | {_EPSILON: 10.0**-n})[0] for n in (6, 7)
                )
                found.append((mpmath.log10(abs(coarse / fine)), fine))
        return found

    measured = attempt(orders, max(seconds, _LEAST_SECONDS))
    if not measured or not all(order > 0.4 for order, _ in measured):
        return None
    order = sp.Rational(round(2 * measured[0][0]), 2)
    size = float(measured[0][1]) * 1e7 ** float(order)

    def leading_term() -> str | None:
        ratio = (
            (sides[0][0] / sides[1][0])
            .doit()
            .subs(scaling, simultaneous=True)
            .subs(_positive(claim))
        )
        series = sp.series(sp.factor(ratio), _EPSILON, 0, int(order) + 1).removeO() - 1
        term = sp.factor(series.subs(_EPSILON, 1)).subs({b: a for a, b in _positive(claim).items()})
        (value,) = evaluate(sampling.concrete(sp.Matrix([term])), samples[0].point)
        return as_text(term) if abs(value / size - 1) < 0.01 and len(str(term)) < 200 else None

    leading = (
        attempt(leading_term, seconds) or f"{size:.3g} epsilon**{order}{_at(samples[0].point)}"
    )
    regime = " and ".join(
        f"{'small' if n > 0 else 'large'} {symbol}" for symbol, n in claim.regime.items()
    )
    if "epsilon" in leading:
        leading += f", with {', '.join(f'{old} -> {new}' for old, new in scaling.items())}"
    detail = f"For {regime}. The leading relative error is {leading}."
    return Finding(claim, "approximation", detail, "numeric", regime=regime, leading_error=leading)
