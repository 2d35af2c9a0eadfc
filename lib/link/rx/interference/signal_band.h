// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace gr::uep {

//! A stretch of samples that may be changed in place, and its place in the stream.
struct sample_span {
    float* samples;
    int64_t first;
    int count;

    sample_span part(int from, int length) const
    {
        return { samples + from, first + from, length };
    }
    int64_t end() const { return first + count; }
};

//! The sum of term(i), in an order that vectorises and is the same on every CPU.
template <class Term>
double sum_over(int count, Term term)
{
    constexpr int lanes = 16;
    std::array<float, lanes> sums{};
    int i = 0;
    for (; i + lanes <= count; i += lanes)
        for (int lane = 0; lane < lanes; ++lane)
            sums[lane] += term(i + lane);
    double total = 0;
    for (; i < count; ++i)
        total += term(i);
    return std::accumulate(sums.begin(), sums.end(), total);
}

inline double dot(const float* a, const float* b, int count)
{
    return sum_over(count, [&](int i) { return a[i] * b[i]; });
}

inline void remove_mean(float* samples, int count)
{
    const float first = samples[0];
    const auto mean = static_cast<float>(
        first + sum_over(count, [&](int i) { return samples[i] - first; }) / count);
    for (int i = 0; i < count; ++i)
        samples[i] -= mean;
}

//! The frequency, from 0 to 0.5 cycles a sample, at which a line shows.
inline double alias_of(double frequency) { return std::abs(frequency - std::rint(frequency)); }

//! How much a disturbance matters: what the matched filter passes and the baseline does not follow.
class signal_band
{
public:
    explicit signal_band(double samples_per_symbol) : d_samples_per_symbol(samples_per_symbol) {}

    double samples_per_symbol() const { return d_samples_per_symbol; }
    int samples_in(double symbols) const
    {
        return static_cast<int>(std::lround(symbols * d_samples_per_symbol));
    }

    //! The share of a line's power that matters, at a frequency in cycles a sample.
    double weight(double frequency) const
    {
        const double f = alias_of(frequency) * d_samples_per_symbol;
        const double angle = M_PI * f + 1e-12;
        // The nulls are filled a little, since the clock looks at half symbols too.
        const double passed = std::max(std::sin(angle) * std::sin(angle), f > 0.5 ? 0.2 : 0.0);
        return passed / (angle * angle) * f * f / (f * f + baseline_corner * baseline_corner);
    }

    //! The variance of the means over each symbol's length, and a little of their halves'.
    double power(const float* samples, int count) const
    {
        const int width = samples_in(1);
        const int half = width / 2;
        const int symbols = count / width;
        const float reference = samples[0];
        double sum = 0;
        double squares = 0;
        double tilts = 0;
        for (const float* x = samples; x != samples + static_cast<std::ptrdiff_t>(symbols) * width;
             x += width) {
            float early = 0;
            float late = 0;
            for (int k = 0; k < half; ++k) {
                early += x[k] - reference;
                late += x[width - half + k] - reference;
            }
            const double total = early + late + (width % 2 != 0 ? x[half] - reference : 0);
            sum += total;
            squares += total * total;
            tilts += static_cast<double>(early - late) * (early - late);
        }
        const double spread =
            symbols > 1 ? (squares - sum * sum / symbols + tilts / 20) / (symbols - 1) : 0;
        return std::max(spread / (width * width), least_power);
    }

    //! The geometric mean of that over short blocks, which one flash or step cannot dominate.
    double typical_power(const float* samples, int count) const
    {
        const int block = std::min(samples_in(block_symbols), count);
        const int blocks = count / block;
        double sum = 0;
        for (int i = 1; i <= blocks; ++i)
            sum += std::log(power(samples + (count - i * block), block));
        return std::exp(sum / blocks);
    }

    static constexpr int block_symbols = 32;
    static constexpr double least_power = 1e-36;

private:
    static constexpr double baseline_corner = 1.0 / 70; // cycles a symbol; about that of a block

    double d_samples_per_symbol;
};

} // namespace gr::uep
