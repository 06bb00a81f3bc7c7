id: smoothofdm_amplifier
label: Amplifier Model
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '10'
    hide: ${ 'all' if model else 'none' }
-   id: smoothness
    label: Smoothness
    dtype: real
    default: '3'
    hide: ${ 'all' if model else 'none' }
-   id: am_pm
    label: AM/PM (rad)
    dtype: real
    default: '0'
    hide: ${ 'all' if model else 'none' }
-   id: input_power
    label: Input Power
    dtype: raw
    default: None
    hide: ${ 'all' if model else 'part' if input_power is None else 'none' }
-   id: model
    label: Fitted Model
    dtype: file_open
    default: ''
    hide: ${ 'none' if model else 'part' }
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
        smoothofdm.amplifier(${backoff_db}, ${smoothness}, ${am_pm}, ${input_power}, ${model})
    callbacks:
    - set_backoff_db(${backoff_db})
    - set_smoothness(${smoothness})
    - set_am_pm(${am_pm})

documentation: |-
    Rapp's model of a power amplifier, or one fitted to recordings, to see what one would leave of a clean signal. It is for simulation: do not put it before a radio.

    Its distortion is three times as wide as the signal, and folds back unless the signal is oversampled by so much.

    Back-off: how far the input's mean power is below saturation.

    Smoothness and AM/PM: how sharply it bends, and how far its phase turns. The defaults flatter. For a real amplifier's third-order and phase distortion, use 2 and 0.4.

    Input Power: None measures it. A number fixes the saturation, so that a weaker input is distorted less.

    Fitted Model: a file from Amplifier.fit(sent, received).save(path), in place of all the above. It runs at the rate and the scales of its recordings.

file_format: 1
