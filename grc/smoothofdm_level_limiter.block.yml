id: smoothofdm_level_limiter
label: Level and Limiter
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: input_power
    label: Input Power
    dtype: real
    default: '52'
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '15'
-   id: radio
    label: Radio
    dtype: enum
    default: None
    options: [None, "'hackrf'", "'usrp'", "'pluto'", "'bladerf'", "'lime'", "'usrp-sc8'", "'lime-cs12'"]
    option_labels: [Any (by its bits), HackRF, USRP, PlutoSDR, bladeRF, LimeSDR, USRP (sc8), LimeSDR (CS12)]
-   id: bits
    label: Bits (0 = ideal)
    dtype: int
    default: '0'
    hide: ${ 'none' if str(radio) == 'None' else 'all' }
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('level_limiter', locals()) }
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
        smoothofdm.level_limiter(${input_power}, ${backoff_db}, ${bits}, ${radio})
    callbacks:
    - set_backoff_db(${backoff_db})
    - set_bits(${bits})

documentation: |-
    Backs a signal off from full scale, and limits I and Q so that no converter wraps round. Put it last before a radio. The OFDM Conditioner does this job too, and leaves a far cleaner signal.

    The back-off and the bits can change while running.

    Input Power: the input's mean power. For data of unit power, it is the number of carriers.

    Back-off: how far the output's RMS is below full scale, in dB.

    Radio: round to this radio's steps, so that its driver changes nothing.

    Bits: with no radio named, round as a converter of so many bits does.

file_format: 1
