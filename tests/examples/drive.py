"""Runs a compiled flowgraph's own main(), and works its controls as a user would.

    drive.py PROGRAM SCENARIO [the program's options]

A scenario yields conditions to wait for. What it returns goes to result.json.
"""

import json
import os
import runpy
import sys
import time
import traceback
from pathlib import Path

from PyQt5 import Qt


def choose(top, control, label):
    box = getattr(top, f"_{control}_combo_box")
    assert box.findText(label) >= 0, label
    box.setCurrentText(label)


def readings(top, count):
    """Waits until the window has shown so many more of the meter's readings."""
    seen = []
    for _ in range(count):
        last = top.figures
        yield lambda last=last: top.figures is not last
        seen.append(top.figures)
    return seen


def demo(top):
    shown = {}
    steps = [("scheme", name) for name in ("Plain", "Low interference", "Optimal", "NC", "Optimal")]
    for control, label in [*steps, ("bits", "12-bit"), ("bits", "8-bit")]:
        choose(top, control, label)
        yield from readings(top, 4)
        texts = {name: getattr(top, f"_{name}_text_label").text() for name in ("leakage", "evm")}
        shown.setdefault(label, {**top.figures, **texts})
    return shown


def link(top):
    yield lambda: int(top._packets_text_label.text()) > 200
    yield from readings(top, 1)
    return top.figures


def transmit(top):
    """Returns a stretch of the air for each choice."""
    control = "branch" if hasattr(top, "branch") else "scheme"
    box, stretches = getattr(top, f"_{control}_combo_box"), {}

    def sent():
        return os.path.getsize("air.cf32") // 8 if os.path.exists("air.cf32") else 0

    for label in map(box.itemText, range(box.count())):
        choose(top, control, label)
        # What is in the buffers must leave first. Bursts do not fill them.
        start = sent() + (100_000 if hasattr(top, "clock") else 900_000)
        stretches[label] = start, start + 200_000
        yield lambda start=start: sent() > start + 200_000
    return stretches


def analyse(top):
    yield from readings(top, 1)
    for box in top.findChildren(Qt.QCheckBox):  # hold the reference, and record
        box.click()
    return (yield from readings(top, 3))


def loop_back(top):
    while not top.figures.get("floor_limited"):
        yield from readings(top, 1)
    clean = top.figures
    choose(top, "scheme", "Plain")
    while top.figures["leakage_db"] > 30:
        yield from readings(top, 1)
    return clean, top.figures


def watch(top):
    return (yield from readings(top, 2))


def main():
    program, scenario = sys.argv[1], globals()[sys.argv[2]]
    sys.argv = [program, *sys.argv[3:]]
    module = runpy.run_path(program)

    class Driven(module[Path(program).stem]):
        def start(self):
            super().start()
            self.steps, self.ready, self.deadline = scenario(self), lambda: True, time.time() + 60
            self.driver = Qt.QTimer(self, timeout=self.drive)
            self.driver.start(20)

        def drive(self):
            try:
                assert time.time() < self.deadline, "the scenario never finished"
                if self.ready():
                    self.ready = next(self.steps)
                return
            except StopIteration as end:
                Path("result.json").write_text(json.dumps(end.value))
            except Exception:
                traceback.print_exc()
            self.driver.stop()
            self.grab().save("window.png")
            self.close()

    module["main"](Driven)


if __name__ == "__main__":
    main()
