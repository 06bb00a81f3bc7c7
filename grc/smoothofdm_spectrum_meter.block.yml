id: smoothofdm_spectrum_meter
label: Spectrum Meter
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: stopband
    label: Stop Band
    dtype: raw
    default: None
    hide: ${ 'part' if stopband is None else 'none' }
-   id: mask
    label: Mask
    dtype: string
    hide: ${ 'none' if mask else 'part' }
-   id: interval
    label: Interval (s)
    dtype: real
    default: '0.25'
    hide: part
-   id: full_scale
    label: Full Scale
    dtype: real
    default: '1'
    hide: part
-   id: each
    label: A Port for Each Figure
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('spectrum_meter', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: figures
    optional: true
-   domain: message
    id: leakage_db
    optional: true
    hide: ${ not each }
-   domain: message
    id: aclr_lower_db
    optional: true
    hide: ${ not each }
-   domain: message
    id: aclr_upper_db
    optional: true
    hide: ${ not each }
-   domain: message
    id: margin_db
    optional: true
    hide: ${ not each }
-   domain: message
    id: papr_db
    optional: true
    hide: ${ not each }
-   domain: message
    id: clipped
    optional: true
    hide: ${ not each }
-   domain: message
    id: floor_limited
    optional: true
    hide: ${ not each }

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.spectrum_meter(
            ${numerology}, ${stopband}, ${mask} or None, ${interval}, ${full_scale})

documentation: |-
    Measures leakage, ACLR, the margin to a mask and PAPR (all in dB), the share of clipped samples, and whether the noise floor limits the reading. It skips samples to keep up. A tone or noise gives no reading, and there is no ACLR unless the sample rate shows the adjacent channels.

    The figures port sends them all as a dict, for Message Pair to Var and QT GUI Labels, with the other figures of `smoothofdm measure --json`. The other ports send a (name, value) pair each, for gauges, number displays and LEDs.

    Numerology: the ID of an OFDM Numerology block.

    Stop Band: where leakage is counted, in carrier spacings from DC; a number e for |f| >= e, or a list of (low, high). None is everything outside the channel.

    Mask: a standard's name such as wifi, lte, dvbt or dvbt-critical, or a CSV file of offset and dB.

    Interval: the least time between readings, in seconds.

    Full Scale: the level of I or Q at which a sample counts as clipped.

file_format: 1
