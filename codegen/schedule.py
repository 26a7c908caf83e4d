"""Group a graph's operations into statements: which get a name, and which stay inline."""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from .graph import CONDITIONS, LITERALS, Graph
from .printers import Printer, Text

_WIDTH = 84  # of a statement, before its indentation


@dataclass(frozen=True)
class Statement:
    target: str
    value: str
    logical: bool


@dataclass(frozen=True)
class Block:
    """Statements, and the text of the results once they have run."""

    statements: list[Statement]
    results: list[str]
    operations: int


class Scope:
    """The local names of one generated function."""

    def __init__(self, graph: Graph, printer: Printer) -> None:
        self.graph = graph
        self.printer = printer
        self.names: dict[int, str] = {}
        self._taken: set[str] = set()
        self._spare: list[int] = []
        self._temporaries: dict[int, int] = {}
        self._count = 0

    def name(self, number: int) -> str:
        """The name of an operation: the derivation's own where it gave one."""
        if number in self.names:
            return self.names[number]
        if number in self.graph.names:
            name = self.printer.local(self.printer.unique(self.graph.names[number], self._taken))
        else:
            if not self._spare:
                self._spare.append(self._count)
                self._count += 1
            self._temporaries[number] = heapq.heappop(self._spare)
            name = self.printer.temporary(self._temporaries[number])
        self.names[number] = name
        return name

    def store(self, results: Sequence[int]) -> Block:
        """Compute the results into names that later blocks can use."""
        return self.block(results, keep=results)

    def block(self, results: Sequence[int], keep: Collection[int] = ()) -> Block:
        """Compute the results from what has a name in this scope already."""
        operations = self.graph.operations
        order = reachable(self.graph, results, self.names.__contains__)
        order = [number for number in order if number not in self.names]
        uses = Counter([*results, *(o for number in order for o in operations[number].operands)])
        stored = {n for n in order if uses[n] > 1 or n in self.graph.names or n in keep}
        stored = {n for n in stored if operations[n].kind not in LITERALS}
        self._split_long_lines(order, stored)

        texts = {number: Text(name) for number, name in self.names.items()}
        reads: dict[int, list[int]] = {}
        statements = []
        for number in order:
            operands = operations[number].operands
            texts[number] = self.printer.text(operations[number], [texts[o] for o in operands])
            reads[number] = [leaf for o in operands for leaf in reads.get(o, [o])]
            if number in stored:
                for leaf in reads.pop(number):
                    uses[leaf] -= 1
                    if not uses[leaf] and leaf in stored:
                        self._release(leaf)
                logical = operations[number].kind in CONDITIONS
                statements.append(Statement(self.name(number), texts[number].source, logical))
                texts[number] = Text(self.names[number])
        count = sum(operations[number].kind not in LITERALS for number in order)
        return Block(statements, [texts[number].source for number in results], count)

    def _release(self, number: int) -> None:
        """Reusing a name frees the array that it held, which keeps a block in the cache."""
        if self.printer.reuses_names and number in self._temporaries:
            heapq.heappush(self._spare, self._temporaries.pop(number))
            del self.names[number]

    def _split_long_lines(self, order: Iterable[int], stored: set[int]) -> None:
        def placeholder(number: int) -> Text:
            wanted = self.graph.names.get(number)
            return Text(self.names.get(number) or (f"{wanted}_00" if wanted else "t0000"))

        texts = {number: placeholder(number) for number in self.names}
        for number in order:
            operation = self.graph.operations[number]
            room = _WIDTH - max(len(placeholder(number).source), 16)
            inline = [o for o in operation.operands if o not in stored and o not in self.names]
            inline.sort(key=lambda operand: len(texts[operand].source))
            while True:
                text = self.printer.text(operation, [texts[o] for o in operation.operands])
                if len(text.source) <= room or not inline:
                    break
                longest = inline.pop()
                stored.add(longest)
                texts[longest] = placeholder(longest)
            texts[number] = placeholder(number) if number in stored else text


def reachable(graph: Graph, results: Iterable[int], stop: Callable[[int], bool]) -> list[int]:
    """The operations that the results need, in order, without looking behind those that `stop`."""
    found = set(results)
    for number in range(max(found, default=-1), -1, -1):
        if number in found and not stop(number):
            found.update(graph.operations[number].operands)
    return sorted(found)
