// The analog side of the virtual radio: a mixer and an amplifier, a cable, and a receiver
// with a clock of its own. One cable joins all the radios of a process.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <mutex>
#include <random>
#include <vector>

using Sample = std::complex<float>;

inline float amplitude(double decibels) { return std::pow(10, decibels / 20); }

class Cable
{
public:
    struct Receiver {
        double gain_db; // less the cable's loss
        double shift;   // in cycles a sample
        double step;    // the transmitter's samples in one of its own
    };

    Cable()
    {
        for (size_t phase = 0; phase <= PHASES; phase++)
            for (size_t tap = 0; tap < TAPS; tap++) {
                const double t = M_PI * (tap + 1. - TAPS / 2 - double(phase) / PHASES);
                const double window = std::pow(std::cos(t / TAPS), 4);
                std::fill_n(&d_taps[phase][2 * tap], 2, t ? window * std::sin(t) / t : 1);
            }
    }

    // Rapp's amplifier with p = 2 and a phase distortion. It saturates at 1.
    void send(Sample* samples, size_t n, double drive_db)
    {
        const Sample image = std::polar(amplitude(-35), 0.7f);
        const Sample carrier = std::polar(amplitude(-45), 2.f);
        const float drive = amplitude(drive_db);
        for (Sample* x = samples; x < samples + n; x++) {
            const Sample u = drive * (*x + image * std::conj(*x) + carrier);
            const float power = std::norm(u), turn = 0.4f * power / (1 + power);
            const Sample turned(1 - turn * turn / 2, turn - turn * turn * turn / 6);
            *x = u * turned / std::sqrt(std::sqrt(1 + power * power));
        }
        const std::lock_guard lock(d_mutex);
        if (d_listening)
            d_line.insert(d_line.end(), samples, samples + n);
    }

    // Gives as many of n samples as have been sent. The noise is 56 dB below full scale.
    size_t receive(Sample* samples, size_t n, const Receiver& receiver)
    {
        const std::lock_guard lock(d_mutex);
        const float gain = amplitude(receiver.gain_db);
        const float noise = amplitude(-56) * std::sqrt(6.f) / 65536;
        const auto turn = std::polar(1., 2 * M_PI * receiver.shift);
        size_t count = 0;
        for (; count < n && d_place + TAPS < d_line.size(); count++) {
            const size_t whole = d_place;
            const auto& taps = d_taps[size_t((d_place - whole) * PHASES + 0.5)];
            const float* parts = reinterpret_cast<const float*>(&d_line[whole]);
            float sums[4] = {}; // of two samples at a time, which vectorises
#pragma GCC unroll 6
            for (size_t first = 0; first < 2 * TAPS; first += 4)
                for (size_t part = 0; part < 4; part++)
                    sums[part] += taps[first + part] * parts[first + part];
            Sample y(sums[0] + sums[2], sums[1] + sums[3]);
            y *= gain * Sample(d_mixer *= turn);
            const uint64_t bits = d_random();
            y += noise * Sample(int16_t(bits), int16_t(bits >> 16));
            samples[count] = y + 0.01f * std::conj(y) + 0.008f;
            d_place += receiver.step;
        }
        const size_t used = std::min<size_t>(d_place, d_line.size());
        if (2 * used > d_line.size()) {
            d_line.erase(d_line.begin(), d_line.begin() + used);
            d_place -= used;
        }
        return count;
    }

    void listen(bool listening)
    {
        const std::lock_guard lock(d_mutex);
        d_listening = listening;
    }

    void skip(size_t n)
    {
        const std::lock_guard lock(d_mutex);
        d_place += n;
    }

    size_t waiting()
    {
        const std::lock_guard lock(d_mutex);
        return d_listening ? d_line.size() - std::min<size_t>(d_place, d_line.size()) : 0;
    }

private:
    static constexpr size_t TAPS = 12, PHASES = 4096;

    std::array<std::array<float, 2 * TAPS>, PHASES + 1> d_taps; // for I and Q
    std::mutex d_mutex;
    std::vector<Sample> d_line;
    bool d_listening = false;
    double d_place = 0;
    std::complex<double> d_mixer = 1;
    std::mt19937_64 d_random;
};
