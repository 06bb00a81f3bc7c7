title: gr-smoothofdm
version: 1.2.0
brief: Removes the sidelobes of an OFDM transmitter, for the receiver that you already have
tags: [ofdm, n-continuous, sidelobes, out-of-band emission, spectrum, sdr]
author: [The gr-smoothofdm maintainers]
copyright_owner: [The gr-smoothofdm maintainers]
license: GPL-3.0-or-later
gr_supported_version: [v3.10]
dependencies: [gnuradio, fftw3, pybind11, numpy, scipy, matplotlib, soundfile, tqdm]
description: |-
  Blocks that smooth the joins between the symbols of any CP-OFDM signal: the low-interference
  N-continuous scheme of Wei et al., NC-OFDM, NCSP-OFDM, and two least-squares transitions.
  A conditioner lowers the peaks (CFR), predistorts for the amplifier (DPD) and shapes the rounding
  noise for the converter. One block, the cleaner, does all of it for a named radio. With commands
  that identify, smooth and measure recordings, and that calibrate and measure a radio.
