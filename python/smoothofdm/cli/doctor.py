"""Check that Python and GRC will find the module, and say how to mend it if not."""

import argparse
import inspect
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import gr

from . import paths

Finding = tuple[str, str | None]  # what was found, and the remedy if it is a fault


def configure(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> int:
    print(f"Python      {sys.executable} ({sys.version.split()[0]}, NumPy {np.__version__})")
    print(f"GNU Radio   {gr.version()} in {Path(gr.__file__).parent.parent}")
    print(f"Module      {paths.PACKAGE}")
    block_path = _block_path()
    print("Block path  " + "\n            ".join(map(str, block_path)) + "\n")
    findings = [*_check_imports(), _check_blocks(block_path)]
    for text, remedy in findings:
        print(f"FAULT  {text}\n       To mend it: {remedy}" if remedy else f"ok     {text}")
    return int(any(remedy for _, remedy in findings))


def _block_path() -> list[Path]:
    """The folders that GRC searches. A later one overrides an earlier."""
    from gnuradio.grc.core.Config import Config

    # Some versions of GNU Radio need the prefix, and the others refuse it.
    known = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
    taken = inspect.signature(Config).parameters
    config = Config(**{name: value for name, value in known.items() if name in taken})
    return [Path(folder) for folder in config.block_paths]


def _check_imports() -> Iterator[Finding]:
    """This command adds its own package to the path, so ask fresh interpreters."""
    pythons = {sys.executable: "This Python"}
    if companion := shutil.which("gnuradio-companion"):
        pythons[_interpreter(Path(companion))] = "GRC's Python"
    else:
        yield "gnuradio-companion is not on PATH.", "install GNU Radio's companion."
    program = "from gnuradio import smoothofdm; print(smoothofdm.__file__)"
    for python, who in pythons.items():
        result = subprocess.run([python, "-c", program], capture_output=True, text=True, cwd="/")
        found = Path(result.stdout.strip().rpartition("\n")[2]).parent
        if result.returncode:
            error = result.stderr.strip().rpartition("\n")[2]
            remedy = _export("PYTHONPATH", paths.SITE)
            yield f"{who} ({python}) cannot import the module: {error}", remedy
        elif found.resolve() != paths.PACKAGE.resolve():
            yield f"{who} ({python}) imports another copy, {found}.", "uninstall one of the two."
        else:
            yield f"{who} ({python}) imports the module.", None


def _export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def _interpreter(script: Path) -> str:
    with script.open("rb") as file:
        first = os.fsdecode(file.readline(1000))
    words = [word for word in first.removeprefix("#!").split() if "python" in word]
    return (first.startswith("#!") and words and shutil.which(words[0])) or sys.executable


def _check_blocks(block_path: list[Path]) -> Finding:
    ours = paths.share() / "grc/blocks"
    copies = [folder for folder in block_path if (folder / paths.BLOCK_FILE).exists()]
    remedy = _export("GRC_BLOCKS_PATH", ours)
    if not copies:
        return f"GRC will not find the blocks: it does not search {ours}.", remedy
    if copies[-1].resolve() != ours.resolve():
        return (
            f"GRC will take the blocks of another copy, in {copies[-1]}.",
            "uninstall one of the two.",
        )
    return f"GRC will find the blocks, in {ours}.", None
