"""Lists what a build offers its users, as lines of "subject: item item ...".

At a release, save this program's output as ``release_N.txt`` beside it.
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import os
import pkgutil
import re
import tempfile
from pathlib import Path
from unittest import mock

import yaml
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import cli

# What a manual or an example imports, though no `__all__` lists it.
DOCUMENTED = {
    "cli": ["main"],
    "cli.report": ["evm_text", "plot_spectra"],
    "masks": ["MASKS", "AclrLimit", "EmissionMask", "load_mask"],
    "numerology": ["PRESETS", "Numerology"],
    "schemes.base": ["CrossFade", "within_prefix"],
}
BLOCK_METHODS = r"(set|request)_.*|scheme|choice|figures"
COMMANDS = {
    "design": "--preset lte-1.4 --aclr 35",
    "measure": "lte-1.4.cf32 --preset lte-1.4 --mask lte",
    "measure out of view": "wifi.cf32 --preset wifi --mask wifi",
    "identify": "lte-1.4.cf32 --sample-rate 1.92e6",
    "measure against a reference": "lte-1.4.cf32 --preset lte-1.4 --reference lte-1.4.cf32",
    "design for a radio": "--preset lte-1.4 --leakage 35 --bits 8 --max-evm -30",
}


def python():
    """Each module's names, each class's members, and each callable's arguments in their order."""
    found = pkgutil.walk_packages(so.__path__, f"{so.__name__}.")
    seen = {}
    for module in so, *(importlib.import_module(one.name) for one in found):
        path = module.__name__.removeprefix(so.__name__)
        names = sorted({*getattr(module, "__all__", ()), *DOCUMENTED.get(path[1:], ())})
        names = [name for name in names if hasattr(module, name)]
        yield f"names so{path}", names
        for name in names:
            if id(value := getattr(module, name)) not in seen and callable(value):
                seen[id(value)] = value
                yield from _callable(f"so{path}.{name}", value)
    yield "presets", list(so.numerology.PRESETS)
    yield "masks", list(so.masks.MASKS)
    yield "formats", list(so.recordings.FORMATS)


def _callable(name, value):
    yield f"arguments {name}", arguments(value)
    if inspect.isclass(value):
        ours = [one for one in value.__mro__ if one.__module__.startswith(so.__name__)]
        members = {key for one in ours for key in vars(one) if not key.startswith("_")}
        if hasattr(value, "to_basic_block"):  # the rest of a block is the scheduler's to call
            members = {key for key in members if re.fullmatch(BLOCK_METHODS, key)}
        yield f"members {name}", sorted(members)
        for member in sorted(members):
            if inspect.isroutine(method := getattr(value, member)):
                yield f"arguments {name}.{member}", arguments(method)


def arguments(function):
    """One that must be given ends in "!", and one that is given only by name begins with "*"."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (one.kind == one.KEYWORD_ONLY) + one.name + "!" * (one.default is one.empty)
        for one in parameters
        if one.name != "self" and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]


def flags():
    """Each subcommand's."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            cli.main([])
    for name, command in parse.call_args.args[0]._subparsers._group_actions[0].choices.items():
        yield f"flags {name}", [flag for one in command._actions for flag in one.option_strings]


def json_keys():
    """Those of some typical runs. It works in the current folder."""
    for name in "lte-1.4", "wifi":
        numerology = so.Numerology.preset(name)
        symbols = so.analysis.random_qam((140, len(numerology.carriers))) / 100
        so.modulate(symbols, numerology, so.Plain()).tofile(f"{name}.cf32")
    for name, line in COMMANDS.items():
        with (
            contextlib.redirect_stdout(io.StringIO()) as output,
            contextlib.suppress(SystemExit),
            mock.patch("signal.signal"),
        ):
            cli.main([name.split()[0], *line.split(), "--json"])
        yield f"keys {name}", list(found := json.loads(output.getvalue() or "{}"))
        yield f"keys {name}, in a row", list(found.get("schemes", [{}])[0])


def grc():
    """Each block's parameters, and each one's options."""
    prefix = Path(so.__path__[0]).parents[2]
    for path in sorted(prefix.glob("share/gnuradio/grc/blocks/*.yml")):
        block = yaml.safe_load(path.read_text())
        yield f"parameters {block['id']}", [one["id"] for one in block["parameters"]]
        for one in block["parameters"]:
            options = [str(option).replace(" ", "") for option in one.get("options", ())]
            yield f"options {block['id']}.{one['id']}", options


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in python, flags, json_keys, grc:
            for subject, items in part():
                if items:
                    print(f"{subject}:", *items)
