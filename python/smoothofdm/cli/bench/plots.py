"""The spectra, and leakage against power."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis import Spectrum
from ...conditioning import Occupancy
from ...values import decibels
from .. import report
from .entries import CALIBRATED, CONDITIONED
from .results import Result

# Okabe and Ito's colours, with dashes that tell the traces apart in grey too.
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {"color": "0.45"},
    "raised-cosine": {"color": "#E69F00", "ls": "--"},
    "low-interference": {"color": "#56B4E9", "ls": "-."},
    "nc": {"color": "#CC79A7", "ls": (0, (5, 1))},
    "ncsp": {"color": "#8C6D31", "ls": (0, (3, 1, 1, 1, 1, 1))},
    "optimal": {"color": "#0072B2"},
    "two-sided": {"color": "#009E73", "ls": (0, (2, 1))},
    CONDITIONED: {"color": "#D55E00"},
    CALIBRATED: {"color": "black", "lw": 1.4},
}
_INCHES = 7, 4.6  # two columns of a journal
_SMOOTHED_BINS = 9


def spectra(results: Sequence[Result], band: Occupancy, title: str) -> Any:
    """One trace for each result, over the lowest floor that the receiver's noise left."""
    canvas, axes = _figure(title)
    reach = band.fft_len / 2
    for result in results:
        label = f"{result.entry.label}: {'≥ ' * result.leakage.at_least}{result.leakage.db:.1f} dB"
        style = _STYLES[result.entry.name]
        report.draw_spectrum(axes, _smoothed(result.spectrum), reach, label=label, **style)
    quietest = max(results, key=lambda result: result.periods)
    spectrum, floor = quietest.spectrum, _smoothed(quietest.floor)
    levels = decibels(floor.power / spectrum.power[spectrum.on_carriers].mean())
    megahertz, lowest = 1 / band.numerology.in_carriers(1e6), min(np.median(levels), -40)
    places = floor.frequencies * megahertz
    axes.plot(places, levels, ":", color="0.5", lw=0.8, label="Receiver's noise, averaged")
    for index, edges in enumerate(np.array(band.bands) * megahertz):
        axes.axvspan(*edges, color="0.95", zorder=0, label=None if index else "Stop band")
    axes.set_ylim(lowest - 6, 6)
    _legend(axes)
    return canvas


def sweep(results: Sequence[Result], title: str) -> Any:
    """One curve for each entry. An open marker is a reading that the receiver's noise limits."""
    canvas, axes = _figure(title)
    top = max(result.power_db for result in results)
    for entry in dict.fromkeys(result.entry for result in results):
        own = sorted((one for one in results if one.entry is entry), key=lambda one: one.power_db)
        points = np.array([(one.power_db - top, one.leakage.db) for one in own])
        limited, style = [one.leakage.at_least for one in own], {"lw": 1, **_STYLES[entry.name]}
        # With few bits that costs leakage, which the others' lower gain does not.
        label = entry.label + ", samples turned down" * (entry.name == CALIBRATED)
        axes.plot(*points.T, marker="o", ms=3, label=label, **style)
        axes.plot(*points[limited].T, "^", mfc="white", color=style["color"])
    if any(result.leakage.at_least for result in results):
        axes.plot([], [], "^", mfc="white", color="0.3", label="At least this")
    axes.set(
        xlabel="Output power (dB relative to the highest)", ylabel="Leakage (dB): higher is cleaner"
    )
    axes.grid(alpha=0.3)
    _legend(axes)
    return canvas


def _figure(title: str) -> tuple[Any, Any]:
    canvas, axes = report.figure()
    canvas.set_size_inches(_INCHES)
    axes.set_title(title, fontsize=9)
    return canvas, axes


def _legend(axes: Any) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=3, fontsize=8, frameon=False)


def _smoothed(spectrum: Spectrum) -> Spectrum:
    """One period's own data leaves a ripple, which would hide one trace behind another."""
    from scipy.ndimage import convolve1d

    weights = np.full(_SMOOTHED_BINS, 1 / _SMOOTHED_BINS)
    return replace(spectrum, power=convolve1d(spectrum.power, weights, mode="wrap"))
