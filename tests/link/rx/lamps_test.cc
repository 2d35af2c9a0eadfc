// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/interference/light_model.h"
#include "link/rx/lamp_roster.h"

#include "signals.h"

TEST_CASE("light model: it learns edges and a tail, between the samples")
{
    constexpr double period = 5.3;
    constexpr int slot = 45;
    std::mt19937_64 random(1);
    const std::vector<double> x = random_symbols(size_t{ 40 } * slot, random);
    std::vector<float> light = sampled(x, period, 0.4);
    for (size_t k = 1; k < light.size(); ++k)
        light[k] += 0.7F * (light[k - 1] - light[k]);
    const sample_history heard = history_of(noisy(light, 0.05, random));
    light_model model(period, false);
    std::vector<float> errors;
    for (int at = 0; at < 39 * slot; at += slot) {
        const sample_span span =
            model.rebuild({ &x[at], slot, 0.4 + at * period, period, 1 }, &heard);
        errors.resize(span.count);
        std::transform(span.samples, span.samples + span.count, &light[span.first], errors.begin(),
                       std::minus());
    }
    const auto count = static_cast<int>(errors.size());
    remove_mean(errors.data(), count);
    CHECK(std::sqrt(dot(errors.data(), errors.data(), count) / count) < 0.01);
}

TEST_CASE("roster: a lamp is known again by its frames' timing, for a while")
{
    const air_format format(some_code());
    lamp_roster roster(1, 48000);
    const auto number_at = [&](double frames) {
        known_lamp& lamp = roster.follow({ frames * 456 * 8, 8, 1, 20, 0 }, format);
        CHECK(!roster.has_room());
        lamp.is_followed = false;
        return lamp.number;
    };
    CHECK(number_at(0) == 0);
    CHECK(number_at(3.3) == 1);
    CHECK(number_at(7) == 0);
    CHECK(number_at(9.3) == 1);
    CHECK(number_at(100) == 2);
    for (int more = 1; more < 40; ++more)
        CHECK(number_at(100 + more / 40.0) == 2 + more);
}
