"""Imports run one way, and everything that release 1 offered is where it was."""

import ast
import importlib
import io

import numpy as np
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


RELEASE_1 = {
    "": "NC NCSP LowInterference Numerology Optimal Plain RaisedCosine Scheme analysis "
    "burst_smoother level_limiter load_mask make_scheme modulate modulator nc_precoder nc_receiver "
    "ncsp_precoder qam_source requested_scheme smooth smoother spectrum_meter spectrum_trace",
    ".analysis": "PROFILES QAM16 DelayProfile PowerHistogram Spectrum Welch demodulate evm_db "
    "exact_spectrum figures interference_db noise_share overshoot_db papr_db random_qam "
    "welch_spectrum",
    ".blocks": "burst_smoother level_limiter modulator nc_precoder nc_receiver ncsp_precoder "
    "qam_source smoother spectrum_meter spectrum_trace",
    ".cli": "main",
    ".cli.report": "evm_text plot_spectra",
    ".masks": "MASKS AclrLimit EmissionMask load_mask",
    ".numerology": "PRESETS Numerology",
    ".recordings": "FORMATS Recording Writer create_recording format_of open_recording",
    ".schemes": "NC NCSP SCHEMES CrossFade Design LowInterference LowRank Optimal Plain "
    "RaisedCosine Scheme make_scheme requested_scheme",
    ".schemes.base": "CrossFade within_prefix",
}


@pytest.mark.parametrize("module", RELEASE_1)
def test_the_names_of_release_1_keep_their_paths(module):
    found = importlib.import_module(f"gnuradio.smoothofdm{module}")
    assert set(RELEASE_1[module].split()) <= set(dir(found))


def test_release_1s_recording_and_writer_take_their_old_arguments(tmp_path):
    from gnuradio.smoothofdm import recordings

    path = tmp_path / "in.cf32"
    np.arange(9, dtype=np.complex64).tofile(path)
    encoding, file = recordings.open_recording(path, "cf32").encoding, io.BytesIO()
    recordings.Writer(file, encoding).write(
        recordings.Recording((path,), encoding, 8, 4).read(1, 9)
    )
    assert np.frombuffer(file.getvalue(), np.complex64).tolist() == [2, 3, 4]
