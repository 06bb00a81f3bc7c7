"""The paper's two figures of spectra, and its claim about their roll-off."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ... import analysis
from ...analysis import Spectrum
from ...numerology import Numerology
from ...schemes import NC, LowInterference, Plain, Scheme
from ...waveform import modulate
from .. import report

_SYSTEM = Numerology.preset("paper")
_EDGE = 156
_REACH = 512
_ORDERS = range(5)
_LENGTHS = (36, 72, 144)
SCHEMES = (Plain(), *map(NC, _ORDERS), *(LowInterference(n, L) for n in _ORDERS for L in _LENGTHS))

Estimates = Mapping[Scheme, Spectrum]


def simulate(scheme: Scheme, symbols: int) -> Spectrum:
    """With the paper's settings: a Hann window of 2048 samples, and an overlap of 512."""
    welch = analysis.Welch(_SYSTEM, np.hanning(2049)[:-1], overlap=512)
    welch.add(modulate(analysis.random_qam((symbols, len(_SYSTEM.carriers))), _SYSTEM, scheme))
    return welch.spectrum()


def against_theory(estimates: Estimates, plot: Path) -> list[dict[str, Any]]:
    """The analytical spectrum against the simulated one, at L = 144."""
    canvas, axes = report.figure()
    results = []
    for order in _ORDERS:
        scheme = LowInterference(order, 144)
        simulated, fine = estimates[scheme], analysis.exact_spectrum(_SYSTEM, scheme)
        exact = Spectrum(_SYSTEM, np.roll(fine.power, 8).reshape(-1, 16).sum(axis=1))
        line = report.draw_spectrum(axes, exact, _REACH, label=f"N = {order}, analytical")
        marks = {"ls": "", "marker": "o", "ms": 3, "mfc": "none", "markevery": 16}
        label = "simulated" if order == _ORDERS[-1] else None
        report.draw_spectrum(axes, simulated, _REACH, color=line.get_color(), label=label, **marks)
        skirts = (abs(exact.frequencies) >= _EDGE) & (abs(exact.frequencies) <= _REACH)
        results.append(
            {
                "order": order,
                "largest_difference_db": abs(simulated.dbr - exact.dbr)[skirts].max(),
                "analytical": _curve(exact),
                "simulated": _curve(simulated),
            }
        )
    axes.set(title="The low-interference scheme, L = 144", ylim=(-130, 10))
    axes.legend(fontsize=8)
    report.save_plot(canvas, plot)
    rows = [(str(r["order"]), f"{r['largest_difference_db']:.2f} dB") for r in results]
    print("Analytical against simulated spectra, 156 to 512 carrier spacings from DC")
    print(report.table(("N", "largest difference"), rows), end="\n\n")
    return results


def rolloff() -> list[dict[str, Any]]:
    """The power of f that fits each analytical spectrum from 256 to 512 carrier spacings.

    The rate is four times the paper's, so that aliases do not flatten it.
    """
    system = _SYSTEM.oversampled(4)

    def exponent(scheme: Scheme) -> float:
        spectrum = analysis.exact_spectrum(system, scheme)
        octave = (spectrum.frequencies >= 256) & (spectrum.frequencies <= 512)
        return np.polyfit(10 * np.log10(spectrum.frequencies[octave]), spectrum.dbr[octave], 1)[0]

    results = [
        {
            "order": order,
            "paper": -2 * order - 2,
            "continuous": -2 * order - 4,
            "nc": exponent(NC(order)),
            "published": exponent(LowInterference(order)),
            "exact": exponent(LowInterference(order, exact=True)),
        }
        for order in _ORDERS
    ]
    header = ("N", "-2N-2", "-2N-4", "NC", "low interference", "the same, exact")
    print("Roll-off: the power of f, from 256 to 512 carrier spacings")
    print(report.table(header, ([f"{v:.3g}" for v in r.values()] for r in results)), end="\n\n")
    return results


def against_nc(estimates: Estimates, plot: Path) -> list[dict[str, Any]]:
    """NC-OFDM against the low-interference scheme, for each N and L."""
    canvas, panels = report.figure(len(_LENGTHS))
    for axes, length in zip(panels, _LENGTHS, strict=True):
        report.draw_spectrum(axes, estimates[Plain()], _REACH, color="0.5", label="plain OFDM")
        for order in _ORDERS:
            ours, theirs = estimates[LowInterference(order, length)], estimates[NC(order)]
            report.draw_spectrum(axes, ours, _REACH, color=f"C{order}", label=f"N = {order}")
            report.draw_spectrum(axes, theirs, _REACH, color=f"C{order}", ls=":")
        axes.set(title=f"L = {length} (dotted: NC-OFDM)", ylim=(-130, 10))
    panels[0].legend(fontsize=8)
    report.save_plot(canvas, plot)

    def cells(order: int) -> list[str]:
        schemes = NC(order), *(LowInterference(order, length) for length in _LENGTHS)
        return [str(order), *(f"{estimates[s].leakage(_EDGE):.1f}" for s in schemes)]

    print(f"Leakage from {_EDGE} spacings, dB (plain: {estimates[Plain()].leakage(_EDGE):.1f})")
    header = ("N", "NC", *(f"L = {length}" for length in _LENGTHS))
    print(report.table(header, map(cells, _ORDERS)), end="\n\n")
    return [{"scheme": repr(scheme), **_curve(one)} for scheme, one in estimates.items()]


def _curve(spectrum: Spectrum) -> dict[str, Any]:
    shown = abs(spectrum.frequencies) <= _REACH
    return {
        "leakage_db": spectrum.leakage(_EDGE),
        "first_carrier": -_REACH,
        "density_db": spectrum.dbr[shown].round(2).tolist(),
    }
