"""The paper's figure of bit error rates, with more schemes beside its four."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis import PROFILES
from ...analysis.simulating.fading import Link, bit_errors, rayleigh_ber
from ...numerology import Numerology
from ...schemes import NC, NCSP, LowInterference, Optimal, Plain, RaisedCosine
from ...values import Array
from .. import report

_BATCH_SYMBOLS = 500
_EBN0_DB = tuple(range(0, 45, 5))
_LINKS = {
    "plain OFDM": Link(Plain()),
    "low interference": Link(LowInterference(3, 144)),
    "NCSP": Link(NCSP(3)),
    "NC": Link(NC(3)),
    "NC, iterative receiver": Link(NC(3), iterations=8),
    "stock rolloff, L = 144": Link(RaisedCosine(144)),
    "optimal, L = 144": Link(Optimal(144)),
    "optimal, L = 36": Link(Optimal(36)),
}


def count(seed: int) -> Array:
    """For one batch, the mean share of wrong bits in a symbol, and of its square."""
    system, links = Numerology.preset("paper"), list(_LINKS.values())
    shares = bit_errors(system, links, PROFILES["EVA"], _EBN0_DB, _BATCH_SYMBOLS, seed)
    return np.array([shares.mean(axis=-1), (shares**2).mean(axis=-1)])


def summarise(batches: Sequence[Array], plot: Path) -> dict[str, Any]:
    """Rates with 95 % intervals. Bits share their symbol's fade, so symbols are the trials."""
    symbols = len(batches) * _BATCH_SYMBOLS
    rates, squares = np.mean(batches, axis=0)
    margins = 1.96 * np.sqrt((squares - rates**2) / (symbols - 1))
    theory = rayleigh_ber(np.array(_EBN0_DB))

    canvas, axes = report.figure()
    smooth = np.linspace(_EBN0_DB[0], _EBN0_DB[-1])
    axes.semilogy(
        smooth, rayleigh_ber(smooth), "k--", lw=1, label="Rayleigh, closed form", zorder=3
    )
    for name, rate, margin, marker in zip(_LINKS, rates, margins, "os^vDxP+", strict=True):
        style = {"marker": marker, "ms": 5, "mfc": "none", "lw": 1, "capsize": 2}
        axes.errorbar(_EBN0_DB, rate, margin, label=name, **style)
    title = f"16-QAM over EVA, N = 3, {symbols:,} symbols, 95 % intervals"
    axes.set(title=title, xlabel="Eb/N0 (dB)", ylabel="Bit error rate")
    axes.grid(alpha=0.3, which="both")
    axes.legend(fontsize=8, loc="lower left")
    report.save_plot(canvas, plot)

    shown = [_EBN0_DB.index(level) for level in (20, 30, 40)]
    rows = [["Rayleigh, closed form", *(f"{theory[i]:.2e}" for i in shown)]]
    for name, rate, margin in zip(_LINKS, rates, margins, strict=True):
        rows.append([name, *(f"{rate[i]:.2e} +- {margin[i]:.0e}" for i in shown)])
    print(f"Bit error rate: {title}")
    print(report.table(["Eb/N0", *(f"{_EBN0_DB[i]} dB" for i in shown)], rows), end="\n\n")
    return {
        "symbols": symbols,
        "ebn0_db": _EBN0_DB,
        "rayleigh": theory.tolist(),
        "links": {
            name: {"ber": rate.tolist(), "margin_95": margin.tolist()}
            for name, rate, margin in zip(_LINKS, rates, margins, strict=True)
        },
    }
