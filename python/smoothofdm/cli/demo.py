"""Show what each scheme does: in a live window, or as a table and a plot."""

import argparse
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .. import analysis
from ..blocks import nc_precoder, ncsp_precoder, smoother
from ..numerology import Numerology
from ..schemes import NC, NCSP, LowInterference, Optimal, Plain, RaisedCosine, Scheme, TwoSided
from ..values import Array
from . import paths, report

_SYMBOLS = 600
_SCHEMES = (Plain(), NC(), NCSP(), LowInterference(), RaisedCosine(72), Optimal(72), TwoSided(72))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help="open no window")
    parser.add_argument(
        "--plot", type=Path, default="smoothofdm-demo.png", metavar="PNG", help="when headless"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.headless or not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return _compare(arguments.plot)
    return _open_window()


def _open_window() -> int:
    """Compiles the example that GRC users open, and runs it."""
    share = paths.share()
    example = share / "examples/smoothofdm/live_demo.grc"
    print(f"Opening {example}", flush=True)
    environment = dict(os.environ)
    for name, folder in (("GRC_BLOCKS_PATH", share / "grc/blocks"), ("PYTHONPATH", paths.SITE)):
        environment[name] = os.pathsep.join(filter(None, [str(folder), environment.get(name)]))
    with tempfile.TemporaryDirectory() as output:
        # grcc, on this Python, which in a virtual environment is the only one with the package.
        grcc = [sys.executable, "-c", "from gnuradio.grc.compiler import main; main()"]
        compiled = subprocess.run(
            [*grcc, "-o", output, example], env=environment, capture_output=True, text=True
        )
        program = Path(output, "live_demo.py")
        if not program.exists():
            raise ValueError(f"grcc cannot compile it:\n{compiled.stdout}{compiled.stderr}")
        main = runpy.run_path(str(program))["main"]
    main(options=argparse.Namespace(opening="paper"))  # or it would read our command line
    return 0


def _compare(plot: Path) -> int:
    plot = report.check_plot(plot)
    numerology = Numerology.preset("paper")
    edge = numerology.channel_edge
    sent = analysis.random_qam((_SYMBOLS, len(numerology.carriers)))
    spectra, rows = {}, []
    for scheme in _SCHEMES:
        samples = _transmit(sent, numerology, scheme)
        spectra[repr(scheme)] = spectrum = analysis.welch_spectrum(samples, numerology)
        evm = analysis.evm_db(analysis.demodulate(samples, numerology), sent)
        rows.append((repr(scheme), f"{spectrum.leakage(edge):.1f} dB", report.evm_text(evm)))

    title = "256 carriers, a 2048-point FFT and a 144-sample prefix"
    print(f"{title}.\nLeakage is the total power over that from {edge:g} carrier spacings.\n")
    print(report.table(("scheme", "leakage", "EVM"), rows))
    report.plot_spectra(plot, spectra, title, edge)
    print(f"\nThe spectra are in {plot}")
    return 0


def _transmit(symbols: Array, numerology: Numerology, scheme: Scheme) -> Array:
    """Runs one flowgraph, with this module's block where a user would put it."""
    from gnuradio import blocks, digital, fft, gr

    fft_len = numerology.fft_len
    chain: list[Any] = [
        fft.fft_vcc(fft_len, False, [], True),
        digital.ofdm_cyclic_prefixer(fft_len, numerology.prefixes, 0, ""),
    ]
    if isinstance(scheme, NC):
        chain.insert(0, nc_precoder(numerology, scheme.order))
    elif isinstance(scheme, NCSP):
        chain = [ncsp_precoder(numerology, scheme.order)]
    elif not isinstance(scheme, Plain):
        chain.append(smoother(numerology, scheme))
    vectors = numerology.vectors(symbols, shift=True).ravel().tolist()
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(vectors, False, fft_len), *chain, sink)
    top.run()
    return np.fromiter(sink.data(), np.complex64)
