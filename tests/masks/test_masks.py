"""The built-in masks, and the user's own as people save them."""

import numpy as np
import pytest
from gnuradio import smoothofdm as so

WIFI = so.Numerology.preset("wifi", 4)
POINTS = ((9e6, 0), (11e6, -20), (20.5e6, -28.5))


def load(tmp_path, content):
    path = tmp_path / "mask.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return so.load_mask(path)


def test_the_built_in_masks():
    at = WIFI.in_carriers(np.array([0, -9e6, 10e6, -20e6, 25e6, 39e6]))
    assert so.load_mask("802.11g").limit(at, WIFI) == pytest.approx([0, 0, -10, -28, -34, -40])
    at = WIFI.in_carriers(np.array([3e6, 4.2e6, -6e6, 12e6]))
    assert so.load_mask("dvbt").limit(at, WIFI) == pytest.approx([0, -40.2, -52.2, -77.2])


@pytest.mark.parametrize(
    "content",
    [
        "9e6,0\n11000000,-20\n20.5e6,-28.5",
        "offset_mhz,db\r\n9,0\r\n\r\n11,-20\r\n20.5,-28.5\r\n,\r\n",
        "My mask, 2nd try\nOffset (kHz);Level (dB)\n9000;0\n11000;-20\n20500;-28,5\n",
        '"Offset [MHz]","dB"\n"9","0"\n"11","\u221220"\n"20,5","-28,5"\n',
        "# MHz  dBr\n 20.5   -28.5  # the edge\n11\t-20\n9 0\n",
        "dB,Offset Hz,note\n0,9e6,knee\n-20,11e6,\n-28.5,20.5e6,\n",
        'Hz,dB\n"9,000,000",0\n"11,000,000.00",-20\n20 500 000,-28.5\n',
        "9 MHz,0 dB\n11 MHz,-20 dB\n20500 kHz,-28.5 dB\n",
        "MHz\tdB\n9\t0\n11\t-20\n20.5\t-28.5\n".encode("utf-16"),
        "MHz,dB\n9,0\n11,-20\n20.5,-28.5\n".encode("utf-8-sig"),
        "sep=;\nDécalage MHz;dB\n9;0\n11;-20\n20,5;-28,5\n".encode("cp1252"),
    ],
)
def test_the_same_mask_however_it_is_saved(content, tmp_path):
    assert load(tmp_path, content).points == POINTS


def test_a_lopsided_mask_in_carriers_with_a_step(tmp_path):
    mask = load(tmp_path, "carriers,dB\n-40,-50\n-30,0\n30,0\n30,-20\n40,-30\n")
    at = np.array([-99, -35, 0, 29.9, 30.1, 99])
    assert mask.limit(at, WIFI) == pytest.approx([-50, -25, 0, 0, -20.1, -30])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no line with two numbers"),
        (bytes(range(256)), "no line with two numbers"),
        ("9e6,0\n", "one point"),
        ("9,0\n11,-20\n", "name its unit"),
        ("MHz,dB\n9,0\n11,20\n", "attenuations"),
        ("MHz,dBm\n9,-3\n11,-20\n", "dBm"),
        ("MHz,dB\n9,0\n11,oops\n20,-28\n", "line 3"),
        ("MHz,dB\nn/a,0\n11,-20\n20,-28\n", "line 2"),
        ("9e6,\n11e6,-20\n20e6,-28\n", "line 1"),
        ("9e6,0\n#REF!,-20\n20e6,-28\n", "line 2"),
        ("MHz,dB\n9,oops\n11,-20\n20,-28\n", "line 2"),
        ("MHz,dB\n9,0\n11,5,-20,5\n", "decimal commas"),
        ("kHz;dB\n9,000;0\n11,000;-20\n", "thousands mark"),
    ],
)
def test_an_ambiguous_file_says_why(content, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        load(tmp_path, content).limit(np.zeros(1), WIFI)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("0" * (5 << 20), "4 MiB"), ("1,-1\n" * 30_000, "20000 lines"), ("1 " * 9999, "characters")],
    ids=["size", "lines", "line"],
)
def test_the_limits_of_a_file(content, cause, tmp_path):
    with pytest.raises(ValueError, match=f"limit of .*{cause}"):
        load(tmp_path, content)


@pytest.mark.parametrize(
    ("name", "megahertz", "floor"),
    [
        ("802.11N", (9, 11, 20, 30), -45),
        ("WIFI-N-40", (19, 21, 40, 60), -45),
        ("802.11ac-20", (9, 11, 20, 30), -40),
        ("wifi_ac_80", (39, 41, 80, 120), -40),
        ("802.11ac160", (79, 81, 160, 240), -40),
    ],
)
def test_the_masks_of_802_11n_and_ac(name, megahertz, floor):
    at = WIFI.in_carriers(np.array(megahertz) * 1e6)
    assert so.load_mask(name).limit(at, WIFI) == pytest.approx([0, -20, -28, floor])
