"""Rewrites the measured tables in conditioner.md, and draws converter.png.

Run it with the module installed.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import analysis
from gnuradio.smoothofdm.cli import report

HERE = Path(__file__).parents[1]
SAMPLES = 1 << 20
LTE = so.Numerology.preset("lte-10")

# The numerology, the edge of its stop band, and the length of the transition.
SYSTEMS = {
    "128 carriers of 512": (so.Numerology(512, 64, np.r_[-64:0, 1:65]), 80, 16),
    "`wifi`, oversampled twice": (so.Numerology.preset("wifi", 2), 32, 8),
    "`lte-10`": (LTE, 333.3, 18),
    "`dvbt-2k`": (so.Numerology.preset("dvbt-2k"), 896, 32),
}


def data_for(numerology: Any) -> Any:
    return analysis.random_qam((SAMPLES // numerology.fft_len, len(numerology.carriers)), seed=1)


def leakage(samples: Any, numerology: Any, edge: float) -> float:
    return analysis.welch_spectrum(samples, numerology).leakage(edge)


def evm_db(samples: Any, data: Any, numerology: Any) -> float:
    received = analysis.demodulate(samples, numerology)
    return analysis.evm_db(received * np.vdot(data, data) / np.vdot(data, received), data)


def backoff_db(samples: Any) -> float:
    return -10 * np.log10(np.mean(abs(samples) ** 2))


def table(header: str, rows: Iterable[tuple[Any, ...]]) -> str:
    cells = [[c if isinstance(c, str) else f"{c:.1f}" for c in row] for row in rows]
    rule = "|---|" + "--:|" * header.count("|")
    return "\n".join([f"| {header} |", rule, *(f"| {' | '.join(row)} |" for row in cells), ""])


def rounding(name: str, numerology: Any, edge: float, length: int) -> tuple[Any, ...]:
    data = data_for(numerology)
    stock = so.modulate(data, numerology, so.RaisedCosine(length))
    smooth = so.modulate(data, numerology, so.Optimal(length, edge))
    ours = so.condition(smooth, numerology, 8, -30, edge)
    signals = analysis.quantize(stock, 8), analysis.quantize(smooth, 8), ours
    leakages = (leakage(samples, numerology, edge) for samples in signals)
    return (
        name,
        f"{edge:g}",
        f"{length}",
        *leakages,
        one_symbol_bursts(numerology, edge, length),
    )


def peaks(name: str, numerology: Any, edge: float, length: int) -> tuple[Any, ...]:
    data = data_for(numerology)
    smooth = so.modulate(data, numerology, so.Optimal(length, edge))
    both = smooth, so.condition(smooth, numerology, 0, -30, edge)
    amplified = (
        analysis.rapp(analysis.envelope(samples), 10, **analysis.TYPICAL_AMPLIFIER)
        for samples in both
    )
    pairs = (
        [analysis.crest_db(samples) for samples in both],
        [leakage(samples, numerology.oversampled(4), edge) for samples in amplified],
    )
    return name, *(f"{a:.1f} to {b:.1f}" for a, b in pairs)


def trade(bits: int, bound: float) -> tuple[Any, ...]:
    data = data_for(LTE)
    ours = so.condition(so.modulate(data, LTE, so.Optimal(36)), LTE, bits, bound)
    figures = evm_db(ours, data, LTE), backoff_db(ours), leakage(ours, LTE, 333.3)
    return f"{bits}", f"{bound}", *figures


def one_symbol_bursts(numerology: Any, edge: float, length: int) -> float:
    rows, scheme = data_for(numerology)[:960, None], so.Optimal(length, edge)
    sent = np.array([np.pad(so.modulate(row, numerology, scheme, True), 50) for row in rows])
    return leakage(so.condition(sent.ravel(), numerology, 8, -30, edge), numerology, edge)


def draw(path: Path) -> None:
    data = data_for(LTE)
    signals = {
        "Plain OFDM": analysis.quantize(so.modulate(data, LTE, so.Plain()), 8),
        "Stock rolloff": analysis.quantize(so.modulate(data, LTE, so.RaisedCosine(18)), 8),
        "Smoother and conditioner": so.condition(so.modulate(data, LTE, so.Optimal(18)), LTE, 8),
    }
    canvas, axes = report.figure()
    canvas.set_size_inches(9, 4.2)
    for (name, samples), colour in zip(signals.items(), ("0.45", "C1", "C0"), strict=True):
        spectrum = analysis.welch_spectrum(samples, LTE)
        label = f"{name}: {spectrum.leakage(LTE.channel_edge):.0f} dB"
        report.draw_spectrum(axes, spectrum, LTE.fft_len / 2, label=label, color=colour, lw=1.4)
    for side in (-1, 1):
        axes.axvspan(5 * side, 8 * side, color="0.93")
        axes.text(6.35 * side, -4, "next channel", ha="center", color="0.35")
    axes.legend(title="Total power over that in the grey bands", loc="lower center")
    axes.set(title="LTE 10 MHz, as the samples of an 8-bit converter", ylim=(-80, 5))
    report.save_plot(canvas, path)


if __name__ == "__main__":
    tables = [
        table(
            "Signal | Edge | Length | Stock rolloff | `Optimal` | Conditioned | In bursts",
            (rounding(name, *system) for name, system in SYSTEMS.items()),
        ),
        table(
            "Signal | Crest factor | Leakage after the amplifier",
            (peaks(name, *system) for name, system in list(SYSTEMS.items())[1:3]),
        ),
        table(
            "Bits | Bound | EVM | Back-off | Leakage",
            (trade(*case) for case in [(8, -20), (8, -30), (8, -38), (12, -40)]),
        ),
    ]
    page = HERE / "internals/conditioner.md"
    marked = r"(?m)(<!-- converter\.py -->\n)(^\|.*\n)*"
    page.write_text(re.sub(marked, lambda found: found[1] + tables.pop(0), page.read_text()))
    draw(HERE / "images/converter.png")
