"""What a calibration gains after a simulated amplifier. It draws calibration.png and amplifier.png.

Given two files of cf32, an amplifier's input and its output, it judges a model of that one instead.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import analysis
from gnuradio.smoothofdm.cli import report
from gnuradio.smoothofdm.cli.cable import EXAMPLES
from gnuradio.smoothofdm.values import Array, decibels
from reference_calibration import between_echoes, rapp
from scipy import signal
from timing import print_header, print_row

IMAGES = Path(__file__).parents[1] / "docs/images"
Amplify = Callable[[Array], Array]

EDGE, FINE = 80, 3
DATA = analysis.random_qam((300, 128), seed=1)
STOCK = so.modulate(DATA, EXAMPLES, so.RaisedCosine(32))
SMOOTH = so.modulate(DATA, EXAMPLES, so.Optimal(32, EDGE))
STYLES: dict[str, dict[str, Any]] = {
    "Stock rolloff": {"color": "#E69F00", "lw": 2.6},
    "Conditioned": {"color": "#444444", "ls": "--", "lw": 1.1},
    "Conditioned and calibrated": {"color": "#0072B2", "lw": 1.6},
}


def power_db(samples: Array) -> float:
    return float(decibels(np.mean(abs(samples) ** 2)))


def leakage_db(air: Array) -> float:
    return float(reference.leakage_db(air, FINE * EXAMPLES.fft_len, EDGE))


def evm_db(air: Array) -> float:
    got = analysis.demodulate(signal.resample(air, len(SMOOTH)), EXAMPLES, 16)
    return analysis.evm_db(got * np.sum(abs(DATA) ** 2, 0) / np.sum(got * DATA.conj(), 0), DATA)


def at_power(output: Callable[[float], Array], wanted_db: float) -> Array:
    """``output`` takes a gain in dB."""
    gain_db = 0.0
    for _ in range(7):
        gain_db += wanted_db - power_db(output(gain_db))
    return output(gain_db)


def uncalibrated(amplifier: Amplify, radio: str, wanted_db: float) -> list[Array]:
    """The stock rolloff, which is not even rounded, and the conditioner alone, on the air."""

    def air(samples: Array, gain_db: float) -> Array:
        return analysis.Loopback(gain_db, amplifier).air(samples)

    rivals = STOCK / abs(STOCK).max(), so.condition(SMOOTH, EXAMPLES, radio=radio)
    return [at_power(partial(air, samples), wanted_db) for samples in rivals]


def calibrated(amplifier: Amplify, radio: str, drive_db: float, target_db: float = 60) -> Array:
    loop = analysis.Loopback(drive_db, amplifier)
    calibration = so.calibrate(loop, EXAMPLES, radio=radio, target_db=target_db)
    return loop.air(so.condition(SMOOTH, EXAMPLES, radio=radio, calibration=calibration))


def amplifiers() -> None:
    names = "Amplifier", "Power", *STYLES, "EVM", "CPU seconds, with the simulation"
    print_header("Leakage in dB, at one power in dB from saturation", *names)
    for name, amplifier, radio, drive_db in (
        ("Rapp, p = 3", partial(rapp, p=3, am_pm=0), "usrp", 0),
        ("Typical", rapp, "usrp", 0),
        ("Typical, between two echoes", between_echoes, "usrp", -1),
        ("The same, with 8 bits", between_echoes, "hackrf", -1),
    ):
        start = time.process_time()
        air = calibrated(amplifier, radio, drive_db)
        seconds = time.process_time() - start
        airs = [*uncalibrated(amplifier, radio, power_db(air)), air]
        figures = power_db(air), *map(leakage_db, airs), evm_db(air), seconds
        print_row(name, *(f"{figure:.1f}" for figure in figures))
        if amplifier is rapp:
            draw_spectra(airs)


def draw_spectra(airs: list[Array]) -> None:
    canvas, axes = figure(f"all at {-power_db(airs[-1]):.1f} dB below saturation")
    for air, (label, style) in zip(airs, STYLES.items(), strict=True):
        spectrum = analysis.welch_spectrum(air, EXAMPLES.oversampled(FINE))
        label += f": {-leakage_db(air):.1f} dBc outside the channel"
        report.draw_spectrum(axes, spectrum, 320, label=label, **style)
    edge = EDGE / EXAMPLES.in_carriers(1e6)
    axes.axvspan(-edge, edge, color="0.94", zorder=0, label="The channel")
    axes.set_ylim(-85, 5)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncol=2, fontsize=9, frameon=False)
    canvas.savefig(IMAGES / "amplifier.png")


def draw_leakage_against_power() -> None:
    """Each calibrated point is a calibration of its own, for another target."""
    rivals = zip(*(uncalibrated(rapp, "usrp", db) for db in range(-24, -5, 2)), strict=True)
    runs = (4, 45), (2, 52), (0, 60), (-2, 67), (-5, 75), (-10, 75)
    curves = [*rivals, [calibrated(rapp, "usrp", *run) for run in runs]]
    canvas, axes = figure("leakage against power")
    for airs, (label, style) in zip(curves, STYLES.items(), strict=True):
        points = np.array([(power_db(air), leakage_db(air)) for air in airs])
        axes.plot(*points.T, marker="o", ms=4, label=label, **style)
        print(label, *(f"{leakage:.1f} at {power:.1f};" for power, leakage in points))
    axes.set(xlabel="Output power (dB from saturation)", ylabel="Leakage (dB): higher is cleaner")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9)
    canvas.savefig(IMAGES / "calibration.png")


def figure(what: str) -> tuple[Any, Any]:
    canvas, axes = report.figure()
    canvas.set_size_inches(8, 4.4)
    axes.set_title(f"Simulated: 10 MS/s through a typical amplifier, {what}", fontsize=11)
    return canvas, axes


def piecewise_linear(heights: Array) -> Array:
    return (1 - abs(8 * heights - np.arange(9)[:, None])).clip(0)


def powers(heights: Array) -> Array:
    return heights ** np.arange(1, 7)[:, None]


# Each is a basis for the gains, and pairs of delays: the sample's and the envelope's.
JUDGES = {
    "Piecewise linear": (
        piecewise_linear,
        [(0, 0), (1, 1), (-1, -1), (2, 2), (4, 4), (0, 1), (0, -1), (0, 3)],
    ),
    "Memory polynomial": (powers, [(delay, delay) for delay in range(-2, 5)]),
    "Generalised": (powers, [(delay, delay + lag) for delay in range(-1, 3) for lag in (-2, 0, 2)]),
}
RIDGES = 1e-3, 1e-4, 1e-5, 1e-6, 1e-8


def judges(sent: Array, received: Array, name: str) -> Iterator[Amplify]:
    """For each ridge, a model with a long filter, shrunk toward a plain gain."""
    basis, pairs = JUDGES[name]

    def terms(x: Array) -> Array:
        gains = basis(abs(x) / abs(sent).max())
        curved = [np.roll(x, delay) * np.roll(gains, lag, 1) for delay, lag in pairs]
        return np.vstack([*curved, *(np.roll(x, delay) for delay in range(-40, 41))])

    def output(weights: Array, x: Array) -> Array:
        return gain * x + weights @ terms(x)

    gain, rows = np.vdot(sent, received) / np.vdot(sent, sent), terms(sent)[:, 40:-40]
    gram, rest = rows.conj() @ rows.T, rows.conj() @ (received - gain * sent)[40:-40]
    for ridge in RIDGES:
        yield partial(output, np.linalg.solve(gram + ridge * np.diag(gram.diagonal() + 1e-9), rest))


def from_recordings(sent: Array, received: Array) -> None:
    """For a signal that fills a fifth of the band. The model and its judge share no samples."""
    ofdm, edge = so.Numerology(512, 64, np.r_[-52:0, 1:53]), 60
    split, last = len(sent) * 6 // 10, len(sent) * 8 // 10
    model = so.Amplifier.fit(sent[:split], received[:split])
    error = (model.amplify(sent) - received)[last : -model.reach]
    print(f"The model's error on the last fifth: {power_db(error) - power_db(received):.1f} dB")
    samples = so.modulate(DATA[:60, :104], ofdm, so.Optimal(32, edge))
    calibration = so.calibrate(model, ofdm, stopband=edge)
    alone, both = (
        so.condition(samples, ofdm, 0, -30, edge, calibration=c) for c in (None, calibration)
    )

    def scaled(amplify: Amplify, gain_db: float) -> Array:
        return amplify(alone * 10 ** (gain_db / 20))

    names = "Judge", "Ridge", "Power, over the recording's", "Conditioned", "Calibrated"
    print_header("Leakage in dB, by each judge", *names)
    for name in JUDGES:
        fitted = judges(sent[split:].astype(complex), received[split:], name)
        for ridge, amplify in zip(RIDGES, fitted, strict=True):
            air = amplify(both)
            airs = at_power(partial(scaled, amplify), power_db(air)), air
            leakages = (reference.leakage_db(one, 512, edge) for one in airs)
            figures = power_db(air) - power_db(received), *leakages
            print_row(name, f"{ridge:g}", *(f"{figure:.1f}" for figure in figures))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the amplifier is overdriven")
    if len(sys.argv) == 3:
        from_recordings(*(np.fromfile(name, np.complex64) for name in sys.argv[1:]))
    else:
        amplifiers()
        draw_leakage_against_power()
