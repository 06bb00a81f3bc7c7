id: smoothofdm_conditioner
label: OFDM Conditioner
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: bits
    label: Bits (0 = ideal)
    dtype: int
    default: '0'
-   id: max_evm_db
    label: Max EVM (dB)
    dtype: real
    default: '-30'
-   id: stopband
    label: Stop Band
    dtype: raw
    default: None
    hide: ${ 'part' if stopband is None else 'none' }
-   id: input_power
    label: Input Power
    dtype: raw
    default: None
    hide: ${ 'part' if input_power is None else 'none' }
-   id: len_tag_key
    label: Length Tag Key
    dtype: string
    default: "''"
    hide: ${ 'none' if len_tag_key else 'part' }
-   id: pad_to
    label: Pad Bursts To
    dtype: int
    default: '0'
    hide: ${ 'none' if pad_to else 'part' }
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('conditioner', locals()) }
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
        smoothofdm.conditioner(
            ${numerology}, ${bits}, ${max_evm_db}, ${stopband}, ${input_power},
            ${len_tag_key}, ${pad_to})
    callbacks:
    - set_bits(${bits})
    - set_max_evm_db(${max_evm_db})
    - set_input_power(${input_power})

documentation: |-
    Makes an OFDM signal ready for a radio's converter. It lowers the peaks, sets the level so that full scale is 1, and rounds so that the noise falls outside the stop band. Put it last before the radio, after any resampler. The bits, the EVM and the input power can change while running.

    Numerology: the ID of an OFDM Numerology block.

    Bits: the converter's; 8 for a HackRF, and 16 for a USRP, whose driver takes so many. With 0 it does not round.

    Max EVM: the error that this block may add on the carriers, in dB.

    Stop Band: in carrier spacings from DC; a number e for |f| >= e, or a list of (low, high). None is everything outside the channel.

    Input Power: the input's mean power while the signal is on. None is the number of carriers, which is right for data of unit power through a stock FFT block; the stock OFDM Transmitter has nearly four times that with QPSK. The block says so if it measures another.

    Length Tag Key: the tag that holds a burst's length in samples; empty for a stream.

    Pad Bursts To: adds zeros to make each burst a multiple of so many samples, for radios that send only whole buffers.

file_format: 1
