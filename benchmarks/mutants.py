"""Do the tests bite? Make small faults in runtime/ with Cosmic Ray's operators, and run `pytest`.

    python benchmarks/mutants.py FOLDER [--count 160] [--seed 0] [--only 3 17]

FOLDER holds copies of the checkout, a record of which tests run each line, and the results. Each
mutant meets only tests that run its line or mirror its module, for a limited time, so a survivor
might yet fail another test. Some survivors change no behaviour; read them to tell which.
"""

import argparse
import ast
import difflib
import json
import os
import queue
import random
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from coverage import CoverageData

ROOT = Path(__file__).resolve().parents[1]
SECONDS = 40  # of tests, for each mutant
# Left out: changes that could only raise a TypeError, such as + to <<, and would flatter the tests.
OPERATORS = re.compile(
    r"BinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|BitAnd_BitOr|BitOr_BitAnd)$"
    r"|ComparisonOperator_(Lt_Gt|LtE_Gt|Gt_Lt|GtE_Lt|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is)$"
    r"|UnaryOperator_Delete_(USub|Not|Invert)$"
    r"|TrueWithFalse|FalseWithTrue|AndWithOr|OrWithAnd|BreakWithContinue|NumberReplacer"
)


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int


def sample(count: int, seed: int) -> list[Mutant]:
    """Every place that can be mutated is as likely as any other."""
    names = sorted(name for name in plugins.operator_names() if OPERATORS.search(name))
    operators = {name: plugins.get_operator(name)() for name in names}
    places = defaultdict(list)
    for path in sorted((ROOT / "runtime").rglob("*.py")):
        source = path.read_text("utf-8")
        nodes = list(ast_nodes(get_ast(source)))
        inert = annotations(source)
        for name, operator in operators.items():
            starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, start in enumerate(starts):
                if not any(first <= start < last for first, last in inert):
                    mutant = Mutant(str(path.relative_to(ROOT)), start[0], name, occurrence)
                    places[path, start].append(mutant)
    generator = random.Random(seed)
    return [generator.choice(place) for place in generator.sample(list(places.values()), count)]


def annotations(source: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Where each starts and ends. They are never run."""
    nodes = ast.walk(ast.parse(source))
    found = (getattr(node, key, None) for node in nodes for key in ("annotation", "returns"))
    return [((a.lineno, a.col_offset), (a.end_lineno, a.end_col_offset)) for a in found if a]


def copy_checkout(folder: Path) -> Path:
    """A copy whose package is found, through links, ahead of any installed one."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    package = folder / "site" / "magforge"
    package.mkdir(parents=True)
    layers = [folder / name for name in ("symbolic", "codegen", "generated", "runtime", "examples")]
    for target in [*(folder / "interface").iterdir(), *layers]:
        (package / target.name).symlink_to(target)
    return folder


def pytest(copy: Path, *arguments: str, seconds: float | None = None) -> tuple[int, str]:
    command = [sys.executable, "-m", "pytest", "-q", *arguments]
    environment = os.environ | {"PYTHONPATH": str(copy / "site"), "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=copy, env=environment, capture_output=True, text=True, timeout=seconds
    )
    return done.returncode, done.stdout


def survey(folder: Path) -> tuple[CoverageData, dict[str, float]]:
    """Which tests run each line, and how long each takes. Delete the files to have them renewed."""
    record = folder / "coverage"
    report = folder / "durations.txt"
    if not report.exists():
        copy = copy_checkout(folder / "survey")
        options = ["--cov=runtime", "--cov-context=test", "--durations=0", "--durations-min=0"]
        status, output = pytest(copy, *options)
        assert status == 0, output[-3000:]
        shutil.copy(copy / ".coverage", record)
        report.write_text(output)
    durations: dict[str, float] = defaultdict(float)
    for seconds, test in re.findall(r"^([\d.]+)s \w+ +(tests/.*)$", report.read_text(), re.M):
        durations[test] += float(seconds)
    coverage = CoverageData(str(record))
    coverage.read()
    return coverage, durations


def tests_for(mutant: Mutant, coverage: CoverageData, durations: dict[str, float]) -> list[str]:
    """The likeliest to fail come first, and the quickest among those."""
    (path,) = (name for name in coverage.measured_files() if name.endswith(mutant.path))
    by_line = {
        line: {context.rpartition("|")[0] for context in contexts}
        for line, contexts in coverage.contexts_by_lineno(path).items()
    }
    in_file = set().union(*by_line.values())
    # A statement of several lines may be recorded on an earlier one.
    line = max((n for n in by_line if n <= mutant.line), default=0)
    on_line = (by_line.get(line, set()) - {""}) or in_file

    def rank(test: str) -> tuple[int, float]:
        mirrors = Path("tests", mutant.path).is_relative_to(Path(test.partition("::")[0]).parent)
        mirrors = mirrors and test.startswith("tests/runtime")
        return -2 * (test in on_line) - mirrors, durations[test]

    chosen = []
    total = 0.0
    for test in sorted(durations, key=rank):
        if rank(test)[0] and total < SECONDS:
            chosen.append(test)
            total += durations[test] + 0.01
    return chosen


def trial(mutant: Mutant, tests: list[str], copy: Path) -> dict[str, object]:
    path = copy / mutant.path
    original = path.read_text("utf-8")
    changed = mutate_code(original, plugins.get_operator(mutant.operator)(), mutant.occurrence)
    (copy / "chosen.txt").write_text("\n".join(tests))
    path.write_text(changed, "utf-8")
    try:
        status, _ = pytest(copy, "-x", "-n0", "@chosen.txt", seconds=4 * SECONDS)
    except subprocess.TimeoutExpired:
        status = 1
    finally:
        path.write_text(original, "utf-8")
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
    lines = difflib.ndiff(original.splitlines(), changed.splitlines())
    change = [f"{line[0]} {line[1:].strip()}" for line in lines if line[0] in "+-"]
    return {"place": f"{mutant.path}:{mutant.line}", "killed": status != 0, "change": change}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=160)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="*", help="The numbers of the mutants to try.")
    options = parser.parse_args()
    folder = options.folder.resolve()
    coverage, durations = survey(folder)
    mutants = sample(options.count, options.seed)
    numbers = options.only or range(len(mutants))
    tests = {number: tests_for(mutants[number], coverage, durations) for number in numbers}
    workers = os.cpu_count() or 1
    idle: queue.Queue[Path] = queue.Queue()
    for worker in range(workers):
        idle.put(copy_checkout(folder / f"copy{worker}"))

    def run(number: int) -> bool:
        copy = idle.get()
        result = trial(mutants[number], tests[number], copy)
        idle.put(copy)
        print(json.dumps({"number": number, **result}), flush=True)
        return bool(result["killed"])

    with ThreadPoolExecutor(workers) as pool:
        killed = list(pool.map(run, numbers))
    print(f"{sum(killed)} of {len(killed)} mutants were killed")


if __name__ == "__main__":
    main()
