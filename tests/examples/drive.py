"""Runs a compiled flowgraph's own main(), and works its controls as a user would.

    drive.py PROGRAM SCENARIO [the program's options]

A scenario yields conditions to wait for. What it returns goes to result.json.
"""

import json
import os
import runpy
import subprocess
import sys
import time
import traceback
from pathlib import Path

import numpy as np
from gnuradio import blocks
from PyQt5 import Qt


def choose(top, control, label):
    box = getattr(top, f"_{control}_combo_box")
    assert box.findText(label) >= 0, label
    box.setCurrentText(label)


def readings(top, count, variable="figures"):
    """Waits until the window has shown so many more of the meter's readings."""
    seen = []
    for _ in range(count):
        last = getattr(top, variable)
        yield lambda last=last: getattr(top, variable) is not last
        seen.append(getattr(top, variable))
    return seen


def designed(block, name):
    """Waits for a block to accept the scheme of that name, which it designs in the background."""
    yield lambda: block.scheme().name == name


def mouse(*steps):
    """Waits while xdotool sends real events. A (widget, share of its width) moves the pointer."""
    words = []
    for step in steps:
        if isinstance(step, tuple):
            widget, share = step
            place = widget.mapToGlobal(Qt.QPoint(int(share * widget.width()), widget.height() // 3))
            step = f"mousemove {place.x()} {place.y()} sleep 0.01"
        words += step.split()
    tool = subprocess.Popen(["xdotool", *words])
    yield lambda: tool.poll() is not None
    assert tool.returncode == 0
    Qt.QApplication.sync()  # on a busy machine the window has not seen them yet


def drag(control, *shares):
    """Takes a slider by its handle, and moves it through these shares of its travel."""
    slider = control.findChild(Qt.QSlider)
    start = (slider.value() - slider.minimum()) / (slider.maximum() - slider.minimum())
    path = [(slider, 0.01 + 0.98 * share) for share in (start, *shares)]
    yield from mouse(path[0], "mousedown 1", *path[1:], "mouseup 1")


def tick(window, label):
    (box,) = (b for b in window.findChildren(Qt.QCheckBox) if b.text() == label and b.isVisible())
    yield from mouse((box, 0.05), "click 1")


def shown_by(window):
    """The demo's figures as soon as none is grey, and which were grey after the last change."""
    names = ("plain", "rolloff", "leakage", "evm")

    def labels():
        return [getattr(window.demo.shown, f"_{name}_text_label") for name in names]

    def grey():
        return [name for name, one in zip(names, labels(), strict=True) if not one.isEnabled()]

    yield grey
    stale = grey()
    yield lambda: not grey()
    top = window.demo.shown
    return {
        **top.figures,
        **top.evm,
        "stale": stale,
        "signal": top._chosen_combo_box.currentText(),
        "texts": [label.text() for label in labels()],
        "enabled": [w.isEnabled() for w in (top._order_win, top._length_win, top._taper_tool_bar)],
    }


def demo(window):
    """The first three groups of controls, from left to right."""
    shown = {"Optimal": (yield from shown_by(window))}
    choose(window, "scheme", "NC")
    shown["NC"] = yield from shown_by(window)
    choose(window, "scheme", "Optimal")
    choose(window, "bits", "8")
    shown["8 bits"] = yield from shown_by(window)
    yield from tick(window, "Conditioner")
    shown["conditioned"] = yield from shown_by(window)
    choose(window, "chosen", "LTE 10 MHz")
    shown["LTE"] = yield from shown_by(window)
    return shown


def predistortion(window):
    """Ticks it at once, and then chooses the signal that has no room for it."""
    yield from readings(window, 1)
    window.longest = [0, 0]
    yield from tick(window, "Predistortion")
    yield lambda: window.demo.shown.calibration
    learnt = yield from shown_by(window)
    window.grab().save("demo.png")
    choose(window.demo.shown, "chosen", "LTE 10 MHz")
    return learnt, (yield from shown_by(window)), window.longest


def dragging(top):
    """Drags the length back and forth, and turns the scheme's wheel. Returns what came of it."""
    yield from readings(top, 1)
    top.longest = [0, 0]
    yield from mouse((top._scheme_combo_box, 0.5), "click 5")  # Two-sided, the slowest to design
    yield from drag(top._length_win, *[n / 50 for n in (*range(25, 50), *range(50, 11, -1))])
    yield from mouse((top._scheme_combo_box, 0.5), "click 4 click 4 click 5")
    yield from mouse((top._bits_combo_box, 0.5), "click 5 click 5 click 4 click 4")
    yield lambda: repr(top.modulator.scheme()) == f"Optimal(length={top.length})"
    counters = [counter.text() for counter in top.findChildren(Qt.QDoubleSpinBox)]
    assert top._scheme_combo_box.isVisible() and top._taper_combo_box.isVisible()
    return {"length": top.length, "counters": counters, "longest": top.longest}


def link(top):
    yield lambda: int(top._packets_text_label.text()) > 200
    yield from readings(top, 1)
    return top.figures


def transport(top):
    """The DVB-T receiver counts damaged packets too. Its source repeats after 256."""
    yield lambda: top.tap.nitems_read(0) > 188 * 3000
    yield from readings(top, 1)
    packets = np.array(top.tap.data()[: 188 * 3000]).reshape(-1, 188)
    return int(np.any(packets[256:] != packets[:-256], axis=1).sum()), top.figures


def compare(top):
    yield from readings(top, 3)
    yield lambda: top.plain_figures
    return top.plain_figures, top.figures


def sent():
    return os.path.getsize("air.cf32") // 8 if os.path.exists("air.cf32") else 0


def transmit(top):
    """Returns a stretch of the air for each choice."""
    control = "branch" if hasattr(top, "branch") else "scheme"
    box, stretches = getattr(top, f"_{control}_combo_box"), {}
    for label in [box.itemText(index) for index in range(box.count())]:
        choose(top, control, label)
        if control == "scheme":
            yield from designed(getattr(top, "smoother", None) or top.modulator, top.scheme)
        start, length = sent() + 1_200_000, 200_000  # what is in the buffers must leave first
        if hasattr(top, "clock"):
            # Bursts do not fill them. The call that is under way may still use the old scheme.
            written = top.smoother.nitems_written(0)
            yield lambda written=written: top.smoother.nitems_written(0) > written
            start, length = top.smoother.nitems_written(0) + 20_000, 100_000
        stretches[label] = start, start + length
        yield lambda end=start + length: sent() > end
    return stretches


def transmit_steadily(top):
    """Returns a stretch of the air, once the window has had time to show it."""
    yield lambda: sent() > 1_000_000
    return 5000, 205_000


def transmit_briefly(top):
    yield lambda: sent() > 100_000


def analyse(top):
    yield from readings(top, 1)
    for box in top.findChildren(Qt.QCheckBox):  # hold the reference, and record
        box.click()
    return (yield from readings(top, 3))


def loop_back(top):
    _, clean = yield from readings(top, 2)
    choose(top, "scheme", "Plain")
    yield from designed(top.modulator, "plain")
    passed = top.receiver.nitems_written(0) + 1_500_000
    yield lambda: top.receiver.nitems_written(0) > passed
    return clean, (yield from readings(top, 2))[-1]


def watch(top):
    return (yield from readings(top, 2))


def switch(top):
    """Release 1's demo: its callbacks must still reach the block."""
    choose(top, "scheme", "NCSP")
    yield from designed(top.modulator, "ncsp")
    return (yield from readings(top, 3))


def clocks():
    """The time that the window's thread has worked, and the time that has passed."""
    return np.array([time.thread_time(), time.monotonic()])


def main():
    program, scenario = sys.argv[1], globals()[sys.argv[2]]
    sys.argv = [program, *sys.argv[3:]]
    module = runpy.run_path(program)

    class Driven(module[Path(program).stem]):
        def start(self, *arguments):
            if scenario is transport:
                self.tap = blocks.vector_sink_b()
                self.connect(self.descrambler, self.tap)
            super().start(*arguments)
            if "steps" in vars(self):  # the demo has come back to its first signal
                return
            self.steps, self.ready, self.deadline = scenario(self), lambda: True, time.time() + 100
            self.longest, self.last_step = [0, 0], clocks()
            self.driver = Qt.QTimer(self, timeout=self.step)
            self.driver.start(10)

        def show(self):
            # Painting takes longer than the signal does. The last picture is painted all the same.
            if scenario in (demo, predistortion, dragging):
                super().show()

        def step(self):
            before, self.last_step = self.last_step, clocks()
            self.longest = np.maximum(self.longest, self.last_step - before).tolist()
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
