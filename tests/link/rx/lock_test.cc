// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/frame_lock.h"

#include "signals.h"

TEST_CASE("lock: it walks the frames both ways, and knows a blocked slot")
{
    const air_format format(some_code());
    std::mt19937_64 random(1);
    std::vector<int32_t> ids(32);
    std::iota(ids.begin(), ids.end(), 0);
    auto x = on_air(format, ids);
    constexpr int blocked = 19;
    std::fill_n(x.begin() + 2 * 456 + 96 + 3 * 45, 45, 0);
    const sample_history samples = history_of(noisy(sampled(x, 8), 0.4, random));
    const header_sighting header{ 456 * 8 + 0.5, 8.005, 1, 20, 0 };
    locked_lamp locked(format, samples, header, 8);
    frame_lock& lock = locked.lock;
    const auto holds = [&](const segment& slot, int id) {
        return std::equal(slot.x.begin(), slot.x.begin() + 45, on_air(format, { id }).begin() + 96);
    };

    const std::vector<segment> earlier = lock.look_back(samples, *locked.rule);
    REQUIRE(earlier.size() == 8);
    for (int id = 0; id < 8; ++id)
        CHECK(holds(earlier[7 - id], id));

    segment heard{};
    for (int id = 8; id < 31;) {
        lock.read(samples, *locked.rule, {}, heard);
        if (heard.kind != segment_kind::slot) {
            CHECK(heard.evidence.is_clear());
            continue;
        }
        CHECK(heard.evidence.is_broken() == (id == blocked));
        CHECK(heard.evidence.is_clear() == (id != blocked));
        CHECK((holds(heard, id) || id == blocked));
        ++id;
    }
    CHECK(std::abs(lock.snr_db() - 10 * std::log10(8 / (2 * 0.16))) < 1);
}
