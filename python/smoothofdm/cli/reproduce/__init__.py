"""Reproduce the figures and the table of Wei et al., through this module's own kernels."""

import argparse
import os
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from .. import report
from . import cost, errors, spectra

_PAPER = 'Wei et al., "A Class of Low-Interference N-Continuous OFDM Schemes"'
_PLOTS = ("psd", "comparison", "ber")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default="reproduction", metavar="DIR")
    parser.add_argument("--quick", action="store_true", help="fewer symbols, and wider intervals")


def run(arguments: argparse.Namespace) -> int:
    out: Path = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    psd, comparison, ber = (report.check_plot(out / f"{name}.png") for name in _PLOTS)
    spectrum_symbols, batches = (1000, 40) if arguments.quick else (10000, 600)

    # NumPy and the kernels release the GIL. Each job has its own seed, so the number of
    # threads changes no result.
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        simulated = {s: pool.submit(spectra.simulate, s, spectrum_symbols) for s in spectra.SCHEMES}
        counted = [pool.submit(errors.count, seed) for seed in range(batches)]
        jobs: list[Future[Any]] = [*simulated.values(), *counted]
        with report.progress(len(jobs), "job") as bar:
            for _ in as_completed(jobs):
                bar.update()
    finally:
        pool.shutdown(cancel_futures=True)

    estimates = {scheme: job.result() for scheme, job in simulated.items()}
    results = {
        "paper": _PAPER,
        "psd": spectra.against_theory(estimates, psd),
        "rolloff": spectra.rolloff(),
        "comparison": spectra.against_nc(estimates, comparison),
        "ber": errors.summarise([job.result() for job in counted], ber),
        "table_1": cost.table(),
    }
    report.save_json(results, out / "results.json")
    print(f"The plots and results.json are in {out}")
    return 0
