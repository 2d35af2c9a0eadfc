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

constexpr int step = 1024; // samples

//! Gives the canceller light(sample) and unit noise. Returns the power left in the last step.
template <class Light>
double cancel(interference_canceller& stage, int steps, Light light)
{
    std::mt19937_64 random(2);
    std::normal_distribution<double> noise;
    sample_history input(1 << 16);
    sample_history cleaned(1 << 16);
    for (int64_t first = 0; first < steps * step; first += step) {
        float* next = input.append(step);
        for (int64_t k = first; k < first + step; ++k)
            *next++ = static_cast<float>(noise(random) + light(static_cast<double>(k)));
        stage.clean(input, cleaned, first);
        stage.explain_nothing(input);
        stage.learn();
    }
    const float* last = cleaned.at(cleaned.end() - step);
    return dot(last, last, step) / step;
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

TEST_CASE("interference: two interferers are predicted down to the noise, from the past alone")
{
    interference_canceller stage(8, 6000, longest_frame);
    const auto lamps = [](double t) {
        return 50 * narrow_pulses(0.0102, t) + 100 * std::sin(0.0131 * t);
    };
    CHECK(cancel(stage, 60, lamps) < 1.3);
    CHECK(stage.sources().size() == 2);
}

TEST_CASE("interference: a steady interferer is seldom reviewed, and its folds grow long")
{
    constexpr int steps = 400;
    interference_canceller stage(8, 6000, longest_frame);
    cancel(stage, steps, [](double t) { return 20 * std::sin(0.1 * t); });
    CHECK(stage.effort().searched < steps * step / 2);
    CHECK(stage.effort().folds < steps * step / (8 * 512));
}

TEST_CASE("interference: light that never settles is fitted for only a share of the time")
{
    constexpr int steps = 800;
    interference_canceller stage(8, 6000, longest_frame);
    cancel(stage, steps, [](double t) {
        return 20 * std::sin((0.1 + 0.37 * std::fmod(std::floor(t / 3000) * 0.618, 1)) * t);
    });
    CHECK(stage.effort().fitted > steps * step / 5);
    CHECK(stage.effort().fitted < 2 * steps * step / 5);
}
