"""What `calibrate` and `bench` share: the flags for the radios and the signal, and the warning."""

import argparse
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ..conditioning import Occupancy, choose, occupancy
from ..hardware import HALF_DUPLEX, MODELS, VIRTUAL, Port, Setup
from ..identify.matching import AT_ANY_RATE
from ..numerology import Numerology, preset_name
from ..radios import Radio, load_radio
from ..values import finite_number, rate_text
from . import options

NO_RECEIVER = "none"
EXAMPLES = Numerology(512, 64, (range(-64, 0), range(1, 65)), 10e6, 3.125e6)

_MAX_EVM_DB = -30


@dataclass(frozen=True)
class Signal:
    """What is sent, and the converter that it is made for: a radio's, or one of so many bits."""

    band: Occupancy
    edge: float | None
    max_evm_db: float
    radio: Radio | None
    bits: int

    @property
    def request(self) -> dict[str, Any]:
        """The arguments that `choose` and `calibrate` share."""
        return {
            "numerology": self.band.numerology,
            "bits": self.bits,
            "max_evm_db": self.max_evm_db,
            "stopband": self.edge,
            "sample_rate": self.band.sample_rate,
            "radio": self.radio,
        }

    def __str__(self) -> str:
        band, (low, high) = self.band, self.band.extent
        text = f"OFDM with {band.carriers} of {band.numerology.fft_len} carriers"
        if not band.sample_rate:
            return text
        width = (high - low + 1) / band.numerology.in_carriers(1e6)
        return f"{text}, {width:.3g} MHz wide, at {rate_text(band.sample_rate)}"


def add_radios(parser: argparse.ArgumentParser, receivers: str = "") -> None:
    """The transmitter, the receiver, and what is sent."""
    group = parser.add_argument_group("radios", "join them by a cable and an attenuator")
    group.add_argument("--radio", metavar="NAME", help=", ".join(MODELS))
    group.add_argument(
        "--freq", type=options.hertz, metavar="HZ", help="as in 2.45G; nothing is sent without it"
    )
    group.add_argument(
        "--gain", type=float, metavar="DB", help="the transmitter's (default: its lowest)"
    )
    group.add_argument("--address", default="", help="as the driver takes it: serial=31AB0C2")
    group.add_argument("--antenna", default="", metavar="PORT", help="as the driver names it")
    group.add_argument(
        "--lo-offset", type=options.hertz, default=0, metavar="HZ", help="of a USRP's oscillator"
    )
    group.add_argument(
        "--receiver", metavar="NAME", help=f"a second radio{receivers} (default: the same one)"
    )
    group.add_argument("--receiver-address", default="", metavar="ADDRESS")
    group.add_argument("--receiver-antenna", default="", metavar="PORT")
    group.add_argument("--verbose", action="store_true", help="show the drivers' log")
    options.add_numerology(parser)
    group = parser.add_argument_group("conditioner")
    options.add_edge(group)
    group.add_argument(
        "--max-evm",
        type=float,
        default=_MAX_EVM_DB,
        metavar="DB",
        help=f"the error that it may add (default: {_MAX_EVM_DB})",
    )
    group.add_argument("--bits", type=int, metavar="N", help="the converter's, if it has no name")


def signal_of(arguments: argparse.Namespace, found: Numerology | None = None) -> Signal:
    """The signal that the flags describe, or the one that was ``found`` in a recording."""
    numerology, rate = (found, found.sample_rate) if found else _numerology_and_rate(arguments)
    radio = None
    if arguments.radio and _kind(arguments.radio) != VIRTUAL:
        if arguments.bits is not None:
            raise ValueError("--radio tells the converter's bits: leave --bits out")
        radio = load_radio(arguments.radio)
        if rate:
            radio.checked_rate(rate)
    band = occupancy(numerology, arguments.edge, rate)
    signal = Signal(band, arguments.edge, arguments.max_evm, radio, arguments.bits or 0)
    choose(**signal.request)  # what it refuses is refused before anything is sent
    return signal


def setup_of(arguments: argparse.Namespace, signal: Signal) -> Setup:
    """The radios that the flags name."""
    transmitter = Port(_kind(arguments.radio), arguments.address, arguments.antenna)
    named, address = arguments.receiver, arguments.receiver_address
    receiver = None
    if (named or "").strip().lower() != NO_RECEIVER:
        kind = _kind(named) if named else transmitter.kind
        if kind == "hackrf" and not (named or address):
            raise ValueError(HALF_DUPLEX)
        if kind == transmitter.kind != "hackrf":
            address = address or transmitter.address
        receiver = Port(kind, address, arguments.receiver_antenna)
    rate = signal.band.sample_rate or 0
    return Setup(transmitter, receiver, rate, arguments.freq, arguments.gain, arguments.lo_offset)


def announce(setup: Setup, signal: Signal) -> None:
    """The first line, before a radio is opened."""
    if setup.simulated:
        line = (
            f"Simulated, with nothing on the air: sending {signal}, through the virtual radio. "
            "A real one needs"
        )
    else:
        gain = "its lowest gain" if setup.gain is None else f"a gain of up to {setup.gain:g} dB"
        line = (
            f"About to send {signal}, on {(setup.frequency or 0) / 1e6:.9g} MHz from "
            f"{setup.transmitter}, at {gain}. This needs"
        )
    cable = "a cable with 30 dB of attenuation or more, plus the gain of any external amplifier"
    print(f"{line} {cable}.", flush=True)


def _kind(name: str) -> str:
    """A key of ``MODELS``, for any spelling of a radio's name."""
    with suppress(ValueError):
        name = load_radio(name).name
    return Port(name.strip().lower()).kind


def _numerology_and_rate(arguments: argparse.Namespace) -> tuple[Numerology, float]:
    """``--sample-rate`` is the radio's. A standard's signal keeps its width in Hz."""
    rate, factor = arguments.sample_rate, options.oversample(arguments)
    if rate is not None:
        finite_number("--sample-rate", rate, positive=True)
    base = options.preset(arguments) if arguments.preset else EXAMPLES
    parts: dict[str, Any] = options.given_parts(arguments, sample_rate=None)
    usual = base.sample_rate or 0
    standard = arguments.preset and preset_name(arguments.preset) not in AT_ANY_RATE
    if standard and not parts.keys() & {"fft_len", "channel_width"}:
        numerology = replace(base, **parts).oversampled(factor)
        if rate is None or options.same_rate(rate, usual):
            rate = usual * factor
        multiple = rate / (usual * factor)
        if options.same_rate(multiple, round(multiple)):
            numerology = numerology.oversampled(round(multiple))
            return numerology, numerology.sample_rate or 0
        if 2 * numerology.reach + 2 > numerology.in_carriers(rate):
            raise ValueError(
                f"{rate_text(rate)} cannot hold this signal: raise --sample-rate or, if the signal "
                "itself runs on a slower clock, give its --channel-width too"
            )
        return numerology, rate
    rate = rate or usual
    reshaped = not arguments.preset and parts.keys() & {"fft_len", "carriers"}
    width = None if reshaped else (base.channel_width or 0) * rate / usual
    numerology = replace(base, **{"sample_rate": rate, "channel_width": width, **parts})
    return numerology.oversampled(factor), rate * factor
