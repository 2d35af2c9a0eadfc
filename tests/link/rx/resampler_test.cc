// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/sync/resampler.h"

#include "signals.h"

TEST_CASE("resampler: means of whole runs, however the input is cut")
{
    std::vector<float> ramp(300);
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    for (const int cut : { 1, 4, 300 }) {
        resampler stage(30);
        REQUIRE(stage.ratio() == 3);
        sample_history out(1000);
        for (int at = 0; at < 300; at += cut)
            stage.process(&ramp[at], cut, out);
        REQUIRE(out.end() == 100);
        for (int k = 0; k < 100; ++k)
            CHECK(*out.at(k) == static_cast<float>(3 * k + 1));
    }
}

TEST_CASE("resampler: a sample that is no number repeats the last")
{
    const std::array<float, 5> in{ 2, NAN, INFINITY, -1e30F, 3 };
    sample_history out(10);
    resampler(8).process(in.data(), 5, out);
    CHECK(std::vector(out.at(0), out.at(5)) == std::vector<float>{ 2, 2, 2, 2, 3 });
}

TEST_CASE("resampler: the matched filter takes fractions of samples")
{
    std::array<double, 2> means{};
    history_of({ 1, 2, 4, 8, 16 }).means(0.5, 1.75, 2, means.data());
    CHECK(means[0] == doctest::Approx((0.5 + 2 + 1) / 1.75));
    CHECK(means[1] == doctest::Approx((3 + 8) / 1.75));
}
