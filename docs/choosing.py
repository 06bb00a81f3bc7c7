"""Rewrites the table in choosing.md, and draws its plot. Run it with the module installed."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import report
from scipy import signal

HERE = Path(__file__).parent
SYSTEM = so.Numerology.preset("paper")
EDGE = 156
PLOTTED_LENGTH = 72


def low_pass(span: int) -> Any:
    """The least-squares filter that leaks least with the carriers within +-0.5 dB."""

    def design(log_weight: float) -> Any:
        bands = [0, SYSTEM.reach, EDGE, SYSTEM.fft_len / 2]
        weight = [1, 10**log_weight]
        return signal.firls(span + 1, bands, [1, 1, 0, 0], weight=weight, fs=SYSTEM.fft_len)

    def ripple(taps: Any) -> float:
        return np.ptp(20 * np.log10(abs(np.fft.fft(taps, SYSTEM.fft_len)[SYSTEM.bins()])))

    filters = [design(log_weight) for log_weight in np.arange(-4, 8, 0.05)]
    return [taps for taps in filters if ripple(taps) <= 1][-1]


def spectrum(scheme: Any, taps: Any) -> Any:
    power = so.analysis.exact_spectrum(SYSTEM, scheme).power
    if taps is not None:
        power = power * abs(np.fft.fftshift(np.fft.fft(taps, len(power)))) ** 2
    return so.analysis.Spectrum(SYSTEM, power)


def contenders(length: int) -> dict[str, tuple[Any, Any]]:
    return {
        "Low-pass FIR": (so.Plain(), low_pass(length)),
        "Stock rolloff": (so.RaisedCosine(length), None),
        "Low interference, N = 3": (so.LowInterference(3, length), None),
        "Optimal": (so.Optimal(length), None),
    }


def table() -> str:
    rows = [("Plain", 0, so.Plain(), None), ("NC, N = 3", 0, so.NC(), None)]
    for length in (36, 72, 144):
        rows += [(name, length, *made) for name, made in contenders(length).items()]
    rows.append(("NCSP, N = 3", 144, so.NCSP(), None))
    lines = [
        "| Scheme | Samples of prefix | Leakage | Leakage from 512 | EVM | Interference, EVA |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for name, length, scheme, taps in rows:
        leakages = (min(spectrum(scheme, taps).leakage(edge), 135) for edge in (EDGE, 512))
        errors = (so.analysis.interference_db(SYSTEM, scheme, p, taps) for p in (None, "EVA"))
        cells = [*(f"{value:.0f} dB" for value in leakages), *map(report.evm_text, errors)]
        lines.append(f"| {name} | {length} | {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    page = HERE / "choosing.md"
    page.write_text(re.sub(r"(?m)(^\|.*\n)+", table(), page.read_text(), count=1))
    plotted = {"Plain": (so.Plain(), None), **contenders(PLOTTED_LENGTH)}
    spectra = {name: spectrum(*made) for name, made in plotted.items()}
    title = f"Each scheme in {PLOTTED_LENGTH} samples of the prefix"
    report.plot_spectra(HERE / "images/choosing.png", spectra, title, EDGE)
