"""Arrange a kernel as the routines that every template prints: prepare, choose, and each case."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..symbolic.kernel import Kernel, Quantity
from .graph import CONDITIONS, LITERALS, Graph, Stage
from .naming import Phrase, constant_names
from .printers import Printer
from .schedule import Block, Scope, reachable


@dataclass(frozen=True)
class Loop:
    """A sum over nodes. The body's results are added to the totals."""

    nodes: dict[str, list[str]]
    before: Block
    body: Block
    totals: list[str]
    notes: list[str]  # on the nodes and totals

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
    """A kernel, ready for a template.

    With `explain`, values get names that say what they are, and comments. Code that nobody will
    read is quicker to make without.

    Attributes
    ----------
    prepare, choose, cases
        From parameters to constants; the number of a point's case; and each case's results.
    variable_names, parameter_names
        Those of all components of the arguments. They are known only with `explain`.
    """

    def __init__(self, graph: Graph, printer: Printer, explain: bool) -> None:
        kernel = graph.kernel
        self.kernel = kernel
        self._printer = printer
        self._explain = explain
        self._graph = graph
        self._shared: dict[int, Phrase] = {}
        self.variable_names: list[str] = []
        self.parameter_names: list[str] = []

        needs = [
            reachable(self._graph, results, self._is_constant)
            for results in [[self._graph.choice], *self._graph.cases]
        ]
        constants = dict.fromkeys(filter(self._is_constant, itertools.chain(*needs)))
        self._constants = {number: column for column, number in enumerate(constants)}
        self.prepare = self._prepare()
        self.choose: Routine | None = None
        if len(kernel.cases) > 1:
            self.choose = self._routine("choose", [self._graph.choice], {})
        self.cases = [
            self._routine(case.name, results, _result_names(kernel, results))
            for case, results in zip(kernel.cases, self._graph.cases, strict=True)
        ]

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

    def _prepare(self) -> Routine:
        """This also settles the names of the arguments and constants, for the other routines."""
        graph = self._graph
        constants = list(self._constants)
        if self._explain:
            arguments = Scope(graph, self._printer, True, shared={}, roles={}, fallbacks={})
            self.variable_names = [arguments.name(number) for number in graph.variables]
            self.parameter_names = [arguments.name(number) for number in graph.parameters]
            self._shared = arguments.phrases([*graph.variables, *graph.parameters])
        last_resort = constant_names(graph) if self._explain else {}
        fallbacks = {number: last_resort[number] for number in constants if last_resort}
        scope = Scope(graph, self._printer, self._explain, self._shared, {}, fallbacks)
        used = set(reachable(graph, constants, lambda _: False))
        inputs = {scope.name(n): k for k, n in enumerate(graph.parameters) if n in used}
        body = scope.block(constants, depth=1, keep=self._explain)
        if self._explain:
            self._shared |= scope.phrases(constants)
        return Routine("prepare", {}, inputs, body, names=list(scope.names.values()))

    def _routine(self, name: str, results: Sequence[int], roles: Mapping[int, str]) -> Routine:
        scope = Scope(self._graph, self._printer, self._explain, self._shared, roles, {})
        used = reachable(self._graph, results, self._is_constant)
        needed = set(used)
        variables = {scope.name(n): k for k, n in enumerate(self._graph.variables) if n in needed}
        constants = {scope.name(n): k for n, k in self._constants.items() if n in needed}
        loop = self._loop(scope, used)
        body = scope.block(results, self._printer.depth)
        return Routine(name, variables, constants, body, loop, list(scope.names.values()))

    def _loop(self, scope: Scope, used: Sequence[int]) -> Loop | None:
        operations = self._graph.operations
        stages = self._graph.stages
        totals = [number for number in used if operations[number].kind == "total"]
        if not totals:
            return None
        depth = self._printer.depth + 1
        inside = [number for number in used if stages[number] == Stage.LOOP]
        needs = {operand for number in inside + totals for operand in operations[number].operands}
        invariants = sorted(number for number in needs if stages[number] == Stage.POINT)
        before = scope.block(invariants, depth, keep=True)
        nodes = [number for number in inside if operations[number].kind == "node"]
        values = {
            scope.name(node): [self._printer.number(value) for value in operations[node].data]
            for node in nodes
        }
        names = [scope.name(number) for number in totals]
        notes = [f"{scope.name(n)}: {note}" for n in [*nodes, *totals] if (note := scope.note(n))]
        body = scope.block([operations[number].operands[0] for number in totals], depth)
        return Loop(values, before, body, names, notes)


def _result_names(kernel: Kernel, results: Sequence[int]) -> dict[int, str]:
    """By operation. One that gives several components is named after the first."""
    in_space = any(variable.name == "points" for variable in kernel.variables)
    names = [name for result in kernel.results for name in _components(result, in_space)]
    return dict(reversed(list(zip(results, names, strict=True))))


def _components(result: Quantity, in_space: bool) -> list[str]:
    if not result.shape:
        return [result.name]
    if in_space and result.name in ("field", "gradient") and set(result.shape) == {3}:
        suffixes = map("".join, itertools.product("xyz", repeat=len(result.shape)))
    else:
        indices = itertools.product(*map(range, result.shape))
        suffixes = map("_".join, (map(str, index) for index in indices))
    return [f"{result.name}_{suffix}" for suffix in suffixes]
