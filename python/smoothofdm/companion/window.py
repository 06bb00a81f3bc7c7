"""Dresses GRC's stock Qt widgets for the examples. A flowgraph calls it from a Python Snippet."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ..masks import EmissionMask, load_mask
from ..numerology import Numerology
from ..schemes import make_scheme
from ..values import Array

_OFF_THE_PLOT = 1000


def channel_trace(numerology: Numerology, bins: int) -> list[float]:
    """A trace for a Vector Sink that shows only as two upright lines, at the channel's edges."""
    if numerology.channel_edge is None:
        raise ValueError("the numerology has no channel: give its channel_width and sample_rate")
    inside = abs(_from_centre(numerology, bins)) <= numerology.channel_edge
    return np.where(inside, _OFF_THE_PLOT, -_OFF_THE_PLOT).tolist()


def mask_trace(numerology: Numerology, mask: Any, bins: int) -> list[float]:
    """A mask as a trace for a Vector Sink, in dB relative to the carriers."""
    limit = load_mask(mask)
    if not isinstance(limit, EmissionMask):
        raise ValueError(f"mask {limit.name} limits the ACLR, and has no shape to draw")
    return limit.limit(_from_centre(numerology, bins), numerology).tolist()


def present(
    window: Any, size: tuple[int, int], plot_row: int, headlines: Mapping[Any, str] | None = None
) -> None:
    """Gives the plots all spare room, and shows whole numbers as such.

    Args:
        window: The flowgraph.
        size: The window's width and height, as far as the screen allows.
        plot_row: The row of the grid that holds the plots.
        headlines: The tool bar of each QT GUI Label that is to be large, with its colour.
    """
    from PyQt5 import QtCore, QtWidgets

    room = window.screen().availableSize()
    window.resize(min(size[0], room.width()), min(size[1], room.height()))
    grid = window.top_grid_layout
    for row in range(grid.rowCount()):
        grid.setRowStretch(row, int(row == plot_row))
    for counter in window.findChildren(QtWidgets.QDoubleSpinBox):
        digits = (f"{n:g}".partition(".")[2] for n in (counter.singleStep(), counter.value()))
        counter.setDecimals(max(map(len, digits)))
    for column in range(grid.columnCount()):
        grid.setColumnStretch(column, 1)
    if headlines:  # for a projector
        font = window.font()
        font.setPixelSize(16)
        window.setFont(font)
    for bar, colour in (headlines or {}).items():
        bar.setOrientation(QtCore.Qt.Orientation.Vertical)
        bar.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        *_, caption, figure = bar.findChildren(QtWidgets.QLabel)
        caption.setStyleSheet(f"color: {colour}; font-size: 22px")
        figure.setStyleSheet(f"color: {colour}; font-size: 54px; font-weight: bold")
    for box in window.findChildren(QtWidgets.QComboBox):
        if isinstance(bar := box.parent(), QtWidgets.QToolBar):  # which would hide it if squeezed
            bar.setMinimumWidth(bar.sizeHint().width())


def group_controls(window: Any, row: int, groups: Mapping[str, Sequence[Sequence[Any]]]) -> None:
    """Moves controls into titled boxes, side by side in one row of the grid.

    Args:
        groups: For each title, its rows of widgets.
    """
    from PyQt5 import QtWidgets

    boxes = QtWidgets.QHBoxLayout()
    for title, rows in groups.items():
        box = QtWidgets.QGroupBox(title)
        column = QtWidgets.QVBoxLayout(box)
        for widgets in rows:
            column.addLayout(line := QtWidgets.QHBoxLayout())
            for widget in widgets:
                line.addWidget(widget)
        column.addStretch()
        boxes.addWidget(box, len(box.findChildren(QtWidgets.QSlider)))
    window.top_grid_layout.addLayout(boxes, row, 0, 1, -1)


def enable_for_scheme(chooser: Any, names: Sequence[str], **controls: Any) -> None:
    """Keeps each control disabled while the chosen scheme has no parameter of its name.

    Args:
        chooser: The combo box of a QT GUI Chooser.
        names: The scheme that each of its entries stands for.
    """

    def follow(index: int) -> None:
        parameters = {field.name for field in fields(make_scheme(names[index]))}
        for parameter, control in controls.items():
            control.setEnabled(parameter in parameters)

    chooser.currentIndexChanged.connect(follow)
    follow(chooser.currentIndex())


def _from_centre(numerology: Numerology, bins: int) -> Array:
    """Each bin's distance from the channel's centre, in carrier spacings."""
    return (np.arange(bins) - bins // 2) * numerology.fft_len / bins - numerology.channel_centre
