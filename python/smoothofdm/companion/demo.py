"""What the window of examples/live_demo.grc does beyond GRC's own callbacks."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from ..conditioning import choose
from ..engine import transition
from ..numerology import Numerology
from ..schemes import Optimal, Plain, RaisedCosine
from .figures import Figure
from .learning import Learning
from .window import enable_for_scheme, group_controls, present

# The second leaves no room beside its carriers for a predistorter's correction. The third does.
_SIGNALS = {"paper": ("paper", 1), "lte": ("lte-10", 1), "lte-2x": ("lte-10", 2)}
_NARROW, _ROOMY = "lte", "lte-2x"

_SIZE, _TICK_MS = (1400, 860), 40
_SLOWED = 0.1  # the flowgraph's pace while a predistorter is learnt, which needs the processor
_COLOURS = {"plain": "#c00000", "rolloff": "#d000d0", "leakage": "#0000d0", "evm": "black"}
_CARRIED = ("scheme", "order", "taper", "bits", "conditioned", "amplified", "predistorted")


def demo_signal(name: str) -> Numerology:
    """The numerology of one of the demo's signals."""
    if name not in _SIGNALS:
        raise ValueError(f"the demo has no signal {name!r}: use one of {', '.join(_SIGNALS)}")
    return Numerology.preset(*_SIGNALS[name])


class LiveDemo:
    """Follows the controls, and shows one flowgraph at a time in the first one's window.

    A block keeps its numerology for life, so each signal has a flowgraph of its own. Stopping one
    and designing the next are slow, and run on a thread beside the window's.

    Args:
        first: The flowgraph that has just been made.
        make: Makes another, for a signal's name.
    """

    def __init__(self, first: Any, make: Callable[[str], Any]) -> None:
        from PyQt5 import QtCore, QtWidgets

        self._window, self._make = first, make
        self._worker = ThreadPoolExecutor(1, "smoothofdm-demo")
        self._switch: Future[None] | None = None
        self._learning: Learning | None = None
        self._learning_for: Any = None
        self._page = _Page(first)
        self._pages = {first.opening: self._page}
        self._timer = QtCore.QTimer(first)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MS)
        QtWidgets.qApp.aboutToQuit.connect(self._quit)

    @property
    def shown(self) -> Any:
        """The flowgraph that is in view."""
        return self._page.top

    def _tick(self) -> None:
        top = self.shown
        if self._switch is None and top.chosen != top.opening:
            self._learn(None)
            self._switch = self._worker.submit(_prepare_switch, top, top.chosen)
        elif self._switch is None:
            self._learn((top.bits, top.drive) if top.predistorted else None)
        elif self._switch.done():
            self._switch = None
            self._show(top.chosen)
        learning = self._learning
        self._page.update(
            running=self._switch is None, learning=bool(learning and not learning.done)
        )

    def _learn(self, setting: Any) -> None:
        """Keeps the calibration that of this setting, and removes it meanwhile."""
        top = self.shown
        if setting != self._learning_for:
            if self._learning:
                self._learning.cancel()
            self._learning_for = setting
            self._learning = setting and Learning(top.ofdm, *setting)
        self._page.status.setText(self._learning.text if self._learning else "")
        calibration = (self._learning and self._learning.calibration) or ""
        if calibration != top.calibration:
            top.set_calibration(calibration)

    def _show(self, name: str) -> None:
        """The flowgraph in view has stopped. That of this signal takes over, with its settings."""
        former = self.shown
        if name not in self._pages:
            made = self._make(name)
            self._pages[name] = _Page(made)
            self._window.top_scroll_layout.addWidget(made.top_scroll)
        self._page = self._pages[name]
        top = self.shown
        top.set_chosen(name)
        for variable in _CARRIED:
            if (value := getattr(former, variable)) != getattr(top, variable):
                _set(top, variable, value)
        _set(top, "drive", former.drive)
        former.top_scroll.hide()
        top.top_scroll.show()
        top.data.rewind()  # the receiver counts from the source's first symbol
        top.data.set_max_output_buffer(0, -1)  # GNU Radio left there what would now cap it
        top.start()

    def _quit(self) -> None:
        self._timer.stop()
        if self._learning:
            self._learning.cancel()
        self._worker.shutdown()
        _stop(self.shown)


class _Page:
    """One flowgraph's controls and figures."""

    def __init__(self, top: Any) -> None:
        from PyQt5 import QtWidgets

        self.top, self._learning = top, False
        self.status = QtWidgets.QLabel()
        self.status.setWordWrap(True)
        boxes = {box.text(): box for box in top.findChildren(QtWidgets.QCheckBox)}
        conditioner, amplifier, predistortion = map(
            boxes.__getitem__, ("Conditioner", "Amplifier", "Predistortion")
        )
        scheme = [top._scheme_tool_bar, top._length_win], [top._taper_tool_bar, top._order_win]
        group_controls(
            top,
            0,
            {
                "1. Scheme": [[top._chosen_tool_bar], *scheme],
                "2. Converter": [[top._bits_tool_bar]],
                "3. CFR and shaping": [[conditioner]],
                "4. Simulated amplifier": [[amplifier], [top._drive_win]],
                "5. DPD": [[predistortion], [self.status]],
            },
        )
        bars = {
            name: getattr(top, f"_{name}_text_tool_bar") for name in (*_COLOURS, "detail", "worst")
        }
        present(top, _SIZE, 2, {bars[name]: colour for name, colour in _COLOURS.items()})
        controls = {
            "order": top._order_win,
            "length": top._length_win,
            "window": top._taper_tool_bar,
        }
        enable_for_scheme(top._scheme_combo_box, top._scheme_options, **controls)

        top._drive_win.setEnabled(amplifier.isChecked())
        amplifier.toggled.connect(top._drive_win.setEnabled)
        for needed in (conditioner, amplifier):
            _implies(predistortion, needed)
        predistortion.toggled.connect(self._make_room)
        top._chosen_combo_box.currentIndexChanged.connect(self._drop_predistortion)

        self._figures = [
            Figure(bars["plain"], top.plain_meter, top.plain_modulator, self._front_end),
            Figure(bars["rolloff"], top.rolloff_meter, top.rolloff_modulator, self._rolloff),
            *(Figure(bars[n], top.meter, top.modulator, self._ours) for n in ("leakage", "detail")),
            *(Figure(bars[n], top.receiver, top.modulator, self._ours) for n in ("evm", "worst")),
        ]

    def update(self, running: bool, learning: bool) -> None:
        if learning != self._learning:
            self.top.pace.set_sample_rate(self.top.symbol_rate * (_SLOWED if learning else 1))
        self._learning = learning
        for figure in self._figures:
            figure.update(running)

    def _make_room(self, predistorted: bool) -> None:
        if predistorted and self.top.chosen == _NARROW:
            self.top.set_chosen(_ROOMY)

    def _drop_predistortion(self) -> None:
        if self.top.chosen == _NARROW:
            self.top.set_predistorted(False)

    def _front_end(self) -> Any:
        top = self.top
        return top.bits, top.amplified and top.drive

    def _rolloff(self) -> Any:
        block = self.top.rolloff_modulator
        return None if block.designing() else (self._front_end(), block.scheme())

    def _ours(self) -> Any:
        top = self.top
        if self._learning or top.modulator.designing():
            return None
        return self._front_end(), top.modulator.scheme(), top.conditioned, top.calibration


def _implies(box: Any, needed: Any) -> None:
    """Ticking one check box ticks the other, and clearing that one clears the first."""
    box.toggled.connect(lambda ticked: ticked and needed.setChecked(True))
    needed.toggled.connect(lambda ticked: ticked or box.setChecked(False))


def _set(top: Any, variable: str, value: Any) -> None:
    """GRC's setter moves any control but a slider, which calls the setter when it is moved."""
    from PyQt5 import QtWidgets

    if slider := getattr(top, f"_{variable}_win", None):
        slider.findChild(QtWidgets.QDoubleSpinBox).setValue(value)
    else:
        getattr(top, f"set_{variable}")(value)


def _prepare_switch(running: Any, name: str) -> None:
    """Designs are kept, so the next flowgraph is then made quickly."""
    _stop(running)
    numerology = demo_signal(name)
    length = min(numerology.prefixes) // 2
    for scheme in (Plain(), RaisedCosine(length), Optimal(length)):
        transition(numerology, scheme)
    choose(numerology)


def _stop(top: Any) -> None:
    top.stop()
    top.wait()
