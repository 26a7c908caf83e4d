"""Group a graph's operations into statements: which get a name, and which stay inline."""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from .graph import CONDITIONS, LITERALS, Graph, Stage
from .naming import LONGEST, Binding, Phrase, derivative_phrase, phrase_of
from .printers import Printer, Text

_LINE = 100
# Room for what a template may put before a value: `return `, or in a loop `work[10 * BLOCK + i] +`.
_PLAIN_TARGET = 8
_LOOP_TARGET = 24
_FREED_TOGETHER = 5  # so many dead arrays wait for one `del`
_LAST_FEW = 6  # statements, before which freeing arrays no longer pays


@dataclass(frozen=True)
class Statement:
    """`target = value`, with the comment above it and the names to free after it."""

    target: str
    value: str
    logical: bool
    note: str = ""
    freed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Block:
    """Statements, and the text of the results once they have run."""

    statements: list[Statement]
    results: list[str]
    operations: int


class Scope:
    """The local names of one generated function.

    A value is called, by preference: what the derivation called it, what `roles` calls it, the
    derivative that it is, what it does, or what `fallbacks` calls it. The rest are t0, t1...
    A scope that does not `explain` uses only the first and the last of these.

    `shared` holds the names that all functions of a kernel agree on.
    """

    def __init__(
        self,
        graph: Graph,
        printer: Printer,
        explain: bool,
        shared: Mapping[int, Phrase],
        roles: Mapping[int, str],
        fallbacks: Mapping[int, str],
    ) -> None:
        self.names: dict[int, str] = {}  # of the values that are at hand
        self._graph = graph
        self._printer = printer
        self._explain = explain
        self._roles = roles if explain else {}
        self._fallbacks = fallbacks if explain else {}
        self._chosen = {number: phrase.text for number, phrase in shared.items()}  # never reused
        self._taken = {printer.spelling(phrase.text) for phrase in shared.values()}
        if not printer.may_hide_functions:
            routines = ["prepare", "choose", *(case.name for case in graph.kernel.cases)]
            self._taken |= {printer.spelling(f"{graph.kernel.name}_{name}") for name in routines}
        self._phrases = dict(shared)
        self._differentiated = {derivative.of for derivative in graph.derivatives.values()}
        self._absent: dict[object, str] = {}
        self._temporaries: dict[int, int] = {}
        self._spare_temporaries: list[int] = []
        self._temporary_count = 0
        self._notes_shown: set[str] = set()

    def name(self, number: int) -> str:
        """The name of an operation, whose value is at hand from now on."""
        if number not in self.names:
            self._choose(number, self._suggestion(number))
            self._bring_to_hand(number)
        return self.names[number]

    def block(self, results: Sequence[int], depth: int, keep: bool = False) -> Block:
        """Compute the results from what is at hand, in statements that are indented `depth` times.

        With `keep`, the results get names, and later blocks may use whatever this one names.
        """
        operations = self._graph.operations
        order = reachable(self._graph, results, self.names.__contains__)
        order = [number for number in order if number not in self.names]
        uses = Counter(results)
        for number in order:
            uses.update(operations[number].operands)
        computed = [number for number in order if operations[number].kind not in LITERALS]
        named = {*self._graph.names, *self._roles, *(results if keep else ())}
        stored = {number for number in computed if uses[number] > 1 or number in named}
        self._choose_names(order, stored)
        self._split_long_lines(order, stored, depth)

        texts = {number: Text(name) for number, name in self.names.items()}
        reads: dict[int, list[int]] = {}  # the stored values within each inline expression
        statements: list[Statement] = []
        dead: list[str] = []
        for number in order:
            operands = operations[number].operands
            texts[number] = self._printer.text(operations[number], [texts[o] for o in operands])
            reads[number] = [leaf for o in operands for leaf in reads.get(o, [o])]
            if number not in stored:
                continue
            for leaf in reads.pop(number):
                uses[leaf] -= 1
                if not uses[leaf] and leaf in stored:
                    dead += self._release(leaf)
            pays = not keep and len(stored) - len(statements) > _LAST_FEW
            freed = _take_a_line(dead, depth) if pays else ()
            is_logical = operations[number].kind in CONDITIONS
            target = self._bring_to_hand(number)
            note = self.note(number)
            statements.append(Statement(target, texts[number].source, is_logical, note, freed))
            texts[number] = Text(target)
        return Block(statements, [texts[number].source for number in results], len(computed))

    def note(self, number: int) -> str:
        """The derivation's comment, unless this function has shown it already."""
        note = self._graph.notes.get(number, "")
        if not self._explain or note in self._notes_shown:
            return ""
        self._notes_shown.add(note)
        return note

    def phrases(self, numbers: Iterable[int]) -> dict[int, Phrase]:
        """The names of these values, for other scopes to share."""
        return {number: self._phrases[number] for number in numbers}

    def _choose_names(self, order: Sequence[int], stored: Collection[int]) -> None:
        # The derivation's names come first, so that no derived name takes one of them.
        for number in order:
            if number in stored and number in self._graph.names:
                self._choose(number, self._suggestion(number))
        for number in order if self._explain else ():
            if number in self._chosen:
                continue
            if number in stored:
                self._choose(number, self._suggestion(number))
            elif phrase := phrase_of(self._graph, self._graph.operations[number], self._phrases):
                self._phrases[number] = phrase
            if number in stored and number in self._differentiated and number not in self._chosen:
                # d_t3_dx makes sense only while t3 has one meaning.
                self._chosen[number] = self._printer.temporary(self._new_temporary())

    def _suggestion(self, number: int) -> Phrase | None:
        if given := self._graph.names.get(number) or self._roles.get(number):
            return Phrase(given, Binding.WORD)
        if not self._explain:
            return None
        operation = self._graph.operations[number]
        phrase = self._as_derivative(number) or phrase_of(self._graph, operation, self._phrases)
        fallback = "total" if operation.kind == "total" else self._fallbacks.get(number)
        return phrase or (Phrase(fallback) if fallback else None)

    def _as_derivative(self, number: int) -> Phrase | None:
        derivative = self._graph.derivatives.get(number)
        if not derivative:
            return None
        if derivative.of in self._chosen:
            base = self._chosen[derivative.of]
        elif derivative.name:
            # This function needs the slope but not the value, whose name must still be its own.
            if derivative.step not in self._absent:
                self._absent[derivative.step] = self._printer.unique(derivative.name, self._taken)
            base = self._absent[derivative.step]
        else:
            return None
        return derivative_phrase(
            base, derivative.variable, derivative.of in self._graph.derivatives
        )

    def _choose(self, number: int, wanted: Phrase | None) -> None:
        if wanted and number not in self._chosen:
            name = self._printer.unique(wanted.text, self._taken)
            self._chosen[number] = self._printer.local(name)
            self._phrases[number] = Phrase(name, wanted.binding)

    def _new_temporary(self) -> int:
        self._temporary_count += 1
        return self._temporary_count - 1

    def _bring_to_hand(self, number: int) -> str:
        """Under the name that was chosen for it, or else as the lowest temporary that is free."""
        if number in self._chosen:
            self.names[number] = self._chosen[number]
        else:
            spare = self._spare_temporaries
            self._temporaries[number] = heapq.heappop(spare) if spare else self._new_temporary()
            self.names[number] = self._printer.temporary(self._temporaries[number])
        return self.names[number]

    def _release(self, number: int) -> list[str]:
        """Let a dead array go, which keeps a block in the cache. Gives the name to `del`, if any."""
        if not self._printer.frees_arrays:
            return []
        if number in self._temporaries:
            heapq.heappush(self._spare_temporaries, self._temporaries.pop(number))
            del self.names[number]
            return []
        is_array = self._graph.stages[number] > Stage.SOURCE
        return [self.names[number]] if is_array and self._explain else []

    def _split_long_lines(self, order: Sequence[int], stored: set[int], depth: int) -> None:
        """Store the longest operands of whatever would not fit on a line."""
        operations = self._graph.operations
        width = _LINE - 4 * depth - len(" = ")
        shortest_target = _PLAIN_TARGET if depth == 1 else _LOOP_TARGET
        piece_names = self._piece_names(order, stored) if self._explain else {}

        def placeholder(number: int) -> Text:
            if name := self.names.get(number) or self._chosen.get(number):
                return Text(name)
            return Text(f"{piece_names[number].text}_00" if number in piece_names else "t0000")

        texts = {number: placeholder(number) for number in self.names}
        for number in order:
            operands = operations[number].operands
            room = width - max(len(placeholder(number).source), shortest_target)
            inline = [o for o in operands if o not in stored and o not in self.names]
            inline = [o for o in inline if operations[o].kind not in LITERALS]
            inline.sort(key=lambda operand: len(texts[operand].source))
            while True:
                text = self._printer.text(operations[number], [texts[o] for o in operands])
                if len(text.source) <= room or not inline:
                    break
                longest = inline.pop()
                stored.add(longest)
                self._choose(longest, piece_names.get(longest))
                texts[longest] = placeholder(longest)
            texts[number] = placeholder(number) if number in stored else text

    def _piece_names(self, order: Sequence[int], stored: Collection[int]) -> dict[int, Phrase]:
        """What each inline value would be called, if it had to go on a line of its own."""
        statement_of: dict[int, int] = {}
        names = {}
        for number in reversed(order):
            statement = number if number in stored else statement_of.get(number, number)
            statement_of |= dict.fromkeys(self._graph.operations[number].operands, statement)
            if number in stored:
                continue
            whole = self._phrases.get(statement)
            if suggestion := self._suggestion(number):
                names[number] = suggestion
            elif whole and statement != number and len(f"{whole.text}_part") <= LONGEST:
                names[number] = Phrase(f"{whole.text}_part")
        return names


def _take_a_line(dead: list[str], depth: int) -> tuple[str, ...]:
    """Once enough names have gathered, remove and return as many as fit in one `del`."""
    if len(dead) < _FREED_TOGETHER:
        return ()
    count = len(dead)
    while 4 * depth + len(f"del {', '.join(dead[:count])}") > _LINE:
        count -= 1
    taken = tuple(dead[:count])
    del dead[:count]
    return taken


def reachable(graph: Graph, results: Iterable[int], stop: Callable[[int], bool]) -> list[int]:
    """The operations that the results need, in order, without looking behind those that `stop`."""
    found = set(results)
    for number in range(max(found, default=-1), -1, -1):
        if number in found and not stop(number):
            found.update(graph.operations[number].operands)
    return sorted(found)
