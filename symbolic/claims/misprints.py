"""Misprints in a formula: to explain a difference, and to show that a check can fail."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import mpmath
import sympy as sp

from ..precise import evaluate
from .sampling import Sample

_MOST = 120


def signs(formula: Any) -> Iterator[tuple[str, Any]]:
    """The formula with the sign of one term reversed, in each possible way."""
    for node in _nodes(formula, sp.Add):
        for term in node.args:
            yield f"the sign of the term {_short(term)}", formula.xreplace({node: node - 2 * term})


def exponents(formula: Any) -> Iterator[tuple[str, Any]]:
    """The formula with one exponent changed. A bare symbol has the exponent 1."""
    for node in _nodes(formula, sp.Mul):
        for factor in node.args:
            base, exponent = factor.as_base_exp()
            if exponent.is_Rational and not base.is_number:
                for change in (1, -1, 2, -2):
                    text = f"the exponent of {_short(base)}: {exponent} for {exponent + change}"
                    yield text, formula.xreplace({node: node * base**change})


def diagnose(
    formula: Any, written_out: Callable[[Any], sp.Matrix], samples: Sequence[Sample]
) -> str | None:
    """A simple cause that accounts for every sample."""
    with mpmath.workdps(30):
        if (factor := _constant_factor(samples)) is not None:
            return (
                "sign"
                if factor == -1
                else f"constant factor: as transcribed it is {factor} times the derived form"
            )
        wrong = [sample for sample in samples if sample.disagreeing]
        if wrong and _on_another_branch(written_out(formula), wrong):
            return "arctangent branch"
        for text, mended in itertools.islice(
            itertools.chain(signs(formula), exponents(formula)), _MOST
        ):
            column = written_out(mended)
            if all(_meets(column, sample) for sample in [*wrong[:4], *samples[:4]]):
                return text
    return None


def _nodes(formula: Any, kind: type) -> list[Any]:
    return list(sp.ordered(formula.atoms(kind)))


def _short(expression: sp.Expr) -> str:
    text = sp.sstr(expression)
    return text if len(text) < 40 else f"{text[:37]}..."


def _meets(column: sp.Matrix, sample: Sample) -> bool:
    misses = [a - b for a, b in zip(evaluate(column, sample.point), sample.derived, strict=True)]
    return bool(mpmath.norm(misses) <= 1e-14 * mpmath.norm(sample.derived))


def _constant_factor(samples: Sequence[Sample]) -> Any:
    pairs = [
        pair for s in samples for pair in zip(s.transcribed, s.derived, strict=True) if any(pair)
    ]
    if not pairs or not all(a and b and mpmath.isfinite(a) and not mpmath.im(a) for a, b in pairs):
        return None
    first, *others = (mpmath.re(a / b) for a, b in pairs)
    if any(abs(ratio / first - 1) > 1e-14 for ratio in others):
        return None
    for unit in (1, sp.pi, 1 / sp.pi, sp.pi**2, sp.pi**-2):
        guess = sp.Rational(float(first / unit)).limit_denominator(64)
        if abs(float(guess * unit) / first - 1) < 1e-13:
            return guess * unit
    return sp.Float(first, 6) if others else None


def _on_another_branch(column: sp.Matrix, samples: Sequence[Sample]) -> bool:
    angles = _nodes(column, sp.atan)[:4]
    turned = [
        column.xreplace({angle: angle + n * sp.pi for angle, n in zip(angles, turns, strict=True)})
        for turns in itertools.product((0, 1, -1), repeat=len(angles))
    ]
    return bool(angles) and all(any(_meets(other, s) for other in turned) for s in samples[:6])
