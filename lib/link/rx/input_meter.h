// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/sync/resampler.h"

#include <limits>

namespace gr::uep {

struct input_reading {
    double mean = NAN;
    double level = NAN; //!< RMS about the mean
    double clipping = NAN;
};

/*!
 * Measures the input between two readings.
 *
 * Full scale is not known, so clipping is the share of samples that repeat the highest or the
 * lowest value. Noise makes an extreme unique unless something limits it. A two-level input, as
 * from a comparator or a file with no noise, is therefore all clipped.
 */
class input_meter
{
public:
    void process(const float* samples, int64_t count)
    {
        tally t = d_tally;
        int64_t unusable = 0;
        for (int64_t i = 0; i < count; ++i) {
            const float x = samples[i];
            if (!(x > t.lowest && x < t.highest)) {
                if (!resampler::is_usable(x)) {
                    ++unusable;
                    continue;
                }
                t.reference = t.lowest > t.highest ? x : t.reference;
                t.at_lowest = x < t.lowest ? 0 : t.at_lowest + (x == t.lowest ? 1 : 0);
                t.at_highest = x > t.highest ? 0 : t.at_highest + (x == t.highest ? 1 : 0);
                t.lowest = std::min(t.lowest, x);
                t.highest = std::max(t.highest, x);
            }
            t.sum += x - t.reference;
            t.squares += (x - t.reference) * (x - t.reference);
        }
        t.count += count - unusable;
        d_tally = t;
    }

    //! Starts the next interval. Every field is NaN if this one held no number.
    input_reading read()
    {
        const tally t = d_tally;
        d_tally = {};
        if (t.count == 0)
            return {};
        const auto n = static_cast<double>(t.count);
        const auto repeats = static_cast<double>(t.at_lowest + t.at_highest);
        return { t.reference + t.sum / n,
                 std::sqrt(std::max(t.squares / n - t.sum * t.sum / (n * n), 0.0)),
                 std::min(repeats / n, 1.0) };
    }

private:
    struct tally {
        int64_t count = 0;
        double reference = 0; //!< the first sample, so that a large offset cannot swamp the sums
        double sum = 0;
        double squares = 0;
        float lowest = std::numeric_limits<float>::infinity();
        float highest = -std::numeric_limits<float>::infinity();
        int64_t at_lowest = 0;
        int64_t at_highest = 0;
    };
    tally d_tally;
};

} // namespace gr::uep
