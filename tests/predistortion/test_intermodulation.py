"""Rounding noise is added after the predistorter, so the amplifier spreads it."""

import numpy as np
import pytest
import reference
from gnuradio import smoothofdm as so
from gnuradio.smoothofdm.predistortion import Branch, Polynomial, band_of
from support import qam

OFDM = so.Numerology(512, 64, (range(-64, 0), range(1, 65)))
SIGNAL = so.modulate(qam(OFDM, 60), OFDM, so.Optimal(32, 80))
CUBIC = 0.15 * np.array([3, 4, 1]) / 8  # a gain of 1 + 0.15 (a / level)^2, as a Chebyshev series


def test_sixteen_bits_do_not_spend_the_evm_on_noise_that_the_amplifier_would_spread():
    polynomial = Polynomial(0.8, (Branch(0, 0, tuple(CUBIC)),))
    calibration = so.Calibration(polynomial, 0.92, band_of(OFDM))
    sent = so.condition(SIGNAL, OFDM, 16, stopband=80, calibration=calibration)
    heights = np.linspace(0, 0.8, 2000)
    inverse = np.interp(abs(sent), heights * (1 + 0.15 * (heights / 0.8) ** 2), heights)
    assert reference.leakage_db(inverse * np.exp(1j * np.angle(sent)), 512, 80) > 85


def test_a_linear_transmitter_spreads_nothing():
    calibration = so.Calibration(Polynomial(0.9, image=0.02, carrier=0.01), 0.93, band_of(OFDM))
    assert calibration.intermodulation == pytest.approx(0, abs=1e-10)
