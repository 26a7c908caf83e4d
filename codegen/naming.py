"""Names for the values that a derivation left unnamed.

A derived name reads as ordinary mathematics, so `a_over_b_squared` is a / b**2. Where a name could
be read in two ways, or would be long, there is none: a misleading name is worse than `t7`.
"""

import re
from dataclasses import dataclass
from enum import IntEnum

from .graph import Graph, Operation, Stage

LONGEST = 28
_LONGEST_PAIR = 18  # for a value that is made of two others, and is close to where it is used
_FUNCTIONS = "sqrt abs sign side exp expm1 log log1p sin cos tan sinh cosh tanh atan asinh atanh"
_BETWEEN = {
    "*": "times",
    "/": "over",
    "+": "plus",
    "-": "minus",
    "<": "below",
    ">": "above",
    "<=": "at_most",
    ">=": "at_least",
    "==": "is",
    "!=": "is_not",
}
_MULTIPLES = {2.0: "twice", 0.5: "half", 0.25: "quarter", -1.0: "minus"}
_MOST_ARGUMENTS = 2  # in the name of a constant


class Binding(IntEnum):
    """How safely a name can stand within a longer one."""

    LOOSE = 0  # a_plus_b
    POWER = 1  # a_squared
    WORD = 2  # a


@dataclass(frozen=True)
class Phrase:
    text: str
    binding: Binding = Binding.LOOSE


def phrase_of(graph: Graph, operation: Operation, known: dict[int, Phrase]) -> Phrase | None:
    """What the operation does, in words, given the phrases of earlier operations."""
    operands = operation.operands
    longest = LONGEST
    if len(operands) == 1 and operands[0] in known:
        phrase = _unary(operation.kind, known[operands[0]])
    elif len(operands) == 2:
        left, right = (known.get(number) or _literal(graph, number) for number in operands)
        phrase = _binary(operation.kind, left, right)
        is_pair = len(set(operands) & known.keys()) == 2
        if is_pair and max(graph.stages[number] for number in operands) > Stage.SOURCE:
            longest = _LONGEST_PAIR
    else:
        phrase = None
    return phrase if phrase and len(phrase.text) <= longest else None


def derivative_phrase(base: str, variable: str, base_is_derivative: bool) -> Phrase | None:
    """d_r_dx from r, and d2_r_dx_dy from that."""
    text = f"d_{base}_d{variable}"
    if base_is_derivative and (parts := re.fullmatch(r"d(\d?)_(.+_d[^_]+)", base)):
        order = int(parts[1] or 1) + 1
        text = f"d{order}_{parts[2]}_d{variable}"
    return Phrase(text) if len(text) <= LONGEST + len("d__d") else None


def constant_names(graph: Graph) -> dict[int, str]:
    """A name of last resort for whatever depends on parameters: which ones it is made from."""
    made_from = {number: {name} for number, name in graph.arguments.items()}
    for number, operation in enumerate(graph.operations):
        if number not in made_from:
            made_from[number] = set().union(*(made_from[o] for o in operation.operands))
    in_order = list(dict.fromkeys(graph.arguments.values()))
    names = {}
    for number, arguments in made_from.items():
        stem = "_".join(name for name in in_order if name in arguments)
        is_short = 0 < len(arguments) <= _MOST_ARGUMENTS and len(stem) < LONGEST
        names[number] = f"{stem}_term" if is_short else "source_term"
    return names


def _literal(graph: Graph, number: int) -> float | None:
    operation = graph.operations[number]
    return operation.data[0] if operation.kind == "number" else None


def _unary(kind: str, operand: Phrase) -> Phrase | None:
    if kind == "negate" and operand.binding >= Binding.POWER:
        return Phrase(f"minus_{operand.text}")
    if kind in _FUNCTIONS.split() and operand.binding == Binding.WORD:
        return Phrase(f"{kind}_{operand.text}")
    return None


def _binary(kind: str, left: Phrase | float | None, right: Phrase | float | None) -> Phrase | None:
    for operand in (left, right):
        if operand is None or (isinstance(operand, Phrase) and operand.binding == Binding.LOOSE):
            return None
    if kind in ("*", "+") and isinstance(left, float):
        left, right = right, left
    if not isinstance(left, Phrase):
        if kind == "/" and left == 1 and isinstance(right, Phrase):
            return Phrase(f"inverse_{right.text}")
        if kind == "-" and left == 1 and isinstance(right, Phrase):
            return Phrase(f"one_minus_{right.text}")
        return None
    if isinstance(right, Phrase):
        return _of_two_names(kind, left, right)
    return None if right is None else _with_number(kind, left, right)


def _of_two_names(kind: str, left: Phrase, right: Phrase) -> Phrase | None:
    if kind == "*" and left == right:
        is_word = left.binding == Binding.WORD
        return Phrase(f"{left.text}_squared", Binding.POWER) if is_word else None
    if kind == "*" and left.text == f"{right.text}_squared":
        return Phrase(f"{right.text}_cubed", Binding.POWER)
    return Phrase(f"{left.text}_{_BETWEEN[kind]}_{right.text}") if kind in _BETWEEN else None


def _with_number(kind: str, name: Phrase, number: float) -> Phrase | None:
    if kind == "*" and number in _MULTIPLES:
        return Phrase(f"{_MULTIPLES[number]}_{name.text}")
    if kind in _BETWEEN and number.is_integer() and 0 <= number < 100:
        return Phrase(f"{name.text}_{_BETWEEN[kind]}_{int(number)}")
    return Phrase(f"scaled_{name.text}") if kind == "*" else None
