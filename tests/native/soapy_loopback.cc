// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose air is a file: driver=uep_loopback,file=PATH[,offset=HZ].
// It appends each setting that it is given to PATH.log.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <complex>
#include <fstream>
#include <thread>

namespace {

using sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const Kwargs& args)
        : d_path(args.at("file")), d_offset(args.count("offset") ? std::stod(args.at("offset")) : 0)
    {
    }

    size_t getNumChannels(int) const override { return 1; }
    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    names listAntennas(int direction, size_t) const override
    {
        return { direction == SOAPY_SDR_TX ? "TX" : "RX" };
    }
    bool hasGainMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX; }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 40 }; }
    RangeList getSampleRateRange(int, size_t) const override { return { { 1e4, 2e7 } }; }
    double getSampleRate(int, size_t) const override { return d_rate; }

    void setAntenna(int, size_t, const std::string& name) override { log("antenna", name); }
    void setGainMode(int, size_t, bool automatic) override { log("agc", automatic); }
    void setGain(int, size_t, double gain) override { log("gain", gain); }
    void setFrequency(int, size_t, double hz, const Kwargs&) override { log("frequency", hz); }
    void setSampleRate(int, size_t, double rate) override { log("rate", d_rate = rate); }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        log("format", format);
        d_air.open(d_path,
                   std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        return reinterpret_cast<Stream*>(this);
    }

    int
    writeStream(Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        d_air.write(static_cast<const char*>(buffers[0]), count * sizeof(sample)).flush();
        return paced(count);
    }

    int readStream(Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        auto* out = static_cast<sample*>(buffers[0]);
        std::fill_n(out, count, 0);
        d_air.read(reinterpret_cast<char*>(out), count * sizeof(sample));
        for (size_t i = 0; i < count; ++i, d_phase += 2 * M_PI * d_offset / d_rate)
            out[i] *= sample(std::polar(0.1, d_phase));
        return paced(count);
    }

private:
    template <class Value>
    void log(const char* name, const Value& value) const
    {
        std::ofstream(d_path + ".log", std::ios::app) << name << ' ' << value << '\n';
    }

    int paced(size_t count) const
    {
        std::this_thread::sleep_for(std::chrono::duration<double>(count / d_rate));
        return static_cast<int>(count);
    }

    std::string d_path;
    double d_offset;
    double d_rate = 1e6;
    double d_phase = 0;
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
