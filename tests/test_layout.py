"""Imports run one way, and each block has its own file."""

import ast

import pytest
from gnuradio import smoothofdm as so
from support import ROOT

PACKAGE = ROOT / "python/smoothofdm"
LAYERS = [
    *("values", "charsets", "bands", "numerology", "masks", "radios", "recordings", "schemes"),
    *("identify", "engine", "resampling", "predistortion", "conditioning", "waveform", "analysis"),
    *("calibration", "cleaning", "runtime", "blocks", "companion", "hardware", "cli"),
]
NATIVE = {
    "_kernels": "engine",
    "_streams": "engine",
    "_resampler": "resampling",
    "_predistorter": "predistortion",
    "_conditioner": "conditioning",
    "_watch": "cleaning",
    "_scheduler": "runtime",
    "_framer": "runtime",
}
MODULES = sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"})


def imports(path):
    """Every name that a module imports, in full. Ours begin with a dot."""
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["", *folder[: len(folder) + 1 - node.level]] if node.level else []
            for alias in node.names:
                yield ".".join([*base, *filter(None, [node.module]), alias.name])


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_a_module_imports_only_from_above(path):
    own = LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    for name in imports(path):
        if name.startswith("."):
            layer = name.split(".")[1]
            assert NATIVE.get(layer, layer) in LAYERS[: own + 1], name
        elif name.split(".")[0] in ("gnuradio", "pmt"):
            assert "smoothofdm" not in name
            assert own >= LAYERS.index("runtime"), name


def test_the_top_has_no_other_modules():
    assert {path.stem for path in PACKAGE.glob("*.py")} == {
        "__init__",
        "bands",
        "charsets",
        "values",
        "waveform",
    }


def test_each_block_has_the_file_of_its_name():
    assert {path.stem for path in PACKAGE.glob("blocks/*.py")} == {"__init__", *so.blocks.__all__}
    for name in so.blocks.__all__:
        assert getattr(so, name).__module__ == f"gnuradio.smoothofdm.blocks.{name}"
