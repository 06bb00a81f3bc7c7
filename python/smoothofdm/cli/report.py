"""Tables, plots and progress bars."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import Spectrum
from ..masks import AclrLimit, EmissionMask, Mask, channel_band
from ..recordings import check_replaceable, replacing
from ..values import decibels
from . import files
from .files import say as say

_NO_ERROR_DB = -110  # an EVM below this is the rounding of float32
_PLOTTED_POINTS = 2048
# The kind of file, as `recordings.check_replaceable` knows it, that each suffix stands for.
_PICTURES = {
    **{name: name for name in ("png", "pdf", "svg", "jpeg", "tiff", "webp")},
    "jpg": "jpeg",
    "tif": "tiff",
    "ps": "postscript",
    "eps": "postscript",
    "svgz": "compressed",
    "pgf": "text",
}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned text: the first column to the left, the others to the right."""
    lines = [header, *rows]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in lines
    )


def evm_text(evm_db: float) -> str:
    """An EVM for a table."""
    return f"{evm_db:.1f} dB" if evm_db > _NO_ERROR_DB else "none"


def progress(total: int, unit: str) -> Any:
    """A progress bar on standard error, if that is a terminal. A ``total`` of 0 is unknown."""
    from tqdm import tqdm

    large = not total or total > 9999
    return tqdm(total=total, unit=unit, unit_scale=large, disable=None, leave=False)


def check_plot(path: Path, inputs: Iterable[Path] = ()) -> Path:
    """Refuses, before the work is done, a plot that `save_plot` would refuse. Returns its name."""
    path = Path(path)
    with files.naming(path):
        if not path.suffix:
            check_replaceable(path, ["png"], inputs)
            path = path.with_name(f"{path.name}.png")
        kind = _PICTURES.get(path.suffix[1:].lower(), "")
        check_replaceable(path, [kind], inputs)
        if not kind:
            raise ValueError("it is no name for a plot: end it in .png, .pdf or .svg")
        if not path.parent.is_dir():
            raise ValueError("its folder does not exist")
    return path


def save_plot(canvas: Any, path: Path) -> None:
    """Writes a figure whole or not at all, and over nothing but a picture of its kind."""
    path = check_plot(path)
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.savefig(file, format=path.suffix[1:].lower())


def save_json(value: Any, path: Path) -> None:
    """Writes results whole or not at all, and over nothing but JSON."""
    with files.naming(path):
        check_replaceable(path, ["json"])
    with replacing(path) as file:
        file.write(json.dumps(value, indent=2).encode() + b"\n")


def figure(columns: int = 1) -> tuple[Any, Any]:
    """A figure that needs no display, and its axes."""
    from matplotlib.figure import Figure

    canvas = Figure(figsize=(4 + 5 * columns, 5), dpi=110, layout="constrained")
    return canvas, canvas.subplots(1, columns)


def draw_spectrum(
    axes: Any, spectrum: Spectrum, reach: float, mask: EmissionMask | None = None, /, **style: Any
) -> Any:
    """One trace out to ``reach`` carrier spacings, in MHz if the sample rate is known.

    With a mask, it has that mask's resolution and reference level.
    """
    shown = abs(spectrum.frequencies) <= reach
    group = max(np.count_nonzero(shown) // _PLOTTED_POINTS, 1)

    def thinned(values: Any) -> Any:
        return values[shown][: shown.sum() // group * group].reshape(-1, group).mean(axis=1)

    scale, unit = _frequency_unit(spectrum)
    axes.set(xlabel=f"Frequency ({unit})", ylabel="Power density (dB relative to the carriers)")
    axes.set_xlim(-reach * scale, reach * scale)
    axes.grid(alpha=0.3)
    density, reference = spectrum.as_measured_for(mask) if mask else (10 ** (spectrum.dbr / 10), 1)
    levels = decibels(thinned(density / reference))
    return axes.plot(thinned(spectrum.frequencies) * scale, levels, **{"lw": 1, **style})[0]


def plot_spectra(
    path: Path,
    spectra: Mapping[str, Spectrum],
    title: str,
    stopband: Any = None,
    mask: Mask | None = None,
) -> None:
    """Overlays spectra, with the stop band shaded or the mask drawn."""
    canvas, axes = figure()
    first = next(iter(spectra.values()))
    numerology, (scale, _) = first.numerology, _frequency_unit(first)
    bands = first.stopband(stopband) if stopband else ()
    if isinstance(mask, AclrLimit):
        bands = channel_band(numerology, -1), channel_band(numerology, 1)
    inner = min((abs(edge) for band in bands for edge in band), default=0)
    in_view = max(abs(end) for one in spectra.values() for end in one.view)
    reach = min(max(4 * numerology.reach + 4, 2 * inner), in_view)

    drawn = mask if isinstance(mask, EmissionMask) else None
    lines = [draw_spectrum(axes, s, reach, drawn, label=label) for label, s in spectra.items()]
    for low, high in bands:
        label = "adjacent channels" if isinstance(mask, AclrLimit) else "stop band"
        axes.axvspan(low * scale, high * scale, color="0.93", label=label)
    if drawn:
        places = np.linspace(-reach, reach, _PLOTTED_POINTS)
        limit = drawn.limit(places, numerology)
        lines += axes.plot(places * scale, limit, "k--", label=f"mask {drawn.name}")
    if mask and first.trusted[1] < reach:
        ends = np.array(first.trusted) * scale
        label = "end of what is trusted"
        marks = [axes.axvline(end, color="0.4", ls=":", lw=1, label=label) for end in ends]
        lines.append(marks[0])
    lowest = min(np.percentile(line.get_ydata(), 2) for line in lines[: len(spectra) + bool(drawn)])
    axes.set(title=_literal(title), ylim=(max(lowest - 10, -160), 10))
    # A legend drops labels that begin with an underscore, so they are set afterwards.
    shown = [*lines, *axes.patches[:1]]
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.12)}
    legend = axes.legend(shown, ["x"] * len(shown), **place, ncol=2, fontsize=8, frameon=False)
    for text, artist in zip(legend.get_texts(), shown, strict=True):
        text.set_text(_literal(artist.get_label()))
    save_plot(canvas, path)


def _literal(text: str) -> str:
    """Text that Matplotlib will not take for mathematics."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def _frequency_unit(spectrum: Spectrum) -> tuple[float, str]:
    numerology = spectrum.numerology
    if numerology.sample_rate is None:
        return 1, "carrier spacings"
    return 1 / numerology.in_carriers(1e6), "MHz"
