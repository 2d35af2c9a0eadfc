// SPDX-License-Identifier: GPL-3.0-or-later
// Each row of lamp_moves, brought about by light alone.
#include "link/rx/link_receiver.h"

#include "signals.h"

namespace {

using state = lamp_state;
using event = lamp_event;
using light = std::vector<double>;
using moves = std::vector<std::pair<event, state>>;

constexpr int slot_symbols = 45;
constexpr int frame_symbols = 456;

light frames(int count, uint64_t codebook_seed = 1)
{
    return on_air(air_format(some_code(codebook_seed)), std::vector<int32_t>(8 * count, 5));
}

light dark(int symbols) { return light(symbols, 0); }

light part(const light& whole, int from, int to)
{
    return { whole.begin() + from, whole.begin() + to };
}

struct story {
    moves made;
    std::vector<link_state> reported;
    int commands = 0;
};

story hear(const std::vector<light>& parts)
{
    light x;
    for (const light& piece : parts)
        x.insert(x.end(), piece.begin(), piece.end());
    std::mt19937_64 random(1);
    const std::vector<float> samples = noisy(sampled(x, 4), 0.2, random);
    link_receiver receiver({ some_code() }, 24000, 6000);
    std::vector<link_event> events;
    std::vector<lamp_move> made;
    receiver.process(samples.data(), samples.size(), events, { nullptr, nullptr, &made });
    receiver.finish(events, { nullptr, nullptr, &made });

    story told;
    for (const lamp_move& move : made)
        told.made.emplace_back(move.on, move.to);
    for (const link_event& each : events) {
        const auto* status = std::get_if<link_status>(&each);
        if (status == nullptr)
            ++told.commands;
        else if (told.reported.empty() || told.reported.back() != status->state)
            told.reported.push_back(status->state);
    }
    return told;
}

const std::pair locks{ event::own_header, state::tracking };
const std::pair doubts{ event::doubt, state::in_doubt };
const std::pair relocks{ event::own_header, state::relocked };
const std::pair is_confirmed{ event::confirmation, state::tracking };
const std::pair names_mismatch{ event::other_codebook, state::mismatch };

} // namespace

TEST_CASE("states: searching to tracking, at our header")
{
    const story told = hear({ dark(300), frames(2) });
    CHECK(told.made == moves{ locks });
    CHECK(told.commands == 16);
}

TEST_CASE("states: searching to mismatch, at the third foreign header and no sooner")
{
    CHECK(hear({ frames(2, 2) }).made.empty());
    const story told = hear({ frames(3, 2) });
    CHECK(told.made == moves{ names_mismatch });
    CHECK(told.reported == std::vector{ link_state::mismatch });
    CHECK(told.commands == 0);
}

TEST_CASE("states: mismatch to tracking, at our header")
{
    const story told = hear({ frames(3, 2), frames(1) });
    CHECK(told.made == moves{ names_mismatch, locks });
    CHECK(told.commands == 8);
}

TEST_CASE("states: mismatch to searching, after eight silent frames")
{
    CHECK(hear({ frames(3, 2), dark(6 * frame_symbols) }).made == moves{ names_mismatch });
    CHECK(hear({ frames(3, 2), dark(8 * frame_symbols) }).made ==
          moves{ names_mismatch, { event::foreign_silence, state::searching } });
}

TEST_CASE("states: tracking to in_doubt at a blocked slot, and back at a clear word")
{
    light x = frames(2);
    std::fill_n(x.begin() + 96 + 3 * slot_symbols, slot_symbols, 0);
    const story told = hear({ x });
    CHECK(told.made == moves{ locks, doubts, is_confirmed });
    CHECK(told.reported == std::vector{ link_state::locked });
    CHECK(told.commands == 15);
}

TEST_CASE("states: in_doubt to searching, after two and a half frames of darkness")
{
    CHECK(hear({ frames(1), dark(2 * frame_symbols) }).made == moves{ locks, doubts });
    const story told = hear({ frames(1), dark(3 * frame_symbols) });
    CHECK(told.made == moves{ locks, doubts, { event::timeout, state::searching } });
    CHECK(told.reported == std::vector{ link_state::locked, link_state::searching });
}

TEST_CASE("states: in_doubt to searching, at one foreign header")
{
    const story told = hear({ frames(1), dark(20), frames(1, 2) });
    CHECK(told.made == moves{ locks, doubts, { event::foreign_header, state::searching } });
    CHECK(told.commands == 8);
}

TEST_CASE("states: in_doubt to relocked at a header out of step, and on to tracking")
{
    const story told = hear({ frames(1), dark(20), frames(1) });
    CHECK(told.made == moves{ locks, doubts, relocks, is_confirmed });
    CHECK(told.commands == 16);
}

TEST_CASE("states: relocked to in_doubt, if darkness follows the header")
{
    const story told = hear({ frames(1), dark(20), part(frames(1), 0, 96), dark(200) });
    CHECK(told.made == moves{ locks, doubts, relocks, doubts });
    CHECK(told.commands == 8);
}
