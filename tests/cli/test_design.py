"""The design command, judged by the samples of what it prints."""

import json

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from support import PAPER, qam

LTE = so.Numerology.preset("lte-5")


@pytest.fixture
def design(command):
    return lambda line, status=0: json.loads(command(f"design {line} --json", status).out)


def leakage(numerology, scheme, edge):
    samples = so.modulate(qam(numerology, 2000), numerology, scheme)
    return reference.leakage_db(samples, numerology.fft_len, edge)


def test_it_finds_the_shortest_transition(design, tmp_path):
    found = design("--preset=paper --edge=156 --leakage=60 --plot d.png")
    lengths = {row["scheme"]: row["length"] for row in found["schemes"]}
    assert found["length"] == lengths["optimal"] <= 32
    assert 68 <= lengths["raised-cosine"] <= 72
    assert lengths["plain"] is None
    assert found["prefix_left_us"] == pytest.approx((144 - found["length"]) / 30.72, abs=1e-3)
    assert found["recommended"]["expression"] == found["expression"]
    assert not found["breaks_256qam"]
    assert (tmp_path / "d.png").read_bytes().startswith(b"\x89PNG")

    scheme = eval(found["expression"], {})
    assert scheme == so.requested_scheme(found["expression"])
    assert (
        leakage(PAPER, scheme, 156) > 60 > leakage(PAPER, so.Optimal(scheme.length - 1, 156), 156)
    )


def test_each_printed_form_runs_after_its_import(command):
    text = command("design --preset lte-5 --aclr 70").out
    *_, script_advice, script, grc_advice, grc = filter(None, text.splitlines())
    schemes = []
    for advice, expression in ((script_advice, script), (grc_advice, grc)):
        names = {}
        exec(advice.split('"')[1], names)
        schemes.append(eval(expression.strip(), names))
    assert schemes[0] == schemes[1]
    assert leakage(LTE, schemes[0], (183, 256)) > 70
    assert "256-QAM" in text
    assert "estimated" in text


def test_a_bound_on_the_evm_brings_in_the_two_sided_scheme(design):
    found = design("--preset lte-5 --leakage 90 --window-evm -35")
    assert (found["scheme"], found["met"], found["within_window_evm"]) == ("optimal", True, False)
    assert found["breaks_256qam"]
    assert found["recommended"]["scheme"] == "two-sided"

    scheme, symbols = so.requested_scheme(found["recommended"]["expression"]), qam(LTE, 2000)
    samples = reference.transmit(symbols, LTE, scheme)
    worst = max(reference.evm_db(samples, symbols, LTE, early) for early in LTE.timings[::4])
    assert worst == pytest.approx(found["recommended"]["window_evm_db"], abs=0.3)
    assert worst <= -35
    assert reference.leakage_db(samples, 512, 166.7) > 90


def test_nothing_is_recommended_if_nothing_meets_the_bound(design):
    found = design("--preset wifi --leakage 60 --window-evm -70", status=1)
    assert found["met"]
    assert found["recommended"] is None


def test_an_unreachable_target_says_what_is_reachable(command):
    text = command("design --preset wifi --leakage 150", status=1).out
    assert "reachable within the prefix is 12" in text


def test_it_promises_no_more_than_a_converter_leaves(design):
    found = design("--preset lte-5 --leakage 90 --bits 8", status=1)
    scheme = eval(found["expression"])
    samples = so.modulate(qam(LTE, 2000), LTE, scheme)
    rounded = np.round(samples * (127 * 10 ** (-12 / 20) / np.std(samples)))
    assert reference.leakage_db(rounded, 512, 166.7) == pytest.approx(found["achieved_db"], abs=0.5)
    assert found["achieved_db"] > found["ceiling_db"] - 0.5
    assert scheme.length <= 6


def test_the_conditioner_is_predicted_and_its_error_added(design):
    found = design("--preset lte-5 --leakage 60 --bits 8 --max-evm -30")
    samples = so.modulate(qam(LTE, 2000), LTE, eval(found["expression"]))
    conditioned = so.condition(samples, LTE, 8, -30)
    assert reference.leakage_db(conditioned, 512, 166.7) == pytest.approx(
        found["achieved_db"], abs=1
    )
    total = 10 * np.log10(10 ** (found["window_evm_db"] / 10) + 1e-3)
    assert found["total_evm_db"] == pytest.approx(total, abs=0.11)


@pytest.mark.parametrize(("flag", "p", "am_pm"), [("--backoff 10", 3, 0), ("--amplifier", 2, 0.4)])
def test_an_amplifier_is_predicted(flag, p, am_pm, design):
    found = design(f"--preset lte-1.4 --leakage 60 {flag}", status=1)
    fast = so.Numerology.preset("lte-1.4", 4)
    samples = so.modulate(qam(fast, 3000), fast, so.TwoSided(36, max_evm_db=-30))
    samples *= 10 ** (-10 / 20) / np.std(samples)
    drive = abs(samples) ** 2
    amplified = samples / (1 + drive**p) ** (0.5 / p) * np.exp(1j * am_pm * drive / (1 + drive))
    assert reference.leakage_db(amplified, 512, 46.7) == pytest.approx(found["ceiling_db"], abs=1)


def test_a_mask_file_serves_from_any_folder(design, tmp_path, monkeypatch):
    (tmp_path / "mask.csv").write_text("MHz,dB\n9,0\n11,-20\n20,-28\n30,-40\n")
    parts = "--fft-len 64 --cp-len 16 --carriers -26..-1,1..26 --sample-rate 20e6 --oversample 4"
    own = design(f"{parts} --mask mask.csv")
    built_in = design("--preset wifi --oversample 4 --mask wifi --strict")
    monkeypatch.chdir("/")
    scheme = eval(own["expression"])
    assert scheme.mask.points == so.load_mask("wifi").points
    assert scheme.length == built_in["length"]
    assert min(own["achieved_db"], built_in["achieved_db"]) >= 0
    assert not built_in["estimated"]


def test_a_pass_on_an_estimate_says_so_and_strict_makes_it_a_miss(design):
    found = design("--preset wifi --oversample 2 --mask wifi")
    assert found["met"]
    assert found["estimated"]
    assert found["rate_needed"] == 75e6
    lengths = {row["scheme"]: row["length"] for row in found["schemes"]}
    assert found["length"] <= lengths["raised-cosine"]

    strict = design("--preset wifi --oversample 2 --mask wifi --strict", status=1)
    assert (strict["met"], strict["recommended"]) == (False, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--preset lte --leakage 60", "no preset"),
        ("--fft-len 64 --leakage 60", "--carriers"),
        ("--preset wifi --carriers 1-26 --leakage 60", "write it like"),
        ("--preset wifi --aclr 45", "oversample"),
        ("--preset wifi --mask wifi", "75 MS/s"),
        ("--preset wifi --edge 20 --leakage 60", "touches a carrier"),
        ("--preset wifi --leakage nan", "--leakage"),
        ("--preset wifi --cp-len 0 --leakage 60", "no prefix"),
        ("--preset wifi --mask nowhere.csv", "no mask"),
        ("--preset wifi --leakage 40 --plot /nowhere/plot.png", "/nowhere/plot.png"),
        ("--preset wifi --leakage 40 --window-evm 35", "below 0"),
        ("--preset wifi --leakage 40 --backoff nan", "--backoff"),
        ("--preset wifi --leakage 40 --bits 1", "bits"),
        ("--preset wifi --leakage 40 --bits 8 --max-evm -60", "best"),
    ],
)
def test_it_names_what_is_wrong(arguments, cause, command):
    (line,) = command(f"design {arguments}", status=2).err.splitlines()
    assert cause in line
