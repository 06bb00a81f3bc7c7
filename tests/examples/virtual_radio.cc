// A SoapySDR driver whose antenna is a file, so that the real UHD and Soapy blocks can
// run without hardware. "virtual" converts as a B200 does; "hackrf" as SoapyHackRF does.
//
// In the working directory, air.cf32 holds the converter's output and radio.log the
// settings and the ends of bursts. A receiver follows its own radio's
// transmitter or, if there is none, reads air.cf32 round and round.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <thread>

namespace
{

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using std::string;
using Names = std::vector<string>;

class Radio : public SoapySDR::Device
{
public:
    explicit Radio(bool hackrf) : d_hackrf(hackrf), d_log("radio.log", std::ios::app) {}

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
    void setGain(int, size_t, const string& name, double gain) override
    {
        note(name, gain);
    }

    Names listFrequencies(int, size_t) const override
    {
        return d_hackrf ? Names{"RF"} : Names{"RF", "BB"};
    }
    RangeList getFrequencyRange(int, size_t, const string& name) const override
    {
        return {name == "RF" ? Range(70e6, 6e9) : Range(-16e6, 16e6)};
    }
    void
    setFrequency(int, size_t, const string& name, double hertz, const Kwargs&) override
    {
        note(name, hertz);
    }
    double getFrequency(int, size_t, const string& name) const override
    {
        return get(name);
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        RangeList whole_megahertz;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6)
            whole_megahertz.emplace_back(rate, rate);
        return d_hackrf ? whole_megahertz : RangeList{{200e3, 56e6}};
    }
    void setSampleRate(int, size_t, double rate) override { note("rate", rate); }
    double getSampleRate(int, size_t) const override { return get("rate"); }

    RangeList getBandwidthRange(int, size_t) const override
    {
        RangeList filters;
        for (double megahertz :
             {1.75, 2.5, 3.5, 5., 5.5, 6., 7., 8., 9., 10., 12., 14., 15., 20., 24., 28.})
            filters.emplace_back(megahertz * 1e6, megahertz * 1e6);
        return d_hackrf ? filters : RangeList{{0, 56e6}};
    }
    void setBandwidth(int, size_t, double hertz) override { note("bandwidth", hertz); }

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
                    long) override
    {
        std::vector<float> parts(2 * n);
        if (buffers[0])
            std::copy_n(static_cast<const float*>(buffers[0]), 2 * n, parts.begin());
        convert(parts.data(), n, true);
        d_out.write(reinterpret_cast<char*>(parts.data()), 8 * n).flush();
        d_sent += n;
        if (flags & SOAPY_SDR_END_BURST)
            note("end", d_sent);
        return n;
    }

    int readStream(
        Stream*, void* const* buffers, size_t n, int& flags, long long&, long) override
    {
        if (!d_active)
            return SOAPY_SDR_TIMEOUT;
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
        flags = 0;
        return n ? int(n) : SOAPY_SDR_TIMEOUT;
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout) override
    {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout));
        return SOAPY_SDR_TIMEOUT;
    }

private:
    Stream* receiver() { return reinterpret_cast<Stream*>(&d_in); }

    int listen(Stream* stream, bool active)
    {
        if (stream == receiver())
            d_active = active;
        return 0;
    }

    // Runs at 4 MS/s whatever the rate, which keeps the files small. Past full scale both
    // converters wrap round.
    void convert(float* parts, size_t n, bool sends) const
    {
        for (float* x = parts; x < parts + 2 * n; x++) {
            if (!d_hackrf)
                *x = std::min((int16_t(std::lround(*x * 32767)) + 8) >> 4, 2047) / 2048.f;
            else
                *x = int8_t(sends ? long(*x * 127.0) : std::lround(*x * 127)) / 127.f;
        }
        std::this_thread::sleep_for(std::chrono::nanoseconds(250 * n));
    }

    void note(const string& name, double value)
    {
        d_settings[name] = value;
        d_log << name << ' ' << std::fixed << value << std::endl;
    }
    double get(const string& name) const
    {
        return d_settings.count(name) ? d_settings.at(name) : 0;
    }

    bool d_hackrf;
    std::atomic<bool> d_active = false;
    std::ofstream d_log;
    std::ofstream d_out;
    std::ifstream d_in;
    std::map<string, double> d_settings;
    std::atomic<size_t> d_sent = 0;
    size_t d_received = 0;
};

template <bool hackrf>
SoapySDR::Device* make(const Kwargs&)
{
    return new Radio(hackrf);
}

SoapySDR::KwargsList find(const Kwargs& wanted)
{
    return wanted.count("driver") ? SoapySDR::KwargsList(1) : SoapySDR::KwargsList{};
}

const SoapySDR::Registry usrp("virtual", find, make<false>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry hackrf("hackrf", find, make<true>, SOAPY_SDR_ABI_VERSION);

} // namespace
