"""How long whole commands take, each in a new process."""

import subprocess
import sys
from functools import partial

from harness import Report, seconds


def python(*arguments: str) -> float:
    return seconds(
        partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
    )


if __name__ == "__main__":
    report = Report()
    for name, arguments in {
        "import magforge": ["-c", "import magforge"],
        "magforge --help": ["-m", "magforge", "--help"],
    }.items():
        report.figure(name, min(python(*arguments) for _ in range(5)), "s", at_most=0.5)
    report.figure(
        "magforge verify, all four papers", python("-m", "magforge", "verify"), "s", at_most=60
    )
    report.finish()
