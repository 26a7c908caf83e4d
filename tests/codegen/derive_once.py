"""Run `magforge generate --check`, and print the same derivations in the other languages.

python derive_once.py FOLDER [MODULE...]
"""

import sys
from functools import cache
from pathlib import Path

from magforge.codegen import catalogue, render
from magforge.commands import main

if __name__ == "__main__":
    folder, *names = sys.argv[1:]
    catalogue.derive = cache(catalogue.derive)
    status = main(["generate", "--check"])
    modules = [catalogue.derive(name, catalogue.ORDER, catalogue.LAYERS) for name in names]
    for target in ("c", "fortran", "latex"):
        for file, text in render.library(modules, target).items():
            Path(folder, file).write_text(text, "utf-8")
    sys.exit(status)
