"""Keeps a frozen value in a JSON file: its fields by name, and a complex number as [I, Q]."""

import dataclasses
import json
import os
import textwrap
import typing
from pathlib import Path
from typing import Any, TypeVar

from ..recordings.replacing import check_replaceable, replacing

Value = TypeVar("Value")
FilePath = str | os.PathLike[str]

_VERSION = 1
_LARGEST_FILE = 1 << 20


def save(value: Any, path: FilePath) -> None:
    """Writes the file whole or not at all, and never over one that is not JSON."""
    fields = {"format": _format_of(type(value)), "version": _VERSION, **dataclasses.asdict(value)}
    lines = (
        f"  {json.dumps(name)}: {json.dumps(field, default=lambda z: [z.real, z.imag])}"
        for name, field in fields.items()
    )
    target = Path(path).expanduser()
    check_replaceable(target, {"json"})
    with replacing(target) as file:
        file.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def load(kind: type[Value], path: FilePath) -> Value:
    """Whatever is wrong with the file is a ValueError of one line."""
    noun = kind.__name__.lower()
    try:
        with Path(path).expanduser().open("rb") as file:
            fields = json.loads(file.read(_LARGEST_FILE))
    except OSError as error:
        raise ValueError(f"cannot read the {noun} file {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise ValueError(f"{path} is no {noun} file: it is not JSON, or is cut short") from None
    if not isinstance(fields, dict) or fields.get("format") != _format_of(kind):
        raise ValueError(f'{path} is no {noun} file: its "format" is not "{_format_of(kind)}"')
    if (version := fields.get("version")) != _VERSION:
        raise ValueError(
            f"the {noun} file {path} is of version {version!r:.20}, and this release reads "
            f"version {_VERSION}: upgrade smoothofdm, or make the file again"
        )
    try:
        return typing.cast(Value, _built(kind, fields, noun))
    except (ValueError, OverflowError) as error:
        fault = textwrap.shorten(str(error), 120, placeholder=" ...")
        raise ValueError(f"the {noun} file {path} is damaged, so make it again ({fault})") from None


def _format_of(kind: type) -> str:
    return f"smoothofdm {kind.__name__.lower()}"


def _built(kind: Any, stored: Any, name: str) -> Any:
    """A value of an annotated type, from what JSON made of it. Values check their own ranges."""
    options = typing.get_args(kind)
    if type(None) in options:
        return None if stored is None else _built(options[0], stored, name)
    if dataclasses.is_dataclass(kind) and isinstance(stored, dict):
        kinds = typing.get_type_hints(kind)
        if missing := [field for field in kinds if field not in stored]:
            raise ValueError(f"{missing[0]} is missing")
        return typing.cast(Any, kind)(*(_built(kinds[key], stored[key], key) for key in kinds))
    if typing.get_origin(kind) is tuple and isinstance(stored, list):
        return tuple(_built(options[0], item, name) for item in stored)
    if kind is complex and isinstance(stored, list) and len(stored) == 2:
        return complex(*(_built(float, part, name) for part in stored))
    if type(stored) is kind or (kind is float and type(stored) is int):
        return stored
    raise ValueError(f"{name} cannot be {stored!r:.40}")
