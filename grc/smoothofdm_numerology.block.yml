id: variable_smoothofdm_numerology
label: OFDM Numerology
category: '[Smooth OFDM]'
flags: [show_id, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: gr-ofdm
    options: [custom, paper, gr-ofdm, wifi, wifi-n-20, wifi-n-40, wifi-ax-20, lte-1.4, lte-3, lte-5,
        lte-10, lte-15, lte-20, lte-1.4-ul, lte-3-ul, lte-5-ul, lte-10-ul, lte-15-ul, lte-20-ul,
        srsran-5, srsran-10, srsran-15, srsran-20, srsran-5-ul, srsran-10-ul, srsran-15-ul,
        srsran-20-ul, nr-20, nr-100, dvbt-2k, dvbt-8k, dvbt2-1k, dvbt2-2k, dvbt2-4k, dvbt2-8k,
        dvbt2-8k-ext, dvbt2-16k, dvbt2-16k-ext, dvbt2-32k, dvbt2-32k-ext, dab]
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
-   id: guard
    label: Guard Interval
    dtype: enum
    default: usual
    options: [usual, 1/128, 1/32, 1/16, 19/256, 1/8, 19/128, 1/4]
    option_labels: [The preset's, 1/128, 1/32, 1/16, 19/256, 1/8, 19/128, 1/4]
    hide: ${ 'all' if not preset.startswith('dvb') else 'part' if guard == 'usual' else 'none' }
-   id: offset
    label: Offset (spacings)
    dtype: raw
    default: None
    hide: ${ 'part' if offset is None else 'none' }
-   id: evm_window
    label: EVM Window
    dtype: raw
    default: None
    hide: ${ 'part' if evm_window is None else 'none' }

value: ${ smoothofdm.companion.numerology(locals()) }

templates:
    imports: |-
        import dataclasses
        from gnuradio import smoothofdm
    var_make: |-
        <%
            if str(preset) == 'custom':
                made = 'smoothofdm.Numerology(%s, %s, %s, %s or None, %s or None)' % (
                    fft_len, cp_len, carriers, sample_rate, channel_width)
            elif str(preset).startswith('dvb') and str(guard) != 'usual':
                made = "smoothofdm.Numerology.preset('%s', %s, '%s')" % (preset, oversample, guard)
            else:
                made = "smoothofdm.Numerology.preset('%s', %s)" % (preset, oversample)
            changes = [
                "'%s': %s" % (name, code)
                for name, code, value in (
                    ('offset', offset, offset()), ('evm_window', evm_window, evm_window()))
                if value is not None]
            if changes:
                made = 'dataclasses.replace(%s, **{%s})' % (made, ', '.join(changes))
        %>\
        self.${id} = ${id} = ${made}

documentation: |-
    What the OFDM signal looks like. Give this block's ID to the others as their Numerology. Its fft_len, cp_len, carriers and sample_rate can be used in any parameter. The preset gr-ofdm is the stock OFDM Transmitter's. If you do not know your signal's values, record it and run `smoothofdm identify` on the file.

    FFT Length: in samples, up to 131072.

    CP Length(s): the cyclic prefix in samples, or a repeating pattern such as (160, 144, 144).

    Carriers: data and pilots alike; signed or as bins, flat or nested. (occupied_carriers, pilot_carriers) will do.

    Sample Rate and Channel Width: in Hz, or 0 if unknown. ACLR and masks need them, and Optimal's stop band then begins at the channel's edge.

    Oversample: the preset at so many times its sample rate.

    Guard Interval: for the DVB presets, the prefix as a share of the FFT length.

    Offset: every carrier lies this many carrier spacings higher; 0.5 on LTE's uplink. None is the preset's, or 0.

    EVM Window: the span of FFT timings, in samples and centred in the prefix, at which a conformance test takes the EVM. None is the preset's, or the whole prefix.

file_format: 1
