// SPDX-License-Identifier: GPL-3.0-or-later
// Inputs for the tests of the receiver's stages.
#pragma once

#include "link/format1/copy_rule.h"
#include "link/rx/sync/sample_history.h"

#include "core/bits.h"

#include <doctest/doctest.h>

#include <random>

namespace gr::uep::testing {

//! 32 random words of 45 bits. The first is idle.
inline codebook::sptr some_code(uint64_t seed = 1)
{
    std::mt19937_64 random(seed);
    std::vector<limb> words(32);
    for (limb& w : words)
        w = random() >> 19;
    return std::make_shared<codebook>(45, words,
                                      std::vector<level_layout>{ { "", 32, { "idle" } } });
}

inline air_format some_format_with(int copies, uint64_t seed = 1)
{
    const codebook::sptr plain = some_code(seed);
    std::vector<level_layout> layout = plain->layout();
    layout[0].copies = copies;
    return air_format(std::make_shared<codebook>(
        45, std::vector(plain->word_of(0), plain->word_of(31) + 1), layout));
}

//! The symbols of frames whose slots hold `ids`.
inline std::vector<double> on_air(const air_format& format, const std::vector<int32_t>& ids)
{
    std::vector<double> x;
    for (size_t slot = 0; slot < ids.size(); ++slot) {
        if (slot % format.slots() == 0)
            x.insert(x.end(), format.header().symbols().begin(), format.header().symbols().end());
        for (int place = format.code().length() - 1; place >= 0; --place)
            x.push_back(bit(format.code().word_of(ids[slot]), place) ? 1 : 0);
    }
    return x;
}

inline std::vector<double> random_symbols(size_t count, std::mt19937_64& random)
{
    std::vector<double> x(count);
    for (double& symbol : x)
        symbol = static_cast<double>(random() & 1);
    return x;
}

//! Each sample is the light's mean over its interval. The first symbol starts at sample `start`.
inline std::vector<float> sampled(const std::vector<double>& x, double period, double start = 0)
{
    constexpr int parts = 32;
    std::vector<float> samples(static_cast<size_t>(start + period * static_cast<double>(x.size())));
    for (size_t k = 0; k < samples.size() * parts; ++k) {
        const double symbol = ((static_cast<double>(k) + 0.5) / parts - start) / period;
        if (symbol >= 0)
            samples[k / parts] += static_cast<float>(x[static_cast<size_t>(symbol)] / parts);
    }
    return samples;
}

template <class Sample>
std::vector<Sample> noisy(std::vector<Sample> samples, double deviation, std::mt19937_64& random)
{
    std::normal_distribution<double> noise(0, deviation);
    for (Sample& sample : samples)
        sample += static_cast<Sample>(noise(random));
    return samples;
}

inline sample_history history_of(const std::vector<float>& samples)
{
    const auto count = static_cast<int64_t>(samples.size());
    sample_history history(count);
    std::copy(samples.begin(), samples.end(), history.append(count));
    return history;
}

//! A lock on a header, at 6 kBd and `period` samples a symbol, with all that it works with.
struct locked_lamp {
    locked_lamp(const air_format& format,
                const sample_history& samples,
                const header_sighting& header,
                double period)
        : lock(format, samples, header, period),
          lamp{ 0, 0, { header.start, period, 0, format.shape() } },
          publisher(6000 * period, 6000),
          rule(format.rules({})(publisher))
    {
        publisher.begin(format, lock, lamp);
        rule->begin(lock, lamp);
    }

    frame_lock lock;
    known_lamp lamp;
    command_publisher publisher;
    std::unique_ptr<decision_rule> rule;
};

} // namespace gr::uep::testing

using namespace gr::uep;
using namespace gr::uep::format1;
using namespace gr::uep::testing;
