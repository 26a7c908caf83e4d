"""`magforge field`."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..model.sources import read_model
from ..plots import canvas, iron
from ..plots.field import PLANES, STYLES, plot_field
from ..runtime.core import checks, units
from ..runtime.core.checks import Array
from ..runtime.core.constants import MAX_GRID_POINTS
from ..runtime.core.errors import InputError, blaming
from ..runtime.core.field import Field
from ..runtime.core.parallel import evaluate
from ..runtime.core.species import species
from ..runtime.core.writing import check_writable
from ..runtime.expansions.median_plane.plane import MedianPlane
from ..runtime.formats import grids
from ..runtime.formats.table import read_points
from ..runtime.maps.cyclotron import write_cyclotron_map
from ..runtime.maps.field_map import FieldMap
from . import options
from .analysis import analyse
from .output import check_suffix, emit_columns, emit_results

_UNCHANGED = 1e-7  # tesla; no probe resolves less


@click.command()
@options.model
@click.option("--points", type=options.FILE, help="A table of x, y and z.")
@click.option("--columns", help='The columns of that table, like "x [mm], y [mm], z [mm]".')
@click.option("--grid", help='In place of --points: x, y and z, like "-5cm:5cm:101, 0, 0:1cm:11".')
@click.option("--order", type=int, help="For a map: the highest power of z in the potential.")
@click.option(
    "--smoothing", metavar="LENGTH", help='For a map: the shortest wave to keep, like "4 cm".'
)
@click.option(
    "--periodic/--open",
    default=None,
    help="For a map: it repeats round the circle, or is one patch. By default its ends decide.",
)
@click.option("--strength", is_flag=True, help="Add H.")
@click.option("--gradient", is_flag=True, help="Add dB_i/dx_j.")
@click.option("--residuals", is_flag=True, help="Add div B and |curl B|.")
@click.option(
    "--out",
    type=options.FILE,
    help="Write a .csv, .json or .npz table, or a .h5, .vtk or ASTRA .bx map.",
)
@click.option(
    "--cyclotron",
    metavar="RADII",
    help='Write OPAL\'s CARBONCYCL map at these radii, like "0:1m:101".',
)
@click.option(
    "--angles", type=int, default=360, show_default=True, help="Of that map, in one sector."
)
@click.option("--sectors", type=int, default=1, show_default=True, help="Of that map, in a turn.")
@click.option("--particle", help="Give that map the sign that OPAL needs for this beam.")
@options.as_json
@options.plot
@click.option(
    "--plane", type=click.Choice(PLANES), default="xz", show_default=True, help="The plane to draw."
)
@click.option(
    "--style",
    type=click.Choice(STYLES + iron.STYLES),
    default="lines",
    show_default=True,
    help="What to draw.",
)
@click.option(
    "--extent", help='The figure\'s left, right, bottom and top, like "-1m, 1m, 0, 50cm".'
)
@options.parallel
def field(model: Path, **flags: Any) -> None:
    """Evaluate a field at points, analyse it, or draw it.

    MODEL is a .toml model file, or a map of a median plane. Without --points or --grid, this prints
    what the model's [analysis] table asks for.
    """
    asked = _Request(**flags)
    # All that can be refused is read first, since opening the model may take a long solve.
    asked.check()
    extent = _extent(asked.extent) if asked.extent else None
    axes = _axes("--grid", asked.grid, 3) if asked.grid else []
    radii = _axes("--cyclotron", asked.cyclotron, 1) if asked.cyclotron else []
    places = read_points(asked.points, asked.columns) if asked.points else None
    source, analysis = _open(model, asked.order, asked.smoothing, asked.periodic)

    if asked.out and radii:
        write_cyclotron_map(
            asked.out, source, radii[0], asked.angles, asked.sectors, asked.particle
        )
    elif asked.out and asked.writes_a_map:
        x, y, z = axes
        with options.executor(asked.workers, asked.scheduler) as executor:
            FieldMap.sample(source, x, y, z, executor=executor).write(asked.out)
    elif axes or places is not None:
        if places is None:
            places = grids.grid_points(axes).reshape(-1, 3)
        emit_columns(_table(source, places, asked), asked.out, asked.as_json)
    elif results := analyse(source, analysis):
        emit_results(results, asked.as_json)
    elif not asked.plot:
        raise InputError(
            "there is nothing to do; give --points, --grid or --plot, or add an [analysis] table"
        )

    if asked.plot and asked.style in iron.STYLES:
        canvas.save(iron.plot_iron(source, asked.style, extent), asked.plot)
    elif asked.plot:
        canvas.save(plot_field(source, asked.plane, asked.style, extent), asked.plot)


@dataclass(frozen=True)
class _Request:
    """The command's options."""

    points: Path | None
    columns: str | None
    grid: str | None
    order: int | None
    smoothing: str | None
    periodic: bool | None
    strength: bool
    gradient: bool
    residuals: bool
    out: Path | None
    cyclotron: str | None
    angles: int
    sectors: int
    particle: str | None
    as_json: bool
    plot: Path | None
    plane: str
    style: str
    extent: str | None
    workers: int | None
    scheduler: str | None

    @property
    def writes_a_map(self) -> bool:
        return bool(self.out and self.out.suffix.lower() in (".h5", ".vtk", *grids.ASTRA))

    def check(self) -> None:
        """Refuse options that do not go together, and files that cannot be written."""
        ways = [given for given in (self.points, self.grid, self.cyclotron) if given]
        if len(ways) > 1 or (self.out and not ways):
            raise InputError("give either --points or --grid, or --cyclotron")
        if self.cyclotron and not self.out:
            raise InputError("--cyclotron writes a file; name it with --out")
        if not self.cyclotron:
            check_suffix(self.out, (".json", *grids.SUFFIXES))
            if self.sectors != 1 or self.particle:
                raise InputError(
                    "--sectors and --particle describe a map for OPAL; add --cyclotron"
                )
        if self.particle:
            species(self.particle)
        check_writable(self.out)
        if self.writes_a_map and self.points:
            raise InputError(f"{self.out}: this format holds a grid; give --grid")
        canvas.check_name(self.plot)


def _extent(text: str) -> list[float]:
    with blaming("--extent"):
        return [units.quantity(word, "m") for word in text.split(",")]


def _open(
    model: Path, order: int | None, smoothing: str | None, periodic: bool | None
) -> tuple[Field, dict[str, Any]]:
    settings: dict[str, Any] = {} if order is None else {"order": order}
    if periodic is not None:
        settings["periodic"] = periodic
    if smoothing is not None:
        with blaming("--smoothing"):
            settings["smoothing"] = units.quantity(smoothing, "m")
    if model.suffix.lower() != ".toml":
        plane = MedianPlane.read(model, **settings)
        _report_smoothing(plane)
        return plane, {}
    if settings:
        raise InputError(f"--{next(iter(settings))} is for a bare map; set it in {model} instead")
    return read_model(model)


def _report_smoothing(plane: MedianPlane) -> None:
    if plane.largest_change > _UNCHANGED and plane.largest_change_at is not None:
        x, y, _ = plane.largest_change_at
        click.echo(
            f"magforge: smoothing moved the map by {plane.rms_change:.2g} T rms, and by "
            f"{plane.largest_change:.2g} T at ({x:.4g}, {y:.4g}) m; --smoothing 0 keeps every value",
            err=True,
        )


def _axes(option: str, text: str, number: int) -> list[Array]:
    """Each is one length, or start:stop:count."""
    ranges = [axis.split(":") for axis in text.split(",")]
    with blaming(option):
        if len(ranges) != number or any(len(words) not in (1, 3) for words in ranges):
            if number == 1:
                raise InputError("write start:stop:count")
            raise InputError(
                'write three axes, each a length or start:stop:count, like "0:1m:11, 0, 0"'
            )
        counts = [_count(words) for words in ranges]
        checks.whole("the number of points", math.prod(counts), 1, MAX_GRID_POINTS)
        axes = []
        for words, count in zip(ranges, counts, strict=True):
            start = units.quantity(words[0], "m")
            stop = units.quantity(words[1], "m") if count > 1 else start
            axes.append(np.linspace(start, stop, count))
    return axes


def _count(words: list[str]) -> int:
    if len(words) == 1:
        return 1
    return checks.whole("a count", units.quantity(words[2], ""), 2, MAX_GRID_POINTS)


def _table(source: Field, places: Array, asked: _Request) -> dict[str, Array]:
    show_progress = sys.stderr.isatty() and len(places) > 10_000
    with options.executor(asked.workers, asked.scheduler) as executor:

        def compute(quantity: str) -> Array:
            return evaluate(source, places, quantity, executor, chunk=2**16, progress=show_progress)

        table = _named(places, "{} [m]") | _named(compute("B"), "B{} [T]")
        if asked.strength:
            table |= _named(compute("H"), "H{} [A/m]")
        if asked.gradient or asked.residuals:
            slopes = compute("gradient")
    if asked.gradient:
        for row, axis in enumerate("xyz"):
            table |= _named(slopes[:, row], f"dB{axis}/d{{}} [T/m]")
    if asked.residuals:
        twist = slopes - slopes.transpose(0, 2, 1)
        table["divB [T/m]"] = np.trace(slopes, axis1=1, axis2=2)
        table["curlB [T/m]"] = np.linalg.norm(twist[:, [2, 0, 1], [1, 2, 0]], axis=1)
    return table


def _named(vectors: Array, pattern: str) -> dict[str, Array]:
    return {pattern.format(axis): vectors[:, k] for k, axis in enumerate("xyz")}
