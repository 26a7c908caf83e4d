"""Arrange a kernel as the routines that every template prints: prepare, choose, and each case."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..symbolic.kernel import Kernel
from .graph import CONDITIONS, LITERALS, Graph, Stage
from .printers import Printer
from .schedule import Block, Scope, reachable


@dataclass(frozen=True)
class Loop:
    """A sum over nodes. The body's results are added to the totals."""

    nodes: dict[str, list[str]]
    before: Block
    body: Block
    totals: list[str]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.nodes.values(), strict=True))


@dataclass(frozen=True)
class Routine:
    """One generated function. `variables` and `constants` map names to input positions."""

    name: str
    variables: dict[str, int]
    constants: dict[str, int]
    body: Block
    loop: Loop | None = None
    names: list[str] = field(default_factory=list)

    @property
    def conditions(self) -> list[str]:
        """The names that hold truth values."""
        blocks = [self.loop.before, self.loop.body, self.body] if self.loop else [self.body]
        return [s.target for block in blocks for s in block.statements if s.logical]

    @property
    def operations(self) -> int:
        if not self.loop:
            return self.body.operations
        each = self.loop.body.operations + len(self.loop.totals)
        return self.loop.before.operations + len(self.loop.rows) * each + self.body.operations


class Plan:
    """A kernel, ready for a template."""

    def __init__(self, kernel: Kernel, printer: Printer) -> None:
        self.kernel = kernel
        self._printer = printer
        self._graph = graph = Graph(kernel)
        self._constants: dict[int, int] = {}
        self.choose = self._routine("choose", [graph.choice]) if len(kernel.cases) > 1 else None
        self.cases = [
            self._routine(case.name, values)
            for case, values in zip(kernel.cases, graph.cases, strict=True)
        ]
        scope = Scope(graph, printer)
        constants = list(self._constants)
        used = reachable(graph, constants, lambda _: False)
        inputs = {scope.name(n): k for k, n in enumerate(graph.parameters) if n in used}
        body = scope.block(constants)
        self.prepare = Routine("prepare", {}, inputs, body, names=list(scope.names.values()))

    @property
    def routines(self) -> list[Routine]:
        """Those that run for each point."""
        return [self.choose, *self.cases] if self.choose else self.cases

    @property
    def sums(self) -> int:
        """The most totals that one case keeps."""
        return max(len(case.loop.totals) if case.loop else 0 for case in self.cases)

    @property
    def kinds(self) -> set[str]:
        """The kinds of operation that run for each point."""
        return self._kinds([self._graph.choice, *(n for case in self._graph.cases for n in case)])

    @property
    def all_kinds(self) -> set[str]:
        """Those, and the kinds that `prepare` runs."""
        used = reachable(self._graph, self._constants, lambda _: False)
        return self.kinds | {self._graph.operations[number].kind for number in used}

    def _kinds(self, results: Sequence[int]) -> set[str]:
        used = reachable(self._graph, results, self._is_constant)
        return {self._graph.operations[n].kind for n in used if not self._is_constant(n)}

    def _is_constant(self, number: int) -> bool:
        """Constants travel as floats, so conditions are not among them; nor are literals."""
        kept_inline = self._graph.operations[number].kind in (*LITERALS, *CONDITIONS)
        return self._graph.stages[number] == Stage.SOURCE and not kept_inline

    def _routine(self, name: str, results: Sequence[int]) -> Routine:
        graph, scope = self._graph, Scope(self._graph, self._printer)
        used = reachable(graph, results, self._is_constant)
        variables = {scope.name(n): k for k, n in enumerate(graph.variables) if n in used}
        constants = {
            scope.name(number): self._constants.setdefault(number, len(self._constants))
            for number in used
            if self._is_constant(number)
        }
        loop = self._loop(scope, used)
        body = scope.block(results)
        return Routine(name, variables, constants, body, loop, list(scope.names.values()))

    def _loop(self, scope: Scope, used: Sequence[int]) -> Loop | None:
        operations, stages = self._graph.operations, self._graph.stages
        totals = [number for number in used if operations[number].kind == "total"]
        if not totals:
            return None
        inside = [number for number in used if stages[number] == Stage.LOOP]
        needs = {operand for number in inside + totals for operand in operations[number].operands}
        before = scope.store(sorted(number for number in needs if stages[number] == Stage.POINT))
        nodes = {
            scope.name(number): [self._printer.number(value) for value in operations[number].data]
            for number in inside
            if operations[number].kind == "node"
        }
        names = [scope.name(number) for number in totals]
        body = scope.block([operations[number].operands[0] for number in totals])
        return Loop(nodes, before, body, names)
