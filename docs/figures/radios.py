"""Rewrites the table in radios.md, and takes demo.png and flowgraph.png.

Run it with the module installed. It uses the tests' virtual radio, and transmits nothing.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
TESTS = HERE.parent / "tests"
sys.path.insert(0, str(TESTS))

import virtual_bench as bench  # noqa: E402

SCHEMES = ("Plain", "Stock rolloff", "Low interference", "NCSP", "Optimal", "Two-sided")
RADIOS = {
    "hackrf_transmit": ("8 bits, as a HackRF", 16),
    "usrp_transmit": ("12 bits, as a B200", 32),
}
# Release 1's examples are the same transmitters, with the limiter in the conditioner's place.
STAGES = {"Level and Limiter": bench.RELEASE_1, "Conditioner": bench.EXAMPLES}


def main(folder: Path, variables: dict[str, str]) -> None:
    for stage, paths in STAGES.items():
        wanted = [path for path in paths if path.stem in (*RADIOS, "live_demo")]
        bench.compile_flowgraphs(wanted, folder / stage, variables)

    rows = [
        f"| Converter | Length | Last block | {' | '.join(SCHEMES)} |",
        "|---|--:|---|" + "--:|" * len(SCHEMES),
    ]
    for example, (converter, length) in RADIOS.items():
        for stage in STAGES:
            (folder / "air.cf32").unlink(missing_ok=True)
            stretches = bench.play(
                folder / stage / f"{example}.py", "transmit", [], folder, variables
            )
            found = bench.leakages(folder, stretches)
            cells = (f"{found[scheme]:.0f}" if scheme in found else "" for scheme in SCHEMES)
            rows.append(f"| {converter} | {length} | {stage} | {' | '.join(cells)} |")
    page = HERE / "reference/radios.md"
    page.write_text(
        re.sub(r"(?m)^\| Converter .*\n(\|.*\n)*", "\n".join(rows) + "\n", page.read_text())
    )

    bench.play(folder / "Conditioner/live_demo.py", "demo", [], folder, variables)
    shutil.copy(folder / "demo.png", HERE / "images/demo.png")
    bench.canvases([HERE.parent / "examples/usrp_transmit.grc"], folder, variables)
    shutil.copy(folder / "usrp_transmit.png", HERE / "images/flowgraph.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, bench.environment(Path(name)) as environment:
        main(Path(name), environment)
