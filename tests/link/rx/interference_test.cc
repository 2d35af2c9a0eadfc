// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/interference/interference_canceller.h"
#include "link/rx/interference/line_spectrum.h"

#include "signals.h"

namespace {

//! Pulses with a duty of a tenth, up to their 20th harmonic. `frequency` is in cycles a sample.
double narrow_pulses(double frequency, double k)
{
    double sum = 0;
    for (int m = 1; m <= 20; ++m)
        sum += 2 * std::sin(M_PI * m / 10) / (M_PI * m) * std::cos(2 * M_PI * m * frequency * k);
    return sum;
}

} // namespace

TEST_CASE("interference: the fundamental of narrow pulses, and none in noise")
{
    std::mt19937_64 random(1);
    std::vector<float> samples = noisy(std::vector<float>(8192), 1, random);
    CHECK_FALSE(line_spectrum(samples.data(), 8192, signal_band(8)).fundamental(0.01));
    for (int k = 0; k < 8192; ++k)
        samples[k] += static_cast<float>(20 * narrow_pulses(0.00317, k));
    const auto found = line_spectrum(samples.data(), 8192, signal_band(8)).fundamental(0.01);
    CHECK(found.value_or(0) / 0.00317 == doctest::Approx(1).epsilon(1e-3));
}

TEST_CASE("interference: two lamps are predicted down to the noise, from the past alone")
{
    constexpr int step = 1024;
    std::mt19937_64 random(2);
    std::normal_distribution<double> noise;
    interference_canceller stage(8, 6000);
    sample_history input(1 << 16);
    sample_history cleaned(1 << 16);
    double power = 0;
    for (int64_t first = 0; first < 60 * step; first += step) {
        float* next = input.append(step);
        for (int64_t k = first; k < first + step; ++k) {
            const auto t = static_cast<double>(k);
            *next++ = static_cast<float>(noise(random) + 50 * narrow_pulses(0.0102, t) +
                                         100 * std::sin(0.0131 * t));
        }
        stage.clean(input, cleaned, first);
        power = dot(cleaned.at(first), cleaned.at(first), step) / step;
        stage.explain_nothing(input);
        stage.learn();
    }
    CHECK(stage.sources().size() == 2);
    CHECK(power < 1.3);
}
