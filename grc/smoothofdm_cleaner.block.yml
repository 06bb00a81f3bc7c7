id: smoothofdm_cleaner
label: OFDM Cleaner
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: radio
    label: Radio
    dtype: raw
    default: "'hackrf'"
    options: ["'hackrf'", "'usrp'", "'pluto'", "'bladerf'", "'lime'", "'usrp-sc8'", "'lime-cs12'"]
    option_labels: [HackRF, USRP, PlutoSDR, bladeRF, LimeSDR, USRP (sc8), LimeSDR (CS12)]
-   id: input_rate
    label: Input Rate
    dtype: real
    default: '0'
-   id: output_rate
    label: Output Rate
    dtype: real
    default: '0'
-   id: qam
    label: Densest Constellation
    dtype: int
    default: '64'
    options: ['4', '16', '64', '256', '1024']
    option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM, 1024-QAM]
-   id: lo_offset
    label: LO Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if lo_offset else 'part' }
-   id: calibration
    label: Calibration File
    dtype: file_open
    default: ''
    hide: ${ 'none' if calibration else 'part' }
-   id: numerology
    label: Numerology
    category: Overrides
    dtype: raw
    default: None
    hide: ${ 'part' if numerology is None else 'none' }
-   id: scheme
    label: Scheme
    category: Overrides
    dtype: raw
    default: None
    hide: ${ 'part' if scheme is None else 'none' }
-   id: stopband
    label: Stop Band
    category: Overrides
    dtype: raw
    default: None
    hide: ${ 'part' if stopband is None else 'none' }
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('cleaner', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.cleaner(
            ${radio}, ${input_rate} or None, ${output_rate} or None, ${numerology}, ${scheme},
            ${qam}, ${stopband}, ${lo_offset}, ${calibration})
    callbacks:
    - set_calibration(${calibration})

documentation: |-
    One block between any OFDM transmitter and a radio's sink. It identifies the signal, removes its sidelobes, resamples it, lowers its peaks, sets its level, and rounds it to the radio's steps. It takes streams and tagged bursts, at any level, and logs what it found and chose. Put nothing between it and the sink.

    Input Rate: the transmitter's, in S/s. With 0 it is that of the standard that the signal fits.

    Output Rate: the sink's. With 0 the rate stays.

    Densest Constellation: sets the EVM that the block may add: -18, -24, -30, -36 or -40 dB. A sparser one gives more power and a cleaner spectrum.

    LO Offset: shifts the signal up by so many hertz, away from the radio's own carrier. Tune the sink that much lower.

    Calibration File: from "smoothofdm calibrate", for digital predistortion (DPD). It can change while running.

    Numerology: the ID of an OFDM Numerology block. None identifies the signal.

    Scheme: such as smoothofdm.TwoSided(16), or a name. None chooses one.

    Stop Band: in carrier spacings from the signal's centre; a number e for |f| >= e, or a list of (low, high). None is everything outside the channel.

file_format: 1
