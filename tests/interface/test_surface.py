"""The public names, arguments and options. A line may be added to surface.txt, but none may go."""

import dataclasses
import inspect
import re
import subprocess
import sys
from pathlib import Path

import magforge as mf
from magforge.commands import magforge as command

RECORD = Path(__file__).with_name("surface.txt")


def arguments(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return
    for place, own in enumerate(p for p in parameters if p.name != "self"):
        where = place if own.kind is own.POSITIONAL_OR_KEYWORD else own.kind.description
        yield f"{name}({where}: {own.name}{'' if own.default is own.empty else f' = {own.default!r}'})"


def surface():
    for name in sorted(mf.__all__):
        yield name
        if callable(own := getattr(mf, name)):
            yield from arguments(name, own)
        if inspect.isclass(own):
            inherited = dir(Exception) + (dir(mf.Field) if own is not mf.Field else [])
            fields = (
                [field.name for field in dataclasses.fields(own)]
                if dataclasses.is_dataclass(own)
                else []
            )
            for member in sorted({*dir(own), *fields} - {*inherited}):
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    if callable(getattr(own, member, None)):
                        yield from arguments(f"{name}.{member}", getattr(own, member))
    for name, own in sorted(command.commands.items()):
        yield from (f"magforge {name} {parameter.opts[0]}" for parameter in own.params)


def test_the_surface_is_the_recorded_one():
    assert list(surface()) == RECORD.read_text().splitlines()


def test_each_name_is_in_one_namespace():
    namespaces = re.findall(r"^    (\w+)  ", mf.__doc__, re.MULTILINE)
    homes = {name: home for home in namespaces for name in getattr(mf, home).__all__}
    assert len(homes) == sum(len(getattr(mf, home).__all__) for home in namespaces)
    assert all(
        getattr(getattr(mf, home), name) is getattr(mf, name) for name, home in homes.items()
    )
    alone = set(mf.__all__) - set(homes)
    assert all(name == "MU0" or issubclass(getattr(mf, name), Exception) for name in alone)
    assert set(mf.__all__) <= set(dir(mf))


def test_importing_loads_no_slow_library():
    script = "import sys, magforge; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"scipy", "sympy", "shapely", "numba", "magforge.generated.cuboid"} & set(loaded)


def test_a_missing_extra_is_named(monkeypatch, run, checkout, tmp_path):
    for module, extra, job in [
        (
            "matplotlib",
            "plot",
            ["shield", checkout / "examples/lightest_shield.toml", "--plot", tmp_path / "a.png"],
        ),
        (
            "ezdxf",
            "cad",
            ["pole", checkout / "examples/spiral_pole.toml", "--out", tmp_path / "a.dxf"],
        ),
        (
            "h5py",
            "hdf5",
            [
                "field",
                checkout / "examples/shimmed_gap.toml",
                "--grid",
                "0:0.1:2,0:0.1:2,0:0.01:2",
                "--out",
                tmp_path / "a.h5",
            ],
        ),
    ]:
        monkeypatch.setitem(sys.modules, module, None)
        status, _, err = run(*job)
        assert status == 2 and f"magforge[{extra}]" in err


if __name__ == "__main__":
    RECORD.write_text("\n".join(surface()) + "\n")
