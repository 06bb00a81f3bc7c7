"""Find the shortest transition that meets a leakage, an ACLR or a mask."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..analysis.measuring.mask_view import MaskView
from ..analysis.predicting.conformance import QAM256_EVM, breaks_256qam
from ..analysis.predicting.exact import exact_spectrum, overshoot_db, window_evm_db
from ..analysis.predicting.shortest import (
    KINDS,
    FrontEnd,
    Outcome,
    Target,
    coarse_spectrum,
    nearest,
    recommend,
    search,
    within_bound,
)
from ..analysis.simulating.amplifier import TYPICAL_AMPLIFIER
from ..analysis.simulating.channels import interference_db
from ..bands import default_stopband
from ..masks import MASKS, AclrLimit, load_mask
from ..numerology import Numerology
from ..schemes import Optimal, Plain, TwoSided
from ..schemes.expression import IMPORTING
from ..schemes.two_sided import checked_evm
from ..values import decibels, finite_number
from . import options, report

_BACKOFF_DB = 10


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_numerology(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--leakage", type=float, metavar="DB", help="total power over that beyond --edge"
    )
    target.add_argument("--aclr", type=float, metavar="DB", help="on both sides")
    options.add_mask(target)
    options.add_edge(parser)
    options.add_strict(parser)
    parser.add_argument(
        "--window-evm", type=float, metavar="DB", help="a bound on the EVM at the worst FFT timing"
    )
    parser.add_argument(
        "--max-overshoot", type=float, default=0.5, metavar="DB", help="for Optimal"
    )
    radio = parser.add_argument_group("radio", "predict what is left after these")
    radio.add_argument("--bits", type=int, default=0, help="of the converter: 8 for a HackRF")
    radio.add_argument(
        "--max-evm", type=float, metavar="DB", help="the EVM that the conditioner may spend"
    )
    radio.add_argument(
        "--backoff", type=float, metavar="DB", help="the mean power below an amplifier's saturation"
    )
    radio.add_argument(
        "--amplifier",
        type=_amplifier,
        nargs="?",
        const=TYPICAL_AMPLIFIER,
        metavar="P,RAD",
        help="an amplifier with third-order and phase distortion: a typical one, or Rapp's with "
        f"this smoothness and phase. --backoff is then {_BACKOFF_DB} unless given",
    )
    parser.add_argument("--plot", type=Path, nargs="?", const="design.png", metavar="PNG")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(arguments: argparse.Namespace) -> int:
    numerology = options.numerology(arguments)
    target, figure, goal = _target(arguments, numerology)
    if not min(numerology.prefixes):
        raise ValueError("this numerology has no prefix for a transition to use")
    inputs = [Path(arguments.mask)] if arguments.mask else []
    plot = arguments.plot and report.check_plot(arguments.plot, inputs)

    outcomes = []
    with report.progress(len(KINDS), "scheme") as bar:
        for outcome in search(numerology, target, arguments.max_overshoot):
            outcomes.append(outcome)
            bar.update()
    mask_view = (
        exact_spectrum(numerology, Plain(), 2).mask_view(target.mask) if target.mask else None
    )
    doubted = bool(arguments.strict and mask_view and mask_view.estimated)
    if doubted:
        outcomes = [replace(outcome, met=False) for outcome in outcomes]
    findings = _Findings(numerology, target, figure, outcomes, mask_view, doubted)

    if plot:
        spectra = {
            f"{_label(o)}: {o.figure:.1f} dB": target.delivered(
                exact_spectrum(numerology, o.scheme)
            )
            for o in outcomes
        }
        report.plot_spectra(plot, spectra, goal, target.stopband, target.mask)
    if arguments.json:
        print(json.dumps({"target": goal, **findings.figures()}, indent=2))
    else:
        parts = (
            f"Target: {goal}",
            findings.table(),
            "\n".join(findings.notes()),
            findings.to_paste(),
        )
        print(*filter(None, parts), sep="\n\n")
    # TwoSided costs a stock receiver some EVM, so it meets a target only if some was allowed.
    met = outcomes[-1].met if target.max_window_evm_db is None else findings.recommended
    return 0 if met else 1


def _amplifier(text: str) -> dict[str, float]:
    try:
        smoothness, am_pm = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no smoothness and phase distortion: give both, as in 2,0.4, or nothing"
        ) from None
    return {"smoothness": smoothness, "am_pm": am_pm}


def _target(arguments: argparse.Namespace, numerology: Numerology) -> tuple[Target, str, str]:
    """The target, the name of its figure, and a line that describes it."""
    target, figure, goal = _spectral_target(arguments, numerology)
    stages = []
    if arguments.max_evm is not None:
        stages.append(f"the conditioner at {checked_evm('--max-evm', arguments.max_evm):g} dB")
    if arguments.bits:
        stages.append(f"a converter of {arguments.bits} bits")
    amplifier, backoff = arguments.amplifier or {}, arguments.backoff
    if amplifier and backoff is None:
        backoff = _BACKOFF_DB
    if backoff is not None:
        kind = (
            " (smoothness {smoothness:g}, {am_pm:g} rad)".format(**amplifier) if amplifier else ""
        )
        stages.append(
            f"an amplifier{kind} at {finite_number('--backoff', backoff):g} dB of back-off"
        )
    if stages:
        front_end = FrontEnd(arguments.bits, arguments.max_evm, backoff, **amplifier)
        target = replace(target, front_end=front_end)
        goal += f", after {' and '.join(stages)}"
    if arguments.window_evm is not None:
        bound = checked_evm("--window-evm", arguments.window_evm)
        target = replace(target, max_window_evm_db=bound)
        goal += f", with an EVM of at most {bound:g} dB at the worst timing"
    return target, figure, goal


def _spectral_target(
    arguments: argparse.Namespace, numerology: Numerology
) -> tuple[Target, str, str]:
    if arguments.leakage is not None:
        least = finite_number("--leakage", arguments.leakage, positive=True)
        stopband = default_stopband(numerology) if arguments.edge is None else arguments.edge
        if isinstance(stopband, float):
            where = f"{stopband:.1f}"
        elif len(stopband) == 2 and stopband[0][1] == -stopband[1][0]:
            where = f"{stopband[1][0]:.1f}"
        else:
            where = " and from ".join(f"{low:.1f} to {high:.1f}" for low, high in stopband)
        goal = f"{least:g} dB of leakage from {where} carrier spacings"
        return Target(least, stopband), "leakage", goal
    if arguments.edge is not None:
        raise ValueError("--edge goes with --leakage: an ACLR or a mask has its own edges")
    if arguments.mask is not None:
        mask = load_mask(arguments.mask)
        goal = f"mask {mask.name}"
        if mask not in MASKS.values():  # a flowgraph does not run in this folder
            mask = replace(mask, name=str(Path(mask.name).absolute()))
        return Target(0, mask=mask), "margin", goal
    least = finite_number("--aclr", arguments.aclr, positive=True)
    return Target(least, mask=AclrLimit("ACLR", 0)), "ACLR", f"an ACLR of {least:g} dB"


@dataclass(frozen=True)
class _Findings:
    """What a search found, as JSON and as text. ``doubted`` is a miss that --strict made."""

    numerology: Numerology
    target: Target
    figure: str
    outcomes: list[Outcome]
    mask_view: MaskView | None
    doubted: bool

    @cached_property
    def recommended(self) -> Outcome | None:
        return recommend(self.outcomes, self.numerology, self.target)

    @cached_property
    def chosen(self) -> Outcome:
        return self.recommended or nearest(self.outcomes, self.numerology, self.target)

    @cached_property
    def rows(self) -> dict[Outcome, dict[str, Any]]:
        return {outcome: self._row(outcome) for outcome in self.outcomes}

    def figures(self) -> dict[str, Any]:
        """`Optimal`'s row, and beside it the recommended one and all of them."""
        found = self.rows[self.outcomes[-1]] | (self.mask_view.figures() if self.mask_view else {})
        if self.target.front_end:
            found["ceiling_db"] = round(self.target.ceiling(self.numerology), 2)
        recommended = self.recommended and self.rows[self.recommended]
        return {**found, "recommended": recommended, "schemes": list(self.rows.values())}

    def table(self) -> str:
        cells = [self._cells(outcome) for outcome in self.outcomes]
        return report.table(list(cells[0]), [list(row.values()) for row in cells])

    def notes(self) -> Iterator[str]:
        target, optimal, chosen = self.target, self.outcomes[-1], self.chosen
        if any(row["breaks_256qam"] for row in self.rows.values()):
            yield f"! fails a conformance test for 256-QAM, which allows {100 * QAM256_EVM:g} %."
        if self.rows[chosen]["breaks_256qam"] and target.max_window_evm_db is None:
            yield "To pass that test, bound the EVM with --window-evm, such as -40."
        if self.mask_view and self.mask_view.estimated:
            yield f"Note: {self.mask_view} (see --oversample)."
        if self.doubted and chosen.figure >= target.decibels:
            yield "The target is met only on that estimate, which --strict makes a miss."
            return
        radio = target.front_end
        if radio and radio.backoff_db is not None and radio.smoothness >= 3 and not radio.am_pm:
            yield "This amplifier is nearly ideal. Add --amplifier for one that is like a real one."
        if self.outcomes[0].met:
            yield "Plain OFDM meets this already."
        if target.front_end and (ceiling := target.ceiling(self.numerology)) < target.decibels:
            yield (
                f"The target is out of reach: the radio holds the {self.figure} to {ceiling:.1f} "
                "dB, and would hide what a longer transition gains."
            )
            if target.front_end.bits and target.front_end.max_evm_db is None:
                yield "The conditioner moves the rounding noise away: try --max-evm -30."
            if target.front_end.backoff_db is not None:
                yield "Predistortion undoes an amplifier's share: see smoothofdm calibrate."
        elif target.max_window_evm_db is not None:
            if not self.recommended:
                yield (
                    f"The target is out of reach: the best {self.figure} reachable at this EVM is "
                    f"{chosen.figure:.1f} dB."
                )
        elif not optimal.met:
            reach = "Optimal's reach" if self.recommended else "reach"
            yield (
                f"The target is out of {reach}: the best "
                f"{self.figure} reachable within the prefix is {optimal.figure:.1f} dB."
            )
            if isinstance(chosen.scheme, TwoSided):
                yield f"TwoSided meets it, if you allow --window-evm {chosen.scheme.max_evm_db:g}."

    def to_paste(self) -> str:
        scheme = self.chosen.scheme
        return (
            f"{'Recommended' if self.recommended else 'The nearest'} is {type(scheme).__name__}. "
            f'In a script, after "from gnuradio import smoothofdm as so":\n\n    so.{scheme!r}\n\n'
            'As the Expression of a GRC block, which runs "from gnuradio import smoothofdm":\n\n'
            f"    smoothofdm.{scheme!r}"
        )

    def _row(self, outcome: Outcome) -> dict[str, Any]:
        numerology, front_end = self.numerology, self.target.front_end
        scheme, rate = outcome.scheme, numerology.sample_rate
        length = scheme.samples(numerology)
        left = max(min(numerology.prefixes) - length, 0)
        if scheme.name == "nc":  # it alters whole symbols, and they stay cyclic
            length, left = 0, min(numerology.prefixes)
        worst = total = window_evm_db(numerology, scheme)
        row = {
            "scheme": scheme.name,
            "expression": f"{IMPORTING}{scheme!r}",
            "met": outcome.met,
            "length": length if outcome.met else None,
            "achieved_db": round(outcome.figure, 2),
            "prefix_left": left,
            "prefix_left_us": rate and round(1e6 * left / rate, 3),
            "evm_db": round(interference_db(numerology, scheme), 1),
            "overshoot_db": round(overshoot_db(numerology, scheme), 2),
            "window_evm_db": round(worst, 1),
            "within_window_evm": within_bound(outcome, numerology, self.target),
        }
        if front_end:
            row["float32_db"] = round(self.target.figure(coarse_spectrum(numerology, scheme)), 2)
        if front_end and front_end.max_evm_db is not None:
            total = float(decibels(10 ** (worst / 10) + 10 ** (front_end.max_evm_db / 10)))
            row["total_evm_db"] = round(total, 1)
        return row | {"breaks_256qam": breaks_256qam(numerology, total)}

    def _cells(self, outcome: Outcome) -> dict[str, str]:
        row = self.rows[outcome]
        microseconds = "" if row["prefix_left_us"] is None else f" = {row['prefix_left_us']:.2f} us"
        cells = {
            "scheme": _label(outcome),
            "length": str(row["length"]) if row["met"] else "cannot",
            "prefix left": f"{row['prefix_left']}{microseconds}",
            self.figure: f"{row['achieved_db']:.1f} dB",
        }
        if "float32_db" in row:
            cells["in float32"] = f"{row['float32_db']:.1f} dB"
        cells["EVM"] = report.evm_text(row["evm_db"])
        cells["worst timing"] = report.evm_text(row["window_evm_db"])
        if "total_evm_db" in row:
            cells["with conditioner"] = report.evm_text(row["total_evm_db"])
        if row["breaks_256qam"]:
            judged = list(cells)[-1]
            cells[judged] = f"! {cells[judged]}"
        return cells | {"overshoot": f"{row['overshoot_db']:.2f} dB"}


def _label(outcome: Outcome) -> str:
    """A scheme without the stop band or the mask, which is the same for all."""
    scheme = outcome.scheme
    if isinstance(scheme, Optimal | TwoSided):
        return f"{type(scheme).__name__}(length={scheme.length})"
    return repr(scheme)
