"""Every example, compiled by grcc and run as shipped. The radios are virtual."""

import signal
import subprocess
from itertools import combinations

import numpy as np
import pytest
import reference
import sigmf
import virtual_bench as bench
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import Polynomial
from PIL import ImageGrab
from reference_radios import leakage_db
from support import qam, wait_until
from virtual_bench import air, leakages

RADIO = so.Numerology(512, 64, (range(-64, 0), range(1, 65)))
CANVAS = 1640, 750  # what GRC's panels leave of a 1920 x 1080 screen
pytestmark = pytest.mark.xdist_group("examples")


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    with bench.environment(tmp_path_factory.mktemp("bench")) as variables:
        yield variables


@pytest.fixture(scope="module")
def compiled(environment, tmp_path_factory):
    return bench.compile_flowgraphs(
        bench.EXAMPLES, tmp_path_factory.mktemp("compiled"), environment
    )


@pytest.fixture(scope="module")
def released(environment, tmp_path_factory):
    return {
        number: bench.compile_flowgraphs(paths, tmp_path_factory.mktemp("release"), environment)
        for number, paths in bench.RELEASES.items()
    }


@pytest.fixture
def play(environment, compiled, tmp_path):
    return lambda example, scenario, *options: bench.play(
        compiled / f"{example}.py", scenario, options, tmp_path, environment
    )


def settings(folder):
    lines = [line.split() for line in (folder / "radio.log").read_text().splitlines()]
    return [(name, float(value)) for name, value in lines]


def test_every_canvas_reads_from_left_to_right_on_one_screen(environment, compiled, tmp_path):
    canvases = bench.canvases(bench.EXAMPLES, tmp_path, environment)
    assert len(canvases) == len(bench.EXAMPLES)
    for name, canvas in canvases.items():
        assert not canvas["errors"], name
        assert all(source[0] < sink[0] for source, sink in canvas["wires"]), name
        boxes = {
            block: np.reshape(shape["box"], (2, 2)) for block, shape in canvas["blocks"].items()
        }
        assert all((box >= 0).all() and (box <= CANVAS).all() for box in boxes.values()), name
        for (one, a), (other, b) in combinations(boxes.items(), 2):
            assert (a[1] <= b[0]).any() or (b[1] <= a[0]).any(), (name, one, other)


def test_each_control_of_the_live_demo_moves_its_figures(play):
    shown = play("live_demo", "demo")
    dbc = {
        step: [float(text.removesuffix(" dBc")) for text in figures["texts"][:3]]
        for step, figures in shown.items()
    }
    paper = so.Numerology.preset("paper")
    rolloff = -so.analysis.exact_spectrum(paper, so.RaisedCosine(72)).leakage(156)
    assert dbc["Optimal"] == pytest.approx([-30.7, rolloff, -100.1], abs=2)
    assert dbc["NC"][2] == pytest.approx(-60.5, abs=2)
    assert shown["Optimal"]["texts"][3] == "none"
    assert float(shown["NC"]["texts"][3].removesuffix(" dB")) == pytest.approx(-15.1, abs=2)
    # Rounding adds 1/6 of a step squared, white, to a signal 12 dB below full scale.
    assert dbc["8 bits"][2] == pytest.approx(12 - 10 * np.log10(6 * 127**2 / 0.848), abs=1)
    assert dbc["conditioned"][2] < dbc["8 bits"][2] - 5
    assert dbc["LTE"][2] < -65 < -43 < dbc["LTE"][1]
    assert all(-33 < shown[step]["evm_db"] < -29 for step in ("conditioned", "LTE"))

    assert shown["NC"]["stale"] == shown["conditioned"]["stale"] == ["leakage", "evm"]
    assert len(shown["8 bits"]["stale"]) == len(shown["LTE"]["stale"]) == 4
    # The order, the length and the window.
    assert shown["NC"]["enabled"] == [True, False, False]
    assert shown["Optimal"]["enabled"] == [False, True, False]


def test_predistortion_lowers_the_demos_shoulders_and_never_freezes_it(play):
    learnt, removed, (worked, _) = play("live_demo", "predistortion", "--opening=lte")
    assert "twice the rate" in learnt["signal"]
    assert learnt["leakage_db"] > removed["leakage_db"] + 25
    assert 31 < removed["leakage_db"] < 36
    assert learnt["evm_db"] < -29.5 < removed["evm_db"] < -25
    assert worked < 0.6


def test_dragging_a_slider_never_freezes_the_demo(play):
    result = play("live_demo", "dragging")
    assert 30 < result["length"] < 42
    assert result["counters"] == [str(result["length"]), "3", "-10"]
    worked, waited = result["longest"]
    assert worked < 0.2
    assert waited < 1.5  # a busy machine adds to this one; waiting for the designs took 20 s


def test_the_demo_command_opens_that_window(environment, tmp_path):
    command = [*bench.without_network(), "smoothofdm", "demo"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **output) as demo:
        search = ["xdotool", "search", "--onlyvisible", "--name", "^Smooth OFDM$"]
        try:
            wait_until(lambda: subprocess.run(search, env=environment).returncode == 0, 90, 0.2)
            # The flowgraph takes the signal over after it shows its window, and before it paints.
            screen = environment["DISPLAY"]
            wait_until(lambda: not ImageGrab.grab(xdisplay=screen).getcolors(16), every=0.2)
        finally:
            demo.send_signal(signal.SIGTERM)
        assert not bench.complaints(demo.communicate(timeout=30)[0])
        assert demo.returncode == 0
    assert not list(tmp_path.iterdir())


def test_the_packets_pass_their_checksums(play):
    assert play("packet_bursts", "link")["leakage_db"] > 60


def test_dvbt_delivers_every_packet(play):
    damaged, figures = play("dvbt_2k", "transport")
    assert damaged == 0
    assert figures["leakage_db"] > 80


def test_dvbt2_is_clean_with_its_p1(play):
    shipped, smoothed = play("dvbt2", "compare")
    assert shipped["leakage_db"] < 50
    assert smoothed["leakage_db"] > 95


def test_usrp_transmit_and_analyzer(play, tmp_path):
    stretches = play("usrp_transmit", "transmit")
    found = leakages(tmp_path, stretches)
    assert found["Plain"] < 30
    assert min(value for label, value in found.items() if label != "Plain") > 48
    assert found["Optimal"] > 66  # 15 dB of back-off would allow 61
    tuned = dict(settings(tmp_path))
    assert (tuned["PGA"], tuned["rate"]) == (0, 10e6)
    assert abs(tuned["RF"] - 2.45e9) > tuned["rate"] / 2
    check_analyzer(play, tmp_path, stretches["Optimal"], found["Optimal"], "usrp")


def test_hackrf_transmit_and_analyzer(play, tmp_path):
    stretch = play("hackrf_transmit", "transmit_steadily")
    leakage = reference.leakage_db(air(tmp_path, stretch), 512, 80)
    assert leakage > 48  # plain rounding allows 39.5
    tuned = dict(settings(tmp_path))
    assert (tuned["VGA"], tuned["AMP"], tuned["rate"], tuned["RF"]) == (0, 0, 10e6, 2.45e9)
    check_analyzer(play, tmp_path, stretch, leakage, "hackrf")
    tuned = dict(settings(tmp_path))
    assert (tuned["LNA"], tuned["VGA"], tuned["AMP"], tuned["bandwidth"]) == (16, 16, 0, 14e6)


def check_analyzer(play, folder, stretch, leakage, radio):
    """Puts that stretch of the air on a loop, faded so that the loop has no click."""
    loop = air(folder, stretch)
    fade = np.sin(np.linspace(0, np.pi / 2, 500)) ** 2
    loop[:500] *= fade
    loop[-500:] *= fade[::-1]
    loop.tofile(folder / "air.cf32")
    for reading in play(f"{radio}_analyzer", "analyse", "--recording=kept"):
        assert reading["leakage_db"] == pytest.approx(leakage, abs=1)
        assert reading["clipped"] < 1e-4
    recording = sigmf.fromfile(folder / "kept.sigmf-meta")
    assert recording.get_global_field("core:sample_rate") == 10e6
    assert reference.leakage_db(recording.read_samples()[-400_000:], 512, 80) > leakage - 1


def test_the_lo_offset_of_a_hackrf_leaves_the_signal_where_it_was(play, tmp_path):
    sent = air(tmp_path, play("hackrf_transmit", "transmit_steadily", "--lo-offset=1.5M"))
    offset = dict(settings(tmp_path))["RF"] - 2.45e9
    assert offset == 1.5e6
    centred = sent * np.exp(2j * np.pi * offset / 10e6 * np.arange(len(sent)))
    assert reference.leakage_db(centred, 512, 80) > 48


@pytest.mark.parametrize(
    ("example", "rate", "edge", "least"),
    [("pluto_transmit", 7.68e6, 2.5e6, 80), ("dvbt_hackrf", 10e6, 4e6, 78)],
)
def test_the_cleaner_feeds_a_soapy_sink(example, rate, edge, least, play, tmp_path):
    assert leakage_db(air(tmp_path, play(example, "transmit_steadily")), rate, edge) > least
    tuned = dict(settings(tmp_path))
    assert (tuned["rate"], tuned["RF"]) == (rate, 2.45e9)
    assert not any(tuned.get(gain) for gain in ("PGA", "VGA", "AMP"))


def test_an_analyzer_that_recorded_nothing_leaves_no_files(play, tmp_path):
    (so.modulate(qam(RADIO, 2000), RADIO, so.Plain()) / 60).tofile(tmp_path / "air.cf32")
    assert not play("usrp_analyzer", "watch")[-1]["floor_limited"]
    assert not list(tmp_path.glob("*.sigmf-*"))


def test_a_usrp_measures_itself_with_a_calibration(play, tmp_path):
    so.Calibration(Polynomial(0.85), 0.85, (-0.126, 0.126), radio="usrp").save(
        tmp_path / "radio.json"
    )
    optimal, plain = play("usrp_loopback", "loop_back", "--calibration=radio.json")
    # The shaped rounding noise comes on top of its level. Without it the peaks reach 1.
    assert 0.84 < abs(air(tmp_path, (0, 500_000))).max() < 0.88
    assert optimal["leakage_db"] > 66
    assert optimal["floor_limited"]
    assert plain["leakage_db"] < 30
    assert not plain["floor_limited"]


def test_usrp_precoders(play, tmp_path):
    found = leakages(tmp_path, play("usrp_precoders", "transmit"))
    assert found["None"] < 30
    assert min(found["NC"], found["NCSP"]) > 54


def test_usrp_bursts_end_with_their_tails(play, tmp_path):
    stretches = play("usrp_bursts", "transmit")
    found = leakages(tmp_path, stretches, 128, 32)
    assert found["Plain"] < 30
    assert found["Optimal"] > 66
    packets = so.Numerology(128, 32, (range(-26, 0), range(1, 27)))
    two_sided = so.analysis.exact_spectrum(packets, so.TwoSided(16, 32)).leakage(32)
    assert found["Two-sided"] == pytest.approx(two_sided, abs=1)
    ends = np.array([value for name, value in settings(tmp_path) if name == "end"])
    for label, added in {"Plain": 0, "NC": 0, "NCSP": 32, "Optimal": 16, "Two-sided": 32}.items():
        start, stop = stretches[label]
        assert set(np.diff(ends[(start < ends) & (ends < stop)])) == {20 * 160 + added}, label


# A scenario, and the least leakage of the flowgraph as releases 1 and 2 shipped it
RELEASED = {
    "live_demo": ("switch", 50, 50),
    "dvbt_2k": ("link", 56, 80),
    "dvbt2": ("watch", None, 95),
    "packet_bursts": ("link", 60, 60),
    "usrp_loopback": ("watch", 58, 66),
    "usrp_analyzer": ("watch", 58, 58),
    "hackrf_analyzer": ("watch", 35, 35),
    "usrp_transmit": ("transmit_briefly", 58, 66),
    "usrp_precoders": ("transmit_briefly", 54, 54),
    "usrp_bursts": ("transmit_briefly", 55, 66),
    "hackrf_transmit": ("transmit_briefly", 38, 48),
}


@pytest.mark.parametrize(
    ("release", "example"),
    [(n, path.stem) for n, paths in bench.RELEASES.items() for path in paths],
)
def test_the_released_flowgraphs_still_run(release, example, released, environment, tmp_path):
    scenario, least = RELEASED[example][0], RELEASED[example][release]
    if "analyzer" in example:
        (so.modulate(qam(RADIO, 6000), RADIO, so.Optimal(32, 80)) / 60).tofile(
            tmp_path / "air.cf32"
        )
    result = bench.play(released[release] / f"{example}.py", scenario, [], tmp_path, environment)
    if scenario == "transmit_briefly":
        shape = (128, 32) if "bursts" in example else (512, 80)
        assert reference.leakage_db(air(tmp_path, (5000, 100_000)), *shape) > least
    else:
        assert (result if scenario == "link" else result[-1])["leakage_db"] > least
