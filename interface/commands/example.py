"""`magforge example`."""

from __future__ import annotations

import ast
import re
import runpy
from pathlib import Path

import click

from .. import examples
from ..runtime.core import checks
from ..runtime.core.errors import InputError
from ..runtime.core.writing import write_folder


@click.command()
@click.argument("name", required=False)
@click.option(
    "--copy", "folder", type=click.Path(path_type=Path), help="Copy all examples to this folder."
)
def example(name: str | None, folder: Path | None) -> None:
    """List the examples, run the script NAME, or copy them all out."""
    shipped = sorted(
        p for p in Path(examples.__path__[0]).iterdir() if not p.name.startswith(("_", "."))
    )
    scripts = {path.stem: path for path in shipped if path.suffix == ".py"}
    models = [path for path in shipped if path.suffix == ".toml" and name in (path.name, path.stem)]
    if models:
        command = re.search(r"magforge .*", models[0].read_text("utf-8"))
        raise InputError(
            f"{models[0].name} is a model file; "
            f"copy it out with --copy DIR, and run {command[0] if command else 'it'} there"
        )
    if name:
        name = checks.choice("the example", name.removesuffix(".py"), scripts)
    if folder:
        files = {path.name: path.read_text("utf-8") for path in shipped}
        for file, text in files.items():
            if (folder / file).is_file() and (folder / file).read_bytes() != text.encode():
                raise InputError(f"{folder / file} exists and differs; choose an empty folder")
        write_folder(folder, files)
        click.echo(f"Copied {len(files)} files to {folder}")
    elif name:
        runpy.run_path(str(scripts[name]), run_name="__main__")
    else:
        for path in shipped:
            if summary := _summary(path):
                click.echo(f"{path.name.removesuffix('.py'):28}{summary}")


def _summary(path: Path) -> str:
    text = path.read_text("utf-8")
    if path.suffix == ".py":
        return (ast.get_docstring(ast.parse(text)) or "").partition("\n")[0]
    return text.partition("\n")[0].lstrip("# ").rstrip(":") if path.suffix == ".toml" else ""
