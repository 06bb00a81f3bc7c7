"""The folder of results. Each file carries a mark, and only a marked one is ever replaced."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...recordings import RAW, Recording, create_recording, replacing
from ...values import VERSION, Array

MARK = "smoothofdm bench"
TABLE, SPECTRA, SWEEP = "bench.json", "spectra.png", "sweep.png"

_MARKED_WITHIN = 1024  # bytes from a file's start
_DOTS_AN_INCH = 300


class Folder:
    """Refuses at once, before anything is sent, if it could not take these files."""

    def __init__(self, path: Path, names: Iterable[str], recordings: Iterable[str]) -> None:
        self.path = path
        nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise ValueError(f"{nearest} is no folder that can be written to: name another")
        pairs = (f"{stem}.sigmf-{part}" for stem in recordings for part in ("meta", "data"))
        for name in (*names, *pairs):
            self._check(name)

    def save_table(self, table: dict[str, Any]) -> None:
        """As JSON."""
        with replacing(self._claim(TABLE)) as file:
            marked = {"format": MARK, "version": VERSION, **table}
            file.write(json.dumps(marked, indent=2).encode() + b"\n")

    def save_plot(self, name: str, canvas: Any) -> None:
        """As PNG, fine enough to print."""
        with replacing(self._claim(name)) as file:
            canvas.savefig(file, format="png", dpi=_DOTS_AN_INCH, metadata={"Software": MARK})

    def save_recording(
        self, stem: str, samples: Array, description: str, settings: dict[str, Any]
    ) -> None:
        """As a SigMF pair, with the settings under ``smoothofdm:``."""
        about = {
            "core:recorder": MARK,
            "core:datatype": RAW["cf32"].datatype,
            "core:version": "1.0.0",
            "core:sample_rate": settings["sample_rate"],
            "core:description": description,
            "core:extensions": [{"name": "smoothofdm", "version": VERSION, "optional": True}],
            **{f"smoothofdm:{name}": value for name, value in settings.items()},
        }
        tuned = {"core:frequency": settings["frequency"]} if settings["frequency"] else {}
        captures = [{"core:sample_start": 0, **tuned}]
        metadata = {"global": about, "captures": captures, "annotations": []}
        source = Recording((), RAW["cf32"], length=len(samples), metadata=metadata)
        self._claim(f"{stem}.sigmf-data")
        with create_recording(self._claim(f"{stem}.sigmf-meta"), "sigmf", source) as writer:
            writer.write(samples)

    def _check(self, name: str) -> None:
        path = self.path / name
        if os.path.lexists(path) and not _is_ours(path):
            raise ValueError(f"{path} was not made by bench: move it, or name another folder")

    def _claim(self, name: str) -> Path:
        self._check(name)
        self.path.mkdir(parents=True, exist_ok=True)
        return self.path / name


def _is_ours(path: Path) -> bool:
    """Samples can carry no mark, so they must match the checksum in metadata that does."""
    if not path.is_file():
        return False
    if path.suffix == ".sigmf-data":
        meta = path.with_suffix(".sigmf-meta")
        if not _is_ours(meta):
            return False
        return hashlib.sha512(path.read_bytes()).hexdigest().encode() in meta.read_bytes()
    marks = {".png": f"Software\0{MARK}", ".json": f'"format": "{MARK}"'}
    with path.open("rb") as file:
        opening = file.read(_MARKED_WITHIN)
    return marks.get(path.suffix, f'"core:recorder": "{MARK}"').encode() in opening
