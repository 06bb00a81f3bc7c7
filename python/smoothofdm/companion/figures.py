"""Greys a figure in a window for as long as it belongs to an earlier setting."""

from collections.abc import Callable
from typing import Any

_GREY = "#b4b4b4"
_SETTLING = 1 << 19  # samples: the amplifier model must measure a new level


class Figure:
    """A QT GUI Label that shows a sink's readings. Call `update` often, on the window's thread.

    Args:
        bar: The label's tool bar.
        sink: A block with a ``reading_start``.
        source: The block at the head of its chain.
        setting: Gives all that the figure depends on, or None while a change is under way.
    """

    def __init__(self, bar: Any, sink: Any, source: Any, setting: Callable[[], Any]) -> None:
        from PyQt5 import QtWidgets

        self._label = bar.findChildren(QtWidgets.QLabel)[-1]
        style = f"QLabel {{ {self._label.styleSheet()} }} QLabel:disabled {{ color: {_GREY} }}"
        self._label.setStyleSheet(style)
        self._sink, self._source, self._setting = sink, source, setting
        self._shown_for: Any = None
        self._fresh_from = 0

    def update(self, running: bool) -> None:
        """While the flowgraph is not ``running``, no figure is new."""
        setting = self._setting() if running else None
        if setting is None or setting != self._shown_for:
            self._shown_for = setting
            self._fresh_from = (self._source.nitems_written(0) if running else 0) + _SETTLING
        fresh = setting is not None and self._sink.reading_start >= self._fresh_from
        self._label.setEnabled(fresh)
