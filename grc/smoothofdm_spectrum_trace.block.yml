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

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float
    vlen: ${ bins }

asserts:
- ${ sample_rate > 0 }
- ${ 16 <= bins <= 65536 }

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.spectrum_trace(${sample_rate}, ${bins}, ${hold})
    callbacks:
    - set_hold(${hold})

documentation: |-
    Averaged spectra in dB, for a QT GUI Vector Sink. The Frequency Sink's best window leaks at about -95 dB, and would hide the optimal scheme; this one does not.

    Sample Rate: the samples that arrive each second. Most are skipped.

    Hold: freeze the trace, as a reference.

file_format: 1
