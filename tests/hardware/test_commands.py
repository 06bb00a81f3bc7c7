"""calibrate and bench on the simulated radio, and from recordings."""

import json

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.cli import main
from gnuradio.smoothofdm.cli.bench import entries
from gnuradio.smoothofdm.cli.cable import EXAMPLES
from gnuradio.smoothofdm.hardware import RadioLoop
from reference_calibration import between_echoes
from support import qam

FEW = ("plain", "raised-cosine", "optimal", "conditioned", "calibrated")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_a_calibration_from_the_probe_and_its_recording_holds_on_the_air(command):
    loop = so.analysis.Loopback(-1, between_echoes)
    command("calibrate --probe a.cf32")
    loop.receive(loop.air(np.fromfile("a.cf32", np.complex64)), 70_000).tofile("b.cf32")
    said = command("calibrate --sent a.cf32 --received b.cf32 radio.json")
    assert "Predicted by that model" in said.out and "captures" not in said.out and not said.err
    samples = so.modulate(qam(EXAMPLES, 60), EXAMPLES, so.Optimal(32))
    air = loop.air(so.condition(samples, EXAMPLES, calibration="radio.json"))
    assert reference.leakage_db(air, 1536, 80) > 57 and np.var(air) > 10**-1.16


def test_a_run_that_is_cut_short_is_kept_and_serves_a_sweep(command, tmp_path, monkeypatch):
    (tmp_path / "radio.json").write_text("{}")
    captures, call = iter(range(3)), RadioLoop.__call__

    def interrupted(loop, samples):
        if next(captures, None) is None:
            raise KeyboardInterrupt
        return call(loop, samples)

    monkeypatch.setattr("gnuradio.smoothofdm.hardware.loop._TRIES", (3,))
    monkeypatch.setattr("gnuradio.smoothofdm.hardware.loop.DriverProcess", pytest.fail)
    with monkeypatch.context() as patch:
        patch.setattr(RadioLoop, "__call__", interrupted)
        said = command("calibrate --radio virtual --gain 68 radio.json", 130).out
    assert said.startswith("Simulated") and "cut short" in said and "missed" not in said
    kept = so.Calibration.load("radio.partial.json")
    assert kept.simulated and kept.report.after.db > 50 and "not finished" in str(kept.report)
    assert (tmp_path / "radio.json").read_text() == "{}"
    refusal = command("bench --radio usrp --freq 1G --calibration radio.partial.json out", 2)
    assert "simulated" in refusal.err

    # The drivers' tests send every scheme.
    for name, value in (
        ("entries", lambda *given: [one for one in entries(*given) if one.name in FEW]),
        ("session._SWEEP_DB", [16]),
        ("session.LOWER_LEVELS_DB", (4,)),
        ("session._CLEANEST_DB", 50),
        ("session._CLEANEST_IN_A_SWEEP_DB", 50),
        ("folder._DOTS_AN_INCH", 40),
    ):
        monkeypatch.setattr(f"gnuradio.smoothofdm.cli.bench.{name}", value)
    monkeypatch.setattr("gnuradio.smoothofdm.hardware.loop._TRIES", (2,))
    said = command("bench --radio virtual --gain 68 --calibration radio.partial.json --sweep out")
    assert said.out.startswith("Simulated") and "all simulated" in said.out and not said.err
    table = json.loads((tmp_path / "out/bench.json").read_text())
    *rows, turned_down = table["sweep"]
    low, high = ({row["name"]: row for row in rows if row["gain"] == gain} for gain in (52, 68))
    assert np.ptp([row["power_db"] for row in high.values()]) < 0.3 and "calibrated" not in low
    assert high["calibrated"]["leakage_db"] > high["conditioned"]["leakage_db"] + 15
    assert turned_down["power_db"] == pytest.approx(high["plain"]["power_db"] - 4, abs=0.4)
    assert table["simulated"] and list(high.values()) == table["results"]
    assert low["plain"]["power_db"] == pytest.approx(high["plain"]["power_db"] - 16, abs=0.5)
    assert abs(high["optimal"]["leakage_db"] - high["raised-cosine"]["leakage_db"]) < 1
    assert low["optimal"]["leakage_db"] > low["raised-cosine"]["leakage_db"] + 4
    assert (tmp_path / "out/sweep.png").read_bytes().startswith(b"\x89PNG")

    # Its own files may be replaced, and no others.
    (tmp_path / "out/plain.sigmf-data").write_bytes(b"someone's")
    assert "plain.sigmf-data was not made by bench" in command("bench --radio virtual out", 2).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("calibrate --radio usrp a.json", "nothing is sent without --freq"),
        ("bench --radio hackrf --freq 1G out", "second radio with --receiver"),
        ("bench --radio hackrf --receiver usrp --freq 1G --sample-rate 2.5M out", "nearest rate"),
        ("calibrate --radio toaster --freq 1G a.json", "no radio 'toaster'"),
        ("calibrate --radio virtual", "name the file"),
        ("calibrate --radio virtual nowhere/a.json", "folder does not exist"),
        ("calibrate --radio virtual --receiver none a.json", "through a receiver"),
        ("calibrate --sent a.cf32 a.json", "go together"),
        ("bench --radio virtual --dwell 1 out", "--receiver none"),
        ("bench --radio usrp --freq 1G --sweep out", "give one"),
        ("bench --radio virtual --calibration none.json out", "cannot read"),
    ],
)
def test_what_cannot_work_gets_one_line_before_a_radio_is_opened(
    command, monkeypatch, tmp_path, line, words
):
    for radios in ("DriverProcess", "VirtualRadio"):
        monkeypatch.setattr(f"gnuradio.smoothofdm.hardware.loop.{radios}", pytest.fail)
    said = command(line, 2)
    assert words in said.err and said.err.count("\n") == 1
    assert not said.out and not list(tmp_path.iterdir())
