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
    word_detector detector(format);
    frame_lock lock(format, samples, { 456 * 8 + 0.5, 8.005, 1, 20, 0 }, 8);

    std::vector<int32_t> earlier;
    for (const segment& heard : lock.look_back(samples, detector))
        earlier.push_back(heard.decision.id);
    CHECK(earlier == std::vector(ids.begin(), ids.begin() + 8));

    segment heard{};
    for (int id = 8; id < 31;) {
        lock.read(samples, detector, {}, heard);
        if (heard.kind != segment_kind::slot) {
            CHECK(heard.evidence.is_clear());
            continue;
        }
        CHECK(heard.evidence.is_broken() == (id == blocked));
        CHECK(heard.evidence.is_clear() == (id != blocked));
        CHECK((heard.decision.id == id || id == blocked));
        ++id;
    }
    CHECK(std::abs(lock.snr_db() - 10 * std::log10(8 / (2 * 0.16))) < 1);
}
