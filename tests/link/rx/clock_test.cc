// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/sync/symbol_clock.h"

#include "signals.h"

TEST_CASE("clock: it pulls in from a wrong time and rate")
{
    constexpr int count = 45;
    constexpr double period = 8.03;
    std::mt19937_64 random(1);
    const auto x = random_symbols(200 * count, random);
    const sample_history samples = history_of(noisy(sampled(x, period, 50), 0.7, random));
    symbol_clock clock(51, 8.01, 8, shape_for(count));
    std::array<double, 2 * count> halves{};
    for (int at = 0; at < 199 * count; at += count) {
        samples.means(clock.start(), clock.period() / 2, 2 * count, halves.data());
        clock.correct({ halves.data(), &x[at], &x[at], count, 0.49 / 8 });
        clock.advance(count);
    }
    CHECK(std::abs(clock.start() - (50 + 199 * count * period)) < 0.3);
    CHECK(std::abs(clock.ppm() - 3750) < 20);
}

TEST_CASE("clock: the tracker averages a steady value, and still follows a jump")
{
    std::mt19937_64 random(2);
    std::normal_distribution<double> noise(0, 0.1);
    drift_tracker tracker(clock_models, { 0, 1, 0, 1e-8 });
    const auto follow = [&](double value, int steps) {
        for (int step = 0; step < steps; ++step) {
            tracker.advance(45);
            tracker.observe(value + noise(random), 0.01);
        }
        return std::abs(tracker.now().value - value);
    };
    CHECK(follow(0.3, 500) < 0.025);
    CHECK(follow(1.3, 3) < 0.15);
}
