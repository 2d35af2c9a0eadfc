// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/sync/header_search.h"
#include "link/rx/sync/lamp_identity.h"

#include "signals.h"

namespace {

std::vector<header_sighting> headers_in(const std::vector<float>& samples)
{
    header_search search({ air_format(some_code()) }, 8);
    const sample_history history = history_of(samples);
    std::vector<header_sighting> found;
    double from = 0;
    while (const auto seen =
               search.next(history, from, static_cast<double>(history.end()) - search.reach()))
        found.push_back(*seen);
    return found;
}

} // namespace

TEST_CASE("acquisition: every header, with its place, rate and polarity")
{
    std::mt19937_64 random(1);
    const auto x = on_air(air_format(some_code()), std::vector<int32_t>(24, 5));
    for (const double period : { 7.76, 8.0, 8.1, 8.24 }) {
        auto samples = noisy(sampled(x, period, 1000.3), 0.5, random);
        for (float& sample : samples)
            sample = 40 - 0.01F * sample;
        const auto found = headers_in(samples);
        REQUIRE(found.size() == 3);
        for (int frame = 0; frame < 3; ++frame) {
            CHECK(std::abs(found[frame].start - (1000.3 + frame * 456 * period)) < 3);
            CHECK(std::abs(found[frame].period / period - 1) < 0.007);
            CHECK(found[frame].polarity == -1);
            CHECK(found[frame].own_id > 0);
        }
    }
}

TEST_CASE("acquisition: no header in noise or in random symbols")
{
    std::mt19937_64 random(2);
    CHECK(headers_in(noisy(std::vector<float>(400000), 1, random)).empty());
    CHECK(headers_in(noisy(sampled(random_symbols(5000, random), 8), 0.3, random)).empty());
}

TEST_CASE("acquisition: another codebook is certain at its third header")
{
    std::mt19937_64 random(3);
    const auto x = on_air(air_format(some_code(2)), std::vector<int32_t>(24, 0));
    const auto found = headers_in(noisy(sampled(x, 8, 100), 0.5, random));
    REQUIRE(found.size() == 3);
    lamp_identity identity;
    for (int frame = 0; frame < 3; ++frame) {
        CHECK(found[frame].own_id < 0);
        CHECK(identity.note_foreign(found[frame], shape_for(45)) == (frame == 2));
    }
}
