id: smoothofdm_nc_receiver
label: NC-OFDM Receiver
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: constellation
    label: Constellation
    dtype: raw
    default: digital.constellation_16qam()
-   id: order
    label: Order
    dtype: int
    default: '3'
-   id: iterations
    label: Iterations
    dtype: int
    default: '8'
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
    dtype: ${ smoothofdm.companion.check('nc_receiver', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ getattr(numerology, 'fft_len', 1) }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ getattr(numerology, 'fft_len', 1) }

templates:
    imports: |-
        from gnuradio import digital
        from gnuradio import smoothofdm
    make: |-
        smoothofdm.nc_receiver(
            ${numerology}, ${constellation}, ${order}, ${iterations}, ${shift}, ${len_tag_key})

documentation: |-
    Undoes the distortion of NC-OFDM. Put it after the equaliser; it puts out soft symbols.

    Numerology: the ID of an OFDM Numerology block.

    Constellation: a constellation object, at the scale of the equalised symbols.

    Order: the transmitter's.

    Iterations: the most rounds for each symbol.

    Shift: DC is in the middle of a vector, as on the FFT block.

    Length Tag Key: the tag that holds a burst's length in symbols; empty for a stream.

file_format: 1
