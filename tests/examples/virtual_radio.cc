// A SoapySDR driver whose antenna is a file, so that the real UHD and Soapy blocks can
// run without hardware. "virtual" converts as a B200 does, and "bladerf" is the same for
// gr-soapy; "hackrf" and "plutosdr" convert as SoapyHackRF and SoapyPlutoSDR do.
//
// In the working directory, air.cf32 holds the converter's output and radio.log the
// settings and the ends of bursts. A receiver follows its own radio's
// transmitter or, if there is none, reads air.cf32 round and round.
//
// With cable=DB in its address, a radio uses virtual_cable.h instead, with that loss. The
// log then has each setting's direction, and air.cf32 stays empty.
// An address may also hold:
//   serial=NAME   which radio it is
//   ppm=N         the error of its clock
//   overflows=N   its receiver loses samples once in every N
//   underruns=N   its transmitter falls silent once in every N
//   fault=NAME    absent, busy, deaf (no samples come), mute (none leave), or frozen (the
//                 driver never returns from setting a gain above the lowest)
#include "virtual_cable.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <thread>
#include <utility>

namespace
{

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using std::string;
using Names = std::vector<string>;

constexpr size_t PACKET_LEN = 1 << 14, QUEUE_LEN = 1 << 17, LOST_LEN = 777;

Cable cable;
std::atomic<double> frequency_on_cable;

class Radio : public SoapySDR::Device
{
public:
    Radio(bool hackrf, const Kwargs& address)
        : d_hackrf(hackrf), d_cabled(address.count("cable")), d_address(address),
          d_log("radio.log", std::ios::app)
    {
        if (has_fault("absent") || has_fault("busy"))
            throw std::runtime_error(has_fault("busy") ? "open failed" : "no device");
        if (d_cabled) { // as its last user left it
            d_settings[key(SOAPY_SDR_TX, hackrf ? "VGA" : "PGA")] = 45;
            d_settings[key(SOAPY_SDR_TX, "AMP")] = hackrf ? 14 : 0;
        }
    }

    size_t getStreamMTU(Stream*) const override { return d_cabled ? PACKET_LEN : 1024; }
    size_t getNumChannels(int) const override { return 1; }
    Names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    Names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }

    Names listGains(int, size_t) const override
    {
        return d_hackrf ? Names{"AMP", "LNA", "VGA"} : Names{"PGA"};
    }
    Range getGainRange(int way, size_t, const string& name) const override
    {
        const bool sends = way == SOAPY_SDR_TX;
        if (name == "PGA")
            return {0, sends ? 89.75 : 76};
        return {0, name == "AMP" ? 14. : name == "LNA" ? 40. : sends ? 47. : 62.};
    }
    void setGain(int way, size_t, const string& name, double gain) override
    {
        note(way, name, gain);
        while (gain > 0 && has_fault("frozen"))
            std::this_thread::sleep_for(std::chrono::seconds(1));
    }

    Names listFrequencies(int, size_t) const override
    {
        return d_hackrf ? Names{"RF"} : Names{"RF", "BB"};
    }
    RangeList getFrequencyRange(int, size_t, const string& name) const override
    {
        return {name == "RF" ? Range(70e6, 6e9) : Range(-16e6, 16e6)};
    }
    void setFrequency(
        int way, size_t, const string& name, double hertz, const Kwargs&) override
    {
        note(way, name, hertz);
    }
    double getFrequency(int way, size_t, const string& name) const override
    {
        return get(way, name);
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        RangeList whole_megahertz;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6)
            whole_megahertz.emplace_back(rate, rate);
        return d_hackrf ? whole_megahertz : RangeList{{200e3, 56e6}};
    }
    void setSampleRate(int way, size_t, double rate) override
    {
        note(way, "rate", d_cabled ? std::min(rate, 56e6) : rate);
        if (d_cabled && d_hackrf)
            note(way, "bandwidth", 0.75 * rate);
    }
    double getSampleRate(int way, size_t) const override { return get(way, "rate"); }

    RangeList getBandwidthRange(int, size_t) const override
    {
        RangeList filters;
        for (double megahertz :
             {1.75, 2.5, 3.5, 5., 5.5, 6., 7., 8., 9., 10., 12., 14., 15., 20., 24., 28.})
            filters.emplace_back(megahertz * 1e6, megahertz * 1e6);
        return d_hackrf ? filters : RangeList{{0, 56e6}};
    }
    void setBandwidth(int way, size_t, double hertz) override
    {
        note(way, "bandwidth", hertz);
    }

    Stream* setupStream(int way,
                        const string&,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        if (way == SOAPY_SDR_RX)
            return receiver();
        d_out.open("air.cf32");
        return reinterpret_cast<Stream*>(&d_out);
    }
    int activateStream(Stream* stream, int, long long, size_t) override
    {
        return listen(stream, true);
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        return listen(stream, false);
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t n,
                    int& flags,
                    long long,
                    long timeout) override
    {
        if (d_cabled) {
            n = std::min(n, PACKET_LEN);
            const auto has_room = [&] {
                return cable.waiting() < QUEUE_LEN && !has_fault("mute");
            };
            if (!within(timeout, has_room))
                return SOAPY_SDR_TIMEOUT;
        }
        std::vector<float> parts(2 * n);
        if (buffers[0])
            std::copy_n(static_cast<const float*>(buffers[0]), 2 * n, parts.begin());
        convert(parts.data(), n, true);
        if (d_cabled)
            return send(reinterpret_cast<Sample*>(parts.data()), n);
        d_out.write(reinterpret_cast<char*>(parts.data()), 8 * n).flush();
        d_sent += n;
        if (flags & SOAPY_SDR_END_BURST)
            note(SOAPY_SDR_TX, "end", d_sent);
        return n;
    }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long&,
                   long timeout) override
    {
        if (!d_active)
            return SOAPY_SDR_TIMEOUT;
        flags = 0;
        if (d_cabled) {
            const auto has_samples = [&] { return cable.waiting() > 2 * LOST_LEN; };
            if (!within(timeout, has_samples))
                return SOAPY_SDR_TIMEOUT;
            return receive(static_cast<Sample*>(buffers[0]), n);
        }
        if (!d_in.is_open())
            d_in.open("air.cf32");
        if (d_out.is_open())
            n = std::min(n, d_sent - d_received);
        n = d_in.read(static_cast<char*>(buffers[0]), 8 * n).gcount() / 8;
        d_received += n;
        if (!d_in) {
            d_in.clear();
            d_in.seekg(0);
        }
        if (!n)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        convert(static_cast<float*>(buffers[0]), n, false);
        return n ? int(n) : SOAPY_SDR_TIMEOUT;
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout) override
    {
        const auto underran = [&] { return d_underran.exchange(false); };
        return within(timeout, underran) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    }

private:
    Stream* receiver() { return reinterpret_cast<Stream*>(&d_in); }

    int listen(Stream* stream, bool active)
    {
        if (stream == receiver())
            cable.listen(d_active = active);
        else if (d_cabled)
            note(SOAPY_SDR_TX, "on", active);
        return 0;
    }

    // Full scale saturates the amplifier at a gain of 70 dB, or of 40 on a HackRF.
    int send(Sample* samples, size_t n)
    {
        frequency_on_cable = frequency(SOAPY_SDR_TX);
        if (passes("underruns", d_sent, n)) {
            Sample silence[LOST_LEN] = {};
            cable.send(silence, LOST_LEN, -100);
            d_underran = true;
        }
        cable.send(samples, n, gain(SOAPY_SDR_TX) - (d_hackrf ? 40 : 70));
        d_sent += n;
        return n;
    }

    int receive(Sample* samples, size_t n)
    {
        if (std::exchange(d_overflowed, false)) {
            cable.skip(LOST_LEN);
            return SOAPY_SDR_OVERFLOW;
        }
        const double offset = frequency_on_cable - frequency(SOAPY_SDR_RX);
        n = cable.receive(samples,
                          n,
                          {gain(SOAPY_SDR_RX) - number("cable"),
                           offset / get(SOAPY_SDR_RX, "rate"),
                           1 / clock()});
        const float steps = d_hackrf ? 128 : 2048;
        for (float* x = reinterpret_cast<float*>(samples);
             x < reinterpret_cast<float*>(samples + n);
             x++)
            *x = std::clamp<float>(std::lrint(*x * steps), -steps, steps - 1) / steps;
        d_overflowed = passes("overflows", d_received, n);
        d_received += n;
        return has_fault("deaf") ? SOAPY_SDR_TIMEOUT : int(n);
    }

    double clock() const { return 1 + 1e-6 * number("ppm"); }
    double frequency(int way) const
    {
        return clock() * (get(way, "RF") + get(way, "BB"));
    }
    double gain(int way) const
    {
        return get(way, "PGA") + get(way, "AMP") + get(way, "LNA") + get(way, "VGA");
    }

    string option(const string& name) const
    {
        return d_address.count(name) ? d_address.at(name) : "0";
    }
    double number(const string& name) const { return std::stod(option(name)); }
    bool has_fault(const string& name) const { return option("fault") == name; }

    // Whether n more samples pass a multiple of an option.
    bool passes(const string& name, size_t count, size_t n) const
    {
        const size_t every = number(name);
        return every && count % every + n >= every;
    }

    template <typename Test>
    static bool within(long microseconds, Test passes)
    {
        for (; !passes(); microseconds -= 2000) {
            if (microseconds <= 0)
                return false;
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        }
        return true;
    }

    // Runs at 4 MS/s whatever the rate, which keeps the files small. A cable costs more
    // to compute, and runs at half of that. Past full scale both converters wrap round.
    void convert(float* parts, size_t n, bool sends) const
    {
        const bool pluto = option("driver") == "plutosdr";
        for (float* x = parts; x < parts + 2 * n; x++) {
            if (pluto)
                *x = (int16_t(long(*x * 32767.999f)) >> 4) / 2048.f;
            else if (!d_hackrf)
                *x = std::min((int16_t(std::lround(*x * 32767)) + 8) >> 4, 2047) / 2048.f;
            else
                *x = int8_t(sends ? long(*x * 127.0) : std::lround(*x * 127)) / 127.f;
        }
        std::this_thread::sleep_for(std::chrono::nanoseconds((d_cabled ? 500 : 250) * n));
    }

    string key(int way, const string& name) const
    {
        return (!d_cabled ? "" : way == SOAPY_SDR_TX ? "tx." : "rx.") + name;
    }
    void note(int way, const string& name, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_settings[key(way, name)] = value;
        d_log << key(way, name) << ' ' << std::fixed << value << std::endl;
    }
    double get(int way, const string& name) const
    {
        const std::lock_guard lock(d_mutex);
        return d_settings.count(key(way, name)) ? d_settings.at(key(way, name)) : 0;
    }

    bool d_hackrf, d_cabled;
    Kwargs d_address;
    mutable std::mutex d_mutex;
    bool d_overflowed = false;
    std::atomic<bool> d_underran = false;
    std::atomic<bool> d_active = false;
    std::ofstream d_log;
    std::ofstream d_out;
    std::ifstream d_in;
    std::map<string, double> d_settings;
    std::atomic<size_t> d_sent = 0;
    size_t d_received = 0;
};

template <bool hackrf>
SoapySDR::Device* make(const Kwargs& address)
{
    return new Radio(hackrf, address);
}

SoapySDR::KwargsList find(const Kwargs& wanted)
{
    if (!wanted.count("driver") ||
        (wanted.count("fault") && wanted.at("fault") == "absent"))
        return {};
    return {wanted.count("cable") ? wanted : Kwargs{}};
}

const SoapySDR::Registry usrp("virtual", find, make<false>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry bladerf("bladerf", find, make<false>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry pluto("plutosdr", find, make<false>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry hackrf("hackrf", find, make<true>, SOAPY_SDR_ABI_VERSION);

} // namespace
