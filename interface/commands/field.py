"""`magforge field`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..model import load_model
from ..runtime.errors import InputError, blaming
from ..runtime.fields.field import Field
from ..runtime.files import units
from ..runtime.files.table import read_points
from ..runtime.median_plane.plane import MedianPlane
from .output import check_suffix, emit_columns

_FILE = click.Path(path_type=Path)


@click.command()
@click.argument("model", type=_FILE)
@click.option("--points", type=_FILE, required=True, help="A table of x, y and z.")
@click.option("--columns", help='The columns of that table, like "x [mm], y [mm], z [mm]".')
@click.option("--order", type=int, help="For a map: the highest power of z in the potential.")
@click.option(
    "--smoothing", metavar="LENGTH", help='For a map: the shortest wave to keep, like "4 cm".'
)
@click.option("--strength", is_flag=True, help="Add H.")
@click.option("--gradient", is_flag=True, help="Add dB_i/dx_j.")
@click.option("--residuals", is_flag=True, help="Add div B and |curl B|.")
@click.option("--out", type=_FILE, help="Write to a .csv, .json or .npz file.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of CSV.")
def field(
    model: Path,
    points: Path,
    columns: str | None,
    order: int | None,
    smoothing: str | None,
    strength: bool,
    gradient: bool,
    residuals: bool,
    out: Path | None,
    as_json: bool,
) -> None:
    """Evaluate a field at points.

    MODEL is a .toml model file, or a map of a median plane.
    """
    check_suffix(out)
    places = read_points(points, columns)
    source = open_field(model, order, smoothing)
    table = _named(places, "{} [m]") | _named(source.B(places), "B{} [T]")
    if strength:
        table |= _named(source.H(places), "H{} [A/m]")
    if gradient or residuals:
        slopes = source.gradient(places)
        for row, axis in enumerate("xyz" if gradient else ""):
            table |= _named(slopes[:, row], f"dB{axis}/d{{}} [T/m]")
        if residuals:
            twist = slopes - slopes.transpose(0, 2, 1)
            table["divB [T/m]"] = np.trace(slopes, axis1=1, axis2=2)
            table["curlB [T/m]"] = np.linalg.norm(twist[:, [2, 0, 1], [1, 2, 0]], axis=1)
    emit_columns(table, out, as_json)


def open_field(model: Path, order: int | None, smoothing: str | None) -> Field:
    options: dict[str, Any] = {} if order is None else {"order": order}
    if smoothing is not None:
        with blaming("--smoothing"):
            options["smoothing"] = units.quantity(smoothing, "m")
    if model.suffix.lower() != ".toml":
        return MedianPlane.read(model, **options)
    if options:
        raise InputError(f"--{next(iter(options))} is for a bare map; set it in {model} instead")
    return load_model(model)


def _named(vectors: Any, pattern: str) -> dict[str, Any]:
    return {pattern.format(axis): vectors[:, k] for k, axis in enumerate("xyz")}
