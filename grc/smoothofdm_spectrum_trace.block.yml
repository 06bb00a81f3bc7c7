id: smoothofdm_spectrum_trace
label: Deep Spectrum Trace
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: bins
    label: Bins
    dtype: int
    default: '4096'
-   id: hold
    label: Hold
    dtype: bool
    default: 'False'
    hide: ${ 'none' if hold else 'part' }
-   id: numerology
    label: Numerology
    dtype: raw
    default: None
    hide: part
-   id: check
    label: Settings
    dtype: ${ smoothofdm.companion.check('spectrum_trace', locals()) }
    hide: all

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float
    vlen: ${ bins }

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.spectrum_trace(${sample_rate}, ${bins}, ${hold}, ${numerology})
    callbacks:
    - set_hold(${hold})

documentation: |-
    Averaged spectra in dB, for a QT GUI Vector Sink. The Frequency Sink's best window leaks at about -95 dB, and would hide the optimal scheme; this one does not.

    Sample Rate: the samples that arrive each second. Most are skipped.

    Hold: freeze the trace, as a reference.

    Numerology: the ID of an OFDM Numerology block, to put its carriers at 0 dB as a mask does. With None, white noise of unit power reads 0 dB.

file_format: 1
