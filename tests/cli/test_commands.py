"""demo and reproduce, as a user runs them."""

import json

import numpy as np
import pytest
import support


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
    assert [name for name, row in rows.items() if row[-1] != "none"] == ["NC", "TwoSided"]
    assert is_png(tmp_path / "smoothofdm-demo.png")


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
