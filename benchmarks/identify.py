"""The share of simulated captures whose preset `identify` names, against their SNR."""

from collections import Counter

from gnuradio.smoothofdm.identify import examine
from gnuradio.smoothofdm.numerology import PRESETS
from receiver_model import capture, is_right

SNRS_DB = (20, 10, 5, 0, -5)
CAPTURES = 3  # of each preset at each SNR
VERDICTS = ("right and sure", "right, in doubt", "wrong, in doubt", "refused", "wrong and sure")


def verdict(name: str, snr_db: float, seed: int) -> str:
    sent = capture(name, snr_db, seed)
    try:
        found = examine(sent.samples)
    except ValueError:
        return "refused"
    truth = "right" if is_right(found, sent) else "wrong"
    return truth + (" and sure" if found.sure else ", in doubt")


if __name__ == "__main__":
    print("| SNR |", " | ".join(VERDICTS), "|")
    names = CAPTURES * list(PRESETS)
    for row, snr_db in enumerate(SNRS_DB):
        counts = Counter(verdict(name, snr_db, 1000 * row + n) for n, name in enumerate(names))
        shares = (f"{100 * counts[one] / len(names):.0f} %" for one in VERDICTS)
        print(f"| {snr_db} dB |", " | ".join(shares), "|", flush=True)
