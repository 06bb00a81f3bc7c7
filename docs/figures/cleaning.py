"""Prints the cleaner's table, and takes cleaner.png. Run it with the module installed."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import smoothofdm as so
from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

import virtual_bench as bench  # noqa: E402
from reference_radios import (  # noqa: E402
    converted,
    decibels,
    leakage_db,
    resampled_back,
    symbol_errors,
)

CASES = [
    ("lte-10", "hackrf", 20e6),
    ("dvbt-2k", "hackrf", 10e6),
    ("lte-5", "pluto", 7.68e6),
    ("nr-20", "bladerf", 40e6),
    ("wifi", "usrp", 25e6),
]
SAMPLES = 1 << 22
MARGIN = 8


def row(name: str, radio_name: str, rate: float) -> str:
    """The rolloff is the longest that an FFT a quarter of the prefix early does not see."""
    num, radio = so.Numerology.preset(name), so.Radio.preset(radio_name)
    data = so.analysis.random_qam((num.symbols_in(SAMPLES), len(num.carriers)))
    cleaned = so.clean(so.modulate(data, num, so.Plain()), radio, num.sample_rate, rate)
    power = np.mean(abs(cleaned) ** 2)

    rolled = so.modulate(data, num, so.RaisedCosine(3 * min(num.prefixes) // 4))
    rolled = resampled_back(rolled, rate, num.sample_rate)[: len(cleaned)]
    rolled *= np.sqrt(power / np.mean(abs(rolled) ** 2))
    rolled = radio.floats(radio.integers(rolled.view(float))).view(np.complex64)

    stock, ours = (converted(samples, radio_name) for samples in (rolled, cleaned))
    received = resampled_back(ours, num.sample_rate, rate)
    errors = [symbol_errors(received, data, num, early) for early in (0, min(num.prefixes) // 4)]
    figures = [
        *(leakage_db(sent, rate, num.channel_width / 2) for sent in (stock, ours)),
        -decibels(power),
        decibels(np.mean(errors, axis=1).max()),
        decibels(np.quantile(errors, 0.999, axis=1).max()),
    ]
    cells = [f"`{name}`", f"{radio_name} at {rate / 1e6:g} MS/s", *(f"{x:.1f}" for x in figures)]
    return f"| {' | '.join(cells)} |"


def picture(folder: Path) -> None:
    """The flowgraph, without its Options block."""
    with bench.environment(folder) as environment:
        canvas = bench.canvases([HERE / "cleaner.grc"], folder, environment)["cleaner"]
    assert not canvas["errors"], canvas["errors"]
    boxes = np.array([block["box"] for block in canvas["blocks"].values()])
    image, shown = Image.open(folder / "cleaner.png"), boxes[boxes[:, 1] < boxes[:, 1].max()]
    height = shown[:, 3].max() - shown[:, 1].min() + 2 * MARGIN
    image.crop((0, 0, image.width, height)).save(HERE.parent / "images/cleaner.png")


if __name__ == "__main__":
    print("| Signal | Radio | Stock rolloff | Cleaner | Back-off | EVM | 999 in 1,000 |")
    for case in CASES:
        print(row(*case), flush=True)
    with tempfile.TemporaryDirectory() as name:
        picture(Path(name))
