"""The keys of a table, read from the signature of the class or function that the table describes.

An argument without a default is a required key. Its annotation gives the kind of value, and the unit.
"""

from __future__ import annotations

import collections.abc
import inspect
import sys
import types
import typing
from collections.abc import Callable, Collection
from functools import cache
from typing import Annotated, Any, Literal, Union

from ..runtime.core.quantities import FilePath, Unit
from . import schema
from .schema import Reader

_PLAIN: dict[object, Reader] = {int: schema.integer, bool: schema.flag, str: schema.text}
_LISTS = (list, collections.abc.Sequence, collections.abc.Iterable, collections.abc.Collection)
_MAPPINGS = (dict, collections.abc.Mapping)


def keys_of(
    function: Callable[..., object], /, without: Collection[str] = (), **readers: Reader
) -> tuple[dict[str, Reader], dict[str, Reader]]:
    """The required keys and the optional ones, each with its reader.

    `without` names the arguments that are no keys. `readers` are for arguments that a file writes
    in a way of its own, such as a field.
    """
    parameters = inspect.signature(function).parameters
    if unknown := {*without, *readers} - parameters.keys():
        raise TypeError(f"{function.__qualname__} has no argument {', '.join(sorted(unknown))}")
    required = {}
    optional = {}
    for name, parameter in parameters.items():
        if name in without or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        reader = readers.get(name) or _reader_of_argument(function, parameter)
        if parameter.default is parameter.empty:
            required[name] = reader
        else:
            optional[name] = reader
    return required, optional


def table_of(
    function: Callable[..., object], /, without: Collection[str] = (), **readers: Reader
) -> Reader:
    """A table whose keys are the function's arguments. Reading it calls the function."""
    arguments = arguments_of(function, without, **readers)
    return lambda contents: function(**arguments(contents))


def arguments_of(
    function: Callable[..., object], /, without: Collection[str] = (), **readers: Reader
) -> Reader:
    """The same table, read as a dictionary, for a call that needs more than the table holds."""
    keys = cache(lambda: keys_of(function, without, **readers))  # on first use, for a quick import
    return lambda contents: schema.read_keys(contents, *keys())


def _reader_of_argument(function: Callable[..., object], parameter: inspect.Parameter) -> Reader:
    # One at a time, since another argument's annotation may name what only mypy imports.
    holder = types.SimpleNamespace(__annotations__={parameter.name: parameter.annotation})
    hints = typing.get_type_hints(holder, _names_seen_by(function), include_extras=True)
    if reader := _reader(hints[parameter.name]):
        return reader
    raise TypeError(
        f"a model file cannot give {parameter.name} of {function.__qualname__}; "
        "annotate it with a type from core/quantities.py"
    )


def _names_seen_by(function: Callable[..., object]) -> dict[str, Any]:
    """The globals of the module in which the signature was written."""
    if inspect.isclass(function):
        function = next((base for base in function.__mro__ if "__init__" in vars(base)), function)
    return vars(sys.modules[function.__module__])


def _reader(hint: Any) -> Reader | None:
    origin = typing.get_origin(hint)
    parts = typing.get_args(hint)
    if hint == FilePath:
        return schema.path
    if origin is Annotated:
        unit = next(mark.symbol for mark in parts[1:] if isinstance(mark, Unit))
        return schema.quantity(unit) if parts[0] is float else schema.quantities(unit)
    if origin is Literal:
        return schema.text
    if origin in (Union, types.UnionType):
        return _reader_of_union([part for part in parts if part is not types.NoneType])
    if origin in _LISTS or (origin is tuple and set(parts) - {...} == {parts[0]}):
        item = _reader(parts[0])
        return item and schema.each(item)
    if origin in _MAPPINGS:
        item = _reader(parts[1])
        return item and schema.named(item)
    if hint in _PLAIN:
        return _PLAIN[hint]
    is_ours = inspect.isclass(hint) and hint.__module__.startswith("magforge.")
    return table_of(hint) if is_ours else None


def _reader_of_union(choices: list[Any]) -> Reader | None:
    """One kind of value, or else a word in its place, such as the name of a particle."""
    if set(choices) == set(typing.get_args(FilePath)):
        return schema.path
    if len(choices) == 1:
        return _reader(choices[0])
    others = [choice for choice in choices if choice is not str]
    if len(others) != 1 or not (other := _reader(others[0])):
        return None
    return lambda value: value if isinstance(value, str) else other(value)
