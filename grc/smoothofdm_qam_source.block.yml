id: smoothofdm_qam_source
label: OFDM Test Source
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: shift
    label: Shift
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('qam_source', locals()) }
    hide: all

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ getattr(numerology, 'fft_len', 1) }

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.qam_source(${numerology}, ${shift}, ${seed})

documentation: |-
    Vectors with random 16-QAM of unit power on every carrier. They repeat after about a million samples.

    Numerology: the ID of an OFDM Numerology block.

    Shift: DC is in the middle of a vector, as on the FFT block.

file_format: 1
