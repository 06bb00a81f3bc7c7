"""The smooth command on signals as they ship, on pipes, and with the conditioner."""

import subprocess

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from support import LTE, WIFI, assert_agrees, plain, qam

LTE10 = so.Numerology.preset("lte-10")
SYMBOLS = qam(LTE10, 280)
SAMPLES = plain(SYMBOLS, LTE10) / 77


def integers(content, dtype):
    return np.frombuffer(content, dtype).reshape(-1, 2) @ [1, 1j]


def test_an_eight_bit_file_for_a_hackrf(command, tmp_path):
    SAMPLES.tofile("in.cf32")
    output = command("smooth in.cf32 out.cs8 --preset lte-10 --max-evm -30")
    assert "below full scale" in output.out
    assert not output.err
    result = integers((tmp_path / "out.cs8").read_bytes(), "i1")
    assert reference.leakage_db(result, 1024, 333.3) > 63
    assert reference.evm_db(result, SYMBOLS, LTE10, 0) < -30
    expected = so.condition(so.smooth(SAMPLES, LTE10, so.Optimal()), LTE10, 8)
    assert np.array_equal(result, np.round(127 * expected))


def test_twelve_bits_behind_sixteen(command, tmp_path):
    SAMPLES.tofile("in.cf32")
    command("smooth in.cf32 out.sc16 --max-evm -35 --bits 12 --window-evm -45")
    result = integers((tmp_path / "out.sc16").read_bytes(), "i2") / 16
    assert np.array_equal(result, np.round(result))
    assert reference.leakage_db(result, 1024, 333.3) > 80
    assert max(reference.evm_db(result, SYMBOLS, LTE10, early) for early in (3, 69)) < -34.5


def test_a_pipe_gives_what_a_file_does():
    command = "smoothofdm smooth - - --preset lte-10 --format cf32 --out-format cs8 --max-evm -30"
    done = subprocess.run(command.split(), input=SAMPLES.tobytes(), capture_output=True, check=True)
    assert b"below full scale" in done.stderr
    expected = so.condition(so.smooth(SAMPLES, LTE10, so.Optimal()), LTE10, 8)
    assert np.array_equal(integers(done.stdout, "i1"), np.round(127 * expected))


def test_packets_with_gaps_and_a_window_need_no_flags(command):
    rng = np.random.default_rng(0)
    packets = [so.modulate(qam(WIFI, 20, i), WIFI, so.RaisedCosine(2), True) for i in range(30)]
    samples = np.concatenate([np.pad(packet, (0, rng.integers(9, 900))) for packet in packets])
    samples.tofile("in.cf32")
    output = command("smooth in.cf32 out.cf32")
    assert "taking it as wifi" in output.err
    assert "own window" in output.err
    assert "600 symbols from sample 0" in output.out
    assert np.array_equal(np.fromfile("out.cf32", "c8"), so.smooth(samples, WIFI, so.Optimal()))


def test_a_two_sided_loop_is_smooth_at_both_ends(command):
    symbols = qam(LTE, 14)
    plain(symbols, LTE).tofile("in.cf32")
    command("smooth in.cf32 out.cf32 --preset lte-1.4 --scheme two-sided --loop")
    thrice = reference.transmit(np.tile(symbols, (3, 1)), LTE, so.TwoSided())
    assert_agrees(np.fromfile("out.cf32", "c8"), thrice[LTE.span(14) : LTE.span(28)])


@pytest.mark.parametrize("width", [12, 36])
def test_the_skirts_of_a_narrow_grant_are_no_undeclared_carriers(width, command):
    uplink = so.Numerology.preset("lte-5-ul")
    plain(qam(uplink, 70) * (np.arange(300) < width), uplink).tofile("in.cf32")
    assert "70 symbols" in command("smooth in.cf32 out.cf32 --preset lte-5-ul").out
    refusal = command("smooth in.cf32 out.cf32 --preset lte-5-ul --carriers -148..149", status=2)
    assert "outside the declared set (-150, -149)" in refusal.err


@pytest.mark.parametrize("redirection", ["| cat > out", "> out"])
def test_any_name_for_standard_output_carries_only_samples(redirection, command, tmp_path):
    SAMPLES[:30720].tofile("in.cf32")
    line = f"smoothofdm smooth in.cf32 /dev/stdout --preset lte-10 {redirection}"
    done = subprocess.run(line, shell=True, capture_output=True, check=True)
    assert b"28 symbols" in done.stderr
    assert (tmp_path / "out").read_bytes() == so.smooth(
        SAMPLES[:30720], LTE10, so.Optimal()
    ).tobytes()


@pytest.mark.parametrize(
    "flags",
    [
        "--mask m.cs8",
        "--scheme Optimal(mask='m.cs8')",
        "--scheme plain --mask ./m.cs8 --max-evm -30",
    ],
)
def test_the_mask_is_never_overwritten(flags, command, tmp_path):
    SAMPLES[:30720].tofile("in.cf32")
    mask, text = tmp_path / "m.cs8", "offset_mhz,db\n4.6,0\n5.2,-30\n"
    mask.write_text(text)
    refusal = command(f"smooth in.cf32 m.cs8 --preset lte-10 {flags}", status=2)
    assert "overwrite the mask" in refusal.err
    assert mask.read_text() == text


def test_an_input_whose_own_noise_hides_the_shaping_is_told(command, tmp_path):
    np.rint(SAMPLES.view(np.float32) * 100).clip(-127, 127).astype("i1").tofile("in.cs8")
    (line,) = command("smooth in.cs8 out.cs8 --preset lte-10 --max-evm -30").err.splitlines()
    told = float(line.split("warning: the leakage is ")[1].split()[0])
    result = integers((tmp_path / "out.cs8").read_bytes(), "i1")
    assert told == pytest.approx(reference.leakage_db(result, 1024, 333.3), abs=0.3)


def test_the_shaped_noise_is_not_cut_off_where_a_loop_wraps(command, tmp_path):
    dvbt = so.Numerology.preset("dvbt-2k")
    plain(qam(dvbt, 68), dvbt).tofile("in.cf32")
    command("smooth in.cf32 out.cs8 --preset dvbt-2k --length 32 --edge 896 --max-evm -30 --loop")
    result = integers((tmp_path / "out.cs8").read_bytes(), "i1")
    assert reference.leakage_db(np.tile(result, 3), 2048, 896) > 102


def test_a_scheme_that_sets_a_low_floor_is_told_without_a_warning(command):
    plain(qam(WIFI, 400), WIFI).tofile("in.cf32")
    told = command("smooth in.cf32 out.cs8 --preset wifi --max-evm -30").err
    assert "before the conditioner" in told
    assert "warning" not in told


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-evm -30 --gain 3", "--gain does not go"),
        ("--bits 8", "--bits goes with"),
        ("--max-evm -30 --bits 12", "its samples have 8"),
        ("--max-evm -60", "best"),
        ("--max-evm nan", "max_evm_db"),
        ("--scheme optimal --window-evm -40", "TwoSided"),
        ("--offset 0.5", "declare offset=0"),
        ("--gain -70", "--gain"),
    ],
)
def test_what_will_not_do_is_one_line_and_no_file(flags, cause, command, tmp_path):
    SAMPLES.tofile("in.cf32")
    (line,) = command(f"smooth in.cf32 out.cs8 --preset lte-10 {flags}", status=2).err.splitlines()
    assert cause in line
    assert [path.name for path in tmp_path.iterdir()] == ["in.cf32"]
