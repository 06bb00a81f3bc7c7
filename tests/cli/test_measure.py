"""measure: a pass means a pass, on recordings as receivers make them."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import reference
import support
from gnuradio import smoothofdm as so
from receiver_model import capture
from scipy import signal
from support import ROOT, qam


@cache
def ofdm(preset, scheme=None, oversample=1, length=200_000):
    numerology = so.Numerology.preset(preset, oversample)
    symbols = qam(numerology, max(length // numerology.fft_len, 12))
    transmit = reference.transmit if numerology.offset else so.modulate
    samples = transmit(symbols, numerology, scheme or so.Plain())
    return samples / np.float32(6 * np.std(samples))


def noise(count, decibels=0):
    """Relative to the power of `ofdm`."""
    pairs = np.random.default_rng(1).normal(size=(count, 2))
    return pairs @ [1, 1j] * 10 ** (decibels / 20) / 6 / 2**0.5


def shifted(samples, cycles):
    return samples * np.exp(2j * np.pi * cycles * np.arange(len(samples)))


def save(samples, name="in.cf32", rate=None):
    samples.astype("c8").tofile(name.replace("sigmf-meta", "sigmf-data"))
    if rate:
        about = {"core:datatype": "cf32_le", "core:sample_rate": rate}
        Path(name).write_text(json.dumps({"global": about}))
    return name


@pytest.fixture
def measure(command):
    def measure(samples, flags, status=0, rate=None):
        name = save(samples, "in.sigmf-meta" if rate else "in.cf32", rate)
        output = command(f"measure {name} {flags} --json", status)
        if status == 2:
            (line,) = output.err.splitlines()
            return line
        return json.loads(output.out)

    return measure


def same(found, wanted, keys, within=0.2):
    keys = keys.split()
    assert [found[key] for key in keys] == pytest.approx([wanted[key] for key in keys], abs=within)


def test_it_compares_files_and_gates_on_a_mask(command):
    files = ofdm("lte-1.4"), ofdm("lte-1.4", so.Optimal(8, 47))
    save(files[0]), np.save("out.npy", files[1])
    both = "measure in.cf32 out.npy --preset lte-1.4 --edge 47 --mask lte"
    rows = json.loads(command(f"{both} --json --plot both.png", status=1).out)
    for row, samples in zip(rows, files, strict=True):
        assert row["leakage_db"] == pytest.approx(reference.leakage_db(samples, 128, 47), abs=0.4)
        assert 9 < row["papr_db"] < 10.5
        assert row["power_db"] == pytest.approx(-15.56, abs=0.05)
    assert [row["passed"] for row in rows] == [False, True]
    assert Path("both.png").stat().st_size > 10_000
    assert "missed by in.cf32\n" in command(both, status=1).out


@pytest.mark.parametrize("filtered", [False, True])
@pytest.mark.parametrize("aclr", [43, 48])
def test_the_unseen_part_stays_at_the_last_trusted_level(aclr, filtered, measure):
    samples = ofdm("lte-10", so.Optimal())
    samples = samples + noise(len(samples), 10 * np.log10(1024 / 600) - aclr)
    if filtered:
        samples = np.convolve(samples, signal.firwin(101, 0.86, window=("kaiser", 8)))
    found = measure(samples, "--preset lte-10 --mask lte", status=int(aclr < 45))
    assert [found["aclr_lower_db"], found["aclr_upper_db"]] == pytest.approx([aclr] * 2, abs=0.4)
    assert found["estimated"] and found["floor_limited"]
    assert found["seen"] == pytest.approx((0.5 * 15.36 - 5.4925) / 9.015, abs=0.002)
    assert found["rate_needed"] == pytest.approx(14.5075e6 / 0.4, rel=3e-3)
    assert not measure(samples, "--preset lte-10 --mask lte --strict", status=1)["passed"]


def test_the_rate_that_it_names_shows_it_all(measure, command):
    samples = ofdm("lte-5", so.Optimal(), 4)
    assert "estimate" in command(f"measure {save(samples[::4])} --preset lte-5 --mask lte").out
    needed = measure(samples[::4], "--preset lte-5 --mask lte")["rate_needed"]
    for rate, status in (needed, 0), (needed - 2e5, 1):
        resampled = signal.resample_poly(samples, round(rate / 1e4), 3072, window=("kaiser", 12))
        found = measure(resampled, "--preset lte-5 --mask lte --strict", status, rate)
        assert found["estimated"] == status


def test_a_spur_in_the_outer_fifth_or_the_second_channel_is_a_miss(measure):
    for factor, carrier, key in (1, 480, "aclr_upper_db"), (4, -1300, "aclr2_lower_db"):
        samples = ofdm("lte-10", so.Optimal(), factor)
        spur = shifted(np.full(len(samples), 0.01 / 6), carrier / 1024 / factor)
        flags = f"--preset lte-10 --oversample {factor} --mask lte"
        found = measure(samples + spur, flags, status=1)
        assert found[key] <= 40.1
    assert found[key] == pytest.approx(40, abs=0.1)
    assert min(found["aclr_lower_db"], found["aclr2_upper_db"]) > 60


@pytest.mark.parametrize(("name", "rate"), [("wifi", 75e6), ("dvbt-2k", 30e6)])
def test_with_nothing_in_view_there_is_no_figure(name, rate, measure):
    flags = f"--preset {name} --mask {name.partition('-')[0]}"
    found = measure(ofdm(name, so.Optimal()), flags, status=1)
    assert found["margin_db"] is found["aclr_lower_db"] is found["aclr_upper_db"] is None
    assert (found["passed"], found["rate_needed"]) == (False, rate)
    assert found["seen"] < 0.1


def test_the_wifi_mask_is_read_in_100_khz_against_the_highest_density(measure):
    for name, spacing in ("wifi", 312.5e3), ("wifi-ax-20", 78.125e3):
        samples = ofdm(name, so.Optimal(), 4, 800_000)
        tilted = np.convolve(samples, [1, 0, 0.7j])
        spur = shifted(np.full(len(tilted), 0.01 / 6), 31 / 80)
        _, density = signal.welch(tilted, 80e6, nperseg=1200, return_onesided=False, detrend=False)
        expected = -40 - 10 * np.log10(abs(spur[0]) ** 2 / 100e3 / density.max())
        found = measure(tilted + spur, f"--preset {name} --oversample 4 --mask 802.11G", status=1)
        assert found["margin_db"] == pytest.approx(expected, abs=0.35), spacing


def test_the_dvbt_mask_is_read_in_4_khz_against_the_total_power(measure):
    samples = ofdm("dvbt-8k", so.Optimal(512), 4)
    spur = shifted(np.full(len(samples), 10 ** (-80 / 20) / 6), 6e6 / (256e6 / 7))
    found = measure(samples + spur, "--preset dvbt-8k --oversample 4 --mask dvbt", status=1)
    assert found["margin_db"] == pytest.approx(-85 + 80, abs=0.2)


@pytest.mark.parametrize("rate", [12e6, 20e6, 23.04e6, 25e6, 61.44e6])
def test_a_recording_at_any_rate(rate, measure):
    fast = ofdm("lte-10", so.RaisedCosine(40), 4, 400_000)
    samples = signal.resample_poly(fast, round(rate / 1e4), 6144, window=("kaiser", 9))
    found = measure(samples, "--preset lte-10", rate=rate)
    wanted = reference.leakage_db(samples, rate / 15e3, 1000 / 3)
    assert found["leakage_db"] == pytest.approx(wanted, abs=0.4)
    assert "center_hz" not in found
    assert measure(samples, f"--preset LTE-10 --sample-rate {rate / 1e6}MHz") | {"file": ""} == (
        found | {"file": ""}
    )
    parts = "--fft-len 1024 --cp-len 80,6*72 --carriers -300..-1,1..300 --channel-width 10M"
    same(measure(samples, f"{parts} --spacing 15k", rate=rate), found, "leakage_db", 0.01)


def test_the_sample_rate_may_still_be_a_slower_clock(measure):
    samples = ofdm("wifi", oversample=2)
    usual = measure(samples, "--preset wifi --oversample 2")
    half = measure(samples, "--preset wifi --oversample 2 --sample-rate 10M --channel-width 10M")
    same(half, usual, "leakage_db aclr_upper_db", 0.01)
    same(measure(samples, "--preset gr-ofdm --oversample 2", rate=7e5), usual, "leakage_db", 0.01)


@pytest.mark.parametrize(
    ("flags", "rate", "cause"),
    [
        ("--oversample 4", 200e6, "200 MS/s, and the flags say 80 MS/s"),
        ("--sample-rate 20M", 80e6, "80 MS/s, and the flags say 20 MS/s"),
        ("", 200e6, "not this numerology"),
        ("", 10e6, "cannot hold"),
        ("", 1e15, "above the limit"),
        ("--center 2.4G", 80e6, "not the tuning"),
    ],
)
def test_a_rate_that_cannot_be(flags, rate, cause, measure):
    assert cause in measure(ofdm("wifi", oversample=4), f"--preset wifi {flags}", 2, rate)


@pytest.mark.parametrize("preset", ["wifi --oversample 4", "lte-10"])
def test_a_tone_or_noise_is_refused(preset, measure):
    numerology = so.Numerology.preset(preset.split()[0], 4 if " " in preset else 1)
    hiss, tone = noise(120_000), shifted(np.full(120_000, 0.3), 0.008)
    shaped = np.convolve(hiss, signal.firwin(301, 2 * numerology.reach / numerology.fft_len))
    single = signal.resample_poly(np.sign(hiss.view(float)).view(complex), 2, 1)
    for samples in hiss, shaped, single, tone + hiss / 1e3, tone / 3 + hiss, tone + tone.conj():
        assert "not this numerology" in measure(samples, f"--preset {preset}", status=2)
    assert "silent but for a DC offset" in measure(0 * hiss + 0.5, f"--preset {preset}", status=2)


@pytest.mark.parametrize("floor", [-300, -25])
@pytest.mark.parametrize(("preset", "burst"), [("lte-10", 15_360), ("wifi", 400)])
def test_gaps_do_not_count(preset, burst, floor, measure):
    samples = ofdm(preset)[: 12 * 15_360 // burst * burst]
    gapped = np.pad(samples.reshape(-1, burst), ((0, 0), (4 * burst, 0))).ravel()
    found = measure(gapped + noise(len(gapped), floor), f"--preset {preset}")
    same(found, measure(samples, f"--preset {preset}"), "papr_db power_db", 0.15)


@pytest.mark.parametrize("spike", [0, 0.3 - 0.1j])
@pytest.mark.parametrize("hertz", [0, 3e3, -1e6, 4.7e6])
def test_a_receiver_with_an_lo_offset_and_a_dc_spike(hertz, spike, measure):
    samples, flags = ofdm("lte-5", so.Optimal(48), 4), "--preset lte-5 --oversample 4 --mask lte"
    wanted, received = measure(samples, flags), shifted(samples, hertz / 30.72e6) + spike
    for found in measure(received, flags), measure(received, f"{flags} --center {hertz}"):
        same(found, wanted, "leakage_db aclr_lower_db aclr_upper_db papr_db power_db", 0.4)
        assert found.get("center_hz", 0) == pytest.approx(hertz, abs=600)
        assert found.get("dc_offset_db") == (pytest.approx(5.56, abs=0.05) if spike else None)


@pytest.mark.parametrize("preset", ["wifi", "lte-5"])
def test_the_centre_is_found_through_an_echo(preset, measure):
    samples = np.convolve(ofdm(preset), [1, 0, 0.4j, 0, 0, 0.2])
    for centre in 2.3, -1.8:
        received = shifted(samples, centre / so.Numerology.preset(preset).fft_len)
        found = measure(received + noise(len(samples), -22), f"--preset {preset}")
        assert found["center_carriers"] == pytest.approx(centre, abs=0.05)


def test_a_declared_offset_moves_the_mask(measure):
    samples, flags = ofdm("wifi", so.Optimal(32), 8), "--preset wifi --oversample 8 --mask wifi"
    found = measure(shifted(samples, 40.3 / 512), f"{flags} --offset 40.3")
    same(found, measure(samples, flags), "leakage_db aclr_lower_db aclr_upper_db margin_db")
    assert "center_hz" not in found


def test_a_strong_spur_is_not_taken_for_the_centre(measure):
    samples = ofdm("lte-10")
    spur = shifted(np.full(len(samples), 0.3 / 6), 400 / 1024)
    assert "center_hz" not in measure(samples + spur, "--preset lte-10")


def test_part_of_a_cell_is_not_off_centre(measure):
    lte = so.Numerology.preset("lte-10-ul")
    symbols = qam(lte, 200) * (np.arange(600) >= 540)
    assert "center_hz" not in measure(support.plain(symbols, lte), "--preset lte-10-ul")


def test_rounding_is_a_noise_floor_in_bursts_too(measure):
    samples = np.pad(ofdm("lte-10", so.Optimal()), (0, 300_000))
    assert not measure(samples, "--preset lte-10")["floor_limited"]
    assert measure(np.round(samples * 128) / 128, "--preset lte-10")["floor_limited"]


@pytest.mark.parametrize("preset", ["lte-5", "lte-5-ul", "wifi"])
def test_the_evm_is_at_the_worst_timing(preset, measure):
    numerology, length = so.Numerology.preset(preset), 200_000
    plain, smooth = ofdm(preset), ofdm(preset, so.Optimal())
    sent = qam(numerology, length // numerology.fft_len)
    ends = numerology.span(np.arange(1, len(sent) + 1))[:, None]

    def evm(early):
        times = np.arange(-numerology.fft_len, 0) - early
        waves = np.exp(2j * np.pi * np.outer(times, numerology.frequencies) / numerology.fft_len)
        received = smooth[ends + times] @ waves.conj()
        received *= np.vdot(sent, sent) / np.vdot(sent, received)
        return 10 * np.log10(np.mean(abs(received - sent) ** 2) / np.mean(abs(sent) ** 2))

    def gapped(samples):
        return np.insert(samples, 40 * numerology.period, np.zeros(777))[123:]

    save(gapped(plain), "reference.cf32")
    flags = f"--preset {preset} --reference reference.cf32"
    found = measure(np.r_[np.zeros(500), gapped(smooth) * 0.3j], flags)
    assert found["evm_timing"] == numerology.timings[-1]
    assert found["evm_db"] == pytest.approx(evm(numerology.timings[-1]), abs=0.2)
    assert found["evm_body_db"] < -110
    assert measure(gapped(plain), flags)["evm_db"] < -110
    received = measure(shifted(gapped(smooth)[300:], 3.21 / numerology.fft_len) + 0.1, flags)
    same(received, found, "evm_db")
    assert "reference's signal" in measure(plain[::-1].conj(), flags, status=2)


def test_without_a_numerology_it_identifies_one(command):
    save(ofdm("lte-5")[999:] + 0.1), save(ofdm("lte-5", so.schemes.TwoSided()), "out.cf32")
    found = command("measure in.cf32 out.cf32 --json")
    assert found.out == command("measure in.cf32 out.cf32 --json --preset lte-5").out
    assert "FFT length 512" in found.err
    assert "lte-5" in found.err
    assert "no OFDM" in command(f"measure {save(noise(50_000))}", status=2).err


@pytest.mark.parametrize("flags", ["", "--preset lte-1.4 --oversample 4"])
def test_another_signal_before_it_is_left_out(flags, measure):
    samples = ofdm("lte-1.4", so.Optimal(), 4, 60_000)
    samples = shifted(samples, 1.3 / 512) + noise(len(samples), -50)
    before = shifted(np.exp(0.3j * np.cumsum(noise(30_000, 10).real)) / 6, 0.2)
    wanted = measure(samples, f"{flags} --mask lte")
    found = measure(np.r_[before, samples], f"{flags} --mask lte")
    same(found, wanted, "aclr_lower_db aclr_upper_db power_db center_carriers", 0.3)
    assert f"before {found['start']} were left out" in found["notes"][0]
    assert not measure(np.r_[before, samples], f"{flags} --mask lte --strict", status=1)["passed"]


@pytest.mark.parametrize(("name", "snr_db"), [("lte-5", 10), ("lte-3-ul", 0), ("lte-1.4", 5)])
def test_a_capture_gets_its_aclr_and_mask(name, snr_db, measure):
    sent = capture(name, snr_db, 1, 140)
    for flags in "", f"--preset {name}":
        found = measure(sent.samples, f"{flags} --mask lte", status=1)
        assert found["center_carriers"] == pytest.approx(sent.frequency_error, abs=0.05)
        assert found["margin_db"] <= min(found["aclr_lower_db"], found["aclr_upper_db"]) - 44.9


def test_a_doubt_is_in_the_json(measure):
    numerology = so.Numerology(580, [157] + 6 * [143], range(-140, 140))
    samples = support.plain(qam(numerology, 50), numerology)
    found = measure(samples / (6 * samples.std()) + noise(len(samples), -10), "")
    assert found["sure"] is False
    assert found["doubt"] in found["notes"][0]


def test_a_reference_is_no_better_than_its_own_filter_and_noise(measure):
    samples = ofdm("wifi", length=20_000)
    filtered = signal.fftconvolve(samples, signal.firwin(15, 0.85), "same") + 0.02
    filtered += noise(len(samples), -35)
    flags = f"--preset wifi --reference {save(filtered, 'filtered.cf32')}"
    assert measure(filtered, flags)["evm_db"] < -110
    found = measure(filtered + noise(len(samples), -30)[::-1], flags)
    assert found["evm_db"] == pytest.approx(-30.5, abs=1)
    assert "sets a floor" in found["notes"][-1]

    flags = f"--preset wifi --reference {save(samples + noise(len(samples), -35), 'noisy.cf32')}"
    assert measure(samples, flags)["evm_floor_db"] == pytest.approx(-35.9, abs=0.7)


def test_a_delay_by_part_of_a_sample_is_no_error(measure):
    samples = ofdm("lte-5", oversample=2, length=50_000)
    late = np.convolve(samples, np.sinc(np.arange(-8, 9) - 0.4) * np.kaiser(17, 6), "same")
    flags = f"--preset lte-5 --oversample 2 --reference {save(samples, 'sent.cf32')}"
    assert measure(late, flags)["evm_db"] < -38


@pytest.mark.parametrize(("rate", "flags"), [(1e6, ""), (3.84e6, ""), (1e6, "--oversample 1")])
def test_a_rate_that_is_only_nominal(rate, flags, command):
    samples = ofdm("lte-1.4", length=20_000)
    command(f"smooth {save(samples)} wanted.cf32 --preset lte-1.4")
    name = save(samples, "in.sigmf-meta", rate)
    assert "as nominal" in command(f"smooth {name} out.cf32 --preset lte-1.4 {flags}").err
    assert Path("out.cf32").read_bytes() == Path("wanted.cf32").read_bytes()
    assert "as nominal" in command(f"measure {name} --preset lte-1.4").err


def test_standard_input(command):
    samples = np.r_[np.zeros(600_000), ofdm("lte-5")]
    wanted = json.loads(command(f"measure {save(samples)} --json").out)
    with open("in.cf32") as file:
        piped = support.smoothofdm("measure", "-", "--format", "cf32", "--json", stdin=file)
    assert json.loads(piped.stdout) == wanted | {"file": "-"}


@pytest.mark.parametrize(
    "plot", ["a.raw", "a", "taken.png", "b.png", "link.png", "new.raw", "no/a.png"]
)
def test_a_plot_replaces_nothing_but_a_plot(plot, command, tmp_path):
    for name in "a.raw", "a", "taken.png", "b.png":
        save(ofdm("wifi"), name)
    Path("link.png").symlink_to("a.raw")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    line = f"measure --preset wifi --format cf32 --plot {plot} b.png"
    assert plot in command(line, status=2).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_plot_is_whole_and_has_the_names_as_they_are(command, monkeypatch, tmp_path):
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "svg.fonttype", "none")
    names = "a_$1_$2.cf32", "_b.cf32", "$^$.cf32"
    line = (
        f"measure {' '.join(save(ofdm('wifi'), name) for name in names)} --preset wifi --plot p.SVG"
    )
    command(line), command(line)
    picture = Path("p.SVG").read_text()
    assert all(f">{name}<" in picture for name in names)

    def fail(canvas, file, **_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    assert "p.SVG: No space" in command(line, status=2).err
    assert Path("p.SVG").read_text() == picture
    assert len(list(tmp_path.iterdir())) == 4


def test_the_version_is_the_projects(command):
    version = re.search(r"project\(\S+ VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert command("--version").out == f"smoothofdm {version}\n"
