// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_history.h"

namespace gr::uep {

/*!
 * Brings the input down to at most 12 samples a symbol, by the mean of each whole number of them.
 *
 * A whole ratio keeps another lamp's light exactly periodic, which a fractional one would not; the
 * matched filter takes up the fraction that is left. The mean's nulls lie just where aliases would
 * fall on the signal. A sample that is NaN or past 1e15 repeats the one before it.
 */
class resampler
{
public:
    explicit resampler(double samples_per_symbol)
        : d_ratio(static_cast<int64_t>(std::ceil(samples_per_symbol / most_samples_per_symbol)))
    {
    }

    //! Input samples for each output sample.
    int64_t ratio() const { return d_ratio; }
    //! How much more input it takes to give `outputs` samples.
    int64_t input_for(int64_t outputs) const { return outputs * d_ratio - d_taken; }

    void process(const float* samples, int64_t count, sample_history& out)
    {
        float* next = out.append((d_taken + count) / d_ratio);
        float last = d_last;
        if (d_ratio == 1 && count > 0 && are_usable(samples, count)) {
            std::copy_n(samples, count, next);
            last = samples[count - 1];
        } else if (d_ratio == 1) {
            for (int64_t i = 0; i < count; ++i)
                next[i] = last = is_usable(samples[i]) ? samples[i] : last;
        } else {
            for (const float* const end = samples + count; samples != end;) {
                const int64_t run = std::min<int64_t>(d_ratio - d_taken, end - samples);
                double sum = d_sum;
                for (const float* const stop = samples + run; samples != stop; ++samples)
                    sum += last = is_usable(*samples) ? *samples : last;
                d_taken = d_taken + run == d_ratio ? 0 : d_taken + run;
                d_sum = d_taken == 0 ? 0 : sum;
                if (d_taken == 0)
                    *next++ = static_cast<float>(sum / static_cast<double>(d_ratio));
            }
        }
        d_last = last;
    }

    static bool is_usable(float sample) { return std::abs(sample) < most_sample; }

private:
    //! With no early end, so that it vectorises.
    static bool are_usable(const float* samples, int64_t count)
    {
        int32_t all = 1;
        for (int64_t i = 0; i < count; ++i)
            all &= is_usable(samples[i]) ? 1 : 0;
        return all != 0;
    }

    //! Halving more than this still leaves six, enough for the clock and for most lamps' edges.
    static constexpr double most_samples_per_symbol = 12;
    //! In input units. Sums of its square still fit a float.
    static constexpr float most_sample = 1e15F;

    int64_t d_ratio;
    int64_t d_taken = 0;
    double d_sum = 0;
    float d_last = 0;
};

} // namespace gr::uep
