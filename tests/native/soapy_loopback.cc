// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose air is a file: driver=uep_loopback,file=PATH[,offset=HZ].
// It appends each setting that it is given to PATH.log. Further arguments:
//   queue=SECONDS   holds that much on its way out, and drops it on closing
//   like=pluto      has SoapyPlutoSDR's ranges and antennas, and a Pluto's own narrower tuning
//   unplug=SECONDS  then fails as SoapyPlutoSDR does: reads time out, and of the writes only those
//                   that fill a buffer report it
//   buffer=SAMPLES  receives in buffers of that size, as SoapyRTLSDR does
//   start=throw     throws as the stream starts, as SoapyPlutoSDR does if it gets no buffer

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <complex>
#include <deque>
#include <fstream>
#include <thread>

namespace {

using sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;
using steady = std::chrono::steady_clock;

double number(const Kwargs& args, const char* key, double usual)
{
    return args.count(key) ? std::stod(args.at(key)) : usual;
}

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const Kwargs& args)
        : d_path(args.at("file")),
          d_offset(number(args, "offset", 0)),
          d_queue(number(args, "queue", 0)),
          d_unplug(number(args, "unplug", INFINITY)),
          d_buffer(number(args, "buffer", 1)),
          d_pluto(args.count("like") > 0),
          d_throws(args.count("start") > 0)
    {
    }

    size_t getNumChannels(int) const override { return 1; }
    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    names listAntennas(int direction, size_t) const override
    {
        if (d_pluto)
            return { direction == SOAPY_SDR_TX ? "A" : "A_BALANCED" };
        return { direction == SOAPY_SDR_TX ? "TX" : "RX" };
    }
    bool hasGainMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX; }
    SoapySDR::Range getGainRange(int direction, size_t) const override
    {
        return { 0, !d_pluto ? 40. : direction == SOAPY_SDR_TX ? 89. : 73. };
    }
    names listFrequencies(int, size_t) const override { return { "RF" }; }
    RangeList getFrequencyRange(int, size_t) const override
    {
        return { { d_pluto ? 7e7 : 0, 6e9 } };
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    RangeList getSampleRateRange(int, size_t) const override { return { { 1e4, 2e7 } }; }
    double getSampleRate(int, size_t) const override { return d_rate; }

    void setAntenna(int, size_t, const std::string& name) override { log("antenna", name); }
    void setGainMode(int, size_t, bool automatic) override { log("agc", automatic); }
    void setGain(int, size_t, double gain) override { log("gain", gain); }
    void setFrequency(int, size_t, double hz, const Kwargs&) override
    {
        if (!d_pluto || (hz >= 325e6 && hz <= 3.8e9))
            log("frequency", d_frequency = hz);
    }
    void setSampleRate(int, size_t, double rate) override { log("rate", d_rate = rate); }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        if (d_throws)
            throw std::runtime_error("Unable to create buffer!");
        log("format", format);
        d_air.open(d_path,
                   std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        d_start = steady::now();
        return reinterpret_cast<Stream*>(this);
    }

    int
    writeStream(Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        if (is_unplugged())
            return ++d_failed_writes % 4 ? static_cast<int>(count) : SOAPY_SDR_STREAM_ERROR;
        const auto* in = static_cast<const sample*>(buffers[0]);
        d_waiting.insert(d_waiting.end(), in, in + count);
        pace(count, d_queue);
        const auto held = static_cast<size_t>(d_queue * d_rate);
        for (; d_waiting.size() > held; d_waiting.pop_front())
            d_air.rdbuf()->sputn(reinterpret_cast<const char*>(&d_waiting.front()), sizeof(sample));
        d_air.flush();
        return static_cast<int>(count);
    }

    int
    readStream(Stream*, void* const* buffers, size_t count, int&, long long&, long wait) override
    {
        if (is_unplugged()) {
            std::this_thread::sleep_for(std::chrono::microseconds(wait));
            return SOAPY_SDR_TIMEOUT;
        }
        auto* out = static_cast<sample*>(buffers[0]);
        std::fill_n(out, count, 0);
        d_air.read(reinterpret_cast<char*>(out), count * sizeof(sample));
        for (size_t i = 0; i < count; ++i, d_phase += 2 * M_PI * d_offset / d_rate)
            out[i] *= sample(std::polar(0.1, d_phase));
        const double read = std::round(d_seconds * d_rate) + static_cast<double>(count);
        pace(count, (read - std::ceil(read / d_buffer) * d_buffer) / d_rate);
        return static_cast<int>(count);
    }

private:
    template <class Value>
    void log(const char* name, const Value& value) const
    {
        std::ofstream(d_path + ".log", std::ios::app) << name << ' ' << value << '\n';
    }

    bool is_unplugged() const { return d_seconds >= d_unplug; }

    void pace(size_t count, double ahead)
    {
        d_seconds += count / d_rate;
        std::this_thread::sleep_until(d_start + std::chrono::duration<double>(d_seconds - ahead));
    }

    std::string d_path;
    double d_offset;
    double d_queue;
    double d_unplug;
    double d_buffer;
    bool d_pluto;
    bool d_throws;
    double d_rate = 1e6;
    double d_frequency = 2.45e9;
    double d_phase = 0;
    double d_seconds = 0;
    int d_failed_writes = 0;
    steady::time_point d_start;
    std::deque<sample> d_waiting;
    std::fstream d_air;
};

const SoapySDR::Registry registry(
    "uep_loopback",
    [](const Kwargs& args) {
        return args.count("file") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
    },
    [](const Kwargs& args) -> SoapySDR::Device* { return new loopback(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
