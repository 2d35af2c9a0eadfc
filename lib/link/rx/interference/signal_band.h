// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace gr::uep {

//! A stretch of samples that may be changed in place, and where it starts in the stream.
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
    constexpr int lanes = 16; // floats in the widest vector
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
        // The matched filter's sinc^2(f), times f^2 / (f^2 + corner^2).
        const double sine = std::sin(M_PI * f) / M_PI;
        return sine * sine / (f * f + baseline_corner * baseline_corner);
    }

    //! The variance of the means over each symbol's length.
    double power(const float* samples, int count) const
    {
        const int width = samples_in(1);
        const int symbols = count / width;
        const float reference = samples[0];
        double sum = 0;
        double squares = 0;
        for (const float* x = samples; x != samples + static_cast<std::ptrdiff_t>(symbols) * width;
             x += width) {
            float total = 0;
            for (int k = 0; k < width; ++k)
                total += x[k] - reference;
            sum += total;
            squares += static_cast<double>(total) * total;
        }
        const double spread = symbols > 1 ? (squares - sum * sum / symbols) / (symbols - 1) : 0;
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

    /*!
     * The variance of white noise that would disturb as much as these samples, which have no mean.
     * Our own signal, while it is not subtracted, is noise that crowds into the band.
     */
    double equivalent_noise(const float* samples, int count) const
    {
        return std::max(dot(samples, samples, count) / count,
                        power(samples, count) * samples_in(1));
    }

    //! Interferers are tracked in blocks of this many: under a slot, yet enough to measure a power
    //! to 25%.
    static constexpr int block_symbols = 32;
    //! In input units squared. It keeps the logarithm of silence finite, and fits a float.
    static constexpr double least_power = 1e-36;

private:
    //! Cycles a symbol, under which the baseline follows a line; about half a cycle in a block.
    static constexpr double baseline_corner = 1.0 / 70;

    double d_samples_per_symbol;
};

} // namespace gr::uep
