// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/frame_grid.h"
#include "link/rx/slot_tally.h"

#include "signals.h"

namespace {

//! A tally of frames with a header of 100 samples and 8 slots of 50. Slots count from the first
//! frame's first.
struct tallied_lamp {
    static int start_of(int slot) { return 100 * (slot / 8 + 1) + 50 * slot; }

    void read(int from, int to)
    {
        for (int slot = from; slot < to; ++slot)
            tally.note_read(start_of(slot) + 25.0);
    }
    //! The lock is confirmed up to the start of this slot, whose frame comes `late` samples late.
    int64_t settle(int slot, double late = 0)
    {
        const int frame = slot / 8;
        return tally.settle({ 500.0 * frame + late, 500, slot % 8, 8 }, start_of(slot) + late);
    }

    slot_tally tally;
};

} // namespace

TEST_CASE("tally: slots count once the lock is confirmed, and none before the first frame")
{
    tallied_lamp lamp;
    CHECK(lamp.tally.settled_until() == 0);
    CHECK(lamp.settle(40) == 0);
    lamp.read(40, 51);
    CHECK(lamp.tally.slots() == 0);
    CHECK(lamp.settle(51) == 0);
    CHECK(lamp.tally.slots() == 11);
    CHECK(lamp.tally.unreadable() == 0);
    CHECK(lamp.tally.settled_until() == tallied_lamp::start_of(51));
}

TEST_CASE("tally: the slots that went by and were not read are unreadable")
{
    for (int from = 0; from < 8; ++from) {
        for (const int lost : { 1, 2, 7, 8, 9, 100 }) {
            tallied_lamp lamp;
            lamp.settle(from);
            lamp.read(from + lost, from + lost + 1);
            CHECK(lamp.settle(from + lost + 1) == lost);
            CHECK(lamp.tally.slots() == lost + 1);
            CHECK(lamp.tally.unreadable() == lost);
        }
    }
}

TEST_CASE("tally: slots that are read again after a rewind count once")
{
    tallied_lamp lamp;
    lamp.settle(0);
    lamp.read(0, 6);
    lamp.settle(6);
    lamp.read(0, 3);
    CHECK(lamp.settle(3) == 0);
    lamp.read(3, 7);
    CHECK(lamp.settle(8) == 1);
    CHECK(lamp.tally.slots() == 8);
}

TEST_CASE("tally: what a lost lock read since its last confirmation is unreadable")
{
    tallied_lamp lamp;
    lamp.settle(0);
    lamp.read(0, 5);
    lamp.tally.forget_unsettled();
    CHECK(lamp.settle(8) == 8);
}

TEST_CASE("tally: frames that come early or late lose no slot by it")
{
    for (const double late : { -200.0, 200.0 }) {
        tallied_lamp lamp;
        lamp.settle(0);
        lamp.read(0, 16);
        CHECK(lamp.settle(16, late) == 0);
    }
}

TEST_CASE("tally: a lamp that was away for longer than an outage lost nothing")
{
    constexpr int longest = 8 * slot_tally::longest_outage;
    tallied_lamp lamp;
    lamp.settle(0);
    CHECK(lamp.settle(longest) == longest);
    CHECK(lamp.settle(2 * longest + 8) == 0);
    CHECK(lamp.tally.slots() == longest);
}

TEST_CASE("tally: a frame grid counts the same slots between two times, each a little off")
{
    const frame_grid grid{ 3000, 2, 0, { 25, 50, 50, 25, 8, 250 } };
    for (int from = 0; from < 70; ++from)
        for (int to = from; to < 70; ++to)
            REQUIRE(grid.slots_between(tallied_lamp::start_of(from) + 9,
                                       tallied_lamp::start_of(to) - 9) == to - from);
    CHECK(grid.slots_between(499, 600) == 0); // just a header
    CHECK(!grid.slots_between(0, 500 * (slot_tally::longest_outage + 1) + 100));
}
