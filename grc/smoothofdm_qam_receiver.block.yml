id: smoothofdm_qam_receiver
label: OFDM Test Receiver
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: interval
    label: Interval (s)
    dtype: real
    default: '0.25'
    hide: part
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('qam_receiver', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: figures
    optional: true
-   domain: message
    id: points
    optional: true

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.qam_receiver(${numerology}, ${seed}, ${interval})

documentation: |-
    Measures the EVM of a transmitter that sends the OFDM Test Source's data. It does not synchronise, so wire it to the transmitter and not to a radio.

    The figures port sends a dict for Message Pair to Var: evm_db is for a receiver that takes the end of each symbol, and worst_evm_db for the worst FFT timing. The points port feeds a QT GUI Constellation Sink whose type is Complex Message.

    Numerology: the ID of an OFDM Numerology block.

    Seed: the Test Source's.

    Interval: the least time between readings, in seconds.

file_format: 1
