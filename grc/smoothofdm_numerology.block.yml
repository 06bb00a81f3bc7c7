id: variable_smoothofdm_numerology
label: OFDM Numerology
category: '[Smooth OFDM]'
flags: [show_id, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: gr-ofdm
    options: [custom, paper, gr-ofdm, wifi, lte-1.4, lte-3, lte-5, lte-10, lte-15, lte-20, nr-20,
        nr-100, dvbt-2k, dvbt-8k, dvbt2-32k]
-   id: fft_len
    label: FFT Length
    dtype: int
    default: '64'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: cp_len
    label: CP Length(s)
    dtype: raw
    default: '16'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: carriers
    label: Carriers
    dtype: raw
    default: (range(-26, 0), range(1, 27))
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'all' if preset != 'custom' else 'none' if sample_rate else 'part' }
-   id: channel_width
    label: Channel Width (Hz)
    dtype: real
    default: '0'
    hide: ${ 'all' if preset != 'custom' else 'none' if channel_width else 'part' }
-   id: oversample
    label: Oversample
    dtype: int
    default: '1'
    hide: ${ 'all' if preset == 'custom' else 'part' if oversample == 1 else 'none' }

value: ${ smoothofdm.Numerology(fft_len, cp_len, carriers, sample_rate or None,
    channel_width or None) if preset == 'custom' else smoothofdm.Numerology.preset(preset,
    oversample) }

asserts:
- ${ preset != 'custom' or 2 <= fft_len <= 131072 }
- ${ preset != 'custom' or smoothofdm.Numerology(fft_len, cp_len, [0]) }
- ${ preset != 'custom' or smoothofdm.Numerology(fft_len, 0, carriers) }
- ${ preset != 'custom' or smoothofdm.Numerology(fft_len, 0, carriers, sample_rate or None,
    channel_width or None) }
- ${ preset == 'custom' or smoothofdm.Numerology.preset(preset, oversample) }

templates:
    imports: from gnuradio import smoothofdm
    var_make: |-
        % if str(preset) == 'custom':
        self.${id} = ${id} = smoothofdm.Numerology(${fft_len}, ${cp_len}, ${carriers}, ${sample_rate} or None, ${channel_width} or None)
        % else:
        self.${id} = ${id} = smoothofdm.Numerology.preset('${preset}', ${oversample})
        % endif

documentation: |-
    What the OFDM signal looks like. Give this block's ID to the others as their Numerology. Its fft_len, cp_len, carriers and sample_rate can be used in any parameter. The preset gr-ofdm is the stock OFDM Transmitter's.

    FFT Length: in samples, up to 131072.

    CP Length(s): the cyclic prefix in samples, or a repeating pattern such as (160, 144, 144).

    Carriers: data and pilots alike; signed or as bins, flat or nested. (occupied_carriers, pilot_carriers) will do.

    Sample Rate and Channel Width: in Hz, or 0 if unknown. ACLR and masks need them, and Optimal's stop band then begins at the channel's edge.

    Oversample: the preset at so many times its sample rate.

file_format: 1
