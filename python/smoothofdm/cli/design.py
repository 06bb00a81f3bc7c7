"""Find the shortest transition that meets a leakage, an ACLR or a mask."""

import argparse
import json
from pathlib import Path
from typing import Any

from .. import analysis
from ..analysis.search import Outcome, Target, search
from ..bands import default_stopband
from ..masks import AclrLimit, EmissionMask, load_mask
from ..numerology import Numerology
from ..schemes import Optimal
from ..values import finite_number
from . import options, report


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_numerology(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--leakage", type=float, metavar="DB", help="total power over that beyond --edge"
    )
    target.add_argument("--aclr", type=float, metavar="DB", help="on both sides")
    options.add_mask(target)
    options.add_edge(parser)
    parser.add_argument("--max-overshoot", type=float, default=0.5, metavar="DB")
    parser.add_argument("--plot", type=Path, nargs="?", const="design.png", metavar="PNG")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(arguments: argparse.Namespace) -> int:
    numerology = options.numerology(arguments)
    target, figure, goal = _target(arguments, numerology)
    outcomes = search(numerology, target, arguments.max_overshoot)
    best = outcomes[-1]
    if not isinstance(best.scheme, Optimal):
        raise ValueError("this numerology has no prefix for a transition to use")
    rows = [_row(outcome, numerology) for outcome in outcomes]

    if arguments.plot:
        spectra = {
            f"{o.scheme!r}: {o.figure:.1f} dB": analysis.exact_spectrum(numerology, o.scheme)
            for o in outcomes
        }
        report.plot_spectra(arguments.plot, spectra, goal, target.stopband, target.mask)
    if arguments.json:
        print(json.dumps({"target": goal, **rows[-1], "schemes": rows}, indent=2))
    else:
        header = ("scheme", "length", "prefix left", figure, "EVM", "overshoot")
        print(f"Target: {goal}\n\n{report.table(header, map(_cells, rows))}\n")
        print(_advice(outcomes, numerology, target, figure))
    return 0 if best.met else 1


def _target(arguments: argparse.Namespace, numerology: Numerology) -> tuple[Target, str, str]:
    """The target, the name of its figure, and a line that describes it."""
    if arguments.leakage is not None:
        decibels = finite_number("--leakage", arguments.leakage, positive=True)
        stopband = default_stopband(numerology) if arguments.edge is None else arguments.edge
        edge = stopband if isinstance(stopband, float) else stopband[-1][0]
        goal = f"{decibels:g} dB of leakage from {edge:.1f} carrier spacings"
        return Target(decibels, stopband), "leakage", goal
    if arguments.edge is not None:
        raise ValueError("--edge goes with --leakage: an ACLR or a mask has its own edges")
    if arguments.mask is not None:
        mask = load_mask(arguments.mask)
        return Target(0, mask=mask), "margin", f"mask {mask.name}"
    decibels = finite_number("--aclr", arguments.aclr, positive=True)
    return Target(decibels, mask=AclrLimit("ACLR", 0)), "ACLR", f"an ACLR of {decibels:g} dB"


def _row(outcome: Outcome, numerology: Numerology) -> dict[str, Any]:
    scheme, rate = outcome.scheme, numerology.sample_rate
    length = scheme.samples(numerology)
    left = max(min(numerology.prefixes) - length, 0)
    if scheme.name == "nc":  # it alters whole symbols, and they stay cyclic
        length, left = 0, min(numerology.prefixes)
    return {
        "scheme": scheme.name,
        "expression": f"smoothofdm.{scheme!r}",
        "met": outcome.met,
        "length": length if outcome.met else None,
        "achieved_db": round(outcome.figure, 2),
        "prefix_left": left,
        "prefix_left_us": rate and round(1e6 * left / rate, 3),
        "evm_db": round(analysis.interference_db(numerology, scheme), 1),
        "overshoot_db": round(analysis.overshoot_db(numerology, scheme), 2),
    }


def _cells(row: dict[str, Any]) -> list[str]:
    microseconds = "" if row["prefix_left_us"] is None else f" = {row['prefix_left_us']:.2f} us"
    name = row["expression"].removeprefix("smoothofdm.")
    return [
        "Optimal" if row["scheme"] == "optimal" else name,
        str(row["length"]) if row["met"] else "cannot",
        f"{row['prefix_left']}{microseconds}",
        f"{row['achieved_db']:.1f} dB",
        report.evm_text(row["evm_db"]),
        f"{row['overshoot_db']:.2f} dB",
    ]


def _advice(outcomes: list[Outcome], numerology: Numerology, target: Target, figure: str) -> str:
    plain, best, lines = outcomes[0], outcomes[-1], []
    if isinstance(target.mask, EmissionMask):
        last = abs(target.mask.offsets(numerology)).max()
        if last > numerology.fft_len / 2:
            lines.append("The mask goes on beyond half the sample rate; --oversample shows more.")
    if plain.met:
        lines.append("Plain OFDM meets this already.")
    if not best.met:
        lines.append(
            f"The target is out of reach: the best {figure} reachable within the prefix is "
            f"{best.figure:.1f} dB."
        )
    lines.append(f"For Python, or a GRC block's Expression:\n\n    smoothofdm.{best.scheme!r}")
    return "\n".join(lines)
