// SPDX-License-Identifier: GPL-3.0-or-later
#include "signals.h"

namespace {

constexpr double slot_time = 45 / 6000.0;
constexpr double frame_time = 456 / 6000.0;

//! A lock at 4 samples a symbol, on a codebook whose commands have 12 copies.
struct pressed_lamp {
    air_format format = some_format_with(12);
    sample_history samples = history_of(sampled(on_air(format, std::vector<int32_t>(8, 0)), 4));
    locked_lamp locked{ format, samples, { 0, 4, 1, 20, 0 }, 4 };
    command_publisher& publisher = locked.publisher;

    static double start_of(int slot) { return 4.0 * (slot / 8 * 456 + 96 + slot % 8 * 45); }
    static segment slot_at(int slot)
    {
        segment heard{};
        heard.kind = segment_kind::slot;
        heard.start = start_of(slot);
        heard.period = 4;
        heard.count = 45;
        heard.slot = slot % 8;
        return heard;
    }
    press give(int32_t id, int slot)
    {
        publisher.passed().push_back(publisher.press_of(id, start_of(slot), slot % 8, 30));
        return publisher.release().at(0);
    }
    int first_new_slot(int32_t id) const
    {
        int slot = 0;
        while (publisher.seconds(start_of(slot)) <= publisher.new_from(id, publisher.last()))
            ++slot;
        return slot;
    }
};

press_memory remembering_press_until(double end)
{
    press given{};
    given.press_end = end;
    press_memory memory;
    memory.add(given);
    return memory;
}

} // namespace

TEST_CASE("publisher: a command says where it was, and its copies are no new press")
{
    pressed_lamp lamp;
    const press given = lamp.give(5, 14);
    CHECK(given.slot == 6);
    CHECK(given.frame_time == doctest::Approx(frame_time).epsilon(0.01));
    const double last_copy = pressed_lamp::start_of(14 + 11) / 24000;
    CHECK((given.press_end > last_copy && given.press_end < last_copy + slot_time));
    CHECK(lamp.first_new_slot(5) == 14 + 12);
    CHECK(lamp.first_new_slot(6) == 15);
}

TEST_CASE("publisher: idle or another command ends the copies")
{
    pressed_lamp lamp;
    lamp.give(5, 0);
    lamp.publisher.note_idle(pressed_lamp::slot_at(3));
    CHECK(lamp.first_new_slot(5) == 4);
    lamp.give(5, 4);
    lamp.give(6, 6);
    CHECK(lamp.first_new_slot(5) == 7);
}

TEST_CASE("publisher: unheard slots lengthen a press until a header shows that they were no pause")
{
    pressed_lamp lamp;
    lamp.give(5, 0);
    for (const int dark : { 2, 3, 4 })
        lamp.publisher.note_segment(pressed_lamp::slot_at(dark));
    CHECK(lamp.first_new_slot(5) == 12 + 3);
    lamp.publisher.note_header();
    CHECK(lamp.first_new_slot(5) == 12);
}

TEST_CASE("publisher: the slots that gave nothing are counted once they are settled")
{
    pressed_lamp lamp;
    lamp.publisher.count_slots(true);
    segment heard{};
    for (int slot = 0; slot < 5; ++slot) {
        lamp.locked.lock.read(lamp.samples, *lamp.locked.rule, {}, heard);
        if (slot != 2)
            lamp.publisher.note_read((heard.start + heard.end()) / 2);
    }
    CHECK(!lamp.publisher.count_slots(false));
    CHECK(lamp.publisher.count_slots(true));
    CHECK(lamp.publisher.tally().slots() == 5);
    CHECK(lamp.publisher.tally().unreadable() == 1);
}

TEST_CASE("press memory: of a gap, the longest pause that fits the next header is kept")
{
    const auto pause = [](double gap, const press_memory::header_timing& header) {
        press_memory memory = remembering_press_until(0.2);
        memory.note_gap(0.1, 0.1 + gap, 0);
        memory.note_header(header);
        return memory.copies_until(*memory.last()) - 0.2;
    };
    CHECK(pause(0.04, { frame_time }) == 0);
    CHECK(pause(0.12, { frame_time }) == doctest::Approx(frame_time));
    CHECK(pause(0.1, { frame_time, 0.02 }) == doctest::Approx(frame_time + 0.02));
    CHECK(pause(0.01, { frame_time, 0.07 }) == 0); // samples were dropped
    CHECK(pause(0, { frame_time, 0.005, 0.06 }) == doctest::Approx(0.005));
    CHECK(pause(5, { frame_time }) == doctest::Approx(press::longest_pause));
}

TEST_CASE("press memory: a gap after a press has ended does not lengthen it")
{
    press_memory memory = remembering_press_until(0.2);
    memory.note_gap(0.21, 0.4, 0);
    CHECK(memory.copies_until(*memory.last()) == 0.2);
}
