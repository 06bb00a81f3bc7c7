"""One side of a real radio, as a block of gr-uhd or gr-soapy: opened, tuned and checked."""

import math
from abc import ABC, abstractmethod
from typing import Any

from ..analysis.simulating.loopback import DETUNING
from ..values import rate_text
from .setup import MODELS, Port, Setup

_USUAL_USRP = "type=b200"  # with no address at all, UHD would search every network
_RATE_TOLERANCE = 1e-5
_TUNING_TOLERANCE = 1e-3  # of the sample rate

# The analog filter's width over the sample rate. The transmitter's must pass the correction and
# still stop the converter's images. The receiver's must not hide the outer leakage.
_SENDING_WIDTH, _RECEIVING_WIDTH = 1.0, 1.4


class Side(ABC):
    """A sink or a source. It is left at its lowest gain."""

    def __init__(self, port: Port, setup: Setup, sends: bool) -> None:
        self.port, self._setup, self._sends = port, setup, sends
        try:
            self.block = self._open()
        except ImportError as error:
            raise ValueError(
                f"{port} needs a part of GNU Radio that is missing ({error}): "
                "install a GNU Radio with gr-uhd and gr-soapy"
            ) from None
        except (RuntimeError, ValueError) as error:
            raise ValueError(self._not_opened(" ".join(str(error).split()))) from None
        self.set_gain(self.gains()[0])  # a radio may keep the gain that its last user left
        if port.antenna:
            self._choose_antenna()
        try:
            self._set_rate()
        except RuntimeError as error:
            raise ValueError(
                f"{port} refuses {rate_text(setup.sample_rate)} ({error}): "
                "give another --sample-rate"
            ) from None
        self.check_rate()
        self._tune_and_check()
        # After the rate, since setting that narrows a HackRF's filter again.
        self.bandwidth = self._open_filter()
        self.set_gain(self.gains()[0])  # the range may depend on the frequency

    def check_rate(self) -> None:
        """UHD takes the nearest rate without a word, and both sides of a radio share a clock."""
        if abs((rate := self._rate()) / self._setup.sample_rate - 1) > _RATE_TOLERANCE:
            raise self._refused_rate(rate)

    @abstractmethod
    def gains(self) -> tuple[float, float]:
        """The lowest and the highest, in dB."""

    @abstractmethod
    def set_gain(self, gain: float) -> float:
        """Returns the gain as it was set."""

    @abstractmethod
    def _open(self) -> Any: ...

    @abstractmethod
    def _not_opened(self, reason: str) -> str: ...

    @abstractmethod
    def _antennas(self) -> list[str]: ...

    @abstractmethod
    def _set_antenna(self, name: str) -> None: ...

    @abstractmethod
    def _set_rate(self) -> None: ...

    @abstractmethod
    def _rate(self) -> float: ...

    @abstractmethod
    def _frequencies(self) -> tuple[float, float]: ...

    @abstractmethod
    def _tune(self, frequency: float) -> float: ...

    @abstractmethod
    def _open_filter(self) -> float: ...

    def _choose_antenna(self) -> None:
        if self.port.antenna not in (names := self._antennas()):
            raise ValueError(
                f"{self.port} has no antenna {self.port.antenna!r}: use one of {', '.join(names)}"
            )
        self._set_antenna(self.port.antenna)

    def _tune_and_check(self) -> None:
        """A driver that cannot reach a frequency would send on the nearest, or on its last."""
        wanted, rate = self._setup.frequency or 0, self._setup.sample_rate
        low, high = self._frequencies()
        if not low <= wanted <= high:
            raise ValueError(
                f"{self.port} tunes from {low / 1e6:g} to {high / 1e6:g} MHz: give a --freq in that"
                f" range, as 2.45G, not {wanted:g} Hz"
            )
        if not self._sends:
            wanted += DETUNING * rate * (-1 if wanted - DETUNING * rate >= low else 1)
        if abs((tuned := self._tune(wanted)) - wanted) > _TUNING_TOLERANCE * rate:
            raise ValueError(
                f"{self.port} tuned to {tuned / 1e6:.9g} MHz, not to {wanted / 1e6:.9g}: "
                f"try another {'--lo-offset' if self._setup.lo_offset else '--freq'}"
            )

    def _refused_rate(self, nearest: float) -> ValueError:
        return ValueError(
            f"{self.port} cannot run at {rate_text(self._setup.sample_rate)}: the nearest rate is "
            f"{nearest / 1e6:.9g}M, so give that as --sample-rate"
        )


class UhdSide(Side):
    """A USRP."""

    def gains(self) -> tuple[float, float]:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(gain, 0)
        return gain

    def _open(self) -> Any:
        from gnuradio import uhd

        address = self.port.address or _USUAL_USRP
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        if self._sends:
            return uhd.usrp_sink(address, stream, "")
        return uhd.usrp_source(address, stream)

    def _not_opened(self, reason: str) -> str:
        if "No devices found" in reason:
            return (
                f"no USRP answers at {self.port.address or _USUAL_USRP}: plug it in, close any "
                "program that uses it, run uhd_images_downloader once, or give its address"
            )
        return f"cannot open {self.port} ({reason}): close any other program that uses it"

    def _antennas(self) -> list[str]:
        return self.block.get_antennas(0)

    def _set_antenna(self, name: str) -> None:
        self.block.set_antenna(name, 0)

    def _set_rate(self) -> None:
        self.block.set_samp_rate(self._setup.sample_rate)

    def _rate(self) -> float:
        return self.block.get_samp_rate()

    def _frequencies(self) -> tuple[float, float]:
        span = self.block.get_freq_range(0)
        return span.start(), span.stop()

    def _tune(self, frequency: float) -> float:
        from gnuradio import uhd

        offset = [self._setup.lo_offset] if self._setup.lo_offset else []
        self.block.set_center_freq(uhd.tune_request(frequency, *offset), 0)
        return self.block.get_center_freq(0)

    def _open_filter(self) -> float:
        """Its converters run faster than the samples come, so the widest filter serves."""
        widest = self.block.get_bandwidth_range(0).stop()
        self.block.set_bandwidth(widest, 0)
        return widest


class SoapySide(Side):
    """Any other radio."""

    def gains(self) -> tuple[float, float]:
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def set_gain(self, gain: float) -> float:
        # Their drivers take whole dB, and a bladeRF's would round up.
        whole = max(math.floor(gain), self.gains()[0])
        self.block.set_gain(0, whole)
        return whole

    def _open(self) -> Any:
        from gnuradio import soapy

        make = soapy.sink if self._sends else soapy.source
        driver = f"driver={MODELS[self.port.kind].driver}"
        block = make(driver, "fc32", 1, self.port.address, "", [""], [""])
        if not self._sends:
            block.set_gain_mode(0, False)
        return block

    def _not_opened(self, reason: str) -> str:
        model = MODELS[self.port.kind]
        if "make() no match" in reason:
            return f"SoapySDR has no driver for a {model.title}: install {model.package}"
        return (
            f"cannot open {self.port} ({reason}): plug it in, close any program that uses it, "
            "or give its address"
        )

    def _antennas(self) -> list[str]:
        return self.block.list_antennas(0)

    def _set_antenna(self, name: str) -> None:
        self.block.set_antenna(0, name)

    def _set_rate(self) -> None:
        wanted = self._setup.sample_rate
        rates = _nearest_in_each(self.block.get_sample_rate_range(0), wanted)
        if wanted not in rates:
            raise self._refused_rate(min(rates, key=lambda rate: abs(rate - wanted)))
        self.block.set_sample_rate(0, wanted)

    def _rate(self) -> float:
        return self.block.get_sample_rate(0)

    def _frequencies(self) -> tuple[float, float]:
        spans = self.block.get_frequency_range(0)
        return min(span.minimum() for span in spans), max(span.maximum() for span in spans)

    def _tune(self, frequency: float) -> float:
        self.block.set_frequency(0, frequency)
        return self.block.get_frequency(0)

    def _open_filter(self) -> float:
        wanted = self._setup.sample_rate * (_SENDING_WIDTH if self._sends else _RECEIVING_WIDTH)
        widths = _nearest_in_each(self.block.get_bandwidth_range(0), wanted)
        # A Pluto's driver lists widths up to 10 MHz, and passes any other on to the radio.
        width = min((width for width in widths if width >= wanted - 1), default=wanted)
        self.block.set_bandwidth(0, width)
        return width


class HackRfSide(SoapySide):
    """Its driver's overall gain would switch the amplifier on, so each stage is set by name."""

    def gains(self) -> tuple[float, float]:
        return 0, 47 if self._sends else 40 + 62

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(0, "AMP", 0)
        if self._sends:
            self.block.set_gain(0, "VGA", math.floor(gain))
            return math.floor(gain)
        lna = min(gain // 16 * 8, 40)
        vga = (gain - lna) // 2 * 2
        self.block.set_gain(0, "LNA", lna)
        self.block.set_gain(0, "VGA", vga)
        return lna + vga


def open_side(port: Port, setup: Setup, sends: bool) -> Side:
    """The transmitter or the receiver."""
    if port.kind == "usrp":
        return UhdSide(port, setup, sends)
    return (HackRfSide if port.kind == "hackrf" else SoapySide)(port, setup, sends)


def _nearest_in_each(ranges: Any, value: float) -> list[float]:
    return [min(max(value, span.minimum()), span.maximum()) for span in ranges]
