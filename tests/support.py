"""Signals, random cases and flowgraphs that the tests share."""

import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pmt
import reference
from gnuradio import blocks, gr
from gnuradio import smoothofdm as so

ROOT = Path(__file__).parent.parent
PAPER = so.Numerology.preset("paper")
WIFI = so.Numerology.preset("wifi")
LTE = so.Numerology.preset("lte-1.4")
SCHEMES = [
    so.Plain(),
    so.RaisedCosine(),
    so.LowInterference(),
    so.LowInterference(2, 6, "hann", exact=True),
    so.NC(),
    so.NCSP(2),
    so.Optimal(),
]


def qam(numerology, count, seed=0):
    parts = np.random.default_rng(seed).choice([-3, -1, 1, 3], (2, count, len(numerology.carriers)))
    return ((parts[0] + 1j * parts[1]) / np.sqrt(10)).astype(np.complex64)


def plain(symbols, numerology):
    return reference.transmit(symbols, numerology, so.Plain()).astype(np.complex64)


def vectors(symbols, numerology, shift=True):
    bins = np.zeros((len(symbols), numerology.fft_len), np.complex64)
    bins[:, list(numerology.carriers)] = symbols
    return np.fft.fftshift(bins, axes=1) if shift else bins


def error_db(actual, expected):
    """The largest error over the RMS."""
    assert np.shape(actual) == np.shape(expected)
    worst = max(abs(actual - expected).max(), 1e-30)
    return 20 * np.log10(worst / np.sqrt(np.mean(abs(expected) ** 2)))


def assert_agrees(actual, expected):
    assert error_db(actual, expected) < -85


def random_numerology(rng):
    """Any FFT length, a pattern of prefixes, and a lopsided set of carriers with holes."""
    fft_len = int(rng.choice([32, 48, 64, 75, 97, 128, 256, 600]))
    prefixes = rng.integers(fft_len // 6, fft_len // 3, rng.integers(1, 5))
    count = rng.integers(fft_len * 5 // 8, fft_len * 7 // 8)
    carriers = -(fft_len // 2) + rng.integers(fft_len - count) + np.arange(count)
    holes = rng.choice(count, rng.integers(4))
    return so.Numerology(fft_len, prefixes, np.delete(carriers, holes))


def random_scheme(rng, numerology):
    prefix, order = min(numerology.prefixes), int(rng.integers(9))
    longest = prefix + (numerology.fft_len if rng.random() < 0.3 else 0)
    window = str(rng.choice(["blackman", "hann", "triangular"]))
    options = [
        so.Plain(),
        so.RaisedCosine(rng.integers(1, prefix + 1)),
        so.LowInterference(order, rng.integers(2, longest + 1), window),
        so.LowInterference(order, rng.integers(2, longest + 1), window, exact=True),
        so.NC(order),
        so.NCSP(min(order, prefix // 3)),
        so.Optimal(rng.integers(1, min(prefix, 24) + 1)),
    ]
    return options[rng.integers(len(options))]


def tag(offset, key, value):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag([int(offset), pmt.intern(key), value, pmt.intern("test")])


def length_tags(lengths, key="packet_len"):
    starts = np.cumsum([0, *lengths])
    return [tag(start, key, int(length)) for start, length in zip(starts, lengths, strict=False)]


def tags_of(sink, key=None):
    found = [(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]
    return sorted((entry for entry in found if key in (None, entry[1])), key=lambda t: t[:2])


def source(data, tags=(), repeat=False):
    vlen = data.shape[1] if data.ndim == 2 else 1
    return blocks.vector_source_c(data.ravel().tolist(), repeat, vlen, list(tags))


def samples_of(sink):
    return np.fromiter(sink.data(), np.complex64)


def finish(top, seconds=60):
    """Waits for a started flowgraph, and fails if it hangs."""
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    if waiter.is_alive():
        top.stop()
        raise AssertionError("the flowgraph hangs")


def run(data, *chain, tags=(), call=10_000_000):
    """Runs data through blocks, with at most ``call`` items a call. Returns the vector sink."""
    top = gr.top_block()
    size = chain[-1].output_signature().sizeof_stream_item(0)
    sink = blocks.vector_sink_c(size // gr.sizeof_gr_complex)
    top.connect(source(data, tags), *chain, sink)
    top.start(int(call))
    finish(top)
    return sink


def through(data, *chain, **options):
    return samples_of(run(data, *chain, **options))


def wait_until(condition, seconds=30, every=0.002):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(every)


class Valve(gr.basic_block):
    """Lets through the items that the test allows, in calls of random size if given a generator."""

    def __init__(self, vlen=1, allowed=0, rng=None, most=1 << 20):
        item = np.complex64 if vlen == 1 else (np.complex64, vlen)
        super().__init__("valve", [item], [item])
        self.allowed, self.passed, self.rng, self.most = allowed, 0, rng, most

    def forecast(self, noutput_items, ninputs):
        return [1]

    def general_work(self, input_items, output_items):
        most = self.rng.integers(1, self.most + 1) if self.rng else self.most
        count = int(
            min(len(input_items[0]), len(output_items[0]), self.allowed - self.passed, most)
        )
        if not count:
            time.sleep(0.001)
        output_items[0][:count] = input_items[0][:count]
        self.consume_each(count)
        self.passed += count
        return count


def stepwise(data, block, tags, steps):
    """As `run`, but for each of the steps it lets so many items in, and waits for so many out."""
    valve, sink, top = Valve(), blocks.vector_sink_c(), gr.top_block()
    top.connect(source(data, tags), valve, block, sink)
    top.start()
    try:
        for valve.allowed, wanted in steps:
            wait_until(lambda wanted=wanted: sink.nitems_read(0) >= wanted)
    finally:
        valve.allowed = np.inf
        finish(top)
    return sink


def smoothofdm(*arguments, status=0, **options):
    """Runs the command as a user does."""
    command = ["smoothofdm", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stdout + result.stderr
    return result
