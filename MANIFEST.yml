title: gr-smoothofdm
version: 1.2.0
brief: Removes the sidelobes of an OFDM transmitter without touching its data or its receiver
tags: [ofdm, n-continuous, sidelobes, out-of-band emission, spectrum, sdr]
author: [The gr-smoothofdm maintainers]
copyright_owner: [The gr-smoothofdm maintainers]
license: GPL-3.0-or-later
gr_supported_version: [v3.10]
dependencies: [gnuradio, fftw3, pybind11, numpy, scipy, matplotlib, soundfile, tqdm]
description: |-
  Blocks that smooth the joins between the symbols of any CP-OFDM signal: the low-interference
  N-continuous scheme of Wei et al., NC-OFDM, NCSP-OFDM, and two least-squares transitions.
  A conditioner lowers the peaks and shapes the rounding noise for a converter. With a spectrum
  meter, USRP and HackRF examples, and commands that identify, smooth and measure recordings.
