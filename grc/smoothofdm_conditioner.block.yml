id: smoothofdm_conditioner
label: OFDM Conditioner
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: radio
    label: Radio
    dtype: raw
    default: None
    options: [None, "'hackrf'", "'usrp'", "'pluto'", "'bladerf'", "'lime'", "'usrp-sc8'", "'lime-cs12'"]
    option_labels: [Other (give its bits), HackRF, USRP, PlutoSDR, bladeRF, LimeSDR, USRP (sc8), LimeSDR (CS12)]
    hide: ${ 'none' if radio else 'part' }
-   id: bits
    label: Bits (0 = ideal)
    dtype: int
    default: '0'
    hide: ${ 'all' if radio else 'none' }
-   id: max_evm_db
    label: Max EVM (dB)
    dtype: real
    default: '-30'
-   id: max_symbol_evm_db
    label: Max Symbol EVM (dB)
    dtype: raw
    default: None
    hide: ${ 'part' if max_symbol_evm_db is None else 'none' }
-   id: sample_rate
    label: Resampled To (S/s)
    dtype: raw
    default: None
    hide: ${ 'part' if sample_rate is None else 'none' }
-   id: calibration
    label: Calibration
    dtype: file_open
    default: ''
    hide: ${ 'none' if calibration else 'part' }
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
            ${len_tag_key}, ${pad_to}, ${max_symbol_evm_db}, ${sample_rate}, ${radio},
            ${calibration})
    callbacks:
    - set_bits(${bits})
    - set_max_evm_db(${max_evm_db})
    - set_max_symbol_evm_db(${max_symbol_evm_db})
    - set_calibration(${calibration})
    - set_input_power(${input_power})

documentation: |-
    Makes an OFDM signal ready for a radio's converter. It lowers the peaks, sets the level so that full scale is 1, and rounds so that the noise falls outside the stop band. Put it last before the radio, after any resampler. The bits, the EVM and the input power can change while running.

    Numerology: the ID of an OFDM Numerology block.

    Radio: rounds to the steps that this radio's driver hands on.

    Bits: the converter's, for any other radio. With 0 it does not round.

    Max EVM: the error that this block may add on the carriers, in dB.

    Max Symbol EVM: a bound that 999 symbols in 1,000 meet, in dB. Max EVM is a mean, and in short symbols such as those of 802.11 the peaks put it on a few. For 64-QAM use -25.

    Resampled To: the rate of the input, if a resampler comes before this block. None is the numerology's own rate.

    Calibration: a file from "smoothofdm calibrate", to undo the amplifier's distortion (DPD). It sets the level too. Empty is none.

    Stop Band: in carrier spacings from DC; a number e for |f| >= e, or a list of (low, high). None is everything outside the channel.

    Input Power: with None the block sets the level itself, from the first packet on. A number is the power of the fullest symbols and fixes the gain, as several channels of one radio need. The block then says so if it measures another.

    Length Tag Key: the tag that holds a burst's length in samples; empty for a stream.

    Pad Bursts To: adds zeros to make each burst a multiple of so many samples, for radios that send only whole buffers.

file_format: 1
