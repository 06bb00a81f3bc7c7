id: smoothofdm_ncsp_precoder
label: NCSP-OFDM Precoder
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: order
    label: Order
    dtype: int
    default: '3'
-   id: shift
    label: Shift
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: len_tag_key
    label: Length Tag Key
    dtype: string
    default: "''"
    hide: ${ 'none' if len_tag_key else 'part' }
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('ncsp_precoder', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ getattr(numerology, 'fft_len', 1) }

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.ncsp_precoder(${numerology}, ${order}, ${shift}, ${len_tag_key})

documentation: |-
    N-continuous symbol padding OFDM. It replaces the inverse FFT and the Cyclic Prefixer, and alters only the prefix.

    Numerology: the ID of an OFDM Numerology block.

    Order: the number of continuous derivatives, 0 to 16.

    Shift: DC is in the middle of a vector, as on the FFT block.

    Length Tag Key: the tag that holds a burst's length in symbols; empty for a stream.

file_format: 1
