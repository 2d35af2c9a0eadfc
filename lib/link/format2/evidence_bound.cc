// SPDX-License-Identifier: GPL-3.0-or-later
#include "evidence_bound.h"

#include "core/bits.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace gr::uep::format2 {
namespace {

// The odds that the beam is blocked during a pair. They make little of a pair that shows neither
// bit, so a slot that is partly dark still counts for its lit part.
constexpr double dark_odds = 0.02;
// Deviations. A stronger lamp is taken to have no more, so that its bits count in a sudden fade.
constexpr double most_amplitude = 4;
constexpr double most_exponent = 30; // past which the value is the surest anyway

constexpr size_t most_named_levels = 6;

} // namespace

double soft_value(double heard, double amplitude)
{
    const auto a = static_cast<float>(std::min(amplitude, most_amplitude));
    const float odds = std::exp(static_cast<float>(std::min(a * std::abs(heard), most_exponent)));
    const float dark = static_cast<float>(dark_odds) * std::exp(a * a / 2);
    const double value = std::log((odds + dark) / (1 / odds + dark)) / 2;
    return std::copysign(std::min(value, surest_value), heard);
}

//! 2^k C(n - d, k) / C(n, k) grows by the factor 2 (n - d - k) / (n - k), which falls with k.
std::vector<double> charges_for(int length)
{
    std::vector<double> charges(length + 1);
    for (int distance = 0; distance <= length; ++distance)
        for (int k = 0; k < length - 2 * distance; ++k)
            charges[distance] += std::log(2.0 * (length - distance - k) / (length - k));
    return charges;
}

double threshold_for(double false_budget, int32_t commands, int readers)
{
    require_budget(false_budget);
    return std::log(static_cast<double>(std::max(commands, 1)) * readers /
                    (first_reading_share * false_budget));
}

std::vector<level_reach> reach_of_levels(const air_format& format, double threshold)
{
    const codebook& code = *format.slot_code();
    const std::vector<double> charges = charges_for(code.length());
    const double most = code.length() * std::log1p(std::tanh(surest_value));
    std::vector<level_reach> levels;
    for (const level& group : format.code().levels()) {
        int nearest = 0;
        for (int32_t id = group.first; id < group.first + group.size; ++id) {
            const int far = hamming(code.word_of(id), code.word_of(format.idle()), code.limbs());
            nearest = far > 0 && (nearest == 0 || far < nearest) ? far : nearest;
        }
        const double charge = nearest > 0 ? charges[nearest] : 0;
        const double copies = nearest > 0 ? std::ceil(threshold / (most - charge)) : 1;
        levels.push_back(
            { nearest, charge, most - charge, static_cast<int>(std::max(copies, 1.0)) });
    }
    return levels;
}

std::string describe_unreachable(const air_format& format, double false_budget, int readers)
{
    const std::vector<level>& levels = format.code().levels();
    const auto reach =
        reach_of_levels(format, threshold_for(false_budget, format.commands(), readers));
    std::ostringstream needs;
    size_t count = 0;
    for (size_t i = 0; i < levels.size(); ++i)
        if (levels[i].copies < reach[i].least_copies && count++ < most_named_levels)
            needs << (count > 1 ? "; " : "") << "level " << levels[i].name << " needs "
                  << reach[i].least_copies << " copies and has " << levels[i].copies;
    if (count == 0)
        return {};
    std::ostringstream text;
    text << "some commands cannot reach a false-command budget of " << false_budget
         << " even in perfect light, so a press of theirs is never reported: " << needs.str();
    if (count > most_named_levels)
        text << "; and so do " << count - most_named_levels << " more levels";
    return text.str();
}

} // namespace gr::uep::format2
