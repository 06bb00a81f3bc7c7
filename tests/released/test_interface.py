"""Whatever a release offered is still there: names, arguments, flags, JSON keys, GRC parameters."""

import importlib
import io
from contextlib import suppress
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm import recordings
from released import interface

RELEASED = [
    (subject, items.split())
    for path in sorted(Path(__file__).parent.glob("release_*.txt"))
    for subject, items in (line.split(": ", 1) for line in path.read_text().splitlines())
]


def released(*kinds):
    found = [(subject, items) for subject, items in RELEASED if subject.split()[0] in kinds]
    assert found
    return found


def located(subject):
    """What a subject such as "members so.masks.AclrLimit" names."""

    kind, path = subject.split()
    parts = [so.__name__, *path.split(".")[1:]]
    # `so.identify` is both a module and a function.
    for cut in [len(parts)] if kind == "names" else range(1, len(parts)):
        with suppress(AttributeError, ImportError):
            return reduce(getattr, parts[cut:], importlib.import_module(".".join(parts[:cut])))
    raise AssertionError(f"{path} is gone")


def test_names_and_members():
    missing = [
        (subject, item)
        for subject, items in released("names", "members")
        for item in items
        if not hasattr(located(subject), item)
    ]
    assert not missing


def test_arguments_keep_their_names_and_places_and_none_becomes_needed():
    def bare(items):
        return [item.strip("*!") for item in items]

    def fits(old, new):
        placed = bare(item for item in old if item[0] != "*")
        return (
            bare(item for item in new if item[0] != "*")[: len(placed)] == placed
            and set(bare(old)) <= set(bare(new))
            and all(item in old or item[1:] in old for item in new if item[-1] == "!")
        )

    now = ((name, old, interface.arguments(located(name))) for name, old in released("arguments"))
    assert not [(name, old, new) for name, old, new in now if not fits(old, new)]


@pytest.mark.parametrize(
    ("part", "kinds"),
    [
        (interface.python, ("presets", "masks", "formats")),
        (interface.flags, ("flags",)),
        (interface.json_keys, ("keys",)),
        (interface.grc, ("parameters", "options")),
    ],
    ids=["catalogs", "flags", "JSON keys", "GRC"],
)
def test_nothing_went(part, kinds, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = dict(part())
    gone = [(name, one) for name, old in released(*kinds) for one in old if one not in now[name]]
    assert not gone


def test_release_1s_recording_and_writer_take_their_old_arguments(tmp_path):
    path = tmp_path / "in.cf32"
    np.arange(9, dtype=np.complex64).tofile(path)
    encoding, file = recordings.open_recording(path, "cf32").encoding, io.BytesIO()
    recordings.Writer(file, encoding).write(
        recordings.Recording((path,), encoding, 8, 4).read(1, 9)
    )
    assert np.frombuffer(file.getvalue(), np.complex64).tolist() == [2, 3, 4]
