"""Send every scheme through a radio and a cable, and measure what arrives."""

import argparse
from collections.abc import Sequence
from datetime import datetime, timezone
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ...conditioning import Occupancy
from ...hardware import MODELS, RadioLoop, Setup, open_loop
from ...predistortion import Calibration, Figure
from ...values import finite_number
from .. import cable, report
from . import plots, session
from .entries import CALIBRATED, Entry, entries
from .folder import SPECTRA, SWEEP, TABLE, Folder
from .results import Result

_DWELL_SECONDS = 5
_SAME_GAIN_DB = 0.5
_NOTABLE_DB = 0.5
_NEAR_THE_FILTER = 0.6  # of the way to half the sample rate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, nargs="?", metavar="FOLDER", help="for the results")
    cable.add_radios(parser, f", or {cable.NO_RECEIVER} for a spectrum analyzer")
    group = parser.add_argument_group("comparison")
    group.add_argument("--calibration", type=Path, metavar="FILE", help="from calibrate")
    group.add_argument(
        "--length", type=int, metavar="SAMPLES", help="of a transition (default: half the prefix)"
    )
    group.add_argument("--order", type=int, default=3, metavar="N", help="of the paper's schemes")
    group.add_argument(
        "--sweep", action="store_true", help="step up to --gain, and plot leakage against power"
    )
    group.add_argument(
        "--dwell",
        type=float,
        metavar="SECONDS",
        help=f"play each for so long, with --receiver none (default: {_DWELL_SECONDS})",
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.radio:
        raise ValueError("give --radio: virtual needs no hardware")
    signal = cable.signal_of(arguments)
    setup = cable.setup_of(arguments, signal)
    _check_flags(arguments, setup)
    calibration = arguments.calibration and Calibration.load(arguments.calibration)
    doubts = _doubts(calibration, signal, setup) if calibration else []
    compared = entries(signal, arguments.length, arguments.order, calibration, doubts.append)
    folder = None
    if setup.receiver:
        names = [TABLE, SPECTRA] + [SWEEP] * arguments.sweep
        folder = Folder(arguments.folder, names, (entry.name for entry in compared))
    elif arguments.folder:
        doubts.append(f"with no receiver nothing is measured, or written to {arguments.folder}")

    cable.announce(setup, signal)
    for doubt in doubts:
        report.say(arguments, f"warning: {doubt}")
    if folder:
        _measure(arguments, setup, signal, compared, folder)
    else:
        _play(arguments, setup, compared)
    return 0


def _check_flags(arguments: argparse.Namespace, setup: Setup) -> None:
    if arguments.dwell is not None:
        finite_number("--dwell", arguments.dwell, positive=True)
        if setup.receiver:
            raise ValueError("--dwell is for a spectrum analyzer: add --receiver none")
    if setup.receiver and not arguments.folder:
        raise ValueError("name a folder for the results")
    if arguments.sweep and not setup.receiver:
        raise ValueError("--sweep needs a receiver: leave --receiver none out")
    if arguments.sweep and setup.gain is None:
        raise ValueError("--sweep steps up to --gain: give one")


def _doubts(calibration: Calibration, signal: cable.Signal, setup: Setup) -> list[str]:
    if calibration.simulated and not setup.simulated:
        raise ValueError("the calibration is a simulated one: calibrate this radio")
    band, kind = signal.band, setup.transmitter.kind
    doubts = calibration.check(band.numerology, band.sample_rate, kind, frequency=setup.frequency)
    learnt = calibration.gain
    if learnt is not None and (setup.gain is None or abs(setup.gain - learnt) > _SAME_GAIN_DB):
        doubts.append(f"the calibration holds for a gain of {learnt:g} dB: give that as --gain")
    return doubts


def _play(arguments: argparse.Namespace, setup: Setup, compared: Sequence[Entry]) -> None:
    seconds, level_db = arguments.dwell or _DWELL_SECONDS, session.common_level_db(compared)
    periods = [entry.at(level_db) for entry in compared]
    with open_loop(setup, arguments.verbose) as loop:
        loop.raise_gain(periods[0])
        for number, (entry, samples) in enumerate(zip(compared, periods, strict=True), 1):
            line = f"{number} of {len(compared)}: {entry.label}, for {seconds:g} s"
            print(line + " (simulated)" * setup.simulated, flush=True)
            if loop.dwell(samples, seconds):
                report.say(arguments, "warning: the radio ran out of samples, which splatters")


def _measure(
    arguments: argparse.Namespace,
    setup: Setup,
    signal: cable.Signal,
    compared: Sequence[Entry],
    folder: Folder,
) -> None:
    """However it ends, the transmitter stops first, and then what was measured is kept."""
    results: list[Result] = []
    complete = False
    try:
        with open_loop(setup, arguments.verbose) as loop:
            gains = session.sweep_gains(loop) if arguments.sweep else []
            passes = [session.at_a_lower_gain(loop, compared, signal.band, gain) for gain in gains]
            passes.append(session.at_the_last_gain(loop, compared, signal.band))
            count = len(passes) * len(compared)
            if arguments.sweep and arguments.calibration:
                passes.append(session.calibrated_at_lower_levels(loop, compared, signal.band))
                count += len(session.LOWER_LEVELS_DB) - len(gains)
            with report.progress(count, "signal") as bar:
                for result in chain(*passes):
                    results.append(result)
                    bar.update()
        complete = True
    finally:
        if results:
            settings = _settings(arguments, setup, signal, loop)
            _keep(results, settings, signal, folder, arguments.sweep, complete)


def _settings(
    arguments: argparse.Namespace, setup: Setup, signal: cable.Signal, loop: RadioLoop
) -> dict[str, Any]:
    return {
        "simulated": setup.simulated,
        "time": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "radio": setup.transmitter.kind,
        "address": setup.transmitter.address,
        "receiver": setup.receiver and setup.receiver.kind,
        "frequency": setup.frequency,
        "lo_offset": setup.lo_offset,
        "sample_rate": setup.sample_rate,
        "bandwidth": loop.bandwidth,
        "numerology": repr(signal.band.numerology),
        "stopband": signal.band.bands,
        "max_evm_db": signal.max_evm_db,
        "calibration": arguments.calibration and str(arguments.calibration),
    }


def _keep(
    results: Sequence[Result],
    settings: dict[str, Any],
    signal: cable.Signal,
    folder: Folder,
    swept: bool,
    complete: bool,
) -> None:
    """The table, the spectra and the recordings are those of the highest gain that was reached."""
    highest = [result for result in results if result.gain == results[-1].gain]
    rows = highest[: len({result.entry for result in highest})]
    source = MODELS[settings["radio"]].title
    if settings["simulated"]:
        source = f"Simulated: the {source}"
    else:
        source += f" at {settings['frequency'] / 1e6:.9g} MHz"
    title = f"{source}, at a gain of {rows[0].gain:g} dB"

    table = {**settings, "complete": complete, "results": [row.figures() for row in rows]}
    folder.save_table(table | ({"sweep": [one.figures() for one in results]} if swept else {}))
    for row in rows:
        description = f"{title}. {row.entry.label}: the mean of {row.periods} aligned periods."
        folder.save_recording(row.entry.name, row.period, description, settings | row.figures())
    folder.save_plot(SPECTRA, plots.spectra(rows, signal.band, f"{title}\n{signal}"))
    if swept:
        folder.save_plot(SWEEP, plots.sweep(results, f"{source}\n{signal}"))

    print(f"\n{title}\n{_table(rows)}\n", *_footnotes(rows, signal.band), sep="\n")
    kept = "The results" if complete else "It was cut short. The results so far"
    print(f"{kept}{', all simulated,' * settings['simulated']} are in {folder.path}")


def _table(rows: Sequence[Result]) -> str:
    def below(figure: Figure | None, sign: int = 1) -> str:
        mark = "> " if sign > 0 else "< "
        return f"{mark * figure.at_least}{sign * figure.db:.1f} dB" if figure else "-"

    lines = [
        (
            row.entry.label,
            below(row.leakage),
            below(row.aclr),
            below(row.evm, -1),
            f"{row.papr_db:.1f} dB",
            f"{round(row.power_db - rows[0].power_db, 1) + 0:+.1f} dB",
        )
        for row in rows
    ]
    return report.table(("scheme", "leakage", "ACLR", "EVM", "PAPR", "power"), lines)


def _footnotes(rows: Sequence[Result], band: Occupancy) -> list[str]:
    notes = []
    figures = [figure for row in rows for figure in (row.leakage, row.aclr, row.evm) if figure]
    if any(figure.at_least for figure in figures):
        notes.append("> and < mark a figure that the receiver's noise limits: it may be better.")
    if np.abs(band.bands).min() > _NEAR_THE_FILTER * band.fft_len / 2:
        notes.append(
            "The stop band lies where the receiver's filter falls, so these leakages flatter: "
            "raise --sample-rate."
        )
    if not rows[0].aclr:
        notes.append("The ACLR needs a --channel-width, and a rate that shows the next channels.")
    if not rows[0].evm:
        notes.append("A period holds too few of these symbols for an EVM.")
    last = rows[-1]
    if last.entry.name == CALIBRATED:
        notes.append(
            "Leakage beyond the receiver's filter is not counted here. calibrate counts it."
        )
    if last.entry.choice and (spare := last.entry.loudest_db - last.level_db) > _NOTABLE_DB:
        stage = "calibration" if last.entry.name == CALIBRATED else "conditioner"
        notes.append(f"The {stage} was turned down by {spare:.1f} dB, to the power of the others.")
    return notes
