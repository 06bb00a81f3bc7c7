"""Takes demo.png and flowgraph.png. Run it with the module installed. It transmits nothing."""

import shutil
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]
EXAMPLES = DOCS.parent / "examples"
sys.path.insert(0, str(DOCS.parent / "tests"))

import virtual_bench as bench  # noqa: E402


def main(folder: Path, variables: dict[str, str]) -> None:
    bench.compile_flowgraphs([EXAMPLES / "live_demo.grc"], folder, variables)
    bench.play(folder / "live_demo.py", "predistortion", ["--opening=lte"], folder, variables)
    shutil.copy(folder / "demo.png", DOCS / "images/demo.png")
    bench.canvases([EXAMPLES / "usrp_transmit.grc"], folder, variables)
    shutil.copy(folder / "usrp_transmit.png", DOCS / "images/flowgraph.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, bench.environment(Path(name)) as environment:
        main(Path(name), environment)
