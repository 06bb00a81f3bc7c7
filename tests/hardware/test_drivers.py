"""calibrate and bench through gr-uhd and gr-soapy, with the tests' radio behind them."""

import json
import signal

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from support import wait_until

pytestmark = pytest.mark.xdist_group("drivers")

USRP = "--radio usrp --freq 2.45G --address type=soapy,driver=virtual,cable=30"
HACKRFS = (
    "--radio hackrf --freq 2.45G --address serial=a,cable=30 "
    "--receiver hackrf --receiver-address serial=b,cable=30,ppm=15"
)


def test_a_usrp_is_calibrated_despite_underruns(radios, tmp_path):
    out, err = radios.run(f"calibrate {USRP},underruns=9000000 --gain 69 radio.json")
    assert "30 dB of attenuation" in out.splitlines()[0] and not err
    calibration = so.Calibration.load(tmp_path / "radio.json")
    assert calibration.report.after.db > 59.5 > 25 + calibration.report.before.db
    assert (calibration.frequency, calibration.gain, calibration.bandwidth) == (2.45e9, 69, 56e6)
    *rising, last = radios.settings("tx.PGA")
    assert rising[0] == last == 0 and rising[-1] == 69 and max(np.diff(rising)) <= 10
    assert radios.settings("rx.RF") == [2.45e9 - 1e5] and radios.settings("tx.on") == [1, 0]


def test_a_bench_of_two_hackrfs_keeps_its_results_when_it_is_stopped(radios, tmp_path):
    process = radios.start(f"bench {HACKRFS},overflows=5000000 --gain 30 --sweep out")
    wait_until(lambda: 14 in radios.settings("tx.VGA") or process.poll() is not None, 200)
    process.send_signal(signal.SIGTERM)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "cut short" in out and not err
    assert radios.settings("tx.on") == [1, 0] and radios.settings("tx.VGA")[-1] == 0
    assert set(radios.settings("tx.AMP")) == {0} and radios.settings("tx.bandwidth")[-1] == 10e6

    table = json.loads((tmp_path / "out/bench.json").read_text())
    rows = {row["name"]: row for row in table["sweep"] if row["gain"] == 10}
    assert not table["complete"] and not table["simulated"] and len(rows) == 8
    assert np.ptp([row["power_db"] for row in rows.values()]) < 0.3
    assert rows["conditioned"]["leakage_db"] > rows["optimal"]["leakage_db"] + 3
    assert rows["nc"]["evm_db"] == pytest.approx(10 * np.log10(8 / 128), abs=0.5)
    period = np.fromfile(tmp_path / "out/plain.sigmf-data", np.complex64)
    leakage = reference.leakage_db(period, 512, 80)
    assert leakage == pytest.approx(rows["plain"]["leakage_db"], abs=0.3)


def test_each_scheme_is_played_for_a_spectrum_analyzer(radios):
    out, _ = radios.run(f"bench {USRP} --gain 20 --receiver none --dwell 0.05")
    assert "2 of 8: Stock rolloff" in out and "8 of 8: Conditioned" in out
    assert not radios.settings("rx.RF") and radios.settings("tx.on") == [1, 0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (f"{USRP},fault=absent", "no USRP answers"),
        (f"{HACKRFS},fault=busy", "close any program"),
        (f"{HACKRFS} --gain 40".replace("cable=30", "cable=-50"), "add attenuation"),
    ],
)
def test_a_fault_gets_one_line_and_stops_the_transmitter(radios, tmp_path, flags, words):
    _, err = radios.run(f"calibrate {flags} radio.json", 2)
    assert words in err and err.count("\n") == 1 and not (tmp_path / "radio.json").exists()
    assert radios.settings("tx.on") in ([], [1, 0]) and max([*radios.settings("tx.VGA"), 0]) < 40
