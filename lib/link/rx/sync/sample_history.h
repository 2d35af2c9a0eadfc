// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::uep {

/*!
 * The recent part of a stream, contiguous in memory and indexed from the stream's start.
 *
 * Sample k holds its value from time k to k + 1, so the mean over any interval is defined. Over a
 * symbol, that mean is the matched filter's output, at any timing and any ratio of the rates.
 */
class sample_history
{
public:
    explicit sample_history(int64_t kept) : d_kept(kept) {}

    int64_t begin() const { return std::max<int64_t>(d_end - d_kept, 0); }
    int64_t end() const { return d_end; }
    const float* at(int64_t index) const { return d_samples.data() + (index - d_first); }
    float* at(int64_t index) { return d_samples.data() + (index - d_first); }

    //! Adds `count` samples for the caller to fill in.
    float* append(int64_t count)
    {
        if (d_end - d_first > 2 * d_kept) {
            std::copy(at(begin()), at(d_end), d_samples.data());
            d_first = begin();
        }
        d_end += count;
        if (const auto needed = static_cast<size_t>(d_end - d_first); needed > d_samples.size())
            d_samples.resize(needed);
        return at(d_end - count);
    }

    //! Means over `count` intervals of `width` from `start`. The ends of the history hold beyond
    //! it.
    void means(double start, double width, int count, double* out) const
    {
        const auto first = static_cast<int64_t>(std::floor(start));
        const double fraction = start - static_cast<double>(first);
        const auto last = first + static_cast<int64_t>(fraction + width * count);
        if (first >= begin() && last < d_end)
            integrate([x = at(first)](int k) { return x[k]; }, fraction, width, count, out);
        else if (d_end > 0)
            integrate([&](int k) { return *at(std::clamp(first + k, begin(), d_end - 1)); },
                      fraction, width, count, out);
        else
            std::fill_n(out, count, 0.0);
    }

private:
    template <class Sample>
    static void integrate(Sample sample, double start, double width, int count, double* out)
    {
        const double scale = 1 / width;
        int k = 0;
        double passed = start * sample(0);
        for (int i = 0; i < count; ++i) {
            const double stop = start + width * (i + 1);
            double sum = -passed;
            for (const int whole = static_cast<int>(stop); k < whole; ++k)
                sum += sample(k);
            passed = (stop - k) * sample(k);
            out[i] = (sum + passed) * scale;
        }
    }

    int64_t d_kept;
    int64_t d_first = 0;
    int64_t d_end = 0;
    std::vector<float> d_samples;
};

} // namespace gr::uep
