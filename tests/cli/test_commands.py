"""demo, design and reproduce, as a user runs them."""

import json

import numpy as np
import pytest
import reference
import support
from gnuradio import smoothofdm
from support import PAPER, qam


def design(*arguments, **options):
    return json.loads(support.smoothofdm("design", *arguments, "--json", **options).stdout)


def is_png(path):
    return path.read_bytes().startswith(b"\x89PNG")


def test_the_demo_without_a_display(tmp_path):
    lines = support.smoothofdm("demo", cwd=tmp_path).stdout.splitlines()
    rows = {line.split("(")[0]: line.split()[1:] for line in lines if " dB" in line}
    expected = {
        "Plain": 31,
        "NC": 60.6,
        "NCSP": 60.4,
        "LowInterference": 60.4,
        "RaisedCosine": 60.8,
    }
    assert {name: float(rows[name][0]) for name in expected} == pytest.approx(expected, abs=0.6)
    assert [name for name, row in rows.items() if row[-1] != "none"] == ["NC"]
    assert is_png(tmp_path / "smoothofdm-demo.png")


def test_design_finds_the_shortest_transition(tmp_path):
    found = design("--preset=paper", "--edge=156", "--leakage=60", "--plot", tmp_path / "d.png")
    lengths = {row["scheme"]: row["length"] for row in found["schemes"]}
    assert found["length"] == lengths["optimal"] <= 32
    assert 68 <= lengths["raised-cosine"] <= 72
    assert lengths["plain"] is None
    assert found["prefix_left_us"] == pytest.approx((144 - found["length"]) / 30.72, abs=1e-3)
    assert is_png(tmp_path / "d.png")

    def leakage(scheme):
        return reference.leakage_db(smoothofdm.modulate(qam(PAPER, 2000), PAPER, scheme), 2048, 156)

    assert (
        leakage(eval(found["expression"]))
        > 60
        > leakage(smoothofdm.Optimal(found["length"] - 1, 156))
    )


def test_design_ends_with_the_expression():
    text = support.smoothofdm("design", "--preset", "lte-5", "--aclr", 70).stdout
    lte = smoothofdm.Numerology.preset("lte-5")
    samples = smoothofdm.modulate(qam(lte, 2000), lte, eval(text.splitlines()[-1].strip()))
    assert reference.leakage_db(samples, 512, (183, 256)) > 70


def test_design_from_parts_and_a_mask_file(tmp_path):
    (tmp_path / "mask.csv").write_text("MHz,dB\n9,0\n11,-20\n20,-28\n30,-40\n")
    parts = "--fft-len 64 --cp-len 16 --carriers -26..-1,1..26 --sample-rate 20e6 --oversample 4"
    own = design(*parts.split(), "--mask", "mask.csv", cwd=tmp_path)
    built_in = design("--preset", "wifi", "--oversample", 4, "--mask", "wifi")
    assert own["achieved_db"] == built_in["achieved_db"] >= 0


def test_an_unreachable_target_says_what_is_reachable():
    result = support.smoothofdm("design", "--preset", "wifi", "--leakage", 150, status=1)
    assert "reachable within the prefix is 12" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--preset lte --leakage 60", "no preset"),
        ("--fft-len 64 --leakage 60", "--carriers"),
        ("--preset wifi --carriers 1-26 --leakage 60", "write it like"),
        ("--preset wifi --aclr 45", "oversample"),
        ("--preset wifi --edge 20 --leakage 60", "touches a carrier"),
        ("--preset wifi --leakage nan", "--leakage"),
        ("--preset wifi --cp-len 0 --leakage 60", "no prefix"),
        ("--preset wifi --mask nowhere.csv", "no mask"),
        ("--preset wifi --leakage 40 --plot /nowhere/plot.png", "/nowhere/plot.png"),
    ],
)
def test_design_names_what_is_wrong(arguments, cause):
    (line,) = support.smoothofdm("design", *arguments.split(), status=2).stderr.splitlines()
    assert cause in line


def test_reproduce(tmp_path):
    support.smoothofdm("reproduce", "--quick", "--out", tmp_path / "out")
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert all(is_png(tmp_path / f"out/{name}.png") for name in ("psd", "comparison", "ber"))
    assert max(row["largest_difference_db"] for row in results["psd"]) < 0.5
    for row in results["rolloff"]:
        assert row["nc"] == pytest.approx(-2 * row["order"] - 4, rel=0.1)

    rates = {name: np.array(link["ber"][4::2]) for name, link in results["ber"]["links"].items()}
    for name, expected in {
        "plain OFDM": (5.0e-3, 5.3e-4, 5.6e-5),
        "low interference": (5.0e-3, 5.3e-4, 5.6e-5),
        "NCSP": (5.0e-3, 5.5e-4, 8.3e-5),
        "stock rolloff, L = 144": (5.1e-3, 6.1e-4, 1.4e-4),
        "NC": (1.7e-2, 9.2e-3, 8.2e-3),
    }.items():
        assert rates[name] == pytest.approx(expected, rel=0.2), name
    assert rates["NC, iterative receiver"][-1] < rates["NC"][-1] / 50
    counts = {row["scheme"]: row["multiplications"] for row in results["table_1"]}
    assert counts["low interference"] / counts["NC-OFDM"] == pytest.approx(0.474, abs=5e-4)
