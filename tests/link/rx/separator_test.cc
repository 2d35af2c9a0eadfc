// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/lamp_separator.h"

#include "signals.h"

namespace {

struct powers {
    double own_view;
    double other_view;
    double for_canceller;
};

//! Follower 0 reads a lamp of power 0.25. Gives the power that is left of it, frames later.
powers separate(size_t followers)
{
    const air_format format(some_code());
    std::mt19937_64 random(1);
    std::vector<int32_t> ids(40);
    for (int32_t& id : ids)
        id = static_cast<int32_t>(random() % 32);
    const std::vector<float> light = noisy(sampled(on_air(format, ids), 4), 0.03, random);
    const auto count = static_cast<int64_t>(light.size());
    receiver_input input(24000, 6000, { some_format_with(2) });
    const auto separator = lamp_separator::make(input, followers);
    input.take(light.data(), count, count);
    input.clean(nullptr);
    separator->catch_up();

    locked_lamp locked(format, separator->view(0), { 0, 4, 1, 20, 0 }, 4);
    separator->begin(0, locked.lock);
    segment heard{};
    while (locked.lock.next_end() < static_cast<double>(count)) {
        locked.lock.read(separator->view(0), *locked.rule, {}, heard);
        separator->take_out(0, { heard, locked.lock, true, false });
    }
    separator->explain();
    input.canceller().learn();
    const auto power_of = [](const sample_history& samples) {
        std::vector<float> part(samples.at(6000), samples.at(8000));
        remove_mean(part.data(), 2000);
        return dot(part.data(), part.data(), 2000) / 2000;
    };
    return { power_of(separator->view(0)), power_of(separator->view(followers - 1)),
             power_of(input.canceller().residual()) };
}

} // namespace

TEST_CASE("separator: a lone lamp's light is kept from the canceller")
{
    const powers left = separate(1);
    CHECK(left.own_view == doctest::Approx(0.25).epsilon(0.02));
    CHECK(left.for_canceller < 0.003);
}

TEST_CASE("separator: among several, from the other followers too, but not from its own")
{
    const powers left = separate(3);
    CHECK(left.own_view == doctest::Approx(0.25).epsilon(0.02));
    CHECK(left.other_view < 0.003);
    CHECK(left.for_canceller < 0.003);
}
