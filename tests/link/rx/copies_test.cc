// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/frame_lock.h"
#include "link/rx/sync/faint_search.h"

#include "signals.h"

namespace {

constexpr double minus_4_db = 2.24; // the noise's deviation, at 4 samples a symbol

air_format with_copies(uint64_t seed = 1) { return some_format_with(24, seed); }

//! The first command that the rule passes, with its slot; -1 if none.
std::pair<int, int> first_summed(const air_format& format, const std::vector<float>& light)
{
    const sample_history samples = history_of(light);
    locked_lamp locked(format, samples, { 0, 4, 1, 20, 0, 0, 6 }, 4);
    segment heard{};
    while (locked.lock.next_end() < static_cast<double>(samples.end())) {
        locked.lock.read(samples, *locked.rule, {}, heard);
        locked.rule->decide(heard);
    }
    locked.rule->hand_over_at({ heard.end(), 4, 1, 20, 0 }); // lets out what waits
    for (const press& command : locked.publisher.release())
        return { command.id, std::lround(command.frame_time * 6000 / 456) * 8 + command.slot };
    return { -1, -1 };
}

} // namespace

TEST_CASE("copy sum: it finds a word among its copies, and none between two others")
{
    const air_format format = with_copies();
    std::mt19937_64 random(1);
    std::vector<int32_t> ids(56, 0);
    std::fill_n(ids.begin() + 27, 24, 9);
    const auto [id, slot] =
        first_summed(format, noisy(sampled(on_air(format, ids), 4), minus_4_db, random));
    CHECK(id == 9);
    CHECK((slot >= 27 && slot < 37));
    for (size_t at = 0; at < ids.size(); ++at)
        ids[at] = 1 + static_cast<int32_t>(at % 31);
    CHECK(first_summed(format, noisy(sampled(on_air(format, ids), 4), minus_4_db, random)).first <
          0);
}

TEST_CASE("copy sum: a stronger lamp's idle word adds up to no command")
{
    const air_format format = with_copies();
    for (uint64_t seed = 2; seed < 12; ++seed) {
        std::vector<double> x = on_air(format, std::vector<int32_t>(48, 0));
        std::mt19937_64 random(seed);
        const std::vector<double> other = random_symbols(45, random);
        for (size_t at = 0; at < x.size(); ++at)
            x[at] += 3 * (at % 456 < 96 ? static_cast<double>(random() & 1)
                                        : other[(at % 456 - 96) % 45]);
        CHECK(first_summed(format, sampled(x, 4)).first < 0);
    }
}

TEST_CASE("faint search: it gives the first of many weak headers, their rate, and whose they are")
{
    const std::vector<air_format> ours{ with_copies(), with_copies(2) };
    std::mt19937_64 random(1);
    const auto found_in = [&](const air_format& sent) {
        const auto x = on_air(sent, std::vector<int32_t>(112, 0));
        const sample_history samples = history_of(noisy(sampled(x, 4.1, 3000), minus_4_db, random));
        return faint_search(ours, 4).next(samples, 0, static_cast<double>(samples.end()));
    };
    const auto seen = found_in(ours[1]);
    REQUIRE(seen);
    CHECK(seen->code == 1);
    CHECK(std::abs(seen->start - 3000) < 2);
    CHECK(std::abs(seen->period / 4.1 - 1) < 3e-4);
    CHECK(!found_in(with_copies(3)));
}
