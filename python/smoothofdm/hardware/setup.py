"""Which radios are on the bench, how they are set, and what a loop asks of them."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ..values import Array, finite_number, settle

VIRTUAL = "virtual"
SATURATING_GAIN = 70  # the virtual radio's, at which full scale is its amplifier's saturation
HALF_DUPLEX = "a HackRF cannot send and receive at once: name a second radio with --receiver"


class Model(NamedTuple):
    """A kind of radio: its name in a sentence, its SoapySDR driver, and that driver's package."""

    title: str
    driver: str = ""
    package: str = ""


MODELS = {
    "usrp": Model("USRP"),
    "hackrf": Model("HackRF", "hackrf", "soapysdr-module-hackrf"),
    "pluto": Model("PlutoSDR", "plutosdr", "SoapyPlutoSDR"),
    "bladerf": Model("bladeRF", "bladerf", "soapysdr-module-bladerf"),
    "lime": Model("LimeSDR", "lime", "soapysdr-module-lms7"),
    VIRTUAL: Model("virtual radio"),
}


@dataclass(frozen=True)
class Port:
    """One end of the cable. An empty address or antenna is the usual one."""

    kind: str
    address: str = ""
    antenna: str = ""

    def __post_init__(self) -> None:
        if self.kind not in MODELS:
            raise ValueError(f"there is no radio {self.kind!r}: use one of {', '.join(MODELS)}")

    def __str__(self) -> str:
        return f"the {MODELS[self.kind].title}" + (f" at {self.address}" if self.address else "")


@dataclass(frozen=True)
class Setup:
    """A transmitter, and the receiver that listens to it.

    Args:
        frequency: In Hz. Only the virtual radio does without.
        gain: The most that the transmitter is given, in dB. None is a real one's lowest.
        lo_offset: How far a USRP's oscillator lies from the frequency, in Hz.
    """

    transmitter: Port
    receiver: Port | None
    sample_rate: float
    frequency: float | None = None
    gain: float | None = None
    lo_offset: float = 0

    def __post_init__(self) -> None:
        finite_number("--sample-rate", self.sample_rate, positive=True)
        if self.simulated and self.gain is None:
            settle(self, gain=SATURATING_GAIN)
        if self.frequency is not None:
            finite_number("--freq", self.frequency, positive=True)
        elif not self.simulated:
            raise ValueError("nothing is sent without --freq: give one that you may use, as 2.45G")
        if self.receiver and (self.receiver.kind == VIRTUAL) != self.simulated:
            raise ValueError("the virtual radio hears only itself: leave --receiver out")
        # With no serial number, the driver opens the next HackRF that is free.
        if (
            self.two_hackrfs
            and self.receiver == self.transmitter
            and "serial" in self.transmitter.address
        ):
            raise ValueError(HALF_DUPLEX)
        if self.lo_offset and self.transmitter.kind != "usrp":
            raise ValueError("only a USRP can move its oscillator aside: leave --lo-offset out")

    @property
    def two_hackrfs(self) -> bool:
        """Whether both ends are HackRFs. If there is only one, the driver opens it twice."""
        return self.receiver is not None and self.transmitter.kind == self.receiver.kind == "hackrf"

    @property
    def simulated(self) -> bool:
        """Whether no radio is involved."""
        return self.transmitter.kind == VIRTUAL


class Limits(NamedTuple):
    """The lowest and highest gains in dB, and the width of the transmitter's analog filter."""

    gains: tuple[float, float]
    receiver_gains: tuple[float, float]
    bandwidth: float | None


class Capture(NamedTuple):
    """Samples, whether a marker came before them, and whether a driver says that it lost any."""

    samples: Array
    marked: bool
    broken: bool


class Transceiver(Protocol):
    """Tuned radios. They begin at their lowest gains, and silent."""

    def limits(self) -> Limits:
        """What they can do at this frequency."""

    def set_gain(self, gain: float) -> float:
        """Returns the transmitter's gain as it was set."""

    def set_receiver_gain(self, gain: float) -> float:
        """Returns the receiver's gain as it was set."""

    def play(self, samples: Array) -> None:
        """Send these again and again, after whatever the driver still holds."""

    def capture(self, count: int, marked: bool) -> Capture:
        """Samples from when the radios have settled. If ``marked``, send a `marker` first."""

    def wait(self, seconds: float) -> bool:
        """Go on sending for a moment. Returns whether the driver reported an underrun."""

    def close(self) -> None:
        """Stop sending."""
