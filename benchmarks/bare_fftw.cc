// The least that any CP-OFDM modulator must do: an inverse FFT into place, and a prefix
// copy.
#include <fftw3.h>

#include <cstring>

extern "C" fftwf_plan plan(int fft_len)
{
    fftwf_complex* in = fftwf_alloc_complex(fft_len);
    fftwf_complex* out = fftwf_alloc_complex(fft_len);
    fftwf_plan made = fftwf_plan_dft_1d(fft_len, in, out, FFTW_BACKWARD, FFTW_MEASURE);
    fftwf_free(in);
    fftwf_free(out);
    return made;
}

// The prefixes must be even, to keep the alignment that the plan assumes.
extern "C" void modulate(fftwf_plan plan,
                         int fft_len,
                         const int* prefixes,
                         int symbols,
                         fftwf_complex* in,
                         fftwf_complex* out)
{
    for (int i = 0; i < symbols; in += fft_len, out += fft_len + prefixes[i++]) {
        fftwf_execute_dft(plan, in, out + prefixes[i]);
        std::memcpy(out, out + fft_len, prefixes[i] * sizeof *out);
    }
}
