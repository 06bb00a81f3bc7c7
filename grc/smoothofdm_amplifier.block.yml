id: smoothofdm_amplifier
label: Amplifier Model
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '10'
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('amplifier', locals()) }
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
        smoothofdm.amplifier(${backoff_db})
    callbacks:
    - set_backoff_db(${backoff_db})

documentation: |-
    Rapp's model of a power amplifier, with a smoothness of 3, to see what one would leave of a clean signal. It is for simulation: do not put it before a radio.

    Its distortion is three times as wide as the signal, and folds back unless the signal is oversampled by so much.

    Back-off: how far the input's mean power, which the block measures, is below saturation.

file_format: 1
