"""Rewrites the comparisons in choosing.md and paper.md, and a plot."""

import re
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import report
from scipy import signal

HERE = Path(__file__).parents[1]
sys.path += [str(HERE.parent / "benchmarks"), str(HERE.parent / "tests")]

from long_filter import best_filter, worst_evm_db  # noqa: E402

PAPER, EDGE = so.Numerology.preset("paper"), 156
LTE, LTE_EDGE = so.Numerology.preset("lte-20"), 667
PLOTTED_LENGTH = 72


def evm_text(evm_db: float) -> str:
    return report.evm_text(evm_db).removesuffix(" dB")


@dataclass(frozen=True)
class Contender:
    """A scheme, or a filter after plain OFDM whose ``delay`` a stock receiver allows for."""

    name: str
    length: int
    scheme: Any = field(default_factory=so.Plain)
    taps: Any = None
    delay: int = 0

    def spectrum(self, system: Any) -> Any:
        power = so.analysis.exact_spectrum(system, self.scheme).power
        if self.taps is not None:
            power = power * abs(np.fft.fftshift(np.fft.fft(self.taps, len(power)))) ** 2
        return so.analysis.Spectrum(system, power)

    def leakage(self, system: Any, edge: float) -> str:
        leakage = self.spectrum(system).leakage(edge)
        return f"{leakage:.0f}" if leakage < 135 else "135+"

    def interference(self, system: Any, profile: str | None) -> str:
        error = so.analysis.interference_db(system, self.scheme, profile, self.taps, self.delay)
        return evm_text(error)

    def worst_timing(self, system: Any) -> str:
        if self.taps is None:
            return evm_text(so.analysis.window_evm_db(system, self.scheme))
        symbols = so.analysis.random_qam((500, len(system.carriers)))
        samples = np.convolve(so.modulate(symbols, system, self.scheme), self.taps, "same")
        return evm_text(worst_evm_db(samples, symbols, system))


def short_filter(span: int) -> Contender:
    """The least-squares filter that leaks least with the carriers within +-0.5 dB."""

    def design(log_weight: float) -> Any:
        bands = [0, PAPER.reach, EDGE, PAPER.fft_len / 2]
        weight = [1, 10**log_weight]
        return signal.firls(span + 1, bands, [1, 1, 0, 0], weight=weight, fs=PAPER.fft_len)

    def ripple(taps: Any) -> float:
        return np.ptp(20 * np.log10(abs(np.fft.fft(taps, PAPER.fft_len)[PAPER.bins()])))

    filters = [design(log_weight) for log_weight in np.arange(-4, 8, 0.05)]
    return Contender("Short filter", span, taps=[taps for taps in filters if ripple(taps) <= 1][-1])


def long_filter(system: Any, length: int, edge: float, max_evm_db: float) -> Contender:
    taps = best_filter(system, length, edge, max_evm_db)
    return Contender(f"Long filter for {max_evm_db:g} dB", length, taps=taps, delay=length)


@cache
def contenders(length: int) -> list[Contender]:
    return [
        short_filter(length),
        Contender("Stock rolloff", length, so.RaisedCosine(length)),
        Contender("Low interference", length, so.LowInterference(3, length)),
        Contender("Optimal", length, so.Optimal(length)),
        long_filter(PAPER, length, EDGE, -40),
        Contender("TwoSided for -40 dB", length, so.TwoSided(length)),
    ]


def on_the_paper() -> list[list[str]]:
    rows = [Contender("Plain", 0), Contender("NC", 0, so.NC())]
    rows += [*contenders(72), *contenders(144)]
    rows.append(Contender("NCSP", 144, so.NCSP()))
    return [
        [
            row.name,
            str(row.length),
            *(row.leakage(PAPER, edge) for edge in (EDGE, 512)),
            row.interference(PAPER, None),
            row.worst_timing(PAPER),
            row.interference(PAPER, "EVA"),
        ]
        for row in rows
    ]


def on_lte() -> list[list[str]]:
    rows = [
        Contender("Plain", 0),
        Contender("Stock rolloff", 36, so.RaisedCosine(36)),
        *(Contender("Optimal", length, so.Optimal(length)) for length in (16, 36)),
        *(long_filter(LTE, length, LTE_EDGE, -50) for length in (36, 72)),
        Contender("TwoSided for -50 dB", 36, so.TwoSided(36, max_evm_db=-50)),
    ]
    return [[r.name, str(r.length), r.leakage(LTE, LTE_EDGE), r.worst_timing(LTE)] for r in rows]


def with_rows(text: str, header: str, rows: list[list[str]]) -> str:
    """The page with new rows in the table whose header begins so."""
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return re.sub(rf"(?m)(^\| {header}.*\n.*\n)(\|.*\n)*", rf"\1{lines}", text)


if __name__ == "__main__":
    for name, header, rows in (
        ("guides/choosing.md", "On `lte-20`", on_lte),
        ("internals/paper.md", "On `paper`", on_the_paper),
    ):
        (HERE / name).write_text(with_rows((HERE / name).read_text(), header, rows()))
    plotted = [Contender("Plain", 0), *contenders(PLOTTED_LENGTH)]
    spectra = {row.name: row.spectrum(PAPER) for row in plotted}
    title = f"Each scheme at a length of {PLOTTED_LENGTH} samples"
    report.plot_spectra(HERE / "images/choosing.png", spectra, title, EDGE)
