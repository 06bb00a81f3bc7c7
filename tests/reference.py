"""Wei et al., "A Class of Low-Interference N-Continuous OFDM Schemes", in float64.

One function an equation, with the corrections of docs/internals/paper.md. It shares no code with
the product: it reads only the parameters of a numerology and a scheme.
"""

from functools import lru_cache
from math import comb

import numpy as np


def prefix_of(numerology, i):
    pattern = np.atleast_1d(numerology.cp_len)
    return int(pattern[i % len(pattern)])


def tones(numerology):
    """The carriers' frequencies k, with the offset in them, and the FFT length M."""
    return np.array(numerology.carriers) + numerology.offset, numerology.fft_len


def waves(k, M, m):
    return np.exp(2j * np.pi * np.outer(m, k) / M)


def symbol(x, k, M, C):
    """Eq. 1."""
    bins, m = np.zeros(M, complex), np.arange(-C, M)
    offset = k[0] % 1
    bins[np.round(k - offset).astype(int) % M] = x
    y = (M * np.fft.ifft(bins))[m]
    return y * np.exp(2j * np.pi * offset * m / M) if offset else y


def jump(previous, x, k, M, C):
    """After Eq. 3. The symbol before has turned by its offset when it ends."""
    return np.exp(2j * np.pi * (k[0] % 1)) * previous - Phi(k, M, C) * x


def Phi(k, M, C):
    """The diagonal of Phi, after Eq. 3."""
    return np.exp(-2j * np.pi * k * C / M)


def A(k, N):
    """After Eq. 3, with k centred and scaled, which changes no result."""
    return ((k - k.mean()) / scale(k)) ** np.arange(N + 1)[:, None]


def scale(k):
    return max(abs(k - k.mean()).max(), 1)


def nc_precode(symbols, numerology, N):
    """Eq. 3."""
    k, M = tones(numerology)
    a, inverse = A(k, N), np.linalg.pinv(A(k, N))
    sent = np.array(symbols, complex)
    for i in range(1, len(sent)):
        C = prefix_of(numerology, i)
        sent[i] += Phi(k, M, C).conj() * (inverse @ (a @ jump(sent[i - 1], sent[i], k, M, C)))
    return sent


def g(window, L, t, p=0):
    """The p-th derivative of the falling half of a window, in Eq. 8."""
    if window == "triangular":
        return [1 - t / (L - 1), -1 / (L - 1), 0][min(p, 2)]
    rate = np.pi / (L - 1)
    terms = {"blackman": (0.42, 0.5, 0.08), "hann": (0.5, 0.5)}[window]
    return sum(
        (a * (1j * m * rate) ** p * np.exp(1j * m * rate * t)).real for m, a in enumerate(terms)
    )


def P_1(k, N):
    """After Eq. 10, in a unit of time that makes k^n the rows of A."""
    return 1j ** np.arange(N + 1)[:, None] * A(k, N)


def Q(k, M, N, L, window):
    """Eqs. 7 to 9."""
    t = np.arange(L)
    return g(window, L, t)[:, None] * (waves(k, M, t) @ P_1(k, N).T)


def P_f(k, M, N, L, window, exact):
    """After Eq. 10. Only the exact form has the terms of Leibniz's rule beyond the first."""
    f = P_1(k, 2 * N).sum(axis=1)
    unit = M / (2 * np.pi * scale(k))

    def entry(p, n):
        terms = range(p + 1 if exact else 1)
        return sum(comb(p, q) * g(window, L, 0, q) * unit**q * f[n + p - q] for q in terms)

    return np.array([[entry(p, n) for n in range(N + 1)] for p in range(N + 1)])


def low_interference(k, M, N, L, window, exact):
    """Eqs. 6 and 10: the matrix from the jump to w."""
    return Q(k, M, N, L, window) @ np.linalg.solve(P_f(k, M, N, L, window, exact), P_1(k, N))


def ncsp(k, M, N, C):
    """The least w with A Phi w = A d and A w = 0, over the prefix."""
    a = A(k, N)
    w = np.linalg.lstsq(np.vstack([a * Phi(k, M, C), a]), np.vstack([a, 0 * a]), rcond=None)[0]
    return waves(k, M, np.arange(-C, 0)) @ w


def raised_cosine(k, M, L):
    t = np.arange(L)
    return (1 + np.cos(np.pi * (t + 1) / L))[:, None] / 2 * waves(k, M, t)


@lru_cache(16)
def design_of(numerology, scheme):
    return scheme.design(numerology)


def transition(numerology, scheme, C):
    """T for a symbol with the prefix C."""
    k, M = tones(numerology)
    L = getattr(scheme, "length", None) or int(np.min(numerology.cp_len))
    match type(scheme).__name__:
        case "LowInterference":
            return low_interference(k, M, scheme.order, L, scheme.window, scheme.exact)
        case "NCSP":
            return ncsp(k, M, scheme.order, C)
        case "RaisedCosine":
            return raised_cosine(k, M, L)
        case "Optimal" | "TwoSided":
            # No equation fixes these. tests/schemes judges the designs; here they are a given.
            design = design_of(numerology, scheme)
            return design.synthesis[C] @ design.analysis
    return np.zeros((0, len(k)))


def head(numerology, scheme):
    """The rows of T that lie before the join."""
    return scheme.samples(numerology) if type(scheme).__name__ == "TwoSided" else 0


def transmit(symbols, numerology, scheme, tail=False):
    """Eq. 11. ``scheme`` may be a list, with one for the join at the start of each symbol.

    With ``tail`` it is a whole burst, from the first join's head to the last one's tail.
    """
    k, M = tones(numerology)
    if type(scheme).__name__ == "NC":
        symbols = nc_precode(symbols, numerology, scheme.order)
    schemes = scheme if isinstance(scheme, list) else [scheme] * (len(symbols) + 1)
    silence = np.zeros(len(k), complex)
    known, pieces, previous = {}, [np.zeros(head(numerology, schemes[0]), complex)], silence
    for i, x in enumerate([*symbols, silence] if tail else symbols):
        C = prefix_of(numerology, i)
        if (schemes[i], C) not in known:
            known[schemes[i], C] = (
                transition(numerology, schemes[i], C),
                head(numerology, schemes[i]),
            )
        T, L = known[schemes[i], C]
        w = T @ jump(previous, x, k, M, C) if len(T) else np.zeros(0)
        before, w = w[:L], w[L:]
        pieces[-1][len(pieces[-1]) - L :] += before
        y = symbol(x, k, M, C)
        y[: len(w)] += w
        pieces.append(y if i < len(symbols) else w)
        previous = x
    return np.concatenate(pieces if tail else pieces[1:])


def evm_db(samples, symbols, numerology, early=0):
    """After one complex gain, with each FFT taken ``early``. The outer two symbols are left out."""
    k, M = tones(numerology)
    ends = np.cumsum([M + prefix_of(numerology, i) for i in range(len(symbols))])[1:-1]
    m, offset = np.arange(M) - early, k[0] % 1
    windows = np.asarray(samples)[ends[:, None] - M + m] * np.exp(-2j * np.pi * offset * m / M)
    Y = np.fft.fft(np.roll(windows, -early, axis=1))[:, np.round(k - offset).astype(int) % M]
    X = np.asarray(symbols, complex)[1:-1]
    error = Y * np.vdot(X, X) / np.vdot(X, Y) - X
    return 10 * np.log10(np.mean(abs(error) ** 2) / np.mean(abs(X) ** 2) + 1e-30)


def leakage_db(samples, M, edge, resolution=8):
    """Total power over that at |f| >= edge, or within (low, high), by Welch's estimate."""
    size = round(resolution * M)
    rows = np.lib.stride_tricks.sliding_window_view(samples, size)[:: size - 3 * size // 4]
    window, density = np.kaiser(size + 1, 20)[:-1], np.zeros(size)
    for some in np.array_split(rows, 1 + rows.size // 2**16):
        spectra = np.fft.fft(some * window)
        density += np.sum(spectra.real**2 + spectra.imag**2, axis=0)
    f = np.fft.fftfreq(size, 1 / M)
    stop = abs(f) >= edge if np.isscalar(edge) else (edge[0] <= f) & (f <= edge[1])
    return 10 * np.log10(density.sum() / density[stop].sum())
