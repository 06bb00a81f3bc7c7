"""Least squares, and the part of a received signal that is only the sent one, filtered."""

import numpy as np

from ..values import Array

CELLS = 256


class LinearPart:
    """Projects spectra onto one that was sent, times a straight line in each cell of bins.

    That follows any filter or echo of up to tens of samples. It takes under 1 % of all else.
    """

    def __init__(self, spectrum: Array, cells: int = CELLS) -> None:
        level = spectrum.reshape(cells, -1)
        level = _unit(level)
        slope = level * np.linspace(-1, 1, level.shape[1], dtype=np.float32)
        slope = _unit(slope - level * (level.conj() * slope).sum(1, keepdims=True))
        self._basis = np.stack([level, slope], 2)

    def __call__(self, spectrum: Array) -> Array:
        cells = spectrum.reshape(len(self._basis), 1, -1)
        return np.asarray(cells @ self._basis.conj() @ self._basis.swapaxes(1, 2)).ravel()

    def remove_from(self, spectra: Array) -> None:
        """From each row, in place."""
        cells = spectra.reshape(len(spectra), len(self._basis), -1).swapaxes(0, 1)
        for cell, basis in zip(cells, self._basis, strict=True):
            cell -= cell @ basis.conj() @ basis.T


def linear_part(received: Array, sent: Array) -> Array:
    """For samples of any one length."""
    from scipy import fft

    cells = int(np.clip(len(sent) // CELLS, 1, CELLS))
    size = cells * fft.next_fast_len(-(-len(sent) // cells))
    part = LinearPart(fft.fft(sent, size), cells)(fft.fft(received, size))
    return np.asarray(fft.ifft(part)[: len(sent)])


def response(received: Array, sent: Array, cells: int = 128) -> Array:
    """The gain at each bin, smoothed, from the spectra of a signal that has power everywhere."""
    cross, power = (
        (sent.conj() * spectrum).reshape(cells, -1).sum(1) for spectrum in (received, sent)
    )
    places = (np.arange(len(sent)) + 0.5) * cells / len(sent) - 0.5
    gains = np.interp(places, np.arange(cells), cross / power, period=cells)
    return np.asarray(gains, np.complex64)


def gram_of(rows: Array) -> Array:
    """Each row's conjugate times each row. Pieces are summed in double precision."""
    gram = np.zeros((len(rows), len(rows)), np.result_type(rows, float))
    for first in range(0, rows.shape[1], 2048):
        piece = rows[:, first : first + 2048]
        gram += piece.conj() @ piece.T
    return gram


def _unit(rows: Array) -> Array:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-20))
