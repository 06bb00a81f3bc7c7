"""Rewrites the table of presets in signals.md. Run it with the module installed."""

import re
from itertools import groupby
from pathlib import Path

from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.numerology import PRESETS


def row(name: str) -> str:
    system = so.Numerology.preset(name)
    runs = [(prefix, len(list(run))) for prefix, run in groupby(system.prefixes)]
    cells = (
        f"`{name}`" + (", `-ul`" if f"{name}-ul" in PRESETS else ""),
        system.fft_len,
        ", ".join(f"{count} of {prefix}" if count > 1 else str(prefix) for prefix, count in runs),
        len(system.carriers),
        f"{system.sample_rate / 1e6:.5g}",
        f"{system.channel_width / 1e6:g}",
        system.evm_window or "",
    )
    return f"| {' | '.join(map(str, cells))} |\n"


if __name__ == "__main__":
    page = Path(__file__).parents[1] / "reference/signals.md"
    rows = "".join(row(name) for name in PRESETS if not name.endswith("-ul"))
    page.write_text(re.sub(r"(?m)(^\| Preset.*\n.*\n)(\|.*\n)*", rf"\1{rows}", page.read_text()))
